//! Finds the call instructions of one program or library, and the source's call that each stands for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{CallId, LineId, SourceCalls, SourceLine, callee_name, is_compilers_callee, returns_twice};
use super::effects::Effects;
use crate::campaign::Skip;
use crate::model::{Function, FunctionIndex, Pc};
use crate::observe::UnwindRule;
use crate::text::file_name;
use crate::tracer::Image;
use crate::x86::{Code, Destination, Instruction, Transfer};

/// A call with a 32-bit distance needs this many bytes.
const REDIRECTION_BYTES: usize = 5;

pub struct Site {
    pub pc: Pc,
    pub length: usize,
    pub line: LineId,
    /// `None` for an indirect call.
    pub direct: Option<(CallId, Destination)>,
    pub is_tail_call: bool,
    /// Why no stop is made there. It is counted all the same, since it may be a copy of a call at which one is.
    pub skip: Option<Skip>,
}

#[derive(Default)]
pub struct Sites {
    /// By their return addresses.
    pub all: BTreeMap<Pc, Site>,
    /// The lines on which one function has two calls that may be of one callee, each with the call if that is direct.
    pub repeated: FxHashSet<(LineId, Option<CallId>)>,
    /// These two have the functions' first pcs.
    pub calling_setjmp: BTreeSet<Pc>,
    tail_calls: FxHashMap<Pc, Vec<Option<Pc>>>,
}

impl Sites {
    pub fn add(&mut self, image: &Rc<Image>, function: &Function, calls: &mut SourceCalls, effects: &mut Effects) {
        let (index, mut seen) = (FunctionIndex::new(function), FxHashSet::default());
        let Some(start) = function.ranges().first() else { return };
        for instruction in Code::new(&image.executable, function.ranges().iter()).instructions {
            let (return_pc, transfer) = (Pc(instruction.next_ip()), Transfer::of(&instruction));
            let (destination, is_tail_call) = match transfer {
                Transfer::Call(destination) => (destination, false),
                _ => match tail_call(image, function, &instruction) {
                    Some(destination) => (destination, true),
                    None => continue,
                },
            };
            if is_tail_call {
                self.tail_calls
                    .entry(start)
                    .or_default()
                    .push(transfer.jump_target().filter(|&pc| !image.is_linker_code(pc)));
            }
            let callee = image.resolve(destination).filter(|_| instruction.len() >= REDIRECTION_BYTES);
            let name = callee.as_ref().map(|callee| callee_name(image, callee));
            if name.as_deref().is_some_and(returns_twice) {
                self.calling_setjmp.insert(start);
            }
            let is_indirect_call = !is_tail_call && !matches!(destination, Destination::At(_));
            let frame = index.frames(function, Pc(return_pc.0 - 1)).into_iter().next();
            let can_be_counted = name.as_deref().map_or(is_indirect_call, |name| !is_compilers_callee(name));
            let Some(frame) = frame.filter(|_| can_be_counted && !matches!(transfer, Transfer::Branch(_))) else {
                continue;
            };
            let file = file_name(frame.position.file.as_deref().unwrap_or_default()).into();
            let line = calls.line_id(SourceLine { function: frame.function, file, line: frame.position.line });
            let call = name.map(|name| calls.call_id(line, name));
            if !seen.insert((line, call)) {
                self.repeated.insert((line, call));
            }
            let skip = match &callee {
                _ if frame.position.line.is_none() || self.all.contains_key(&return_pc) => Some(Skip::SitesWithoutLine),
                Some(callee) if !effects.may_write(image, callee) => Some(Skip::SitesOfMovableCalls),
                _ => is_tail_call.then_some(Skip::SitesOfTailCalls),
            };
            let (pc, length, direct) = (Pc(instruction.ip()), instruction.len(), call.map(|call| (call, destination)));
            self.all.insert(return_pc, Site { pc, length, line, direct, is_tail_call, skip });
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
                        pending.extend(seen.insert(target).then_some(target))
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
    let has_no_frame = || {
        let row = image.executable.tables.row_at(Pc(instruction.ip()));
        row.is_ok_and(|row| matches!(row.cfa, UnwindRule::Register(gimli::X86_64::RSP, 8)))
    };
    match (transfer, transfer.jump_target()) {
        (_, Some(target)) => (!function.ranges().contains(target)).then_some(Destination::At(target)),
        (Transfer::Jump(destination), None) => has_no_frame().then_some(destination),
        _ => None,
    }
}
