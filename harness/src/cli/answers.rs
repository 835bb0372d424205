//! The answers of `at`, from when they are found until it is their turn to be printed.
//!
//! They are found in the file's order and printed in the input's, so all must be held. Most of a frame's text is its function and
//! its file, which many frames share. That head is kept once, and the frame as a few LEB128 numbers: `inline f at a.c:7:3` takes
//! four bytes where `f` in `a.c` is head 5, since it is `5 8 4 0`. A line or column is stored plus one, with 0 for none, and the
//! last number is the length of the text that lists the variables.

use std::io::Write;

use gimli::leb128::{read, write::Leb128};
use gimli::{EndianSlice, LittleEndian};
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::container::demangle;
use crate::container::symbols::Symbol;
use crate::format::FoundStack;
use crate::model::{Frame, FrameKind, Name, Pc, Position, VariableList};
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

/// What a frame's head says.
#[derive(Clone, PartialEq, Eq, Hash)]
struct HeadKey {
    function: Name,
    kind: FrameKind,
    file: Option<Name>,
    container: Option<Name>,
    path: Option<Name>,
}

struct HeadText {
    before_line: Box<str>,
    /// Behind the variables.
    ending: Box<str>,
}

/// The answers from one part of a file. Writing to memory cannot fail, so results are not looked at.
pub struct HeldAnswers {
    style: AnswerStyle,
    /// For each answer, the number of frames and then the frames.
    packed: Vec<u8>,
    heads: Vec<HeadText>,
    /// Each answer's place in the input, and where it starts in `packed`.
    starts: Vec<(usize, usize)>,
    /// The places of the answers that lack a call which the file has at their pc.
    pub losing_frames: Vec<usize>,
}

impl HeldAnswers {
    /// Each stack comes with its place in the input.
    pub fn new<'p>(style: AnswerStyle, stacks: impl Iterator<Item = (usize, FoundStack<'p>)>) -> Self {
        let mut held =
            Self { style, packed: Vec::new(), heads: Vec::new(), starts: Vec::new(), losing_frames: Vec::new() };
        let (mut heads, mut listed) = (Heads::default(), Vec::new());
        held.starts.reserve_exact(stacks.size_hint().0);
        for (place, FoundStack { frames, source, loses_frame }) in stacks {
            if loses_frame {
                held.losing_frames.push(place);
            }
            let source = source.filter(|_| style.needs_full_names());
            let full_paths = source.and_then(|(function, _)| function.full_paths.as_deref());
            let mut containers = source.into_iter().flat_map(|(function, innermost)| {
                function.frames_from(innermost).map(|frame| function.container_of(frame))
            });
            held.starts.push((place, held.packed.len()));
            held.pack(frames.len() as u64);
            for (height, frame) in frames.into_iter().rev().enumerate().rev() {
                let Frame { function, kind, position: Position { file, line, column }, variables } = frame;
                let path =
                    file.as_ref().and_then(|file| full_paths.map_or(Some(file), |paths| paths.of(file))).cloned();
                let container = containers.next().flatten().cloned();
                let head = heads.index(style, HeadKey { function, kind, file, container, path }, height);
                listed.clear();
                match style {
                    AnswerStyle { has_variables: false, .. } => {}
                    AnswerStyle { is_json: true, .. } => _ = serde_json::to_writer(&mut listed, &variables),
                    AnswerStyle { is_json: false, .. } => _ = write!(listed, "{}", VariableList(&variables)),
                }
                let [line, column] = [line, column].map(|number| number.map_or(0, |number| u64::from(number) + 1));
                [head, line, column, listed.len() as u64].into_iter().for_each(|number| held.pack(number));
                held.packed.extend(&listed);
            }
        }
        held.packed.shrink_to_fit();
        Self { heads: heads.texts, ..held }
    }

    fn pack(&mut self, number: u64) {
        match u8::try_from(number) {
            Ok(byte @ ..0x80) => self.packed.push(byte),
            _ => self.packed.extend(Leb128::unsigned(number).bytes()),
        }
    }

    /// Each answer's place in the input, and what to give [`Self::print`] for it. They are handed out once.
    pub fn take_starts(&mut self) -> Vec<(usize, usize)> {
        std::mem::take(&mut self.starts)
    }

    /// Whether the answer has no frame.
    pub fn is_empty(&self, start: usize) -> bool {
        self.packed[start] == 0
    }

    pub fn print(&self, start: usize, pc: AskedPc<'_>, out: &mut Vec<u8>) {
        let mut rest = EndianSlice::new(&self.packed[start..], LittleEndian);
        let unpack = |rest: &mut EndianSlice<'_, _>| read::unsigned(rest).unwrap_or(0);
        let (depth, is_json, is_moved) = (unpack(&mut rest), self.style.is_json, pc.in_file != pc.given);
        if is_json {
            number(out, r#"{"pc":"#, Some(pc.given.0), "");
            if is_moved {
                number(out, r#","pc_in_file":"#, Some(pc.in_file.0), "");
            }
            out.extend(br#","frames":["#);
        } else {
            let remark = match pc.symbol {
                _ if depth > 0 => "",
                Some(_) => " has no debug information",
                None => " is in no function",
            };
            _ = writeln!(out, "{}{remark}", pc.given);
        }
        for index in 0..depth {
            let [head, line, column, length] = [(); 4].map(|()| unpack(&mut rest));
            let (head, line, column) = (&self.heads[head as usize], line.checked_sub(1), column.checked_sub(1));
            let variables = &rest.slice()[..length as usize];
            rest = rest.range_from(variables.len()..);
            if is_json {
                out.extend((index > 0).then_some(b','));
                number(out, &head.before_line, line, "null");
                number(out, r#","column":"#, column, "null");
                out.extend(if self.style.has_variables { &br#","variables":"#[..] } else { b"" });
            } else {
                number(out, &head.before_line, line, "?");
                number(out, if column.is_some() { ":" } else { "" }, column, "");
            }
            out.extend(variables);
            out.extend(head.ending.as_bytes());
        }
        out.extend(if is_json { &b"]"[..] } else { b"" });
        if let Some(symbol) = pc.symbol {
            print_symbol(symbol, pc.in_file, is_json, out);
        }
        out.extend(if is_json { &b"}\n"[..] } else { b"" });
    }
}

fn print_symbol(symbol: &Symbol, pc: Pc, is_json: bool, out: &mut Vec<u8>) {
    let name = demangle::demangle(&symbol.name).map_or_else(|| symbol.name.clone(), Name::from);
    let offset = pc.0 - symbol.range.start.0;
    _ = match is_json {
        true => write!(out, r#","symbol":{}"#, json!({ "name": name, "raw_name": symbol.name, "offset": offset })),
        false => writeln!(out, "  symbol {name} + {offset:#x}"),
    };
}

#[derive(Default)]
struct Heads {
    texts: Vec<HeadText>,
    indexes: FxHashMap<HeadKey, u64>,
    /// The last head at each height in the stack. Neighbouring pcs have mostly the same callers, and this is quicker than the map.
    recent: Vec<(HeadKey, u64)>,
}

impl Heads {
    fn index(&mut self, style: AnswerStyle, key: HeadKey, height: usize) -> u64 {
        if let Some((_, index)) = self.recent.get(height).filter(|(known, _)| *known == key) {
            return *index;
        }
        let index = self.indexes.get(&key).copied().unwrap_or_else(|| {
            self.texts.push(head(style, &key));
            *self.indexes.entry(key.clone()).or_insert(self.texts.len() as u64 - 1)
        });
        match self.recent.get_mut(height) {
            Some(slot) => *slot = (key, index),
            None => self.recent.resize(height + 1, (key, index)),
        }
        index
    }
}

fn head(style: AnswerStyle, HeadKey { function, kind, file, container, path }: &HeadKey) -> HeadText {
    let kind = kind.keyword();
    let qualified = container.as_ref().map(|container| Name::from([container, style.separator, function].concat()));
    let qualified = qualified.as_ref().unwrap_or(function);
    if !style.is_json {
        let file = path.as_ref().or(file.as_ref()).map_or_else(|| "?".into(), |file| Quoted(file).to_string());
        return HeadText { before_line: format!("  {kind} {qualified} at {file}:").into(), ending: "\n".into() };
    }
    let mut ending = String::new();
    if style.has_full_names || qualified != function {
        ending += &format!(r#","qualified_name":{}"#, json!(qualified));
    }
    if style.has_full_names || path != file {
        ending += &format!(r#","path":{}"#, json!(path));
    }
    let before_line = format!(r#"{{"function":{},"kind":"{kind}","file":{},"line":"#, json!(function), json!(file));
    HeadText { before_line: before_line.into(), ending: (ending + "}").into() }
}

fn number(out: &mut Vec<u8>, before: &str, number: Option<u64>, if_none: &str) {
    let mut digits = itoa::Buffer::new();
    out.extend(before.as_bytes());
    out.extend(number.map_or(if_none, |number| digits.format(number)).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Answer, State, Visible};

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
            let found = stacks.iter().map(|frames| FoundStack { frames: frames.clone(), ..FoundStack::default() });
            let mut held = HeldAnswers::new(style, found.enumerate());
            for (place, start) in held.take_starts() {
                let (mut printed, frames) = (Vec::new(), stacks[place].clone());
                held.print(start, AskedPc { given: Pc(16), in_file: Pc(16), symbol: None }, &mut printed);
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
