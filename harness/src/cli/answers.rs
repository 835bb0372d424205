//! The answers of `at`, from when they are found until it is their turn to be printed.
//!
//! They are found in the file's order and printed in the input's, so all must be held. The text of each function and each file is
//! kept once, and a frame as a few LEB128 numbers: `inline f at a.c:7:3` takes five bytes where `f` is function 5 and `a.c` file 1,
//! since it is `5 2 8 4 0`. A file, line or column is stored plus one, with 0 for none, and the last number is the length of the
//! text that lists the variables.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use gimli::leb128::{read, write::Leb128};
use gimli::{EndianSlice, LittleEndian};
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::container::demangle;
use crate::container::symbols::Symbol;
use crate::format::{StackFile, StackFrame, StackFunction, StackPosition, Stacks};
use crate::model::{FrameKind, Name, Pc, VariableList};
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
}

#[derive(Clone, Copy)]
pub struct AskedPc<'s> {
    pub given: Pc,
    pub in_file: Pc,
    /// Only where there is no debug information.
    pub symbol: Option<&'s Symbol>,
}

/// For JSON, the names as they stand between quotes. For text, `name` is the whole qualified name, quoted if need be.
struct FunctionText {
    name: Name,
    container: Option<Name>,
    kind: FrameKind,
}

/// What stands before a frame's line, and then the last of the frame's text.
#[derive(Clone)]
struct FileText {
    both: Name,
    ending_start: usize,
}

/// The texts of the files so far. Units have many files in common, and a text that is shared stays in the cache.
#[derive(Default)]
pub struct FileTexts(Mutex<FxHashMap<Option<StackFile>, FileText>>);

/// The answers from one part of a file. Writing to memory cannot fail, so results are not looked at.
pub struct HeldAnswers {
    /// For each answer, the number of frames and then the frames.
    packed: Vec<u8>,
    functions: Vec<FunctionText>,
    /// The first is for frames without a file.
    files: Vec<FileText>,
    /// Each answer's place in the input, and where it starts in `packed`.
    starts: Vec<(usize, usize)>,
    /// The places of the answers that lack a call which the file has at their pc.
    pub losing_frames: Vec<usize>,
}

impl HeldAnswers {
    /// `places` has each stack's place in the input.
    pub fn new(style: AnswerStyle, stacks: Stacks, places: Vec<usize>, known_files: &FileTexts) -> Self {
        let mut packed = Vec::with_capacity(places.len() + stacks.frames.len() * 8);
        let (mut starts, mut losing_frames, mut listed) = (Vec::with_capacity(places.len()), Vec::new(), Vec::new());
        for (place, stack) in places.into_iter().zip(&stacks.stacks) {
            if stack.loses_frame {
                losing_frames.push(place);
            }
            starts.push((place, packed.len()));
            pack(&mut packed, stack.frames.len() as u64);
            for index in stack.frames.clone() {
                let StackFrame { function, position: StackPosition { file, line, column } } = stacks.frames[index];
                pack(&mut packed, function.0.into());
                for number in [file.map(|file| file.0), line, column] {
                    pack(&mut packed, number.map_or(0, |number| u64::from(number) + 1));
                }
                listed.clear();
                match stacks.variables.get(index) {
                    Some(variables) if style.is_json => _ = serde_json::to_writer(&mut listed, variables),
                    Some(variables) => _ = write!(listed, "{}", VariableList(variables)),
                    None => {}
                }
                pack(&mut packed, listed.len() as u64);
                if !listed.is_empty() {
                    packed.extend_from_slice(&listed);
                }
            }
        }
        let functions = stacks.functions.into_iter().map(|function| function_text(style, function)).collect();
        let (mut known_files, mut files) = (known_files.0.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        for file in [None].into_iter().chain(stacks.files.into_iter().map(Some)) {
            files.push(known_files.entry(file).or_insert_with_key(|file| file_text(style, file.as_ref())).clone());
        }
        Self { packed, functions, files, starts, losing_frames }
    }

    /// Each answer's place in the input, and what to give [`FetchedAnswers::fetch`] for it. They are handed out once.
    pub fn take_starts(&mut self) -> Vec<(usize, usize)> {
        std::mem::take(&mut self.starts)
    }

    #[inline(always)]
    fn unpack_frame<'s>(&'s self, packed: &mut &'s [u8]) -> FrameText<'s> {
        let (function, file) = (&self.functions[unpack(packed) as usize], &self.files[unpack(packed) as usize]);
        let (line, column, length) = (unpack(packed).checked_sub(1), unpack(packed).checked_sub(1), unpack(packed));
        let variables = packed.split_off(..length as usize).unwrap_or_default();
        let (before_line, ending) = file.both.as_bytes().split_at(file.ending_start);
        FrameText { function, before_line, line, column, variables, ending }
    }
}

/// The next few answers to print.
pub struct FetchedAnswers<'h> {
    style: AnswerStyle,
    /// Each answer's group, its number of frames, and those frames as they are packed.
    answers: Vec<(&'h HeldAnswers, u64, &'h [u8])>,
    frames: Vec<FrameText<'h>>,
    /// Where each answer's frames start, and then where the last one's end.
    bounds: Vec<usize>,
}

impl<'h> FetchedAnswers<'h> {
    pub fn new(style: AnswerStyle) -> Self {
        Self { style, answers: Vec::new(), frames: Vec::new(), bounds: Vec::new() }
    }

    /// Each loop reads what the one before has pointed to. None of its reads waits for another, so their cache misses overlap.
    pub fn fetch(&mut self, starts: impl Iterator<Item = (&'h HeldAnswers, usize)>) {
        self.answers.clear();
        for (held, start) in starts {
            let mut packed = &held.packed[start..];
            self.answers.push((held, unpack(&mut packed), packed));
        }
        self.frames.clear();
        self.bounds.clear();
        for &(held, depth, mut packed) in &self.answers {
            self.bounds.push(self.frames.len());
            for _ in 0..depth {
                self.frames.push(held.unpack_frame(&mut packed));
            }
        }
        self.bounds.push(self.frames.len());
        let mut first_bytes = 0;
        for FrameText { function, .. } in &self.frames {
            for text in [function.name.as_bytes(), function.container.as_deref().unwrap_or_default().as_bytes()] {
                first_bytes ^= text.first().unwrap_or(&0);
            }
        }
        std::hint::black_box(first_bytes);
    }

    /// Whether the answer has no frame.
    pub fn is_empty(&self, index: usize) -> bool {
        self.bounds[index] == self.bounds[index + 1]
    }

    pub fn print(&self, index: usize, pc: AskedPc<'_>, out: &mut Vec<u8>) {
        let frames = &self.frames[self.bounds[index]..self.bounds[index + 1]];
        if self.style.is_json {
            out.extend_from_slice(br#"{"pc":"#);
            print_number(pc.given.0, out);
            if pc.in_file != pc.given {
                out.extend_from_slice(br#","pc_in_file":"#);
                print_number(pc.in_file.0, out);
            }
            out.extend_from_slice(br#","frames":["#);
            for (height, frame) in frames.iter().enumerate() {
                if height > 0 {
                    out.push(b',');
                }
                self.print_json(frame, out);
            }
            out.push(b']');
        } else {
            let remark = match pc.symbol {
                _ if !frames.is_empty() => "",
                Some(_) => " has no debug information",
                None => " is in no function",
            };
            _ = writeln!(out, "{}{remark}", pc.given);
            for frame in frames {
                print_text(frame, out);
            }
        }
        if let Some(symbol) = pc.symbol {
            print_symbol(symbol, pc.in_file, self.style.is_json, out);
        }
        if self.style.is_json {
            out.extend_from_slice(b"}\n");
        }
    }

    fn print_json(
        &self,
        &FrameText { function, before_line, line, column, variables, ending }: &FrameText<'_>,
        out: &mut Vec<u8>,
    ) {
        out.extend_from_slice(br#"{"function":""#);
        out.extend_from_slice(function.name.as_bytes());
        // A copy of a known length needs no call.
        match function.kind {
            FrameKind::Function => out.extend_from_slice(br#"","kind":"function"#),
            FrameKind::Inline => out.extend_from_slice(br#"","kind":"inline"#),
            FrameKind::Lambda => out.extend_from_slice(br#"","kind":"lambda"#),
        }
        out.extend_from_slice(before_line);
        print_json_number(line, out);
        out.extend_from_slice(br#","column":"#);
        print_json_number(column, out);
        if self.style.has_variables {
            out.extend_from_slice(br#","variables":"#);
            out.extend_from_slice(variables);
        }
        if self.style.has_full_names || function.container.is_some() {
            out.extend_from_slice(br#","qualified_name":""#);
            if let Some(container) = &function.container {
                out.extend_from_slice(container.as_bytes());
                out.extend_from_slice(self.style.separator.as_bytes());
            }
            out.extend_from_slice(function.name.as_bytes());
            out.push(b'"');
        }
        out.extend_from_slice(ending);
    }
}

struct FrameText<'a> {
    function: &'a FunctionText,
    before_line: &'a [u8],
    line: Option<u64>,
    column: Option<u64>,
    variables: &'a [u8],
    ending: &'a [u8],
}

fn print_text(
    &FrameText { function, before_line, line, column, variables, ending }: &FrameText<'_>,
    out: &mut Vec<u8>,
) {
    for piece in ["  ", function.kind.keyword(), " ", &function.name] {
        out.extend_from_slice(piece.as_bytes());
    }
    out.extend_from_slice(before_line);
    match line {
        Some(line) => print_number(line, out),
        None => out.push(b'?'),
    }
    if let Some(column) = column {
        out.push(b':');
        print_number(column, out);
    }
    out.extend_from_slice(variables);
    out.extend_from_slice(ending);
}

fn print_symbol(symbol: &Symbol, pc: Pc, is_json: bool, out: &mut Vec<u8>) {
    let name = demangle::demangle(&symbol.name).map_or_else(|| symbol.name.clone(), Name::from);
    let offset = pc.0 - symbol.range.start.0;
    _ = match is_json {
        true => write!(out, r#","symbol":{}"#, json!({ "name": name, "raw_name": symbol.name, "offset": offset })),
        false => writeln!(out, "  symbol {name} + {offset:#x}"),
    };
}

fn function_text(style: AnswerStyle, StackFunction { name, kind, container }: StackFunction) -> FunctionText {
    if style.is_json {
        return FunctionText { name: escaped_for_json(name), container: container.map(escaped_for_json), kind };
    }
    let qualified = match container {
        Some(container) => [&container, style.separator, &name].concat().into(),
        None => name,
    };
    let name = if Quoted(&qualified).is_bare() { qualified } else { qualified.to_string().into() };
    FunctionText { name, container: None, kind }
}

fn file_text(style: AnswerStyle, file: Option<&StackFile>) -> FileText {
    let (name, path) = (file.map(|file| &file.name), file.and_then(|file| file.path.as_ref()));
    let (before_line, ending) = if !style.is_json {
        (path.or(name).map_or_else(|| " at ?:".into(), |file| format!(" at {file}:")), "\n".into())
    } else {
        let has_path = style.has_full_names || path != name;
        let ending = if has_path { format!(r#","path":{}}}"#, json!(path)) } else { "}".into() };
        (format!(r#"","file":{},"line":"#, json!(name)), ending)
    };
    FileText { ending_start: before_line.len(), both: (before_line + &ending).into() }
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
fn pack(packed: &mut Vec<u8>, number: u64) {
    match number {
        ..0x80 => packed.push(number as u8),
        0x80..0x4000 => packed.extend_from_slice(&[number as u8 | 0x80, (number >> 7) as u8]),
        _ => packed.extend_from_slice(Leb128::unsigned(number).bytes()),
    }
}

#[inline(always)]
fn unpack(packed: &mut &[u8]) -> u64 {
    let (number, rest) = match **packed {
        [low @ ..0x80, ref rest @ ..] => (low.into(), rest),
        [low, high @ ..0x80, ref rest @ ..] => (u64::from(low & 0x7f) | u64::from(high) << 7, rest),
        _ => {
            let mut rest = EndianSlice::new(packed, LittleEndian);
            (read::unsigned(&mut rest).unwrap_or(0), rest.slice())
        }
    };
    *packed = rest;
    number
}

#[inline]
fn print_number(number: u64, out: &mut Vec<u8>) {
    if number >= 10_000 {
        return out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    // Lines and columns are short, but of lengths that cannot be predicted. This takes no branch on the length.
    let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10].map(|digit| b'0' + digit as u8);
    let zeros = usize::from(number < 1000) + usize::from(number < 100) + usize::from(number < 10);
    out.extend_from_slice(&(u32::from_le_bytes(digits) >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros);
}

#[inline]
fn print_json_number(number: Option<u64>, out: &mut Vec<u8>) {
    match number {
        Some(number) => print_number(number, out),
        None => out.extend_from_slice(b"null"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Answer, Frame, State, Visible};

    #[test]
    fn numbers_of_every_length_print_and_unpack() {
        for number in (0..20_000).chain([u64::MAX]) {
            let (mut printed, mut packed) = (Vec::new(), Vec::new());
            print_number(number, &mut printed);
            pack(&mut packed, number);
            assert_eq!((printed, unpack(&mut &packed[..])), (number.to_string().into_bytes(), number));
        }
    }

    #[test]
    fn held_answers_print_as_the_frames_themselves_do() {
        let mut outer = Frame::new(FrameKind::Function, "a \"b\"", Some("my file.c"), Some(u32::MAX), Some(0));
        outer.variables = vec![Visible::new("x", State::Available), Visible::new("y z", State::OptimizedOut)];
        let unplaced = Frame::new(FrameKind::Lambda, "", None, None, Some(300));
        let stacks = [
            vec![unplaced, outer.clone()],
            vec![],
            vec![Frame::new(FrameKind::Inline, "f", Some("?"), Some(0), None), outer],
        ];
        for is_json in [false, true] {
            let style = AnswerStyle { is_json, has_variables: true, has_full_names: false, separator: "::" };
            let mut found = Stacks::new(stacks.len());
            for (place, frames) in stacks.iter().enumerate() {
                for frame in frames {
                    let variables = found.push_frame_of_tree(frame.clone(), None);
                    found.variables.push(variables);
                }
                found.end_stack(place, false);
            }
            let mut held = HeldAnswers::new(style, found, (0..stacks.len()).collect(), &FileTexts::default());
            for (place, start) in held.take_starts() {
                let (mut printed, frames) = (Vec::new(), stacks[place].clone());
                let mut fetched = FetchedAnswers::new(style);
                fetched.fetch([(&held, start)].into_iter());
                fetched.print(0, AskedPc { given: Pc(16), in_file: Pc(16), symbol: None }, &mut printed);
                let due = match frames.len() {
                    _ if is_json => serde_json::to_string(&Answer { pc: Pc(16), frames }).unwrap() + "\n",
                    0 => "0x10 is in no function\n".into(),
                    _ => frames.iter().fold("0x10\n".into(), |text, frame| format!("{text}  {frame}\n")),
                };
                assert_eq!(String::from_utf8(printed).unwrap(), due);
            }
        }
    }
}
