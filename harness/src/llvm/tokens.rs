//! Splits a piece of LLVM's text into words and punctuation.

use super::IrError;

#[derive(Clone, Copy)]
pub struct IrTokens<'t>(pub &'t str);

impl<'t> IrTokens<'t> {
    /// Empty at the end. A quoted part belongs to its word, as in `@"a b"` or `c"text"`.
    pub fn next(&mut self) -> &'t str {
        let text = self.0.trim_ascii_start();
        let (mut end, mut is_quoted) = (0, false);
        for &byte in text.as_bytes() {
            is_quoted ^= byte == b'"';
            let is_punctuation =
                matches!(byte, b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'<' | b'>' | b',' | b'=' | b'*');
            if !is_quoted && (is_punctuation || byte.is_ascii_whitespace()) {
                end = end.max(1);
                break;
            }
            end += 1;
        }
        let (token, rest) = text.split_at(end);
        self.0 = rest;
        token
    }

    pub fn peek(mut self) -> &'t str {
        self.next()
    }

    /// Passes over the token if it comes next.
    pub fn takes(&mut self, token: &str) -> bool {
        let mut ahead = *self;
        let is_next = ahead.next() == token;
        if is_next {
            *self = ahead;
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<(), IrError> {
        if self.takes(token) { Ok(()) } else { Err(self.unknown()) }
    }

    pub fn number(&mut self) -> Result<u64, IrError> {
        let error = *self;
        self.next().parse().map_err(|_| error.unknown())
    }

    /// Passes over everything up to and with the token.
    pub fn skip_past(&mut self, token: &str) -> Result<(), IrError> {
        let start = *self;
        loop {
            match self.next() {
                "" => return Err(start.unknown()),
                next if next == token => return Ok(()),
                _ => {}
            }
        }
    }

    /// What stands between the parentheses that come next, if any do.
    pub fn group(&mut self) -> Option<&'t str> {
        if !self.takes("(") {
            return None;
        }
        let (inside, mut depth) = (self.0, 1);
        while depth > 0 {
            match self.next() {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" => return Some(inside),
                _ => {}
            }
        }
        Some(&inside[..inside.len() - self.0.len() - 1])
    }

    /// The text up to the next comma that lies in no brackets. The comma is passed over.
    pub fn item(&mut self) -> &'t str {
        let (start, mut depth) = (self.0, 0);
        loop {
            let length = start.len() - self.0.len();
            match self.next() {
                "(" | "[" | "{" | "<" => depth += 1,
                ")" | "]" | "}" | ">" => depth -= 1,
                "," if depth == 0 => return start[..length].trim(),
                "" => return start.trim(),
                _ => {}
            }
        }
    }

    pub fn items(mut self) -> impl Iterator<Item = &'t str> {
        std::iter::from_fn(move || Some(self.item()).filter(|item| !item.is_empty()))
    }

    pub fn unknown(self) -> IrError {
        IrError::unknown(self.0)
    }
}
