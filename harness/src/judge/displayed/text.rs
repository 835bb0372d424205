//! Reads the texts in which debuggers spell numbers, characters and the lack of a value.

use crate::model::{Encoding, Name, ValueType};
use crate::observe::{float_of_bits, truncated};

/// What a text says of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextMatch {
    Same,
    Other,
    /// It is no spelling of any value of the type.
    Unreadable,
    /// The bits are no value of the type, or the type is not one that scopesmith reads.
    Unspecified,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    OptimizedOut,
    Error,
}

/// Why the text is no value, if it says so.
pub fn lack(text: &str) -> Option<Lack> {
    const ERRORS: [&str; 4] = ["<error", "<unreadable", "unreadable", "(unreadable"];
    const GONE: [&str; 6] =
        ["optimized out", "optimized away", "not available", "<unavailable>", "<not saved>", "find loclist entry"];
    // gdb's array of which no element is left.
    let is_part_of_nothing = |part: &str| part.trim_matches(['{', '}']).starts_with("<optimized out>");
    if text.starts_with('{') && text.split(", ").all(is_part_of_nothing) {
        return Some(Lack::OptimizedOut);
    }
    let is_error = ERRORS.iter().any(|start| text.starts_with(start));
    if (is_error || text.starts_with('<')) && GONE.iter().any(|words| text.contains(words)) {
        Some(Lack::OptimizedOut)
    } else {
        is_error.then_some(Lack::Error)
    }
}

fn first_word(text: &str) -> &str {
    text.split(' ').next().unwrap_or_default()
}

fn decimal(word: &str) -> Option<i128> {
    word.parse().ok().or_else(|| word.parse::<u128>().ok().map(u128::cast_signed))
}

fn hexadecimal(digits: &str) -> Option<u128> {
    u128::from_str_radix(digits.strip_prefix("0x").unwrap_or(digits), 16).ok()
}

/// Takes one character of a literal, with its escape, from the start of `text`.
fn character(text: &mut &str) -> Option<u32> {
    let mut letters = text.chars();
    let first = letters.next()?;
    let rest = letters.as_str();
    if first != '\\' {
        *text = rest;
        return Some(first.into());
    }
    let (start, radix, most) = match rest.chars().next()? {
        'x' => (1, 16, 8),
        'u' => (1, 16, 4),
        'U' => (1, 16, 8),
        '0'..='7' => (0, 8, 3),
        letter => {
            *text = &rest[letter.len_utf8()..];
            return Some(
                "abtnvfr".find(letter).map_or(if letter == 'e' { 27 } else { letter.into() }, |index| 7 + index as u32),
            );
        }
    };
    let digits = rest[start..].chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    *text = &rest[start + digits..];
    u32::from_str_radix(&rest[start..start + digits], radix).ok()
}

/// `'a'`, `'\xfd'`, or lldb's `U+0061 u'a'` and `a\0\0\0 L'a'`.
fn character_literal(text: &str) -> Option<u128> {
    if let Some(digits) = first_word(text).strip_prefix("U+") {
        return hexadecimal(digits);
    }
    let inside = text.rsplit_once(" L'").map(|(_, inside)| inside).or_else(|| text.strip_prefix('\''))?;
    let mut rest = inside.strip_suffix('\'')?;
    // lldb escapes neither a backslash nor a quote.
    if rest == "\\" {
        return Some('\\'.into());
    }
    let code = character(&mut rest)?;
    rest.is_empty().then_some(code.into())
}

/// The value of a variable of an unsigned type.
pub fn unsigned(text: &str) -> Option<u128> {
    character_literal(text).or_else(|| first_word(text).parse().ok())
}

/// A decimal must have the right sign. Other spellings give only bits.
fn integer(text: &str, expected: i128, width: u32) -> TextMatch {
    let word = first_word(text);
    let bits = character_literal(text).or_else(|| hexadecimal(word.strip_prefix("0x")?));
    match (bits, decimal(word)) {
        (Some(bits), _) => TextMatch::of(bits == truncated(expected.cast_unsigned(), width)),
        (None, Some(number)) => TextMatch::of(number == expected),
        (None, None) => TextMatch::Unreadable,
    }
}

/// Debuggers print enough digits to give the bits back.
fn float(text: &str, expected: i128, bytes: u64) -> TextMatch {
    let word = first_word(text).split('(').next().unwrap_or_default();
    let Some(expected) = float_of_bits(expected.cast_unsigned(), bytes) else { return TextMatch::Unspecified };
    let shown = if bytes == 4 { word.parse::<f32>().map(f64::from) } else { word.parse::<f64>() };
    let is_same = |shown: f64| shown.to_bits() == expected.to_bits() || (shown.is_nan() && expected.is_nan());
    shown.map_or(TextMatch::Unreadable, |shown| TextMatch::of(is_same(shown)))
}

fn enumerator(text: &str, expected: i128, base: &ValueType, enumerators: &[(Name, i128)]) -> TextMatch {
    let name = first_word(text.rsplit("::").next().unwrap_or(text));
    let width = width_of(base);
    let is_expected = |value: i128| truncated((value ^ expected).cast_unsigned(), width) == 0;
    if let Some((_, value)) =
        enumerators.iter().find(|(enumerator, _)| enumerator.as_str() == name && !text.contains('|'))
    {
        TextMatch::of(is_expected(*value))
    } else if let Some(number) = decimal(first_word(text)) {
        TextMatch::of(is_expected(number))
    } else if enumerators.iter().any(|(_, value)| is_expected(*value)) {
        scalar(text, expected, base, None)
    } else {
        // Debuggers take it for a set of flags, each in its own way.
        TextMatch::Unspecified
    }
}

fn width_of(ty: &ValueType) -> u32 {
    ty.bytes().map_or(128, |bytes| 8 * bytes.clamp(1, 16) as u32)
}

/// `width` is a bit-field's. lldb spells one of a character type as the character that has its bits.
pub fn scalar(text: &str, expected: i128, ty: &ValueType, width: Option<u64>) -> TextMatch {
    let field_bits = width.map(|width| truncated(expected.cast_unsigned(), width.clamp(1, 128) as u32));
    match ty {
        _ if field_bits.is_some() && character_literal(text) == field_bits => TextMatch::Same,
        ValueType::Enumeration { base, enumerators } => enumerator(text, expected, base, enumerators),
        ValueType::Base { encoding: Encoding::Boolean, .. } => match (first_word(text), expected) {
            (_, ..0 | 2..) => TextMatch::Unspecified,
            ("true" | ".TRUE.", _) => TextMatch::of(expected == 1),
            ("false" | ".FALSE.", _) => TextMatch::of(expected == 0),
            _ => integer(text, expected, width_of(ty)),
        },
        ValueType::Base { encoding: Encoding::Float, bytes } => float(text, expected, *bytes),
        // Go's constants are displayed as `Red (1)`.
        ValueType::Base { encoding, .. } if encoding.is_integer() => {
            let named = text.strip_suffix(')').and_then(|start| start.rsplit_once(" (")).map(|(_, number)| number);
            integer(named.filter(|number| decimal(number).is_some()).unwrap_or(text), expected, width_of(ty))
        }
        _ => TextMatch::Unspecified,
    }
}

/// `0x1234`, `@0x1234`, `(*int)(0x1234)` or `nil`.
pub fn address(text: &str) -> Option<u64> {
    if text.starts_with("nil") || text.ends_with(" nil") {
        return Some(0);
    }
    let start = text.strip_prefix('@').or_else(|| Some(text.strip_prefix("(*")?.split_once(")(")?.1)).unwrap_or(text);
    let digits = start.strip_prefix("0x")?.split(|digit: char| !digit.is_ascii_hexdigit()).next()?;
    u64::from_str_radix(digits, 16).ok()
}

/// The elements, of `unit` bytes each, of gdb's `"ab\000", 'x' <repeats 12 times>, <optimized out>`, as far as it gives them.
pub fn string(mut text: &str, unit: u64) -> Option<Vec<Option<u32>>> {
    const MAX_REPEATS: usize = 1 << 16;
    let mut elements = Vec::new();
    while !text.is_empty() && text != "..." {
        text = text.trim_start_matches([',', ' ', 'u', 'U', 'L']);
        let start = elements.len();
        if let Some(quote) = text.chars().next().filter(|quote| ['"', '\''].contains(quote)) {
            text = &text[1..];
            while !text.starts_with(quote) {
                push_character(&mut text, unit, &mut elements)?;
            }
            text = &text[1..];
        } else if let Some(rest) = text.strip_prefix("<incomplete sequence ") {
            text = rest;
            while !text.starts_with('>') {
                push_character(&mut text, unit, &mut elements)?;
            }
            text = &text[1..];
        } else {
            text = text.strip_prefix("<optimized out>")?;
            elements.push(None);
        }
        if let Some((times, rest)) = text.strip_prefix(" <repeats ").and_then(|rest| rest.split_once(" times>")) {
            let once = elements.split_off(start);
            elements.extend(once.repeat(times.parse().ok().filter(|&times| times <= MAX_REPEATS)?));
            text = rest;
        }
    }
    Some(elements)
}

/// The first byte of such a string.
pub fn first_character(text: &str) -> Option<u8> {
    if !text.starts_with(['"', '\'']) {
        return None;
    }
    let bytes = string(text, 1)?;
    Some(bytes.first().copied().unwrap_or(Some(0))? as u8)
}

fn push_character(text: &mut &str, unit: u64, elements: &mut Vec<Option<u32>>) -> Option<()> {
    let is_escaped = text.starts_with('\\');
    let code = character(text)?;
    match unit {
        1 if !is_escaped => elements.extend(char::from_u32(code)?.to_string().bytes().map(|byte| Some(byte.into()))),
        2 if !is_escaped => {
            elements.extend(char::from_u32(code)?.to_string().encode_utf16().map(|half| Some(half.into())))
        }
        _ => elements.push(Some(code)),
    }
    Some(())
}

impl TextMatch {
    pub fn of(is_same: bool) -> Self {
        if is_same { Self::Same } else { Self::Other }
    }
}
