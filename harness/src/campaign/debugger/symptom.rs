//! The ways in which a debugger can go wrong, and the run that shows each.

use strum::IntoEnumIterator;

use super::Questions;
use crate::campaign::{FailureKind, Signature};
use crate::judge::displayed::{FrameFault, ValueFault};

/// The second word of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DebuggerSymptom {
    Value(ValueFault),
    Frame(FrameFault),
    /// It has died, hung or sent nonsense.
    Failed(FailureKind),
    RefusedVariables,
    VariableNotInScope,
    MissedBreakpoint,
    WrongStop,
    WrongStep,
}

impl DebuggerSymptom {
    pub fn name(self) -> &'static str {
        match self {
            Self::Value(fault) => fault.into(),
            Self::Frame(fault) => fault.into(),
            Self::Failed(kind) => kind.into(),
            Self::RefusedVariables => "refused-variables",
            Self::VariableNotInScope => "variable-not-in-scope",
            Self::MissedBreakpoint => "missed-breakpoint",
            Self::WrongStop => "wrong-stop",
            Self::WrongStep => "wrong-step",
        }
    }
}

impl Questions {
    /// The fewest that show this signature again. Any run may show a wrong frame, a wrong stop or a failure.
    pub(super) fn that_show(signature: &Signature) -> Self {
        let is_of = |symptom: DebuggerSymptom| signature.parts().nth(1) == Some(symptom.name());
        let mut of_variables = ValueFault::iter()
            .map(DebuggerSymptom::Value)
            .chain([DebuggerSymptom::RefusedVariables, DebuggerSymptom::VariableNotInScope]);
        if of_variables.any(is_of) {
            Self::Values
        } else if is_of(DebuggerSymptom::MissedBreakpoint) {
            Self::Breakpoints
        } else if is_of(DebuggerSymptom::WrongStep) {
            Self::Steps
        } else {
            Self::All
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_symptom_of_a_signature_chooses_the_questions() {
        for (signature, questions) in [
            ("dap.optimized-out.const-value", Questions::Values),
            ("dap.wrong-parts.type.struct", Questions::Values),
            ("dap.refused-variables", Questions::Values),
            ("dap.variable-not-in-scope", Questions::Values),
            ("dap.missed-breakpoint.line.inlined", Questions::Breakpoints),
            ("dap.wrong-step.over.ends-inside", Questions::Steps),
            ("dap.wrong-stop", Questions::All),
            ("dap.wrong-line.inlined-caller", Questions::All),
            ("dap.crash.variables", Questions::All),
        ] {
            assert_eq!(Questions::that_show(&Signature::new(signature.split('.'))), questions, "{signature}");
        }
    }
}
