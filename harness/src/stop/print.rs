//! Prints a stop.

use std::fmt::{self, Display, Formatter};

use super::{Address, CallEnd, Coverage, NoValue, PointerTarget, Stop, StopFrame, StopVariable, Unwinding, Value};
use crate::model::{Encoding, Field, StructType, ValueType, VariantsType};

/// `?` where it is not known.
struct OrUnknown<'a, T>(&'a Option<T>);

impl<T: Display> Display for OrUnknown<'_, T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(known) => known.fmt(out),
            None => out.write_str("?"),
        }
    }
}

fn braced<T: Display>(out: &mut Formatter<'_>, items: &[T]) -> fmt::Result {
    write!(out, "{{{}}}", items.iter().map(T::to_string).collect::<Vec<_>>().join(", "))
}

fn optional(out: &mut Formatter<'_>, keyword: &str, item: Option<impl Display>) -> fmt::Result {
    item.map_or(Ok(()), |item| write!(out, " {keyword} {item}"))
}

impl Display for Stop {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for frame in &self.frames {
            frame.fmt(out)?;
        }
        match self.unwinding {
            Unwinding::NotNeeded => Ok(()),
            Unwinding::Complete => writeln!(out, "unwinding complete"),
            Unwinding::Failed(error) => writeln!(out, "unwinding failed {error}"),
            Unwinding::Unsupported(limit) => writeln!(out, "unwinding unsupported {limit}"),
        }
    }
}

impl Display for StopFrame {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} at {}", self.kind.keyword(), OrUnknown(&self.function), self.position)?;
        if let Some(CallEnd { line, column, may_be_given }) = self.call_end {
            write!(out, " to {line}:{column}{}", if may_be_given { " either-line" } else { "" })?;
        }
        optional(out, "first-line", self.first_line)?;
        optional(out, "pc", self.pc)?;
        if self.coverage != Coverage::Described {
            write!(out, " {}", self.coverage)?;
        }
        writeln!(out)?;
        for variable in self.variables.iter() {
            writeln!(out, "  {variable}")?;
        }
        Ok(())
    }
}

impl Display for StopVariable {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.role, self.name)?;
        optional(out, "line", self.line)?;
        optional(out, "at", self.address)?;
        if self.is_hidden {
            out.write_str(" hidden")?;
        }
        if self.is_hoisted {
            out.write_str(" hoisted")?;
        }
        if let Some(ty) = &self.ty {
            write!(out, ": {ty}")?;
        }
        write!(out, " = {}", self.value)
    }
}

impl Display for Address {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{:#x}", self.0)
    }
}

impl Display for ValueType {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Base { encoding: Encoding::Signed, bytes: bytes @ 1..=16 } => write!(out, "i{}", 8 * bytes),
            Self::Base { encoding: Encoding::Unsigned, bytes: bytes @ 1..=16 } => write!(out, "u{}", 8 * bytes),
            Self::Base { encoding, bytes } => write!(out, "base({encoding}, {bytes})"),
            Self::Struct(StructType { name, is_union, bytes, fields }) => {
                let keyword = if *is_union { "union" } else { "struct" };
                write!(out, "{keyword}({}, {}) ", OrUnknown(name), OrUnknown(bytes))?;
                braced(out, fields)
            }
            Self::Enumeration { base, enumerators } => {
                write!(out, "enum({base}) ")?;
                braced(out, &enumerators.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>())
            }
            Self::Variants(VariantsType { name, bytes, tag, variants }) => {
                write!(out, "variants({}, {}) ", OrUnknown(name), OrUnknown(bytes))?;
                braced(out, tag.as_slice())?;
                braced(
                    out,
                    &variants.iter().map(|(tag, field)| format!("{} {field}", OrUnknown(tag))).collect::<Vec<_>>(),
                )
            }
            Self::Array { element, count } => write!(out, "array({element}, {})", OrUnknown(count)),
            Self::Pointer { is_reference, bytes, target } => {
                write!(out, "{}({target}, {})", if *is_reference { "reference" } else { "pointer" }, OrUnknown(bytes))
            }
            Self::Void => out.write_str("void"),
            Self::Incomplete => out.write_str("incomplete"),
            Self::Other => out.write_str("other"),
        }
    }
}

impl Display for Field {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.name, self.ty)?;
        optional(out, "at", self.first_bit)?;
        optional(out, "bits", self.bits)
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(out),
            Self::Parts(parts) => braced(out, parts),
            Self::Variant(name, held) => write!(out, "variant({name}, {held})"),
            Self::Pointer(target, pointee) => write!(out, "pointer({target}, {pointee})"),
            Self::Absent(NoValue::OptimizedOut) => out.write_str("optimized-out"),
            Self::Absent(NoValue::BadLocation(error, why)) => write!(out, "bad-location({error}, {why})"),
            Self::Absent(NoValue::Unsupported(limit)) => write!(out, "unsupported({limit})"),
            Self::Absent(NoValue::NotRead) => out.write_str("not-read"),
            Self::Absent(NoValue::NotSet) => out.write_str("not-set"),
            Self::Absent(NoValue::OutOfScope) => out.write_str("out-of-scope"),
        }
    }
}

impl Display for PointerTarget {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address(address) => address.fmt(out),
            Self::Implicit => out.write_str("implicit"),
            Self::Variable { frame, name, path } => {
                write!(out, "frame {frame} {name}")?;
                for index in path {
                    write!(out, " {index}")?;
                }
                Ok(())
            }
        }
    }
}
