//! What a debugger has got wrong, before it is a finding.

use super::recipe::Action;
use super::suspect::SuspectExpression;
use super::symptom::DebuggerSymptom;
use crate::campaign::{FailureKind, Signature, ToolFailure, Verdict};
use crate::model::Name;

pub struct DebuggerFault {
    /// The index of its program in a batch.
    pub program: usize,
    pub symptom: DebuggerSymptom,
    /// The last words of its signature, joined by dots.
    pub cause: String,
    /// If the debugger gets one of these wrong by itself too, that gives a better cause.
    pub expressions: Vec<SuspectExpression>,
    pub variable: Option<Name>,
    pub recipe: Vec<Action>,
    /// All else. It has no signature yet.
    pub failure: ToolFailure,
}

/// Those of a batch, with each program's counts.
pub struct Faults {
    pub verdicts: Vec<Verdict>,
    pub all: Vec<DebuggerFault>,
}

impl DebuggerFault {
    pub fn new(program: usize, symptom: DebuggerSymptom, cause: &str, message: String, recipe: Vec<Action>) -> Self {
        let failure = ToolFailure::new(FailureKind::Wrong, Signature::new([symptom.name()]), message);
        Self { program, symptom, cause: cause.into(), expressions: Vec::new(), variable: None, recipe, failure }
    }

    /// `start`, the symptom, `place` and the cause.
    pub fn signature(&self, start: &str, place: &[&str]) -> Signature {
        Signature::new([start, self.symptom.name()].iter().chain(place).copied().chain(self.cause.split('.')))
    }

    fn opcodes(&self) -> impl Iterator<Item = gimli::DwOp> {
        self.expressions.iter().flat_map(|expression| &expression.results).map(|result| result.opcode)
    }
}

impl Faults {
    pub(super) fn new(programs: usize) -> Self {
        Self { verdicts: vec![Verdict::default(); programs], all: Vec::new() }
    }

    /// Of a program's faults that must end in one signature, the first is kept.
    pub(super) fn add(&mut self, new: DebuggerFault) {
        let is_alike = |old: &DebuggerFault| {
            (old.program, &old.symptom, &old.cause) == (new.program, &new.symptom, &new.cause)
                && old.opcodes().eq(new.opcodes())
        };
        if !self.all.iter().any(is_alike) {
            self.all.push(new);
        }
    }
}
