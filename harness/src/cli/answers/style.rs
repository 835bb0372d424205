//! How `at` spells an answer, in text and in JSON. Writing to memory cannot fail, so results are not looked at.

use std::io::Write;

use serde_json::json;

use crate::container::demangle;
use crate::container::symbols::Symbol;
use crate::format::{StackFile, StackFunction};
use crate::model::{FrameKind, Name, Pc, VariableList, Visible};
use crate::text::{ParseError, Quoted};

#[derive(Clone, Copy)]
pub struct AnswerStyle {
    pub is_json: bool,
    /// Without them JSON has no `variables` field, since an empty list would claim that there are none.
    pub has_variables: bool,
    /// Text has qualified names and full paths in place of the short ones. JSON has them beside those, even where they are the same.
    pub has_full_names: bool,
    /// Between a container and a name.
    pub separator: &'static str,
}

#[derive(Clone, Copy)]
pub struct AskedPc<'s> {
    pub given: Pc,
    pub in_file: Pc,
    /// Only where there is no debug information.
    pub symbol: Option<&'s Symbol>,
}

/// For JSON, the names as they stand between quotes. For text, `name` is the whole qualified name, quoted if need be.
pub struct FunctionText {
    pub name: Name,
    pub container: Option<Name>,
    kind: FrameKind,
}

pub struct FileText {
    before_line: Snippet,
    /// The last of the frame's text.
    ending: Snippet,
}

pub struct FrameText<'a> {
    pub function: &'a FunctionText,
    pub file: &'a FileText,
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub variables: &'a [u8],
}

/// Text that is printed very often. It is padded, since copying a fixed length takes no call and no branch.
struct Snippet {
    padded: Vec<u8>,
    length: usize,
}

impl Snippet {
    const PADDED_LENGTH: usize = 64;

    fn new(text: String) -> Self {
        let (length, mut padded) = (text.len(), text.into_bytes());
        padded.resize(length.max(Self::PADDED_LENGTH), 0);
        Self { padded, length }
    }

    #[inline(always)]
    fn print(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.length;
        match self.padded.as_array::<{ Self::PADDED_LENGTH }>() {
            Some(short) => out.extend_from_slice(short),
            None => out.extend_from_slice(&self.padded),
        }
        out.truncate(end);
    }
}

impl AnswerStyle {
    pub fn needs_full_names(self) -> bool {
        self.is_json || self.has_full_names
    }

    /// In JSON a bad line gets an answer too, since a program may be waiting for one.
    pub fn print_error(self, error: &ParseError, out: &mut Vec<u8>) {
        if self.is_json {
            _ = writeln!(out, "{}", json!({ "error": error.message, "line": error.line }));
        }
    }

    pub(super) fn function_text(self, StackFunction { name, kind, container }: StackFunction) -> FunctionText {
        if self.is_json {
            return FunctionText { name: escaped_for_json(name), container: container.map(escaped_for_json), kind };
        }
        let qualified = match container {
            Some(container) => [&container, self.separator, &name].concat().into(),
            None => name,
        };
        let name = if Quoted(&qualified).is_bare() { qualified } else { qualified.to_string().into() };
        FunctionText { name, container: None, kind }
    }

    pub(super) fn file_text(self, file: Option<&StackFile>) -> FileText {
        let (name, path) = (file.map(|file| &file.name), file.and_then(|file| file.path.as_ref()));
        let (before_line, ending) = if self.is_json {
            let has_path = self.has_full_names || path != name;
            let ending = if has_path { format!(r#","path":{}}}"#, json!(path)) } else { "}".into() };
            (format!(r#"","file":{},"line":"#, json!(name)), ending)
        } else {
            (path.or(name).map_or_else(|| " at ?:".into(), |file| format!(" at {file}:")), "\n".into())
        };
        FileText { before_line: Snippet::new(before_line), ending: Snippet::new(ending) }
    }

    pub(super) fn print_variables(self, variables: &[Visible], out: &mut Vec<u8>) {
        if self.is_json {
            _ = serde_json::to_writer(out, variables);
        } else {
            _ = write!(out, "{}", VariableList(variables));
        }
    }

    pub fn print<'a>(self, pc: AskedPc<'_>, frames: impl ExactSizeIterator<Item = FrameText<'a>>, out: &mut Vec<u8>) {
        if self.is_json { self.print_json(pc, frames, out) } else { print_text(pc, frames, out) }
    }

    fn print_json<'a>(self, pc: AskedPc<'_>, frames: impl Iterator<Item = FrameText<'a>>, out: &mut Vec<u8>) {
        out.extend_from_slice(br#"{"pc":"#);
        out.extend_from_slice(itoa::Buffer::new().format(pc.given.0).as_bytes());
        if pc.in_file != pc.given {
            out.extend_from_slice(br#","pc_in_file":"#);
            out.extend_from_slice(itoa::Buffer::new().format(pc.in_file.0).as_bytes());
        }
        out.extend_from_slice(br#","frames":["#);
        for frame in frames {
            self.print_json_frame(frame, out);
            out.push(b',');
        }
        out.pop_if(|last| *last == b',');
        out.push(b']');
        if let Some(symbol) = pc.symbol {
            let (name, offset) = name_and_offset(symbol, pc.in_file);
            _ = write!(out, r#","symbol":{}"#, json!({ "name": name, "raw_name": symbol.name, "offset": offset }));
        }
        out.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn print_json_frame(self, FrameText { function, file, line, column, variables }: FrameText<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(br#"{"function":""#);
        out.extend_from_slice(function.name.as_bytes());
        // A copy of a known length needs no call.
        match function.kind {
            FrameKind::Function => out.extend_from_slice(br#"","kind":"function"#),
            FrameKind::Inline => out.extend_from_slice(br#"","kind":"inline"#),
            FrameKind::Lambda => out.extend_from_slice(br#"","kind":"lambda"#),
        }
        file.before_line.print(out);
        print_json_number(line, out);
        out.extend_from_slice(br#","column":"#);
        print_json_number(column, out);
        if self.has_variables {
            out.extend_from_slice(br#","variables":"#);
            out.extend_from_slice(variables);
        }
        if self.has_full_names || function.container.is_some() {
            out.extend_from_slice(br#","qualified_name":""#);
            if let Some(container) = &function.container {
                out.extend_from_slice(container.as_bytes());
                out.extend_from_slice(self.separator.as_bytes());
            }
            out.extend_from_slice(function.name.as_bytes());
            out.push(b'"');
        }
        file.ending.print(out);
    }
}

fn print_text<'a>(pc: AskedPc<'_>, frames: impl ExactSizeIterator<Item = FrameText<'a>>, out: &mut Vec<u8>) {
    let remark = match pc.symbol {
        _ if frames.len() > 0 => "",
        Some(_) => " has no debug information",
        None => " is in no function",
    };
    _ = writeln!(out, "{}{remark}", pc.given);
    for FrameText { function, file, line, column, variables } in frames {
        for piece in ["  ", function.kind.keyword(), " ", &function.name] {
            out.extend_from_slice(piece.as_bytes());
        }
        file.before_line.print(out);
        match line {
            Some(line) => print_number(line, out),
            None => out.push(b'?'),
        }
        if let Some(column) = column {
            out.push(b':');
            print_number(column, out);
        }
        out.extend_from_slice(variables);
        file.ending.print(out);
    }
    if let Some(symbol) = pc.symbol {
        let (name, offset) = name_and_offset(symbol, pc.in_file);
        _ = writeln!(out, "  symbol {name} + {offset:#x}");
    }
}

fn name_and_offset(symbol: &Symbol, pc: Pc) -> (Name, u64) {
    (demangle::demangle(&symbol.name).map_or_else(|| symbol.name.clone(), Name::from), pc.0 - symbol.range.start.0)
}

/// The name as it stands between the quotes of a JSON string.
fn escaped_for_json(name: Name) -> Name {
    // Without an early exit this loop is vectorised.
    let needs_escapes =
        name.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\'));
    if !needs_escapes {
        return name;
    }
    let quoted = json!(name).to_string();
    quoted[1..quoted.len() - 1].into()
}

#[inline(always)]
fn print_number(number: u32, out: &mut Vec<u8>) {
    if number >= 10_000 {
        return out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    // Lines and columns are short, but of lengths that cannot be predicted. This takes no branch on the length.
    let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10].map(|digit| b'0' + digit as u8);
    let zeros = usize::from(number < 1000) + usize::from(number < 100) + usize::from(number < 10);
    out.extend_from_slice(&(u32::from_le_bytes(digits) >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros);
}

#[inline(always)]
fn print_json_number(number: Option<u32>, out: &mut Vec<u8>) {
    match number {
        Some(number) => print_number(number, out),
        None => out.extend_from_slice(b"null"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_snippets_of_every_length_print_whole() {
        for number in (0..20_000).chain([u32::MAX]) {
            let mut printed = b"+".to_vec();
            print_number(number, &mut printed);
            assert_eq!(printed, format!("+{number}").into_bytes());
        }
        for length in 0..200 {
            let mut printed = b"x".to_vec();
            Snippet::new("x".repeat(length)).print(&mut printed);
            assert_eq!(printed, "x".repeat(length + 1).into_bytes());
        }
    }
}
