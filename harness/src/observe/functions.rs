//! The functions that debug information describes, and the frames that they give at a pc.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::model::{
    FrameKind, Function, FunctionIndex, IntervalIndex, ListedVariable, Name, Pc, PcRange, Position, Variable,
};
use crate::stop::{Coverage, NoValue, Role, Stop, StopFrame, StopVariable, Unwinding, Value};

pub struct Functions {
    all: Vec<(Function, OnceCell<FunctionIndex>)>,
    by_pc: IntervalIndex<usize>,
    by_name: FxHashMap<Name, usize>,
}

/// Where a physical frame stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeAddress {
    /// The index of the first function that claims it.
    pub function: Option<usize>,
    pub pc: Pc,
    /// Folded functions share their code.
    pub is_folded: bool,
}

impl Functions {
    pub fn new(functions: Vec<Function>) -> Self {
        let numbered = || functions.iter().enumerate();
        let ranges = numbered().flat_map(|(index, function)| function.ranges().iter().map(move |range| (range, index)));
        Self {
            by_pc: ranges.collect(),
            by_name: numbered().map(|(index, function)| (function.qualified_name(), index)).collect(),
            all: functions.into_iter().map(|function| (function, OnceCell::new())).collect(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Function> {
        self.all.iter().map(|(function, _)| function)
    }

    pub fn get(&self, index: usize) -> &Function {
        &self.all[index].0
    }

    pub fn indexed(&self, index: usize) -> (&Function, &FunctionIndex) {
        let (function, tables) = &self.all[index];
        (function, tables.get_or_init(|| FunctionIndex::new(function)))
    }

    /// In a format with one address space.
    pub fn at(&self, pc: Pc) -> CodeAddress {
        let mut claims = Vec::new();
        self.by_pc.for_each_at(pc, |&index| claims.push(index));
        CodeAddress { function: claims.iter().copied().min(), pc, is_folded: claims.len() > 1 }
    }

    /// In a format whose pcs count from the start of each method.
    pub fn in_method(&self, qualified_name: &str, pc: Pc) -> CodeAddress {
        CodeAddress { function: self.by_name.get(qualified_name).copied(), pc, is_folded: false }
    }

    /// The innermost variable of that name that a function lists at `pc`.
    pub fn variable_at(&self, function: usize, pc: Pc, name: &str) -> Option<&Variable> {
        let ((function, index), mut found) = (self.indexed(function), None);
        index.for_each_frame(function, pc, |_, listed| {
            found = found.or(listed.iter().map(|entry| entry.variable).find(|variable| variable.name.as_str() == name));
        });
        found
    }

    pub(super) fn describe_any_of(&self, code: PcRange) -> bool {
        self.iter().any(|function| function.ranges().within(code).next().is_some())
    }

    /// What the file alone says of these physical frames.
    pub fn stop_without_values(&self, addresses: &[CodeAddress], unwinding: Unwinding) -> Stop {
        let frames = addresses.iter().flat_map(|&address| self.frames(address, &|_, _| {}));
        Stop { frames: frames.collect(), unwinding }
    }

    /// The frames of one physical frame. `read` fills in what a running program tells of each variable with a location.
    pub(super) fn frames(&self, address: CodeAddress, read: &dyn Fn(&Variable, &mut StopVariable)) -> Vec<StopFrame> {
        let (CodeAddress { function, pc, is_folded }, mut frames) = (address, Vec::new());
        if let Some((function, index)) = function.map(|function| self.indexed(function)) {
            index.for_each_frame(function, pc, |frame, listed| {
                let variables = variables(listed, pc, read).into();
                frames
                    .push(StopFrame { variables, ..StopFrame::new(frame.kind, Some(frame.function), frame.position) });
            });
        }
        let coverage = match (frames.is_empty(), is_folded) {
            (true, _) => Coverage::Undescribed,
            (false, true) => Coverage::Folded,
            (false, false) => Coverage::Described,
        };
        let physical = frames.pop().unwrap_or_else(|| StopFrame::new(FrameKind::Function, None, Position::default()));
        frames.push(StopFrame { pc: Some(pc), coverage, ..physical });
        frames
    }
}

/// In the order of their declarations, where the format has those.
fn variables(listed: &[ListedVariable<'_>], pc: Pc, read: &dyn Fn(&Variable, &mut StopVariable)) -> Vec<StopVariable> {
    let mut shown = Vec::with_capacity(listed.len());
    for (index, &ListedVariable { variable, is_inherited }) in listed.iter().enumerate() {
        let description = variable.value.as_deref();
        let role = match description {
            _ if is_inherited => Role::Captured,
            None => Role::Variable,
            Some(_) if variable.parameter => Role::Parameter,
            Some(_) => Role::Local,
        };
        let has_location = variable.place_at(pc).is_some();
        let mut entry = StopVariable {
            name: variable.name.clone(),
            role,
            line: description.and_then(|description| description.line),
            is_hidden: listed[..index].iter().any(|earlier| earlier.variable.name == variable.name),
            is_hoisted: description.is_some_and(|description| description.is_hoisted),
            address: None,
            ty: description.map(|description| description.ty.clone()),
            value: Value::Absent(if has_location { NoValue::NotRead } else { NoValue::OptimizedOut }),
        };
        if has_location {
            read(variable, &mut entry);
        }
        shown.push((description.map(|description| description.declaration), entry));
    }
    shown.sort_by_key(|(declaration, _)| *declaration);
    shown.into_iter().map(|(_, entry)| entry).collect()
}
