//! Holds the variables that a debugger displays in one frame to the file.

use std::collections::BTreeMap;

use super::allowed::is_users;
use super::cause::{FaultCause, cause_of, is_hole};
use super::examination::Examination;
use super::fault::Faults;
use super::inspection::FrameInspection;
use super::recipe::Action;
use super::stack::ScopeAt;
use super::symptom::DebuggerSymptom;
use crate::campaign::{Detail, Figure, LOCATIONS};
use crate::judge::displayed::{
    Comparison, Difference, DisplayedValue, Route, TypeWord, compare, lack, pair_namesakes, plain_name,
};
use crate::model::{Pc, ValueDescription, Variable};
use crate::observe::{LocationTrace, StackReader, describe};
use crate::tools::dap::DapError;
use crate::tools::process::printable;

/// One variable of the file's, held to one that the debugger displays or to none.
struct Judged {
    comparison: Comparison,
    trace: Option<LocationTrace>,
    is_files_fault: bool,
    /// Some of its differences are allowed, and no longer listed.
    has_allowed: bool,
}

impl FrameInspection<'_, '_> {
    pub fn judge(&self, faults: &mut Faults) -> Result<(), DapError> {
        self.run.asked_frame.set(Some(self.frame));
        let Examination { executable, functions, .. } = *self.examination;
        let frames = &self.stack.machine.frames;
        let described: Vec<_> =
            frames.iter().map(|frame| functions.at(frame.pc).function.map(|index| functions.get(index))).collect();
        let reader = StackReader::new(executable, &self.stack.state, frames, &described);
        let mut by_name: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for variable in self.scope.variables.iter().map(|listed| listed.variable) {
            // Go's results and temporaries have no name that a debugger must know.
            if let Some(description) = variable.value.as_deref()
                && !variable.name.starts_with(['.', '~'])
            {
                by_name.entry(plain_name(&variable.name)).or_default().push((variable, description));
            }
        }
        // lldb takes minutes to list a frame with an array of such a length.
        let is_unset = |(_, description): &(&Variable, &ValueDescription)| {
            reader.has_unset_length(self.scope.physical, description)
        };
        let displayed = if by_name.values().flatten().any(is_unset) { None } else { self.displayed(&reader, faults)? };
        let Some(displayed) = displayed else {
            let verdict = &mut faults.verdicts[self.run.program];
            verdict.count(Figure::ValuesInScope, self.scope.variables.len());
            verdict.count(Figure::ValuesAmbiguous, self.scope.variables.len());
            return Ok(());
        };
        for (name, namesakes) in &by_name {
            let shown: Vec<_> = displayed.iter().filter(|variable| plain_name(&variable.name) == *name).collect();
            self.judge_namesakes(&reader, namesakes, &shown, faults)?;
        }
        for extra in displayed.iter().filter(|variable| !by_name.contains_key(plain_name(&variable.name))) {
            self.judge_extra(extra, faults);
        }
        Ok(())
    }

    /// The file's variables of one name, the visible one first, and the debugger's.
    fn judge_namesakes(
        &self,
        reader: &StackReader<'_>,
        namesakes: &[(&Variable, &ValueDescription)],
        shown: &[&DisplayedValue],
        faults: &mut Faults,
    ) -> Result<(), DapError> {
        let mut table = Vec::new();
        for (index, &variable) in namesakes.iter().enumerate() {
            let row = shown
                .iter()
                .copied()
                .map(Some)
                .chain([None])
                .map(|candidate| self.compare(reader, variable, index > 0, candidate));
            table.push(row.collect::<Result<Vec<Judged>, _>>()?);
        }
        let differences = |row: usize, column: usize| {
            let lines = shown[column].declaration_line().zip(namesakes[row].1.line);
            lines
                .is_none_or(|(shown, declared)| shown == declared)
                .then(|| table[row][column].comparison.differences.len())
        };
        let is_due: Vec<bool> = table.iter().map(|row| !row[shown.len()].comparison.differences.is_empty()).collect();
        for (row, column) in pair_namesakes(&is_due, shown.len(), &differences).into_iter().enumerate() {
            let judged = &table[row][column.unwrap_or(shown.len())];
            self.count(judged, faults);
            // A zero in a hole may be the next entry's value by chance.
            let is_in_hole = |difference: &Difference| match (difference.route, &judged.trace) {
                (Route::Inside(bit), Some(trace)) => is_hole(trace, bit),
                _ => false,
            };
            let is_late = !judged.comparison.differences.iter().all(is_in_hole)
                && self.is_read_after_call(reader, namesakes[row], column.map(|column| shown[column]))?;
            for difference in &judged.comparison.differences {
                let cause = if is_late {
                    FaultCause { words: "location-at-return-address".into(), expressions: Vec::new() }
                } else {
                    cause_of(
                        difference,
                        judged.trace.as_ref(),
                        (namesakes[row].1, self.scope.pc),
                        self.scope.frame.kind,
                    )
                };
                self.report(difference, namesakes[row], cause, faults);
            }
        }
        Ok(())
    }

    /// Whether the debugger has what the variable's location gives at the return address, which is one instruction late.
    fn is_read_after_call(
        &self,
        reader: &StackReader<'_>,
        (variable, description): (&Variable, &ValueDescription),
        displayed: Option<&DisplayedValue>,
    ) -> Result<bool, DapError> {
        let later = description.source_at(Pc(self.scope.pc.0 + 1));
        if later == description.source_at(self.scope.pc) {
            return Ok(false);
        }
        let moved = ValueDescription {
            sources: Vec::from_iter(later.map(|source| (None, source.clone()))),
            ..description.clone()
        };
        let Judged { comparison, .. } = self.compare(reader, (variable, &moved), false, displayed)?;
        let says_so = displayed.is_some_and(|value| value.text.contains("loclist"));
        Ok(comparison.differences.is_empty() && (comparison.same > 0 || says_so))
    }

    fn compare(
        &self,
        reader: &StackReader<'_>,
        (variable, description): (&Variable, &ValueDescription),
        is_hidden: bool,
        displayed: Option<&DisplayedValue>,
    ) -> Result<Judged, DapError> {
        let (value, mut error) = (reader.value(self.scope.physical, description), None);
        let mut expand = |parts| {
            // A debugger that has hung is not waited for again.
            let answer = if error.is_some() { Ok(Vec::new()) } else { self.run.session.borrow_mut().variables(parts) };
            answer.map_err(|failure| match failure {
                DapError::Refused { message, .. } => message,
                fatal => error.insert(fatal).to_string(),
            })
        };
        let may_be_formatted = self.examination.language.is_none();
        let mut comparison =
            compare((&variable.name, &description.ty, &value), displayed, may_be_formatted, &mut expand);
        let trace =
            if comparison.differences.is_empty() { None } else { reader.trace(self.scope.physical, description) };
        if let Some(error) = error {
            return Err(error);
        }
        self.stack.state.check()?;
        let is_ill_formed = trace.as_ref().is_some_and(|trace| trace.is_ill_formed(&description.ty));
        let is_files_fault = is_ill_formed || comparison.badly_located > 0 || (self.is_wrong_in_file)(&variable.name);
        let all = comparison.differences.len();
        comparison.differences.retain(|difference| {
            !is_files_fault && !self.is_allowed(difference, (variable, is_hidden), trace.as_ref())
        });
        Ok(Judged { has_allowed: comparison.differences.len() < all, comparison, trace, is_files_fault })
    }

    fn count(&self, Judged { comparison, is_files_fault, has_allowed, .. }: &Judged, faults: &mut Faults) {
        let verdict = &mut faults.verdicts[self.run.program];
        let figure = match comparison {
            _ if *is_files_fault => Figure::ValuesWrongInFile,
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
        FaultCause { words, expressions }: FaultCause,
        faults: &mut Faults,
    ) {
        let Difference { fault, expression, in_file, displayed, .. } = difference;
        let ScopeAt { pc, frame, .. } = self.scope;

        let message = format!(
            "{expression} in {} is {in_file} by the file, but the debugger has `{}`",
            frame.function,
            printable(displayed)
        );
        // Debuggers do not agree on how to name what a tuple or a variant holds.
        let has_number = expression.split('.').skip(1).any(|field| field.starts_with(char::is_numeric));
        let printed =
            if has_number || difference.type_word == TypeWord::Variants { variable.name.as_str() } else { expression };
        let mut found =
            self.run.fault(DebuggerSymptom::Value(*fault), &words, message, Action::Print(self.frame, printed.into()));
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
            None => self.function().variables().any(|variable| *variable.name == *name && is_users(variable, *pc)),
        };

        if is_the_programs && !extra.text.is_empty() && extra.parts == 0 && lack(&extra.text).is_none() {
            let (name, text) = (printable(name), printable(&extra.text));
            let message = format!(
                "the debugger has `{name} = {text}` in {}, where the file has no such variable",
                frame.function
            );
            let mut found = self.run.fault(
                DebuggerSymptom::VariableNotInScope,
                "",
                message,
                Action::Print(self.frame, name.clone()),
            );
            (found.failure.function, found.failure.pc) = (Some(frame.function.clone()), Some(*pc));
            found.variable = Some(name.into());
            faults.verdicts[self.run.program].count(Figure::ValuesInScope, 1);
            faults.verdicts[self.run.program].count(Figure::ValuesWrong, 1);
            faults.add(found);
        }
    }
}
