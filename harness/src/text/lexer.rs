//! Lines and tokens: words, quoted strings, punctuation and `#` comments.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::ParseError;

const PUNCTUATION: &[char] = &['(', ')', '{', '}', ',', '=', ':'];
const TAB_STOP: usize = 8;

#[derive(Clone, Debug)]
struct Token<'a> {
    text: Cow<'a, str>,
    column: usize,
    quoted: bool,
}

/// One line that holds something, and a cursor over its tokens.
#[derive(Clone, Debug)]
pub struct Line<'a> {
    /// One-based.
    pub number: usize,
    /// Width of the leading blanks.
    pub indent: usize,
    /// The line as written, without the blanks around it.
    pub raw: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    end_column: usize,
}

/// The lines of `text` that are neither blank nor only a comment. LF, CRLF and CR all end a line.
pub fn lines(text: &str) -> impl Iterator<Item = Result<Line<'_>, ParseError>> {
    // DOS editors end a file with Ctrl-Z.
    text.trim_end_matches('\u{1a}')
        .split('\n')
        .flat_map(|line| line.trim_end_matches('\r').split('\r'))
        .enumerate()
        .map(|(index, line)| Line::lex(index + 1, line))
        .filter(|line| !matches!(line, Ok(line) if line.tokens.is_empty()))
}

/// Reads a decimal or `0x` hexadecimal number with an optional sign.
pub fn parse_number<T: TryFrom<i128>>(word: &str) -> Option<T> {
    let (sign, digits) = match word.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, word),
    };
    let (radix, digits) = match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        Some(digits) => (16, digits),
        None => (10, digits),
    };
    if digits.starts_with('+') {
        return None;
    }
    T::try_from(sign * i128::from(u64::from_str_radix(digits, radix).ok()?)).ok()
}

/// Joining files leaves byte-order marks inside, and web pages leave zero-width spaces.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

/// Characters that a terminal acts on or hides instead of showing.
fn is_hidden(character: char) -> bool {
    character.is_control()
        || (character != ' ' && is_blank(character))
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Length in bytes of the word that starts `text`. `::` belongs to a word, a single `:` does not.
fn word_length(text: &str) -> usize {
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        let joins_path = character == ':' && at > 0 && characters.next_if(|&(_, next)| next == ':').is_some();
        if !joins_path && (is_blank(character) || character == '"' || PUNCTUATION.contains(&character)) {
            return at;
        }
    }
    text.len()
}

/// Reads the string whose opening quote starts `text`: its value and its length as written.
fn quoted_string(text: &str) -> Result<(String, usize), &'static str> {
    const BAD_ESCAPE: &str = r#"unknown escape in a quoted name: write \\, \" or \u{HEX}"#;
    let mut value = String::new();
    let mut rest = &text[1..];
    loop {
        let special = rest.find(['"', '\\']).ok_or("this quote is never closed")?;
        value.push_str(&rest[..special]);
        rest = &rest[special..];
        if rest.starts_with('"') {
            return Ok((value, text.len() - rest.len() + 1));
        }
        if let Some(code) = rest.strip_prefix("\\u{") {
            let (digits, after) = code.split_once('}').ok_or(BAD_ESCAPE)?;
            value.push(u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).ok_or(BAD_ESCAPE)?);
            rest = after;
        } else if rest[1..].starts_with(['"', '\\']) {
            value.push_str(&rest[1..2]);
            rest = &rest[2..];
        } else {
            return Err(BAD_ESCAPE);
        }
    }
}

/// The name in `text` if that is one quoted token, and else `text` itself.
pub fn unquote(text: &str) -> Cow<'_, str> {
    if text.starts_with('"')
        && let Ok((name, length)) = quoted_string(text)
        && length == text.len()
    {
        return name.into();
    }
    text.into()
}

impl<'a> Line<'a> {
    fn lex(number: usize, text: &'a str) -> Result<Self, ParseError> {
        let indent = text.chars().take_while(|&c| is_blank(c)).fold(0, |width, character| match character {
            '\t' => (width / TAB_STOP + 1) * TAB_STOP,
            '\u{feff}' | '\u{200b}' => width,
            _ => width + 1,
        });
        let mut tokens = Vec::new();
        let (mut rest, mut column, mut end_column) = (text, 1, 1);
        while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
            let length = if is_blank(first) {
                first.len_utf8()
            } else if first == '"' {
                let (value, length) = quoted_string(rest).map_err(|why| ParseError::new(number, column, why))?;
                tokens.push(Token { text: value.into(), column, quoted: true });
                length
            } else {
                let length = word_length(rest).max(1);
                tokens.push(Token { text: rest[..length].into(), column, quoted: false });
                length
            };
            column += rest[..length].chars().count();
            if !is_blank(first) {
                end_column = column;
            }
            rest = &rest[length..];
        }
        Ok(Self { number, indent, raw: text.trim_matches(is_blank), tokens, next: 0, end_column })
    }

    /// The next token, if it is a bare word or punctuation.
    pub fn peek(&self) -> Option<&str> {
        self.tokens.get(self.next).filter(|token| !token.quoted).map(|token| &*token.text)
    }

    pub fn is_done(&self) -> bool {
        self.next == self.tokens.len()
    }

    /// Takes the next token if it is `keyword`.
    pub fn eat(&mut self, keyword: &str) -> bool {
        let found = self.peek() == Some(keyword);
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, keyword: &str) -> Result<(), ParseError> {
        if self.eat(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    /// Takes a word or a quoted string.
    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>, ParseError> {
        match self.tokens.get(self.next) {
            Some(token) if token.quoted || !token.text.starts_with(PUNCTUATION) => {
                self.next += 1;
                Ok(token.text.clone())
            }
            _ => Err(self.expected(what)),
        }
    }

    /// Takes the next word if `parse` accepts it.
    pub fn take<T>(&mut self, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let value = self.peek().and_then(parse)?;
        self.next += 1;
        Some(value)
    }

    pub fn number<T: TryFrom<i128>>(&mut self, what: &str) -> Result<T, ParseError> {
        self.take(parse_number).ok_or_else(|| self.expected(what))
    }

    /// Takes one or more items with commas between them.
    pub fn separated<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, ParseError>,
    ) -> Result<Vec<T>, ParseError> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Fails unless every token has been taken.
    pub fn end(&self) -> Result<(), ParseError> {
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// An error at the next token.
    pub fn error(&self, message: impl Into<String>) -> ParseError {
        let column = self.tokens.get(self.next).map_or(self.end_column, |token| token.column);
        ParseError::new(self.number, column, message)
    }

    /// An error at the token just taken.
    pub fn error_behind(&self, message: impl Into<String>) -> ParseError {
        let column = self.tokens.get(self.next.saturating_sub(1)).map_or(1, |token| token.column);
        ParseError::new(self.number, column, message)
    }

    pub fn expected(&self, what: &str) -> ParseError {
        self.error(match self.tokens.get(self.next) {
            Some(token) if token.text.contains(is_hidden) => format!("expected {what}, found {}", Quoted(&token.text)),
            Some(token) => format!("expected {what}, found `{}`", token.text),
            None => format!("expected {what}, found the end of the line"),
        })
    }
}

/// Escapes what a terminal would act on, and keeps lines and tabs.
pub fn for_terminal(text: &str) -> Cow<'_, str> {
    escaped(text, |character| is_hidden(character) && !matches!(character, '\n' | '\t'))
}

/// Escapes what a terminal would act on, and what would start another line.
pub fn on_one_line(text: &str) -> Cow<'_, str> {
    escaped(text, is_hidden)
}

fn escaped(text: &str, is_unsafe: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars()
        .map(|character| if is_unsafe(character) { character.escape_unicode().to_string() } else { character.into() })
        .collect::<String>()
        .into()
}

/// Shows a name as one token that reads back the same and that no terminal acts on.
pub struct Quoted<'a>(pub &'a str);

impl Quoted<'_> {
    /// Whether the name needs no quotes.
    pub fn is_bare(&self) -> bool {
        let name = self.0;
        // Without an early exit this loop is vectorised. `dump` runs it on every line.
        let is_plain =
            |byte: u8| byte.is_ascii_alphabetic() | matches!(byte, b'-'..=b'9') | (byte == b'_') | (byte == b'$');
        !name.is_empty()
            && (name.bytes().fold(true, |plain, byte| plain & is_plain(byte))
                || (name != "?"
                    && !name.starts_with('#')
                    && word_length(name) == name.len()
                    && !name.ends_with(':')
                    && !name.contains(is_hidden)))
    }
}

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bare() {
            return out.write_str(self.0);
        }
        out.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(out, "\\{character}")?,
                _ if is_hidden(character) => write!(out, "\\u{{{:x}}}", u32::from(character))?,
                _ => out.write_char(character)?,
            }
        }
        out.write_char('"')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn any_name_reads_back(name in r#"[a:#"\\ ?(=\x00-\x1f\u{feff}é]{0,6}"#) {
            let text = format!("{}:1", Quoted(&name));
            assert!(!text.contains(char::is_control));
            let mut line = lines(&text).next().unwrap().unwrap();
            assert_eq!(line.name("a name").unwrap(), name);
            assert!(line.eat(":") && line.eat("1") && line.is_done());
        }
    }

    #[test]
    fn errors_count_lines_of_any_ending_and_columns_in_characters() {
        let mut line = lines("# note\r\n\r  é x\n").next().unwrap().unwrap();
        line.name("a name").unwrap();
        assert_eq!(line.end().unwrap_err().to_string(), "3:5: expected the end of the line, found `x`");
    }

    #[test]
    fn numbers_are_decimal_or_hex_and_must_fit() {
        assert_eq!(parse_number("0XfF"), Some(255u8));
        assert_eq!(parse_number("-0x10"), Some(-16i32));
        assert_eq!(parse_number("010"), Some(10u8));
        for bad in ["256", "-1", "0x", "", "+1", "0x+1", "1.0"] {
            assert_eq!(parse_number::<u8>(bad), None, "{bad}");
        }
    }
}
