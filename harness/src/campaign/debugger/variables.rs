//! Holds the variables that a debugger displays in one frame to the file.

use std::collections::BTreeSet;

use super::cause::{Cause, cause_of, is_hole};
use super::examination::{DebuggerRun, Examination};
use super::fault::Faults;
use super::recipe::Action;
use super::stack::{ScopeAt, StoppedStack};
use crate::campaign::{Detail, Figure, LOCATIONS};
use crate::judge::displayed::{Comparison, Difference, DisplayedValue, Route, ValueFault, compare, lack, plain_name};
use crate::model::{Function, Pc, Place, ValueDescription, Variable};
use crate::observe::{LocationTrace, StackReader, describe};
use crate::stop::NoValue;
use crate::tools::dap::DapError;
use crate::tools::process::printable;

pub struct FrameInspection<'a, 'f> {
    pub examination: &'a Examination<'f>,
    pub run: &'a DebuggerRun,
    pub stack: &'a StoppedStack<'a, 'f>,
    pub scope: &'a ScopeAt<'f>,
    /// The number of the debugger's frame.
    pub frame: usize,
    pub is_wrong_in_file: &'a dyn Fn(&str) -> bool,
}

fn displayed(variables: Vec<dapts::Variable>) -> Vec<DisplayedValue> {
    let convert = |own: dapts::Variable| DisplayedValue {
        name: own.name,
        text: own.value,
        type_name: own.ty.unwrap_or_default(),
        parts: own.variables_reference,
    };
    variables.into_iter().map(convert).collect()
}

impl<'f> FrameInspection<'_, 'f> {
    fn function(&self) -> &'f Function {
        self.examination.functions.get(self.scope.function)
    }

    pub fn judge(&self, faults: &mut Faults) -> Result<(), DapError> {
        let Examination { executable, functions, .. } = *self.examination;
        let frames = &self.stack.machine.frames;
        let described: Vec<_> =
            frames.iter().map(|own| functions.at(own.pc).function.map(|index| functions.get(index))).collect();
        let reader = StackReader::new(executable, &self.stack.state, frames, &described);
        let listed = self.run.session.borrow_mut().frame_variables(self.stack.displayed[self.frame].id);
        // A debugger that refuses the list has an error for each variable.
        let (mut unpaired, refusal) = match listed {
            Ok(listed) => (displayed(listed), None),
            Err(DapError::Refused { message, .. }) => (Vec::new(), Some(format!("<error: {message}>"))),
            Err(error) => return Err(error),
        };
        let mut names = BTreeSet::new();
        for variable in self.scope.variables.iter().map(|listed| listed.variable) {
            let is_hidden = !names.insert(variable.name.as_str());
            let Some(description) = variable.value.as_deref() else { continue };
            if let Some(text) = refusal.clone() {
                unpaired = vec![DisplayedValue { name: variable.name.to_string(), text, ..DisplayedValue::default() }];
            }
            let mut comparison = self.closest(&reader, variable, description, &mut unpaired)?;
            let trace = comparison.differences.first().and_then(|_| reader.trace(self.scope.physical, description));
            self.stack.state.check()?;
            let is_ill_formed =
                trace.as_ref().is_some_and(|trace| matches!(trace.pieces, Err(NoValue::BadLocation(..))));
            let is_files_fault = is_ill_formed
                || comparison.badly_located > 0
                || (self.is_wrong_in_file)(&variable.name)
                || (refusal.is_some()
                    && self.scope.variables.iter().any(|other| (self.is_wrong_in_file)(&other.variable.name)));
            let all = comparison.differences.len();
            comparison
                .differences
                .retain(|own| !is_files_fault && !self.is_allowed(own, (variable, is_hidden), trace.as_ref()));
            self.count(&comparison, is_files_fault, comparison.differences.len() < all, faults);
            for difference in &comparison.differences {
                self.report(difference, (variable, description), trace.as_ref(), faults);
            }
        }
        for extra in unpaired.iter().filter(|own| !names.contains(plain_name(&own.name))) {
            self.judge_extra(extra, faults);
        }
        Ok(())
    }

    /// Takes the namesake that fits best out of `unpaired`.
    fn closest(
        &self,
        reader: &StackReader<'_>,
        variable: &Variable,
        description: &ValueDescription,
        unpaired: &mut Vec<DisplayedValue>,
    ) -> Result<Comparison, DapError> {
        let (value, mut error) = (reader.value(self.scope.physical, description), None);
        let mut expand = |parts| match self.run.session.borrow_mut().variables(parts) {
            Ok(parts) => Ok(displayed(parts)),
            Err(DapError::Refused { message, .. }) => Err(message),
            Err(fatal) => Err(error.get_or_insert(fatal).to_string()),
        };
        let (subject, may_be_formatted) =
            ((variable.name.as_str(), &*description.ty, &value), self.examination.language.is_none());
        let namesakes =
            (0..unpaired.len()).filter(|&index| plain_name(&unpaired[index].name) == plain_name(&variable.name));
        let compared =
            namesakes.map(|index| (index, compare(subject, Some(&unpaired[index]), may_be_formatted, &mut expand)));
        let best = compared.min_by_key(|(_, own)| (own.differences.len(), usize::MAX - own.same));
        let comparison = match best {
            Some((index, comparison)) => (unpaired.remove(index), comparison).1,
            None => compare(subject, None, may_be_formatted, &mut expand),
        };
        error.map_or(Ok(comparison), Err)
    }

    /// Whether the debugger may differ so, with a sound file.
    fn is_allowed(
        &self,
        difference: &Difference,
        (variable, is_hidden): (&Variable, bool),
        trace: Option<&LocationTrace>,
    ) -> bool {
        let ScopeAt { pc, frame, .. } = self.scope;
        let opcodes = || trace.into_iter().flat_map(|trace| &trace.operations).map(|own| own.opcode());
        match (difference.fault, difference.route) {
            // What scopesmith cannot compute, a debugger may: from a register that calls need not keep, or through tail calls.
            // And gdb takes an empty range at a function's entry to hold there.
            (ValueFault::MadeUpValue, Route::Inside(bit)) => {
                trace.is_some_and(|trace| !is_hole(trace, bit))
                    || self.function().ranges().iter().any(|range| range.start == *pc)
            }
            (ValueFault::MadeUpValue, _) => true,
            (ValueFault::OptimizedOut, _) => opcodes().any(|opcode| opcode.0 >= gimli::DW_OP_GNU_push_tls_address.0),
            (ValueFault::MissingVariable, _) => {
                // Go's scopes start at the declaration, and its DWARF says so by the line alone.
                let is_early = variable.value.as_ref().is_some_and(|own| {
                    own.is_hoisted
                        || (self.examination.executable.machine.is_for_go() && own.line >= frame.position.line)
                });
                is_hidden || is_early || !is_users(variable, *pc)
            }
            _ => false,
        }
    }

    fn count(&self, comparison: &Comparison, is_files_fault: bool, has_allowed: bool, faults: &mut Faults) {
        let verdict = &mut faults.verdicts[self.run.program];
        let figure = match comparison {
            _ if is_files_fault => Figure::ValuesWrongInFile,
            Comparison { differences, .. } if !differences.is_empty() => Figure::ValuesWrong,
            Comparison { same: 1.., .. } => Figure::Values,
            Comparison { limits, .. } if let Some(&limit) = limits.first() => {
                verdict.meet(limit, Figure::ValuesUnsupported)
            }
            Comparison { both_lack: 1.., .. } if !has_allowed => Figure::ValuesLost,
            _ => Figure::ValuesAmbiguous,
        };
        verdict.count(Figure::ValuesInScope, 1);
        verdict.count(figure, 1);
    }

    fn report(
        &self,
        difference: &Difference,
        (variable, description): (&Variable, &ValueDescription),
        trace: Option<&LocationTrace>,
        faults: &mut Faults,
    ) {
        let Difference { fault, expression, in_file, displayed, .. } = difference;
        let ScopeAt { pc, frame, .. } = self.scope;
        let Cause { words, expressions } = cause_of(difference, trace, (description, *pc), frame.kind);
        let message = format!(
            "{expression} in {} is {in_file} by the file, but the debugger has `{}`",
            frame.function,
            printable(displayed)
        );
        let mut found = self.run.fault((*fault).into(), &words, message, Action::Print(self.frame, expression.clone()));
        let locations = describe(description, *pc, self.examination.executable.machine, &|pc: Pc| pc.to_string());
        if !locations.is_empty() {
            found.failure.details.push(Detail { heading: LOCATIONS.into(), text: locations.join("\n") });
        }
        (found.failure.function, found.failure.pc) = (Some(frame.function.clone()), Some(*pc));
        (found.expressions, found.variable) = (expressions, Some(variable.name.clone()));
        faults.add(found);
    }

    /// A debugger may add names of its own, and list as gone what only an abstract entry has.
    fn judge_extra(&self, extra: &DisplayedValue, faults: &mut Faults) {
        let (name, ScopeAt { pc, frame, .. }) = (plain_name(&extra.name), self.scope);
        let is_the_programs = match self.examination.language {
            Some(language) => (language.naming().is_source_variable)(name),
            None => self.function().variables().any(|own| *own.name == *name && is_users(own, *pc)),
        };
        let is_moved = self.scope.variables.iter().any(|own| plain_name(&own.variable.name) == name);
        if is_the_programs && !is_moved && !extra.text.is_empty() && extra.parts == 0 && lack(&extra.text).is_none() {
            let (name, text) = (printable(name), printable(&extra.text));
            let message = format!(
                "the debugger has `{name} = {text}` in {}, where the file has no such variable",
                frame.function
            );
            let mut found =
                self.run.fault("variable-not-in-scope", "", message, Action::Print(self.frame, name.clone()));
            (found.failure.function, found.failure.pc) = (Some(frame.function.clone()), Some(*pc));
            found.variable = Some(name.into());
            faults.verdicts[self.run.program].count(Figure::ValuesInScope, 1);
            faults.verdicts[self.run.program].count(Figure::ValuesWrong, 1);
            faults.add(found);
        }
    }
}

/// Not one that the compiler has made up, nor a static one, which a debugger may list among the globals.
fn is_users(variable: &Variable, pc: Pc) -> bool {
    plain_name(&variable.name).starts_with(char::is_alphabetic)
        && !variable.is_artificial
        && variable.place_at(pc) != Some(Place::Static)
}
