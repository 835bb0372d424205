//! Turns the bytes of a text file, however an editor saved them, into a string.

use std::borrow::Cow;

use super::ParseError;

/// Decodes UTF-8, UTF-16 or UTF-32 in either byte order, with or without a byte-order mark.
///
/// Our inputs all start with an ASCII character, so its zero bytes give the encoding away.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ParseError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(Cow::Borrowed(text.trim_start_matches(BYTE_ORDER_MARK))),
            Err(error) => Err(invalid_after(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]), "UTF-8")),
        },
    }
}

const BYTE_ORDER_MARK: char = '\u{feff}';

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, ParseError> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(Result::ok);
    collect(characters, rest, "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Cow<'static, str>, ParseError> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().map(|&quad| char::from_u32(unit(quad))), rest, "UTF-32")
}

fn collect(
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
    encoding: &str,
) -> Result<Cow<'static, str>, ParseError> {
    let mut text = String::new();
    for character in characters {
        match character {
            Some(BYTE_ORDER_MARK) if text.is_empty() => {}
            Some(character) => text.push(character),
            None => return Err(invalid_after(&text, encoding)),
        }
    }
    if left_over.is_empty() { Ok(Cow::Owned(text)) } else { Err(invalid_after(&text, encoding)) }
}

fn invalid_after(valid: &str, encoding: &str) -> ParseError {
    let last_line = valid.rsplit('\n').next().unwrap_or_default();
    ParseError::new(
        valid.matches('\n').count() + 1,
        last_line.chars().count() + 1,
        format!("this is not valid {encoding}: save the file as UTF-8"),
    )
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_unicode_encoding_reads_the_same() {
        for text in ["var größe 𝑥\n", "\u{feff}var größe 𝑥\n"] {
            let saved: [Vec<u8>; 5] = [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect(),
                text.chars().flat_map(|c| (c as u32).to_be_bytes()).collect(),
            ];
            for bytes in saved {
                assert_eq!(decode(&bytes).unwrap(), "var größe 𝑥\n");
            }
        }
    }

    #[test]
    fn a_code_page_is_refused_at_its_first_foreign_byte() {
        let error = decode(b"one\nvar gr\xf6\xdfe").unwrap_err();
        assert_eq!(error.to_string(), "2:7: this is not valid UTF-8: save the file as UTF-8");
    }
}
