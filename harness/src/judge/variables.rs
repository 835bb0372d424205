//! Judges the variables of the frames that are shown: their types, their values, and which are parameters.

use strum::IntoStaticStr;

use super::context::Allowances;
use super::outcome::{
    Check, CheckOutcome, Ruling, SegmentStatus, SegmentVerdict, StopError, StopErrorKind, StopVerdict,
};
use super::segments::ShownAs;
use super::symptom::Symptom;
use super::types::{self, TypeMismatch};
use super::values::{Typed, ValueJudge, bad_location, part_count};
use crate::model::{Name, ValueType};
use crate::stop::{
    Address, LocationError, NoValue, PointerTarget, Role, Stop, StopFrame, StopVariable, Unwinding, Value,
};

/// The detail of a wrong value that is another variable's.
pub const NAMESAKE: &str = "namesake";

/// What is false of a frame's parameters. It is the last word of a signature.
#[derive(Clone, Copy, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
enum ParameterFault {
    Role,
    Order,
}

pub struct VariableJudge<'a> {
    pub shown: &'a Stop,
    pub truth: &'a Stop,
    /// By true frame.
    pub shown_as: &'a [ShownAs],
    pub allowances: &'a Allowances,
}

impl<'a> VariableJudge<'a> {
    pub fn judge(&self, verdict: &mut StopVerdict) {
        let mut parameters = Vec::new();
        let (on_stack, suspended) = self.truth.frames.split_at(self.depth_of_stack(verdict));
        verdict.suspended_values =
            suspended.iter().flat_map(|frame| &*frame.variables).filter(|variable| variable.is_due()).count();
        for (depth, frame) in on_stack.iter().enumerate() {
            for variable in frame.variables.iter() {
                self.variable(depth, variable, verdict);
            }
            parameters.extend(self.parameters(depth, verdict));
        }
        verdict.rule(Check::Parameters, parameters);
        self.other_bad_locations(verdict);
    }

    /// How many of the true frames can be on the stack: all, unless a coroutine was resumed without its callers.
    fn depth_of_stack(&self, verdict: &StopVerdict) -> usize {
        let is_resumed = |last: &&SegmentVerdict| {
            let caller = self.shown.frames.get(last.frames.end).and_then(|frame| frame.function.as_deref());
            last.status == SegmentStatus::Fits && caller.is_some_and(self.allowances.naming.is_resumer)
        };
        verdict.segments.last().filter(is_resumed).map_or(self.truth.frames.len(), |last| last.depths.end)
    }

    /// A true variable's entry, with the index of its frame. An entry that a lambda inherits is its owner's to answer for.
    fn entry(&self, depth: usize, variable: &StopVariable) -> Result<(usize, &'a StopVariable), CheckOutcome> {
        let index = self.shown_as[depth]?;
        let entry = self.shown.frames[index].entry_of(variable, &self.truth.frames[depth]);
        let is_inherited = |entry: &&StopVariable| (entry.role, variable.role) == (Role::Captured, Role::Captured);
        Ok((
            index,
            entry.filter(|entry| !is_inherited(entry) && !is_pointee(entry, variable)).ok_or(CheckOutcome::Lost)?,
        ))
    }

    fn variable(&self, depth: usize, variable: &StopVariable, verdict: &mut StopVerdict) {
        let (entry, count) = (self.entry(depth, variable), part_count(&variable.value));
        let (of_type, of_value) = match entry {
            Err(absence) => {
                (absence, vec![self.namesake_in_its_place(depth, variable, verdict).unwrap_or(absence); count])
            }
            Ok((frame, entry)) => {
                let of_type = self.type_of(depth, variable, (frame, entry), verdict);
                let (mut parts, errors) = self.value_of(depth, variable, (frame, entry));
                // A false type or a false frame address spoils values, and is the one thing to report.
                let cause = match (of_type, self.shown.unwinding) {
                    (CheckOutcome::Wrong(_), _) => Some(of_type),
                    (_, Unwinding::Failed(_)) => Some(CheckOutcome::Wrong(StopErrorKind::WrongUnwind)),
                    _ => None,
                };
                if let Some(cause) = cause {
                    for part in &mut parts {
                        if matches!(part, CheckOutcome::Wrong(_) | CheckOutcome::Unsupported(_)) {
                            *part = cause;
                        }
                    }
                } else {
                    verdict.errors.extend(errors);
                }
                (of_type, parts)
            }
        };
        if count > 0 {
            let (name, is_optional) = (Some(variable.name.clone()), variable.role == Role::Captured);
            verdict.rulings.push(Ruling { check: Check::Value, variable: name.clone(), is_optional, parts: of_value });
            verdict.rulings.push(Ruling { check: Check::Type, variable: name, is_optional, parts: vec![of_type] });
        }
    }

    /// A variable without an entry is more than lost if a debugger shows the one that it hides, and that has another value.
    fn namesake_in_its_place(
        &self,
        depth: usize,
        variable: &StopVariable,
        verdict: &mut StopVerdict,
    ) -> Option<CheckOutcome> {
        // Only a variable that has a namesake has a line.
        variable.line?;
        let frame = self.shown_as[depth].ok()?;
        let entry = self.shown.frames[frame].shown_in_place_of(variable, &self.truth.frames[depth])?;
        let (_, errors) = self.value_of(depth, variable, (frame, entry));
        let error = errors.into_iter().find(|error| error.kind == StopErrorKind::WrongValue)?;
        let message = error.message + ": it has no entry, so the variable that it hides is shown for it";
        Some(verdict.fail(StopError { detail: NAMESAKE, message, ..error }))
    }

    fn type_of(
        &self,
        depth: usize,
        variable: &StopVariable,
        (frame, entry): (usize, &StopVariable),
        verdict: &mut StopVerdict,
    ) -> CheckOutcome {
        let (Some(shown), Some(truth)) = (referent(entry, variable).or(entry.ty.as_deref()), &variable.ty) else {
            return CheckOutcome::Lost;
        };
        types::compare(shown, truth, &variable.name, &self.allowances.naming).unwrap_or_else(|mismatch| {
            let TypeMismatch { fault, expression, how, test } = mismatch;
            let message = format!("{expression} in {} {how}", self.truth.frames[depth].title());
            let symptom = Symptom::Type { variable: variable.name.as_str().into(), test };
            verdict.fail(StopError {
                detail: fault.into(),
                ..StopError::new(StopErrorKind::WrongType, message, frame, symptom)
            })
        })
    }

    fn value_of(
        &self,
        depth: usize,
        variable: &StopVariable,
        (frame, entry): (usize, &StopVariable),
    ) -> (Vec<CheckOutcome>, Vec<StopError>) {
        let (holder, address_of) = (&|| self.truth.frames[depth].title(), &|target: &_| self.address_of(target));
        let mut judge = ValueJudge {
            holder,
            frame,
            is_hidden: variable.is_hidden,

            address_of,
            parts: Vec::new(),
            errors: Vec::new(),
        };
        let [shown, truth] = [entry, variable].map(|either| Typed { value: &either.value, ty: either.ty.as_deref() });
        if referent(entry, variable).is_some() {
            let declares = |frame: &StopFrame| frame.visible_variable(&variable.name).is_some();
            let owner = depth + self.truth.frames[depth..].iter().take_while(|frame| !declares(frame)).count();
            let itself = PointerTarget::Variable { frame: owner, name: variable.name.clone(), path: Vec::new() };
            judge.through(shown, &itself, truth, &variable.name);
        } else {
            judge.compare(Some(shown), truth, &variable.name);
        }
        (judge.parts, judge.errors)
    }

    fn address_of(&self, target: &PointerTarget) -> Option<Address> {
        let PointerTarget::Variable { frame, name, path } = target else { return None };
        let (_, entry) = self.entry(*frame, self.truth.frames.get(*frame)?.visible_variable(name)?).ok()?;
        let (mut address, mut ty) = (entry.address?, entry.ty.as_deref());
        for &index in path {
            let (offset, inner) = match ty? {
                ValueType::Struct(whole) => {
                    whole.fields.get(index).and_then(|field| Some((field.first_bit? / 8, &field.ty)))?
                }
                ValueType::Array { element, .. } => (element.bytes()?.checked_mul(index as u64)?, element),
                _ => return None,
            };
            (address, ty) = (address.plus(offset), Some(&**inner));
        }
        Some(address)
    }

    /// One outcome for each of the frame's variables, and one for the order of its parameters.
    fn parameters(&self, depth: usize, verdict: &mut StopVerdict) -> Vec<CheckOutcome> {
        let truth = &self.truth.frames[depth];
        let has_role = |variable: &StopVariable| matches!(variable.role, Role::Parameter | Role::Local);
        // rustc may describe a parameter twice, once as a local, and gdb then still lists it as an argument.
        let is_also_parameter = |variable: &StopVariable, entry: &StopVariable| {
            let mut entries = self.shown_as[depth].iter().flat_map(|&frame| &*self.shown.frames[frame].variables);
            let is_twin = |other: &StopVariable| {
                (&other.name, other.line, other.role) == (&entry.name, entry.line, Role::Parameter)
            };
            variable.role == Role::Parameter && entries.any(is_twin)
        };
        let (mut outcomes, mut listed, mut misfit) = (Vec::new(), Vec::new(), None);
        for variable in truth.variables.iter().filter(|variable| has_role(variable) && variable.is_due()) {
            let entry = self.entry(depth, variable).map(|(_, entry)| entry);
            if entry.is_ok() {
                listed.push(variable);
            }
            outcomes.push(match entry {
                Err(absence) => absence,
                Ok(entry) if !has_role(entry) => CheckOutcome::Lost,
                Ok(entry) if entry.role == variable.role || is_also_parameter(variable, entry) => CheckOutcome::Right,
                Ok(entry) => {
                    let (name, role, holder) = (&variable.name, variable.role, truth.title());
                    misfit.get_or_insert((
                        ParameterFault::Role,
                        format!("{name} is a {role} of {holder}, but is said to be a {}", entry.role),
                    ));
                    CheckOutcome::Wrong(StopErrorKind::WrongParameters)
                }
            });
        }
        let Ok(frame) = self.shown_as[depth] else {
            outcomes.extend(outcomes.last().copied());
            return outcomes;
        };
        let is_listed = |name: &Name| listed.iter().any(|variable| variable.name == *name);
        let [shown, due] = [&self.shown.frames[frame], truth].map(|frame| frame.parameter_names(&is_listed));
        let [shown_order, due_order] = [(&shown, &due), (&due, &shown)].map(|(names, others)| {
            names.iter().filter(|name| others.contains(name)).cloned().collect::<Vec<_>>().join(", ")
        });
        if shown_order != due_order {
            let message =
                format!("{} has the parameters ({due_order}), but is said to have ({shown_order})", truth.title());
            misfit.get_or_insert((ParameterFault::Order, message));
            outcomes.push(CheckOutcome::Wrong(StopErrorKind::WrongParameters));
        } else if !outcomes.is_empty() {
            outcomes.push(CheckOutcome::Right);
        }
        if let Some((fault, message)) = misfit {
            let variables = listed.iter().map(|variable| variable.name.as_str().into()).collect();
            let symptom = Symptom::Parameters { variables, shown, is_about_order: fault == ParameterFault::Order };
            verdict.fail(StopError {
                detail: fault.into(),
                ..StopError::new(StopErrorKind::WrongParameters, message, frame, symptom)
            });
        }
        outcomes
    }

    /// A debugger also gives an error for a variable that is not yet set, or that the compiler has added.
    fn other_bad_locations(&self, verdict: &mut StopVerdict) {
        if matches!(self.shown.unwinding, Unwinding::Failed(_)) {
            return;
        }
        for (index, frame) in self.shown.frames.iter().enumerate() {
            for entry in frame.variables.iter() {
                let Value::Absent(NoValue::BadLocation(error, why)) = &entry.value else { continue };
                let is_told = |told: &StopError| told.frame == index && told.symptom.variable() == Some(&entry.name);
                let is_shown = !entry.is_hidden || *error == LocationError::EmptySlot;
                if error.is_independent_of_values() && is_shown && !verdict.errors.iter().any(is_told) {
                    verdict.errors.push(bad_location(*error, why, &entry.name, &frame.title(), index));
                }
            }
        }
    }
}

impl StopFrame {
    fn visible_variable(&self, name: &Name) -> Option<&StopVariable> {
        self.variables.iter().find(|variable| variable.name == *name && variable.is_due() && !variable.is_hidden)
    }

    fn parameter_names(&self, is_wanted: &dyn Fn(&Name) -> bool) -> Vec<String> {
        let parameters = self.variables.iter().filter(|variable| variable.role == Role::Parameter);
        let mut names: Vec<String> = Vec::new();
        for name in parameters.map(|parameter| &parameter.name).filter(|name| is_wanted(name)) {
            if !names.iter().any(|earlier| earlier == name.as_str()) {
                names.push(name.as_str().into());
            }
        }
        names
    }
}

/// A lambda may list what it captures as a reference. This is then the type that it refers to.
fn referent<'e>(entry: &'e StopVariable, variable: &StopVariable) -> Option<&'e ValueType> {
    let is_reference = matches!(variable.ty.as_deref(), Some(ValueType::Pointer { is_reference: true, .. }));
    match entry.ty.as_deref() {
        Some(ValueType::Pointer { is_reference: true, target, .. })
            if variable.role == Role::Captured && !is_reference =>
        {
            Some(target)
        }
        _ => None,
    }
}

/// A lambda may capture just what a pointer points to, and list that under the pointer's name.
fn is_pointee(entry: &StopVariable, variable: &StopVariable) -> bool {
    let shown = referent(entry, variable).or(entry.ty.as_deref());
    let is_pointer = |ty: &ValueType| matches!(ty, ValueType::Pointer { .. });
    let is_target = variable.ty.as_deref().is_some_and(is_pointer) && shown.is_some_and(|shown| !is_pointer(shown));
    variable.role == Role::Captured && is_target
}
