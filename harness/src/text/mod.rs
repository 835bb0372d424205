//! What every text input shares: its encoding, its tokens and its errors.

mod encoding;
mod lexer;
pub mod path;
mod pcs;

pub use encoding::decode;
pub use lexer::{Line, Quoted, for_terminal, lines, on_one_line, parse_number, unquote};
pub use path::file_name;
pub use pcs::{BareNumbers, PcLines, parse_pc};

/// A mistake in a text input, with the place where it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// One-based line.
    pub line: usize,
    /// One-based column, in characters.
    pub column: usize,
    /// What is wrong there.
    pub message: String,
    /// The file is of a later version, and so must not be overwritten either.
    pub(crate) is_too_new: bool,
}

impl ParseError {
    pub(crate) fn new(line: usize, column: usize, message: impl Into<String>) -> Self {
        Self { line, column, message: message.into(), is_too_new: false }
    }
}

/// Whether the word is digits and nothing else. Unlike `str::parse`, this takes no sign and any length.
pub fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits `text` into lines and checks the first, `scopesmith KIND VERSION`. Returns the rest.
pub fn versioned_lines<'a>(text: &'a str, kind: &str, newest: u32) -> Result<Vec<Line<'a>>, ParseError> {
    let expected = || format!("expected the version line `scopesmith {kind} {newest}`");
    let mut lines = lines(text);
    let mut first =
        lines.next().ok_or_else(|| ParseError::new(1, 1, format!("the file is empty: {}", expected())))??;
    if !(first.eat("scopesmith") && first.eat(kind)) {
        return Err(first.error(expected()));
    }
    let at_version = first.clone();
    let version: u32 = first.number("a format version")?;
    if version == 0 {
        return Err(at_version.error(expected()));
    }
    if version > newest {
        let message =
            format!("this is a version {version} {kind} file, and this scopesmith reads up to version {newest}");
        return Err(ParseError { is_too_new: true, ..at_version.error(message + ": upgrade scopesmith") });
    }
    first.end()?;
    lines.collect()
}
