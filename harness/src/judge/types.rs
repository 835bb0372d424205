//! Checks the type that debug information gives a variable against the source's.

use strum::IntoStaticStr;

use super::context::Naming;
use super::outcome::CheckOutcome;
use super::printed::{element_of, field_of, pointee_of};
use crate::model::{Encoding, Field, Name, StructType, ValueType, VariantsType};
use crate::observe::truncated;
use crate::stop::Limit;

/// What is false of a type. It is the last word of a signature.
#[derive(Clone, Copy, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum TypeFault {
    Kind,
    Size,
    Encoding,
    Enumerators,
    Name,
    Fields,
}

pub struct TypeMismatch {
    pub fault: TypeFault,
    /// The variable, or the part of it that has a false type.
    pub expression: String,
    pub how: String,
    /// An expression of gdb's C that is true of the false type alone.
    pub test: Option<String>,
}

/// Any outcome but [`CheckOutcome::Wrong`], or else the first mismatch.
pub fn compare(
    shown: &ValueType,
    truth: &ValueType,
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    let mismatch = |fault, test| {
        let how = format!("has the type {}, but is said to have {}", brief(truth), brief(shown));
        Err(TypeMismatch { fault, expression: expression.into(), how, test })
    };
    let false_size = shown.bytes().filter(|&bytes| truth.bytes().is_some_and(|true_bytes| true_bytes != bytes));
    let size_test = || false_size.map(|bytes| format!("sizeof({expression}) == {bytes}"));
    match (shown, truth) {
        (ValueType::Incomplete, ValueType::Struct(_) | ValueType::Variants(_) | ValueType::Incomplete) => {
            Ok(CheckOutcome::Lost)
        }
        (_, ValueType::Other | ValueType::Incomplete) => Ok(CheckOutcome::Unsupported(Limit::Type)),
        _ if std::mem::discriminant(shown) != std::mem::discriminant(truth) => mismatch(TypeFault::Kind, size_test()),
        // gcc leaves them out under LTO. Debuggers then show the number.
        (ValueType::Enumeration { enumerators, .. }, _) if enumerators.is_empty() => Ok(CheckOutcome::Lost),
        (ValueType::Enumeration { base, enumerators }, ValueType::Enumeration { enumerators: due, .. }) => {
            let is_right = has_enumerators(base, enumerators, due);
            if is_right { Ok(CheckOutcome::Right) } else { mismatch(TypeFault::Enumerators, None) }
        }
        // The compiler chooses the size of some elements.
        _ if false_size.is_some() && !matches!(truth, ValueType::Array { .. }) => {
            mismatch(TypeFault::Size, size_test())
        }
        (ValueType::Base { encoding, bytes }, ValueType::Base { encoding: true_encoding, .. }) => {
            let is_character = *true_encoding == Encoding::Character && encoding.is_integer();
            if is_character || without_char(*encoding, *bytes) == without_char(*true_encoding, *bytes) {
                return Ok(CheckOutcome::Right);
            }
            let has_false_sign = encoding.is_integer() && encoding.is_signed() != true_encoding.is_signed();
            let sign = if encoding.is_signed() { '<' } else { '>' };
            mismatch(TypeFault::Encoding, has_false_sign.then(|| format!("(typeof({expression}))-1 {sign} 0")))
        }
        (
            ValueType::Pointer { is_reference, target, .. },
            ValueType::Pointer { is_reference: due, target: pointee, .. },
        ) if is_reference == due => compare(target, pointee, &pointee_of(expression, Some(truth)), naming),
        (ValueType::Array { element, count }, ValueType::Array { element: true_element, count: due }) => {
            // An optimiser may know the length of a variable-length array.
            if count == due || due.is_none() {
                compare(element, true_element, &element_of(expression, 0), naming)
            } else {
                mismatch(TypeFault::Size, size_test())
            }
        }
        (ValueType::Struct(shown), ValueType::Struct(truth)) if shown.is_union == truth.is_union => {
            compare_structs(shown, truth, expression, naming)
        }
        (ValueType::Variants(shown), ValueType::Variants(truth)) => compare_variants(shown, truth, expression, naming),
        (ValueType::Void, _) => Ok(CheckOutcome::Right),
        _ => mismatch(TypeFault::Kind, None),
    }
}

/// The compiler chooses its size. A value is written in some form of at least that size.
fn has_enumerators(base: &ValueType, shown: &[(Name, i128)], due: &[(Name, i128)]) -> bool {
    let width = 8 * base.bytes().unwrap_or(1).clamp(1, 16) as u32;
    let is_signed = base.encoding().is_some_and(Encoding::is_signed);
    let is_same = |((name, value), (due, number)): (&(Name, i128), &(Name, i128))| {
        name == due && truncated((value ^ number).cast_unsigned(), width) == 0 && (is_signed || *number >= 0)
    };
    shown.len() == due.len() && shown.iter().zip(due).all(is_same)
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
        ValueType::Variants(whole) => format!("enum {}", whole.name.clone().unwrap_or_default()),
        ValueType::Array { element, count: Some(count) } => format!("array of {count} {}", brief(element)),
        ValueType::Array { element, count: None } => format!("array of {}", brief(element)),
        ValueType::Pointer { is_reference, target, bytes } => {
            let size = bytes.map_or_else(String::new, |bytes| format!(" of {bytes} bytes"));
            format!("{}{size} to {}", if *is_reference { "reference" } else { "pointer" }, brief(target))
        }
        ValueType::Void => "no type".into(),
        ValueType::Other => "another kind of type".into(),
        ValueType::Base { .. } | ValueType::Enumeration { .. } | ValueType::Incomplete => ty.to_string(),
    }
}

fn compare_names(
    shown: &Option<Name>,
    truth: &Option<Name>,
    expression: &str,
    naming: &Naming,
) -> Result<(), TypeMismatch> {
    match (shown, truth) {
        (Some(name), Some(due)) if (naming.source_name)(name) != due.as_str() => {
            let how = format!("has the type {due}, but is said to have {name}");
            Err(TypeMismatch { fault: TypeFault::Name, expression: expression.into(), how, test: None })
        }
        _ => Ok(()),
    }
}

/// Their names and widths, in order.
fn compare_field_lists<'f>(lists: [impl Iterator<Item = &'f Field>; 2], expression: &str) -> Result<(), TypeMismatch> {
    let [shown, due] = lists.map(Vec::from_iter);
    if shown.iter().map(|field| (&field.name, field.bits)).eq(due.iter().map(|field| (&field.name, field.bits))) {
        return Ok(());
    }
    let name = |field: &Field| field.bits.map_or(field.name.to_string(), |bits| format!("{}:{bits}", field.name));
    let [shown, due] = [shown, due].map(|fields| fields.into_iter().map(name).collect::<Vec<_>>().join(", "));
    let how = format!("has the fields {{{due}}}, but is said to have {{{shown}}}");
    Err(TypeMismatch { fault: TypeFault::Fields, expression: expression.into(), how, test: None })
}

fn compare_fields(
    shown: &[Field],
    truth: &[Field],
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    compare_field_lists([shown.iter(), truth.iter()], expression)?;
    let mut outcome = CheckOutcome::Right;
    for (field, due) in shown.iter().zip(truth) {
        let of_field = compare(&field.ty, &due.ty, &field_of(expression, &field.name), naming)?;
        if outcome == CheckOutcome::Right {
            outcome = of_field;
        }
    }
    Ok(outcome)
}

/// The tags and the layout are the compiler's to choose. The values show whether they are true.
fn compare_variants(
    shown: &VariantsType,
    truth: &VariantsType,
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    compare_names(&shown.name, &truth.name, expression, naming)?;
    compare_field_lists([shown, truth].map(|whole| whole.variants.iter().map(|(_, field)| field)), expression)?;
    let mut outcome = CheckOutcome::Right;
    for ((_, variant), (_, due)) in shown.variants.iter().zip(&truth.variants) {
        let of_variant = match (&*variant.ty, &*due.ty) {
            (ValueType::Struct(held), ValueType::Struct(due)) => {
                compare_fields(&held.fields, &due.fields, expression, naming)?
            }
            (held, due) => compare(held, due, expression, naming)?,
        };
        if outcome == CheckOutcome::Right {
            outcome = of_variant;
        }
    }
    Ok(outcome)
}

fn compare_structs(
    shown: &StructType,
    truth: &StructType,
    expression: &str,
    naming: &Naming,
) -> Result<CheckOutcome, TypeMismatch> {
    let mismatch = |fault, how, test| Err(TypeMismatch { fault, expression: expression.into(), how, test });
    compare_names(&shown.name, &truth.name, expression, naming)?;
    let outcome = compare_fields(&shown.fields, &truth.fields, expression, naming)?;
    // The layout is the compiler's to choose, but it must be one. Only an over-aligned struct has its size from the source.
    match end_of_fields(shown) {
        _ if outcome != CheckOutcome::Right => Ok(outcome),
        None => mismatch(TypeFault::Fields, "is said to have fields that overlap or lie nowhere".into(), None),
        Some(end)
            if shown
                .bytes
                .is_some_and(|bytes| is_padded(bytes, end, shown) || (truth.bytes.is_some() && end <= bytes)) =>
        {
            Ok(outcome)
        }
        Some(end) => {
            let how =
                format!("has fields that end at byte {end}, but is said to have {} bytes", shown.bytes.unwrap_or(0));
            mismatch(TypeFault::Size, how, shown.bytes.map(|bytes| format!("sizeof({expression}) == {bytes}")))
        }
    }
}

/// In bytes. `None` if a field has no place, or one of a struct's shares its place with another.
fn end_of_fields(whole: &StructType) -> Option<u64> {
    // A class may put its members in the padding at the end of a base.
    let size = |field: &Field| match &*field.ty {
        ValueType::Struct(base) if field.name.is_empty() => end_of_fields(base)?.checked_mul(8),
        _ => field.size_in_bits(),
    };
    let extent = |field: &Field| Some((field.first_bit?, field.first_bit?.checked_add(size(field)?)?));
    let mut extents: Vec<(u64, u64)> = whole.fields.iter().map(extent).collect::<Option<_>>()?;
    extents.sort_unstable();
    let are_apart = whole.is_union || extents.windows(2).all(|pair| pair[0].1 <= pair[1].0);
    are_apart.then(|| extents.iter().map(|(_, end)| end.div_ceil(8)).max().unwrap_or(0))
}

/// Whether `bytes` is `end` rounded up to some alignment that the fields could ask for. An empty struct may have a byte.
fn is_padded(bytes: u64, end: u64, whole: &StructType) -> bool {
    let most = whole.fields.iter().map(|field| greatest_alignment(&field.ty)).max().unwrap_or(1);
    let mut alignments = (0..u64::BITS).map(|power| 1 << power).take_while(|&alignment| alignment <= most);
    // And it may leave that padding unused.
    let end_of = |field: &Field| Some(field.first_bit?.checked_add(field.size_in_bits()?)? / 8);
    let bases = whole.fields.iter().filter(|field| field.name.is_empty());
    let end = bases.filter_map(end_of).filter(|&base_end| base_end <= bytes).fold(end, u64::max);
    (end, bytes) == (0, 1) || alignments.any(|alignment| end.checked_next_multiple_of(alignment) == Some(bytes))
}

fn greatest_alignment(ty: &ValueType) -> u64 {
    match ty {
        ValueType::Struct(whole) => whole.fields.iter().map(|field| greatest_alignment(&field.ty)).max().unwrap_or(1),
        ValueType::Array { element, .. } => greatest_alignment(element),
        _ => ty.bytes().unwrap_or(1),
    }
}
