//! Finds the call instructions of one program or library, and the source's call that each stands for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{CallId, LineId, SourceCalls, SourceLine, callee_name, is_compilers_callee, returns_twice};
use super::effects::CalleeEffects;
use crate::campaign::Skip;
use crate::model::{Function, FunctionIndex, Pc};
use crate::text::file_name;
use crate::tracer::Image;
use crate::x86::{Destination, Instruction, MachineCode, Redirection, Transfer};

pub struct CountedSite {
    pub pc: Pc,
    pub line: LineId,
    /// `None` for an indirect call.
    pub direct: Option<DirectCall>,
    pub is_tail_call: bool,
    /// Why no stop is made there. It is counted all the same, since it may be a copy of a call at which one is.
    pub skip: Option<Skip>,
}

#[derive(Clone, Copy)]
pub struct DirectCall {
    pub call: CallId,
    pub destination: Destination,
    pub redirection: Redirection,
}

#[derive(Default)]
pub struct Sites {
    /// By their return addresses.
    pub all: BTreeMap<Pc, CountedSite>,
    /// The lines on which one function has two calls that may be of one callee, each with the call if that is direct.
    pub repeated: FxHashSet<(LineId, Option<CallId>)>,
    /// These two have the functions' first pcs.
    pub calling_setjmp: BTreeSet<Pc>,
    tail_calls: FxHashMap<Pc, Vec<Option<Pc>>>,
}

impl Sites {
    pub fn add(
        &mut self,
        image: &Rc<Image>,
        function: &Function,
        calls: &mut SourceCalls,
        effects: &mut CalleeEffects,
    ) {
        let (index, mut seen) = (FunctionIndex::new(function), FxHashSet::default());
        let Some(start) = function.ranges().first() else { return };
        let code = MachineCode::new(&image.executable, function.ranges().iter());
        for (position, instruction) in code.instructions.iter().enumerate() {
            let (return_pc, transfer) = (Pc(instruction.next_ip()), Transfer::of(instruction));
            let ((redirected, destination), is_tail_call) = match (transfer, tail_call(image, function, instruction)) {
                (Transfer::Call(Destination::Computed), _) => {
                    (code.callee_load(position).unwrap_or((instruction, Destination::Computed)), false)
                }
                (Transfer::Call(destination), _) => ((instruction, destination), false),
                (_, Some(destination)) => ((instruction, destination), true),
                (_, None) => continue,
            };
            if is_tail_call {
                self.tail_calls
                    .entry(start)
                    .or_default()
                    .push(transfer.jump_target().filter(|&pc| !image.is_linker_code(pc)));
            }
            let known = image.resolve(destination).zip(Redirection::of(redirected));
            let name = known.as_ref().map(|(callee, _)| callee_name(image, callee));
            if name.as_deref().is_some_and(returns_twice) {
                self.calling_setjmp.insert(start);
            }
            let is_indirect_call = !is_tail_call && !matches!(destination, Destination::At(_));
            if !name.as_deref().map_or(is_indirect_call, |name| !is_compilers_callee(name)) {
                continue;
            }
            let Some(frame) = index.frames(function, Pc(return_pc.0 - 1)).into_iter().next() else { continue };
            let file = file_name(frame.position.file.as_deref().unwrap_or_default()).into();
            let line = calls.line_id(SourceLine { function: frame.function, file, line: frame.position.line });
            let call = name.map(|name| calls.call_id(line, name));
            if !seen.insert((line, call)) {
                self.repeated.insert((line, call));
            }
            let skip = match &known {
                _ if frame.position.line.is_none() || self.all.contains_key(&return_pc) => Some(Skip::SitesWithoutLine),
                Some((callee, _)) if !effects.may_write(image, callee) => Some(Skip::SitesOfMovableCalls),
                _ => is_tail_call.then_some(Skip::SitesOfTailCalls),
            };
            let direct = call.zip(known).map(|(call, (_, redirection))| DirectCall { call, destination, redirection });
            self.all.insert(return_pc, CountedSite { pc: Pc(instruction.ip()), line, direct, is_tail_call, skip });
        }
    }

    /// If a function can reach itself by tail calls, its caller's arguments may be those of an earlier call. Debuggers then
    /// give no entry values.
    pub fn may_tail_call_itself(&self, function: &Function) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(function.ranges().first()), FxHashSet::default());
        while let Some(start) = pending.pop() {
            for target in self.tail_calls.get(&start).into_iter().flatten() {
                match *target {
                    Some(target) if !function.ranges().contains(target) => {
                        if seen.insert(target) {
                            pending.push(target);
                        }
                    }
                    _ => return true,
                }
            }
        }
        false
    }
}

/// A jump out of the function, or an indirect one with no frame on the stack.
fn tail_call(image: &Image, function: &Function, instruction: &Instruction) -> Option<Destination> {
    let transfer = Transfer::of(instruction);
    match (transfer, transfer.jump_target()) {
        (_, Some(target)) => (!function.ranges().contains(target)).then_some(Destination::At(target)),
        (Transfer::Jump(destination), None) => {
            (image.has_frame(Pc(instruction.ip())) == Some(false)).then_some(destination)
        }
        _ => None,
    }
}
