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
    name: Snippet<38>,
    container: Option<Name>,
    kind: FrameKind,
}

impl FunctionText {
    /// The texts that lie elsewhere in memory.
    #[inline(always)]
    pub fn long_texts(&self) -> [Option<&Name>; 2] {
        [if let Snippet::Long(name) = &self.name { Some(name) } else { None }, self.container.as_ref()]
    }
}

pub struct FileText {
    before_line: Snippet<64>,
    /// The last of the frame's text.
    ending: Snippet<64>,
}

pub struct FrameText<'a> {
    pub function: &'a FunctionText,
    pub file: &'a FileText,
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub variables: &'a [u8],
}

/// Text that is printed very often. A short one is padded, since copying a fixed length takes no call and no branch.
enum Snippet<const N: usize> {
    Short { padded: [u8; N], length: u8 },
    Long(Name),
}

impl<const N: usize> Snippet<N> {
    fn new(text: Name) -> Self {
        let mut padded = [0; N];
        let Some(start) = padded.get_mut(..text.len()) else { return Self::Long(text) };
        start.copy_from_slice(text.as_bytes());
        Self::Short { padded, length: text.len() as u8 }
    }

    #[inline(always)]
    fn print(&self, out: &mut Vec<u8>) {
        match self {
            Self::Short { padded, length } => {
                let end = out.len() + usize::from(*length);
                out.extend_from_slice(padded);
                out.truncate(end);
            }
            Self::Long(text) => out.extend_from_slice(text.as_bytes()),
        }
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
            return FunctionText {
                name: Snippet::new(escaped_for_json(name)),
                container: container.map(escaped_for_json),
                kind,
            };
        }
        let qualified = match container {
            Some(container) => [&container, self.separator, &name].concat().into(),
            None => name,
        };
        let name = if Quoted(&qualified).is_bare() { qualified } else { qualified.to_string().into() };
        FunctionText { name: Snippet::new(name), container: None, kind }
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
        FileText { before_line: Snippet::new(before_line.into()), ending: Snippet::new(ending.into()) }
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
        function.name.print(out);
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
            function.name.print(out);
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
        for piece in ["  ", function.kind.keyword(), " "] {
            out.extend_from_slice(piece.as_bytes());
        }
        function.name.print(out);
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
            Snippet::<64>::new("x".repeat(length).into()).print(&mut printed);
            assert_eq!(printed, "x".repeat(length + 1).into_bytes());
        }
    }
}
