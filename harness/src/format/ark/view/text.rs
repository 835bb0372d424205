//! The scope chain as text.

use std::fmt;

use super::scopes::{Binding, ScopeChain};
use super::snapshot::ValuePlace;
use super::value::{ObjectKind, Value};
use crate::format::ark::read::Register;
use crate::model::{Name, Place};

impl fmt::Display for ScopeChain<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "function {} at {}", self.function, self.position)?;
        if let Some(this) = &self.this {
            self.write_binding(out, &this.binding)?;
        }
        for scope in &self.scopes {
            writeln!(out, "{}", scope.scope_type.keyword())?;
            for binding in &scope.bindings {
                out.write_str("  ")?;
                self.write_binding(out, binding)?;
            }
        }
        Ok(())
    }
}

impl ScopeChain<'_> {
    fn write_binding(&self, out: &mut fmt::Formatter<'_>, binding: &Binding) -> fmt::Result {
        write!(out, "{}", binding.name)?;
        match binding.home {
            ValuePlace::Register(Register::ACCUMULATOR) => out.write_str(" (accumulator)")?,
            ValuePlace::Register(Register(number)) => write!(out, " (reg {number})")?,
            ValuePlace::Slot { level, slot } => write!(out, " ({})", Place::Environment { level: level as u32, slot })?,
            ValuePlace::Table => {}
        }
        if !matches!(binding.value, Value::Unknown) {
            write!(out, " = {}", self.preview(&binding.value))?;
        }
        writeln!(out)
    }

    /// A value, with one level of an object's properties.
    fn preview(&self, value: &Value) -> String {
        let summary = summarise(value);
        let Value::Object(object) = value else { return summary };
        let member = |(name, value): &(Name, Value)| match object.kind {
            ObjectKind::Array => summarise(self.resolve(value)),
            _ => format!("{name}: {}", summarise(self.resolve(value))),
        };
        let members = object.properties.iter().map(member).collect::<Vec<_>>().join(", ");
        match object.kind {
            _ if members.is_empty() => summary,
            ObjectKind::Array => format!("{summary} [{members}]"),
            _ => format!("{summary} {{{members}}}"),
        }
    }
}

fn summarise(value: &Value) -> String {
    match value {
        Value::Unknown | Value::Undefined | Value::Reference(_) => "undefined".into(),
        Value::Null => "null".into(),
        Value::Boolean(truth) => truth.to_string(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => format!("{text:?}"),
        Value::Printed { text, .. } => text.escape_debug().to_string(),
        Value::Object(object) => object.description.escape_debug().to_string(),
        Value::Accessor(_) => "(accessor)".into(),
    }
}
