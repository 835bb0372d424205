//! Walks a value as the file gives it, and the tree that a debugger displays of it, side by side.
//!
//! ```text
//! the file                 the debugger
//! s = {41, optimized out}  s = ""
//!                            kept = "41"    agrees
//!                            gone = "0"     made up: `s.gone`, at bit 32
//! ```

use serde::Deserialize;
use strum::{EnumIter, IntoStaticStr};

use super::part::{Route, TypeWord, ValuePart, pointee_part};
use super::text::{self, Lack, TextMatch};
use crate::model::{Name, ValueType, VariantsType};

use crate::stop::{Limit, NoValue, PointerTarget, Value};

/// It is read from a `Variable` of the Debug Adapter Protocol.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
pub struct DisplayedValue {
    pub name: String,
    #[serde(rename = "value")]
    pub text: String,
    #[serde(rename = "type")]
    pub type_name: Option<String>,
    /// What the debugger is asked for its parts by. 0 if it has none.
    #[serde(rename = "variablesReference")]
    pub parts: u32,
    /// The protocol bounds it, and debuggers do not.
    #[serde(rename = "indexedVariables")]
    pub length: Option<i128>,
}

impl DisplayedValue {
    /// lldb tells namesakes apart as `x @ main.c:12`.
    pub fn declaration_line(&self) -> Option<u32> {
        self.name.split_once(" @ ")?.1.rsplit_once(':')?.1.parse().ok()
    }
}

/// Asks the debugger for a value's parts. The error is the debugger's refusal.
pub type Expander<'a> = dyn FnMut(u32) -> Result<Vec<DisplayedValue>, String> + 'a;

/// The middle word of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum ValueFault {
    WrongValue,
    /// The file gives none.
    MadeUpValue,
    /// The file gives one.
    OptimizedOut,
    ValueError,
    UnreadableValue,
    /// Other fields, elements or variants than the file gives.
    WrongParts,
    MissingVariable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub fault: ValueFault,
    pub expression: String,
    pub route: Route,
    pub type_word: TypeWord,
    pub in_file: String,
    pub displayed: String,
}

/// Counts of scalars. One that cannot be judged is in none of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comparison {
    pub same: usize,
    /// Neither gives a value.
    pub both_lack: usize,
    /// The file's location cannot be used.
    pub badly_located: usize,
    pub limits: Vec<Limit>,
    pub differences: Vec<Difference>,
}

struct Comparer<'a, 'e> {
    expand: &'a mut Expander<'e>,
    may_be_formatted: bool,
    comparison: Comparison,
}

/// Without the marks by which debuggers tell namesakes apart, or say that a variable has moved to the heap.
pub fn plain_name(name: &str) -> &str {
    name.split(' ').next().unwrap_or(name).trim_start_matches(['(', '&']).trim_end_matches(')')
}

/// `may_be_formatted` says that the debugger may have code of its own for the type, and then shows other parts.
pub fn compare(
    (name, ty, value): (&str, &ValueType, &Value),
    displayed: Option<&DisplayedValue>,
    may_be_formatted: bool,
    expand: &mut Expander<'_>,
) -> Comparison {
    let mut comparer = Comparer { expand, may_be_formatted, comparison: Comparison::default() };
    let part = ValuePart { expression: name.into(), route: Route::Inside(0), ty, feature: None, width: None, value };
    // Go's `&x` is the address of a variable on the heap, and Delve displays the variable.
    let part = match value {
        Value::Pointer(_, pointee) if name.starts_with('&') => pointee_part(&part, pointee).unwrap_or(part),
        _ => part,
    };
    match displayed {
        Some(displayed) => comparer.part(&part, displayed),
        None => comparer.lacking(&part, ValueFault::MissingVariable, "not listed"),
    }
    comparer.comparison
}

impl Comparer<'_, '_> {
    fn differ(&mut self, part: &ValuePart<'_>, fault: ValueFault, displayed: &str) {
        let is_about_shape = matches!(fault, ValueFault::WrongParts | ValueFault::UnreadableValue);
        // Code that formats what a pointer leads to may fail on any bytes.
        let is_about_pointee = part.route == Route::Address && fault != ValueFault::WrongValue;
        if (is_about_shape || is_about_pointee) && self.may_be_formatted {
            return;
        }
        self.comparison.differences.push(Difference {
            fault,
            expression: part.expression.clone(),
            route: part.route,
            type_word: part.feature.unwrap_or_else(|| TypeWord::of(part.ty)),
            in_file: part.text(),
            displayed: displayed.into(),
        });
    }

    fn note(&mut self, part: &ValuePart<'_>, outcome: TextMatch, displayed: &str) {
        match outcome {
            TextMatch::Same => self.comparison.same += 1,
            TextMatch::Other => self.differ(part, ValueFault::WrongValue, displayed),
            TextMatch::Unreadable => self.differ(part, ValueFault::UnreadableValue, displayed),
            TextMatch::Unspecified => {}
        }
    }

    /// Counts a value that the file does not give, and says whether that is so for another reason than optimisation.
    fn is_unjudged(&mut self, part: &ValuePart<'_>) -> bool {
        match part.value {
            Value::Absent(NoValue::OptimizedOut) | Value::Integer(_) | Value::Parts(_) => return false,
            Value::Variant(..) | Value::Pointer(..) => return false,
            // Such as a function, which has no value to compare.
            Value::Absent(_) if matches!(part.ty, ValueType::Other | ValueType::Void) => {}
            Value::Absent(_) if part.ty.bytes() == Some(0) => {}
            // A pointer may lead anywhere, and to anything.
            Value::Absent(_) if part.route == Route::Address => {}
            Value::Absent(NoValue::BadLocation(..)) => self.comparison.badly_located += 1,
            Value::Absent(NoValue::Unsupported(limit)) => self.comparison.limits.push(*limit),
            Value::Absent(NoValue::NotRead | NoValue::NotSet | NoValue::OutOfScope) => {}
        }
        true
    }

    /// The debugger gives no value for any of the part.
    fn lacking(&mut self, part: &ValuePart<'_>, fault: ValueFault, displayed: &str) {
        match part.value {
            _ if self.is_unjudged(part) => {}
            Value::Absent(_) => self.comparison.both_lack += 1,
            Value::Parts(_) => {
                for member in part.members() {
                    self.lacking(&member, fault, displayed);
                }
            }
            Value::Pointer(PointerTarget::Implicit, pointee) => {
                if let Some(pointee) = pointee_part(part, pointee) {
                    self.lacking(&pointee, fault, displayed);
                }
            }
            // Its tag is no variant's.
            Value::Variant(..) if part.members().is_empty() => {}
            _ => self.differ(part, fault, displayed),
        }
    }

    fn part(&mut self, part: &ValuePart<'_>, displayed: &DisplayedValue) {
        let is_aggregate = matches!(part.ty, ValueType::Struct(_) | ValueType::Array { .. });
        let lack = if is_aggregate && displayed.parts != 0 { None } else { text::lack(&displayed.text) };
        match lack {
            _ if self.is_unjudged(part) => return,
            // gdb takes a pointer to a character for a string, and names the address at which there is none.
            Some(Lack::Error)
                if matches!(part.value, Value::Pointer(PointerTarget::Address(_), pointee) if matches!(**pointee, Value::Absent(_)))
                    && displayed.text.contains(&part.text()) =>
            {
                return self.comparison.same += 1;
            }
            Some(Lack::OptimizedOut) => return self.lacking(part, ValueFault::OptimizedOut, &displayed.text),
            Some(Lack::Error) if part.integer_element_bytes().is_some() => {
                return self.lacking(
                    &ValuePart { feature: Some(TypeWord::String), ..part.clone() },
                    ValueFault::ValueError,
                    &displayed.text,
                );
            }
            Some(Lack::Error) => return self.lacking(part, ValueFault::ValueError, &displayed.text),
            None => {}
        }
        match (part.ty, part.value) {
            (ValueType::Array { .. }, _) if displayed.parts == 0 && !displayed.text.is_empty() => {
                self.string(part, &displayed.text);
            }
            (ValueType::Array { .. }, Value::Parts(elements))
                if let Some(length) = displayed.length
                    && length != elements.len() as i128 =>
            {
                self.differ(part, ValueFault::WrongParts, &format!("{length} elements"));
            }
            (ValueType::Struct(_) | ValueType::Array { .. }, _) | (ValueType::Variants(_), Value::Variant(..)) => {
                if !part.members().is_empty()
                    && let Some(members) = self.expanded(part, displayed)
                {
                    self.members(part, &members);
                }
            }
            (ValueType::Pointer { .. }, Value::Pointer(target, pointee)) => {
                self.pointer(part, target, pointee, displayed)
            }
            (_, Value::Integer(bits)) => {
                self.note(part, text::scalar(&displayed.text, *bits, part.ty, part.width), &displayed.text)
            }
            (ValueType::Base { .. } | ValueType::Enumeration { .. } | ValueType::Pointer { .. }, Value::Absent(_))
                if !displayed.text.is_empty() =>
            {
                self.differ(part, ValueFault::MadeUpValue, &displayed.text);
            }
            _ => self.comparison.both_lack += 1,
        }
    }

    /// `None` if the debugger refuses, which is then noted.
    fn expanded(&mut self, part: &ValuePart<'_>, displayed: &DisplayedValue) -> Option<Vec<DisplayedValue>> {
        let members = if displayed.parts == 0 { Ok(Vec::new()) } else { (self.expand)(displayed.parts) };
        members.map_err(|refusal| self.lacking(part, ValueFault::ValueError, &format!("<error: {refusal}>"))).ok()
    }

    fn members(&mut self, part: &ValuePart<'_>, displayed: &[DisplayedValue]) {
        let members = part.members();
        if let (ValueType::Variants(whole), Value::Variant(name, _), [data]) = (part.ty, part.value, &members[..]) {
            return self.variant(part, whole, (name, data), displayed);
        }
        let fields = if let ValueType::Struct(whole) = part.ty { &whole.fields[..] } else { &[] };
        // Fortran's elements count from 1.
        if matches!(part.ty, ValueType::Array { .. })
            && displayed.iter().all(|element| element.name.trim_matches(['[', ']']) != "0")
        {
            return self.lacking(part, ValueFault::WrongParts, "not listed");
        }
        // Base classes and anonymous members have no names in the file, and come in its order.
        let mut unnamed = displayed.iter().filter(|shown| fields.iter().all(|field| *field.name != *shown.name));
        for (index, member) in members.iter().enumerate() {
            let found = match fields.get(index) {
                Some(field) if field.name.is_empty() && self.may_be_formatted => None,
                Some(field) if field.name.is_empty() => unnamed.next(),
                Some(field) => displayed
                    .iter()
                    .find(|shown| shown.name.trim_start_matches("__") == field.name.trim_start_matches("__")),
                None => displayed.iter().find(|shown| shown.name.trim_matches(['[', ']']) == index.to_string()),
            };
            match found {
                Some(found) => self.part(member, found),
                None => self.lacking(member, ValueFault::WrongParts, "not listed"),
            }
        }
    }

    /// gdb lists the variant that holds. lldb lists them all, each with the tag.
    fn variant(
        &mut self,
        part: &ValuePart<'_>,
        whole: &VariantsType,
        (name, data): (&Name, &ValuePart<'_>),
        displayed: &[DisplayedValue],
    ) {
        let is_variant = |shown: &DisplayedValue| whole.variants.iter().any(|(_, field)| *field.name == *shown.name);
        match displayed {
            [all] if all.name == "$variants$" => {
                let ending = format!("::{}$Variant", name.as_str());
                let listed = self.expanded(part, all).unwrap_or_default();
                let Some(chosen) = listed
                    .iter()
                    .find(|variant| variant.type_name.as_ref().is_some_and(|name| name.ends_with(&ending)))
                else {
                    return self.lacking(part, ValueFault::WrongParts, "not listed");
                };
                let tag = whole.variants.iter().find(|(_, field)| field.name == *name).and_then(|(tag, _)| *tag);
                for member in self.expanded(part, chosen).unwrap_or_default() {
                    match (&*member.name, whole.tag.as_ref().zip(tag)) {
                        ("value", _) => self.part(data, &member),
                        ("$discr$", Some((field, tag))) => self.part(
                            &ValuePart {
                                feature: Some(TypeWord::Discriminant),
                                ..part.field(field, &Value::Integer(tag))
                            },
                            &member,
                        ),
                        _ => {}
                    }
                }
            }
            [only] if *only.name == **name => {
                self.comparison.same += 1;
                self.part(data, only);
            }
            [only] if is_variant(only) => self.differ(part, ValueFault::WrongValue, &only.name),
            _ => self.differ(part, ValueFault::WrongParts, "no variant"),
        }
    }

    /// gdb displays an array of characters as a string alone, and leaves a last zero out.
    fn string(&mut self, part: &ValuePart<'_>, displayed: &str) {
        let Some(bytes) = part.integer_element_bytes().and_then(|unit| text::string(displayed, unit)) else {
            return self.lacking(part, ValueFault::WrongParts, displayed);
        };
        for (index, member) in part.members().iter().enumerate() {
            let text = match bytes.get(index) {
                Some(Some(byte)) => format!("{byte:#x} in {displayed}"),
                Some(None) => "<optimized out>".into(),
                None if index == bytes.len() => format!("0x0 in {displayed}"),
                None => return self.lacking(member, ValueFault::WrongParts, displayed),
            };
            self.part(
                &ValuePart { feature: Some(TypeWord::String), ..member.clone() },
                &DisplayedValue { text, ..DisplayedValue::default() },
            );
        }
    }

    fn pointer(&mut self, part: &ValuePart<'_>, target: &PointerTarget, pointee: &Value, displayed: &DisplayedValue) {
        match (target, text::address(&displayed.text)) {
            (PointerTarget::Address(in_file), Some(address)) if in_file.0 == address => self.comparison.same += 1,
            (PointerTarget::Address(_), Some(_)) => return self.differ(part, ValueFault::WrongValue, &displayed.text),
            // gdb displays a pointer to a character as a string alone.
            (PointerTarget::Address(_), None)
                if let Some(first) = text::first_character(&displayed.text)
                    && let Value::Integer(in_file) = pointee
                    && first == *in_file as u8 =>
            {
                self.comparison.same += 1;
            }
            _ => {}
        }
        // A list would lead on without end.
        let (Route::Inside(_), Some(pointee)) = (part.route, pointee_part(part, pointee)) else {
            return;
        };
        if displayed.parts == 0 || (pointee.route == Route::Address && matches!(pointee.value, Value::Absent(_))) {
            return;
        }
        let is_field = |name: &str| match pointee.ty {
            ValueType::Struct(whole) => whole.fields.iter().any(|field| *field.name == *name),
            _ => false,
        };
        match self.expanded(&pointee, displayed).as_deref() {
            Some([only]) if is_pointee_name(&only.name) && !is_field(&only.name) => self.part(&pointee, only),
            Some([only]) if is_field(&only.name) && is_pointee_name(&only.name) => {}
            // lldb lists the pointee's members at once.
            Some(members) => self.members(&pointee, members),
            None => {}
        }
    }
}

fn is_pointee_name(name: &str) -> bool {
    name.is_empty() || name == "value" || name.starts_with(['*', '&'])
}
