//! Gets a frame's list of variables, or finds the variable for whose sake a debugger refuses it.

use super::cause::{FaultCause, cause_of};
use super::fault::Faults;
use super::inspection::FrameInspection;
use super::recipe::Action;
use super::symptom::DebuggerSymptom;
use crate::judge::displayed::{Difference, DisplayedValue, Route, TypeWord, ValueFault};
use crate::model::{ValueDescription, Variable};
use crate::observe::StackReader;
use crate::stop::{NoValue, Value};
use crate::tools::dap::DapError;

impl FrameInspection<'_, '_> {
    /// `None` if it is refused. Each variable is then asked for alone, which shows the one at fault.
    pub fn displayed(
        &self,
        reader: &StackReader<'_>,
        faults: &mut Faults,
    ) -> Result<Option<Vec<DisplayedValue>>, DapError> {
        let (mut session, frame) = (self.run.session.borrow_mut(), self.stack.displayed[self.frame].id);
        let message = match session.frame_variables(frame) {
            Err(DapError::Refused { message, .. }) => message,
            other => return other.map(Some),
        };
        let mut culprit = None;
        for variable in self.scope.variables.iter().map(|listed| listed.variable) {
            if culprit.is_none() && session.evaluate(frame, &variable.name)?.is_err_and(|refusal| refusal == message) {
                culprit = Some(variable);
            }
        }
        drop(session);
        let (function, variables) =
            (&self.scope.frame.function, self.scope.variables.iter().map(|listed| listed.variable));
        // Where a register is gone, the rest of the expression has not been looked at, and may be what is wrong.
        let is_files_fault = |variable: &Variable| {
            let is_bad = |description: &ValueDescription| {
                reader
                    .trace(self.scope.physical, description)
                    .is_some_and(|trace| trace.pieces.is_err() || trace.is_ill_formed(&description.ty))
                    || matches!(
                        reader.value(self.scope.physical, description),
                        Value::Absent(NoValue::BadLocation(..) | NoValue::Unsupported(_))
                    )
            };
            (self.is_wrong_in_file)(&variable.name) || variable.value.as_deref().is_some_and(is_bad)
        };
        if !culprit.map_or_else(|| variables.clone().any(is_files_fault), is_files_fault) {
            let FaultCause { words, expressions } =
                culprit.and_then(|variable| self.cause_of_refusal(reader, variable)).unwrap_or_default();
            let because = culprit.map_or_else(String::new, |variable| format!(" because of {}", variable.name));
            let text = format!("the debugger lists no variable of {function}{because}, and says: {message}");
            let mut found =
                self.run.fault(DebuggerSymptom::RefusedVariables, &words, text, Action::ListVariables(self.frame));
            (found.expressions, found.variable) = (expressions, culprit.map(|variable| variable.name.clone()));
            (found.failure.function, found.failure.pc) = (Some(function.clone()), Some(self.scope.pc));
            faults.add(found);
        }
        Ok(None)
    }

    /// The type is named, unless an operation goes wrong by itself.
    fn cause_of_refusal(&self, reader: &StackReader<'_>, variable: &Variable) -> Option<FaultCause> {
        let (description, (expression, in_file, displayed)) = (variable.value.as_deref()?, Default::default());
        let (fault, route, type_word) = (ValueFault::ValueError, Route::Inside(0), TypeWord::of(&description.ty));
        let (words, trace) = (format!("type.{type_word}"), reader.trace(self.scope.physical, description));
        let difference = Difference { fault, expression, route, type_word, in_file, displayed };
        Some(FaultCause {
            words,
            ..cause_of(&difference, trace.as_ref(), (description, self.scope.pc), self.scope.frame.kind)
        })
    }
}
