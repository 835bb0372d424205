//! Checks the type that debug information gives a variable against the source's.

use super::context::Naming;
use super::outcome::CheckOutcome;
use crate::model::{Encoding, Field, StructType, ValueType};
use crate::stop::Limit;

pub struct TypeMismatch {
    /// The last word of its signature.
    pub detail: &'static str,
    /// The variable, or the part of it that has a false type.
    pub expression: String,
    pub how: String,
    /// An expression of gdb's C that is true of the false type alone.
    pub test: Option<String>,
}

/// The expression for a field of `whole`.
pub fn field_of(whole: &str, field: &str) -> String {
    if whole.starts_with('*') { format!("({whole}).{field}") } else { format!("{whole}.{field}") }
}

/// Any outcome but [`CheckOutcome::Wrong`], or else the first mismatch.
pub fn compare(
    shown: &ValueType,
    truth: &ValueType,
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    let mismatch = |detail, test| {
        let how = format!("has the type {}, but is said to have {}", brief(truth), brief(shown));
        Err(TypeMismatch { detail, expression: expression.into(), how, test })
    };
    let false_size = shown.bytes().filter(|&bytes| truth.bytes().is_some_and(|true_bytes| true_bytes != bytes));
    let size_test = || false_size.map(|bytes| format!("sizeof({expression}) == {bytes}"));
    match (shown, truth) {
        (ValueType::Incomplete, ValueType::Struct(_) | ValueType::Incomplete) => Ok(CheckOutcome::Lost),
        (_, ValueType::Other | ValueType::Incomplete) => Ok(CheckOutcome::Unsupported(Limit::Type)),
        _ if std::mem::discriminant(shown) != std::mem::discriminant(truth) => mismatch("kind", size_test()),
        _ if false_size.is_some() => mismatch("size", size_test()),
        (ValueType::Base { encoding, bytes }, ValueType::Base { encoding: true_encoding, .. }) => {
            if without_char(*encoding, *bytes) == without_char(*true_encoding, *bytes) {
                return Ok(CheckOutcome::Right);
            }
            let has_false_sign = encoding.is_integer() && encoding.is_signed() != true_encoding.is_signed();
            let sign = if encoding.is_signed() { '<' } else { '>' };
            mismatch("encoding", has_false_sign.then(|| format!("(typeof({expression}))-1 {sign} 0")))
        }
        (
            ValueType::Pointer { is_reference, target, .. },
            ValueType::Pointer { is_reference: due, target: pointee, .. },
        ) => {
            if is_reference == due {
                compare(target, pointee, &format!("*{expression}"), naming)
            } else {
                mismatch("kind", None)
            }
        }
        (ValueType::Array { element, count }, ValueType::Array { element: true_element, count: due }) => {
            if count == due {
                compare(element, true_element, &format!("{expression}[0]"), naming)
            } else {
                mismatch("size", None)
            }
        }
        (ValueType::Struct(shown), ValueType::Struct(truth)) if shown.is_union == truth.is_union => {
            compare_structs(shown, truth, expression, naming)
        }
        (ValueType::Void, _) => Ok(CheckOutcome::Right),
        _ => mismatch("kind", None),
    }
}

/// C's integers of one byte are characters.
fn without_char(encoding: Encoding, bytes: u64) -> Encoding {
    match (encoding, bytes) {
        (Encoding::SignedChar, 1) => Encoding::Signed,
        (Encoding::UnsignedChar, 1) => Encoding::Unsigned,
        _ => encoding,
    }
}

/// A library's type may be of any length.
fn brief(ty: &ValueType) -> String {
    match ty {
        ValueType::Struct(StructType { name, is_union, .. }) => {
            format!("{} {}", if *is_union { "union" } else { "struct" }, name.clone().unwrap_or_default())
        }
        ValueType::Array { element, .. } => format!("array of {}", brief(element)),
        ValueType::Pointer { is_reference, target, bytes } => {
            let size = bytes.map_or_else(String::new, |bytes| format!(" of {bytes} bytes"));
            format!("{}{size} to {}", if *is_reference { "reference" } else { "pointer" }, brief(target))
        }
        ValueType::Void => "no type".into(),
        ValueType::Other => "another kind of type".into(),
        ValueType::Base { .. } | ValueType::Incomplete => ty.to_string(),
    }
}

fn compare_structs(
    shown: &StructType,
    truth: &StructType,
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    let mismatch = |detail, how, test| Err(TypeMismatch { detail, expression: expression.into(), how, test });
    if let (Some(name), Some(due)) = (&shown.name, &truth.name)
        && (naming.source_name)(name) != due.as_str()
    {
        return mismatch("name", format!("has the type {due}, but is said to have {name}"), None);
    }
    let [names, due] = [shown, truth].map(|whole| {
        let name = |field: &Field| field.bits.map_or(field.name.to_string(), |bits| format!("{}:{bits}", field.name));
        whole.fields.iter().map(name).collect::<Vec<_>>().join(", ")
    });
    if names != due {
        return mismatch("fields", format!("has the fields {{{due}}}, but is said to have {{{names}}}"), None);
    }
    let mut outcome = CheckOutcome::Right;
    for (field, due) in shown.fields.iter().zip(&truth.fields) {
        let of_field = compare(&field.ty, &due.ty, &field_of(expression, &field.name), naming)?;
        if outcome == CheckOutcome::Right {
            outcome = of_field;
        }
    }
    // The layout is the compiler's to choose, but it must be one.
    match end_of_fields(shown) {
        _ if outcome != CheckOutcome::Right => Ok(outcome),
        None => mismatch("fields", "is said to have fields that overlap or lie nowhere".into(), None),
        Some(end) if shown.bytes.is_some_and(|bytes| is_padded(bytes, end, shown)) => Ok(outcome),
        Some(end) => {
            let how =
                format!("has fields that end at byte {end}, but is said to have {} bytes", shown.bytes.unwrap_or(0));
            mismatch("size", how, shown.bytes.map(|bytes| format!("sizeof({expression}) == {bytes}")))
        }
    }
}

/// In bytes. `None` if a field has no place, or one of a struct's shares its place with another.
fn end_of_fields(whole: &StructType) -> Option<u64> {
    let extent = |field: &Field| Some((field.first_bit?, field.first_bit?.checked_add(field.size_in_bits()?)?));
    let mut extents: Vec<(u64, u64)> = whole.fields.iter().map(extent).collect::<Option<_>>()?;
    extents.sort_unstable();
    let are_apart = whole.is_union || extents.windows(2).all(|pair| pair[0].1 <= pair[1].0);
    are_apart.then(|| extents.iter().map(|(_, end)| end.div_ceil(8)).max().unwrap_or(0))
}

/// Whether `bytes` is `end` rounded up to some alignment that the fields could ask for. An empty struct may have a byte.
fn is_padded(bytes: u64, end: u64, whole: &StructType) -> bool {
    let most = whole.fields.iter().map(|field| greatest_alignment(&field.ty)).max().unwrap_or(1);
    let mut alignments = (0..u64::BITS).map(|power| 1 << power).take_while(|&alignment| alignment <= most);
    (end, bytes) == (0, 1) || alignments.any(|alignment| end.checked_next_multiple_of(alignment) == Some(bytes))
}

fn greatest_alignment(ty: &ValueType) -> u64 {
    match ty {
        ValueType::Struct(whole) => whole.fields.iter().map(|field| greatest_alignment(&field.ty)).max().unwrap_or(1),
        ValueType::Array { element, .. } => greatest_alignment(element),
        _ => ty.bytes().unwrap_or(1),
    }
}
