//! Checks the value that a debugger would show for a variable against the true one, part by part.

use super::outcome::{CheckOutcome, StopError, StopErrorKind};
use super::printed::{self, element_of, field_of, pointee_of};
use super::symptom::Symptom;
use super::types::TypeFault;
use crate::model::{Encoding, Name, ValueType};
use crate::stop::{Address, Limit, LocationError, NoValue, PointerTarget, Value};

/// A value, or a part of one, with its type.
#[derive(Clone, Copy)]
pub struct Typed<'a> {
    pub value: &'a Value,
    pub ty: Option<&'a ValueType>,
}

impl<'a> Typed<'a> {
    /// `None` if it has no such part. An absent value's parts are absent for the same reason.
    fn part(self, index: usize, field: Option<&Name>) -> Option<Self> {
        let (index, ty) = match (self.ty, field) {
            (Some(ValueType::Struct(whole)), Some(name)) => {
                // Base classes share the empty name.
                let is_in_place = whole.fields.get(index).is_some_and(|field| field.name == *name);
                let index =
                    if is_in_place { index } else { whole.fields.iter().position(|field| field.name == *name)? };
                (index, Some(&*whole.fields[index].ty))
            }
            (Some(ValueType::Array { element, .. }), _) => (index, Some(&**element)),
            _ => (index, None),
        };
        match self.value {
            Value::Parts(parts) => Some(Self { value: parts.get(index)?, ty }),
            Value::Absent(_) => Some(Self { ty, ..self }),
            Value::Integer(_) | Value::Variant(..) | Value::Pointer(..) => None,
        }
    }

    /// What it points to, if it is a pointer or absent.
    fn pointee(self) -> Option<Self> {
        let ty = if let Some(ValueType::Pointer { target, .. }) = self.ty { Some(&**target) } else { None };
        match self.value {
            Value::Pointer(_, pointee) => Some(Self { value: pointee, ty }),
            Value::Absent(_) => Some(Self { ty, ..self }),
            Value::Integer(_) | Value::Parts(_) | Value::Variant(..) => None,
        }
    }

    /// What it holds, if it is a variant.
    fn held(self) -> Option<Self> {
        let Value::Variant(name, held) = self.value else { return None };
        let variants = if let Some(ValueType::Variants(whole)) = self.ty { &whole.variants[..] } else { &[] };
        Some(Self {
            value: held,
            ty: variants.iter().find(|(_, field)| field.name == *name).map(|(_, field)| &*field.ty),
        })
    }

    fn field_name(self, index: usize) -> Option<&'a Name> {
        if let Some(ValueType::Struct(whole)) = self.ty { Some(&whole.fields.get(index)?.name) } else { None }
    }
}

/// Compares one variable.
pub struct ValueJudge<'a> {
    /// The true frame's title, and the index of the frame that is shown.
    pub holder: &'a dyn Fn() -> String,
    pub frame: usize,
    pub is_hidden: bool,

    /// Where a true pointer's target is said to lie.
    pub address_of: &'a dyn Fn(&PointerTarget) -> Option<Address>,
    /// One for each number in the true value.
    pub parts: Vec<CheckOutcome>,
    pub errors: Vec<StopError>,
}

/// How many numbers a true value has.
pub fn part_count(truth: &Value) -> usize {
    match truth {
        Value::Integer(_) | Value::Absent(NoValue::NotRead) => 1,
        Value::Parts(parts) => parts.iter().map(part_count).sum(),
        Value::Variant(_, held) => 1 + part_count(held),
        Value::Pointer(_, pointee) => part_count(pointee),
        Value::Absent(_) => 0,
    }
}

/// For a location that no debugger can use.
pub fn bad_location(error: LocationError, why: &str, expression: &str, holder: &str, frame: usize) -> StopError {
    let (message, symptom) = (
        format!("the location of {expression} in {holder} cannot be evaluated: {why}"),
        Symptom::NoValue { expression: expression.into(), truth: None },
    );
    let detail = match error {
        LocationError::EmptySlot => {
            let (message, symptom) =
                (format!("{expression} is listed, but {why}"), Symptom::Listed { variable: expression.into() });
            return StopError::new(StopErrorKind::VariableWithoutValue, message, frame, symptom);
        }
        LocationError::IllTypedShift => LocationError::IllTyped.into(),
        _ => error.into(),
    };
    StopError { detail, ..StopError::new(StopErrorKind::BadLocation(error), message, frame, symptom) }
}

impl ValueJudge<'_> {
    fn fill(&mut self, truth: &Value, outcome: CheckOutcome) {
        self.parts.resize(self.parts.len() + part_count(truth), outcome);
    }

    fn fail(&mut self, error: StopError) -> CheckOutcome {
        let outcome = CheckOutcome::Wrong(error.kind);
        self.errors.push(error);
        outcome
    }

    fn wrong_value(&mut self, expression: &str, [truth, shown]: [String; 2], ty: Option<&ValueType>) -> CheckOutcome {
        let hidden = if self.is_hidden { "the hidden " } else { "" };
        let message = format!("{hidden}{expression} in {} is {truth}, but is shown as {shown}", (self.holder)());
        let is_signed = ty.and_then(ValueType::encoding).is_some_and(Encoding::is_signed);
        let symptom =
            Symptom::Value { expression: expression.into(), truth, shown, is_signed, is_hidden: self.is_hidden };
        self.fail(StopError::new(StopErrorKind::WrongValue, message, self.frame, symptom))
    }

    /// `shown` is `None` for a part that the shown value does not have.
    pub fn compare(&mut self, shown: Option<Typed<'_>>, truth: Typed<'_>, expression: &str) {
        let outcome = match (shown.map(|shown| shown.value), truth.value) {
            (_, Value::Absent(cause)) if *cause != NoValue::NotRead => return,
            (Some(Value::Absent(cause)), _) => self.absent(cause, truth, expression),
            (Some(_), Value::Absent(_)) => CheckOutcome::Right,
            (Some(&Value::Integer(number)), &Value::Integer(due)) if number == due => CheckOutcome::Right,
            // The program itself may have the other zero, which its checksum does not show. gcc gives -0.0 for 0.0 - x.
            (Some(&Value::Integer(number)), &Value::Integer(due))
                if [number, due].map(|bits| printed::float(bits, truth.ty)) == [Some(0.0); 2] =>
            {
                CheckOutcome::Ambiguous
            }
            (Some(&Value::Integer(number)), &Value::Integer(due)) => {
                self.wrong_value(expression, [due, number].map(|bits| printed::number(bits, truth.ty)), truth.ty)
            }
            (Some(Value::Variant(name, _)), Value::Variant(due, _)) if name != due => {
                self.wrong_value(expression, [due, name].map(|name| name.as_str().into()), None)
            }
            (Some(Value::Variant(..)), Value::Variant(..)) => {
                let Some(due) = truth.held() else { return };
                self.parts.push(CheckOutcome::Right);
                return self.compare(shown.and_then(Typed::held), due, expression);
            }
            (Some(Value::Parts(elements)), Value::Parts(due))
                if elements.len() != due.len() && matches!(truth.ty, Some(ValueType::Array { .. })) =>
            {
                let length = format!("sizeof({expression})/sizeof({})", element_of(expression, 0));
                self.wrong_value(&length, [due.len(), elements.len()].map(|count| count.to_string()), None)
            }
            (Some(Value::Parts(_)), Value::Parts(parts)) => {
                for index in 0..parts.len() {
                    let field = truth.field_name(index);
                    let name = field.map_or_else(|| element_of(expression, index), |field| field_of(expression, field));
                    let Some(due) = truth.part(index, field) else { continue };
                    self.compare(shown.and_then(|shown| shown.part(index, field)), due, &name);
                }
                return;
            }
            (Some(Value::Pointer(..)), Value::Pointer(target, _)) => {
                let (Some(shown), Some(due)) = (shown, truth.pointee()) else { return };
                return self.through(shown, target, due, &pointee_of(expression, truth.ty));
            }
            _ => {
                let message = format!("{expression} in {} is shown as another kind of value", (self.holder)());
                let symptom = Symptom::Type { variable: expression.into(), test: None };
                self.fail(StopError {
                    detail: TypeFault::Kind.into(),
                    ..StopError::new(StopErrorKind::WrongType, message, self.frame, symptom)
                })
            }
        };
        self.fill(truth.value, outcome);
    }

    fn absent(&mut self, cause: &NoValue, truth: Typed<'_>, expression: &str) -> CheckOutcome {
        match cause {
            NoValue::OptimizedOut | NoValue::NotSet | NoValue::OutOfScope => CheckOutcome::Lost,
            NoValue::BadLocation(error, why) => {
                let mut failure = bad_location(*error, why, expression, &(self.holder)(), self.frame);
                if let (LocationError::TooSmall, &Value::Integer(due), Symptom::NoValue { truth: text, .. }) =
                    (error, truth.value, &mut failure.symptom)
                {
                    *text = Some(printed::number(due, truth.ty));
                }
                self.fail(failure)
            }
            NoValue::Unsupported(limit) => CheckOutcome::Unsupported(*limit),
            // Then all that is asked is whether it has a location.
            NoValue::NotRead if *truth.value == Value::Absent(NoValue::NotRead) => CheckOutcome::Right,
            NoValue::NotRead => CheckOutcome::Unsupported(Limit::Machine),
        }
    }

    /// An optimiser may put off or drop a store, so a pointer is not wrong just because its pointee is stale. It is
    /// wrong if it also leads elsewhere than to where its target is said to be.
    pub fn through(&mut self, pointer: Typed<'_>, target: &PointerTarget, pointee: Typed<'_>, expression: &str) {
        let Value::Pointer(PointerTarget::Address(address), _) = pointer.value else {
            return self.compare(pointer.pointee(), pointee, expression);
        };
        let home = (self.address_of)(target);
        if home == Some(*address) {
            return self.fill(pointee.value, CheckOutcome::Right);
        }
        let first_part = self.parts.len();
        let first_error = self.errors.len();
        self.compare(pointer.pointee(), pointee, expression);
        if home.is_none() {
            let of_pointee = self.errors.split_off(first_error);
            self.errors.extend(of_pointee.into_iter().filter(|error| error.kind != StopErrorKind::WrongValue));
            for part in &mut self.parts[first_part..] {
                if *part == CheckOutcome::Wrong(StopErrorKind::WrongValue) {
                    *part = CheckOutcome::Ambiguous;
                }
            }
        }
    }
}
