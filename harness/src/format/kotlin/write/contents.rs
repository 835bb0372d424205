//! What the class writer and the dex writer are given: a class's methods, with their slots and debug tables.

use crate::format::kotlin::tables::{LineEntry, Local};
use crate::model::{Name, PcRange};
use crate::program::{FunctionDef, FunctionId, Op, Routine};

/// A probe passes its name to this method of `java.lang.String`, which other tools keep and list.
pub const PROBE_CLASS: &str = "java/lang/String";
pub const PROBE_METHOD: &str = "valueOf";

/// Where a routine's registers are on the JVM or on Dalvik.
pub struct SlotLayout {
    pub parameters: u32,
    /// The routine's registers, and that of `body_marker`.
    pub registers: u32,
    /// The register of the marker that an inline function's own body has.
    pub body_marker: Option<u32>,
    /// Dalvik has no operand stack. It gets this many scratch registers first, and takes parameters last.
    pub scratch: Option<u32>,
}

impl SlotLayout {
    pub fn new(routine: &Routine, function: &FunctionDef, scratch: Option<u32>) -> Self {
        let body_marker = function.is_inline().then_some(routine.register_count);
        let registers = routine.register_count + u32::from(function.is_inline());
        Self { parameters: function.parameters.len() as u32, registers, body_marker, scratch }
    }

    pub fn slot(&self, register: u32) -> u32 {
        match (self.scratch, register.checked_sub(self.parameters)) {
            (None, _) => register,
            (Some(scratch), Some(local)) => scratch + local,
            (Some(_), None) => self.slot_count() - self.parameters + register,
        }
    }

    pub fn slot_count(&self) -> u32 {
        self.registers + self.scratch.unwrap_or(0)
    }
}

/// How many values the routine's instructions hold outside its registers at once.
pub fn operand_count(routine: &Routine) -> u32 {
    let counts = routine.instructions.iter().map(|instruction| match &instruction.op {
        Op::Call { arguments, .. } => arguments.len() as u32,
        _ => 1,
    });
    counts.max().unwrap_or(1)
}

pub fn descriptor(parameters: u32) -> String {
    format!("({})V", "I".repeat(parameters as usize))
}

/// One class of static methods that take ints and return nothing.
pub struct ClassContents<'a> {
    pub class: &'a str,
    pub file: &'a str,
    pub smap: Option<String>,
    pub methods: Vec<MethodContents<'a>>,
}

pub struct MethodContents<'a> {
    pub name: &'a Name,
    pub routine: &'a Routine,
    pub machine: &'a SlotLayout,
    pub addresses: &'a [PcRange],
    pub locals: Vec<Local<'static>>,
    pub lines: Vec<LineEntry>,
}

/// What an instruction refers to outside itself. Its size does not depend on any of it.
#[derive(Clone, Copy, Default)]
pub struct References {
    /// From the start of the instruction to the target of its branch.
    pub distance: i16,
    pub method: u16,
    pub string: u16,
}

impl ClassContents<'_> {
    /// Which of the methods a call goes to.
    pub fn index_of(&self, callee: FunctionId) -> usize {
        self.methods.partition_point(|method| method.routine.function < callee)
    }
}

impl MethodContents<'_> {
    /// Each operation, its pcs, and the distance of its branch.
    pub fn operations(&self) -> impl Iterator<Item = (&Op, PcRange, i16)> {
        let labels = self.routine.label_indexes();
        self.routine.instructions.iter().zip(self.addresses).map(move |(instruction, &range)| {
            let target = instruction.op.target().map_or(range, |label| self.addresses[labels[label.0 as usize]]);
            (&instruction.op, range, target.start.0.wrapping_sub(range.start.0) as i16)
        })
    }

    /// Tells this copy of a probe from all others: `main@12`.
    pub fn probe_name(&self, range: PcRange) -> String {
        format!("{}@{}", self.name.as_str(), range.start.0)
    }
}
