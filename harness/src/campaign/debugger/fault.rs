//! What a debugger has got wrong, before it is a finding.

use super::recipe::Action;
use super::suspect::SuspectExpression;
use crate::campaign::{FailureKind, Signature, ToolFailure, Verdict};
use crate::model::Name;

pub struct DebuggerFault {
    /// The index of its program in a batch.
    pub program: usize,
    /// The words of its signature.
    pub symptom: String,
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
    pub fn new(program: usize, symptom: &str, cause: &str, message: String, recipe: Vec<Action>) -> Self {
        let failure = ToolFailure::new(FailureKind::Wrong, Signature::new([symptom]), message);
        let (symptom, cause) = (symptom.into(), cause.into());
        Self { program, symptom, cause, expressions: Vec::new(), variable: None, recipe, failure }
    }

    /// `start`, the symptom, `place` and the cause.
    pub fn signature(&self, start: &str, place: &[&str]) -> Signature {
        Signature::new([start, &self.symptom].iter().chain(place).copied().chain(self.cause.split('.')))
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
        let is_alike = |own: &DebuggerFault| {
            (own.program, &own.symptom, &own.cause) == (new.program, &new.symptom, &new.cause)
                && own.opcodes().eq(new.opcodes())
        };
        if !self.all.iter().any(is_alike) {
            self.all.push(new);
        }
    }
}
