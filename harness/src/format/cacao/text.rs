//! The text container, for tables printed from a debugger.

use std::fmt;

use super::table::{FORMAT_VERSION, Method, MethodPointer, Row, Table, TableFile, WordSize};
use crate::model::{Name, parse_range};
use crate::text::{self, Line, ParseError};

const KIND: &str = "linetable";

/// Whether the first line with anything on it is ours, in any encoding.
pub fn recognises(bytes: &[u8]) -> bool {
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r'));
    let mut letters =
        lines.map(|line| line.iter().copied().take_while(|&byte| byte != b'#').filter(u8::is_ascii_graphic));
    let first = letters.find(|line| line.clone().next().is_some());
    first.is_some_and(|line| line.take("scopesmith".len() + KIND.len()).eq("scopesmith".bytes().chain(KIND.bytes())))
}

pub fn parse(bytes: &[u8]) -> Result<TableFile, ParseError> {
    let text = text::decode(bytes)?;
    let mut lines = text::versioned_lines(&text, KIND, FORMAT_VERSION.into())?.into_iter().peekable();
    let mut line = lines.next().ok_or_else(|| ParseError::new(2, 1, "expected `word 4` or `word 8`"))?;
    line.expect("word")?;
    let word_size =
        WordSize::from_bytes(line.number("4 or 8")?).ok_or_else(|| line.error_behind("the word size is 4 or 8"))?;
    line.end()?;
    let mut image = TableFile { word_size, methods: Vec::new(), tables: Vec::new() };
    while let Some(mut line) = lines.next() {
        if line.eat("method") {
            let (pointer, name) =
                (MethodPointer(line.number("a method pointer")?), line.name("the method's name")?.into());
            let file = if line.is_done() { Name::default() } else { line.name("its file")?.into() };
            image.methods.push(Method { pointer, name, file });
        } else if line.eat("table") {
            let (method, code) = (MethodPointer(line.number("a method pointer")?), parse_range(&mut line)?);
            let rows = std::iter::from_fn(|| lines.next_if(|line| !matches!(line.peek(), Some("method" | "table"))));
            let rows = rows.map(|line| row(line, word_size)).collect::<Result<_, _>>()?;
            image.tables.push(Table::new(method, code, line.eat("reversed"), rows));
        } else {
            return Err(line.expected("`method` or `table`"));
        }
        line.end()?;
    }
    Ok(image)
}

/// A debugger prints the line field unsigned, so both spellings are read.
fn row(mut line: Line<'_>, word_size: WordSize) -> Result<Row, ParseError> {
    let bits = 8 * word_size as u32;
    let mut word = |what: &str, lowest: i128| {
        let value: i128 = line.number(what)?;
        if (lowest..1 << bits).contains(&value) {
            Ok(value as u64)
        } else {
            Err(line.error_behind(format!("this does not fit {bits} bits")))
        }
    };
    let row = Row {
        line: word_size.signed(word("a line field", -(1 << (bits - 1)))?),
        word: word("a pc or method pointer", 0)?,
    };
    line.end().map(|()| row)
}

impl fmt::Display for TableFile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "scopesmith {KIND} {FORMAT_VERSION}\nword {}", self.word_size as u8)?;
        for Method { pointer, name, file } in &self.methods {
            writeln!(out, "method {:#x} {name} {file}", pointer.0)?;
        }
        for table in &self.tables {
            writeln!(
                out,
                "table {:#x} {}{}",
                table.method.0,
                table.code,
                if table.reversed { " reversed" } else { "" }
            )?;
            table.stored_rows().try_for_each(|row| writeln!(out, "{:6} {:#x}", row.line, row.word))?;
        }
        Ok(())
    }
}
