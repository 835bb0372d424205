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

use crate::model::{Frame, FrameKind, Name, Pc, Position, VariableList};
use crate::text::Quoted;

#[derive(Clone, Copy)]
pub struct AnswerStyle {
    pub is_json: bool,
    /// Without them JSON has no `variables` field, since an empty list would claim that there are none.
    pub has_variables: bool,
}

/// A frame's function, kind and file.
type HeadKey = (Name, FrameKind, Option<Name>);

/// The answers from one part of a file. Writing to memory cannot fail, so results are not looked at.
pub struct HeldAnswers {
    style: AnswerStyle,
    /// For each answer, the number of frames and then the frames.
    packed: Vec<u8>,
    heads: Vec<Box<str>>,
    /// Each answer's place in the input, and where it starts in `packed`.
    starts: Vec<(usize, usize)>,
}

impl HeldAnswers {
    /// Each stack comes with its place in the input.
    pub fn new(style: AnswerStyle, stacks: impl Iterator<Item = (usize, Vec<Frame>)>) -> Self {
        let mut held = Self { style, packed: Vec::new(), heads: Vec::new(), starts: Vec::new() };
        let (mut heads, mut listed) = (Heads::default(), Vec::new());
        held.starts.reserve_exact(stacks.size_hint().0);
        for (place, frames) in stacks {
            held.starts.push((place, held.packed.len()));
            held.pack(frames.len() as u64);
            for (height, frame) in frames.into_iter().rev().enumerate().rev() {
                let Frame { function, kind, position: Position { file, line, column }, variables } = frame;
                let head = heads.index(style, (function, kind, file), height);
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

    pub fn print(&self, start: usize, pc: Pc, out: &mut Vec<u8>) {
        let mut rest = EndianSlice::new(&self.packed[start..], LittleEndian);
        let unpack = |rest: &mut EndianSlice<'_, _>| read::unsigned(rest).unwrap_or(0);
        let (depth, is_json) = (unpack(&mut rest), self.style.is_json);
        if is_json {
            number(out, r#"{"pc":"#, Some(pc.0), "");
            out.extend(br#","frames":["#);
        } else {
            _ = writeln!(out, "{pc}{}", if depth == 0 { " is in no function" } else { "" });
        }
        for index in 0..depth {
            let [head, line, column, length] = [(); 4].map(|()| unpack(&mut rest));
            let (head, line, column) = (&self.heads[head as usize], line.checked_sub(1), column.checked_sub(1));
            let variables = &rest.slice()[..length as usize];
            rest = rest.range_from(variables.len()..);
            if is_json {
                out.extend((index > 0).then_some(b','));
                number(out, head, line, "null");
                number(out, r#","column":"#, column, "null");
                out.extend(if self.style.has_variables { &br#","variables":"#[..] } else { b"" });
            } else {
                number(out, head, line, "?");
                number(out, if column.is_some() { ":" } else { "" }, column, "");
            }
            out.extend(variables);
            out.push(if is_json { b'}' } else { b'\n' });
        }
        out.extend(if is_json { &b"]}\n"[..] } else { b"" });
    }
}

#[derive(Default)]
struct Heads {
    texts: Vec<Box<str>>,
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
            self.texts.push(head(style, &key).into());
            *self.indexes.entry(key.clone()).or_insert(self.texts.len() as u64 - 1)
        });
        match self.recent.get_mut(height) {
            Some(slot) => *slot = (key, index),
            None => self.recent.resize(height + 1, (key, index)),
        }
        index
    }
}

/// A frame's text up to its line.
fn head(style: AnswerStyle, (function, kind, file): &HeadKey) -> String {
    let kind = kind.keyword();
    match file {
        _ if style.is_json => {
            format!(r#"{{"function":{},"kind":"{kind}","file":{},"line":"#, json!(function), json!(file))
        }
        Some(file) => format!("  {kind} {function} at {}:", Quoted(file)),
        None => format!("  {kind} {function} at ?:"),
    }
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
            let mut held =
                HeldAnswers::new(AnswerStyle { is_json, has_variables: true }, stacks.iter().cloned().enumerate());
            for (place, start) in held.take_starts() {
                let (mut printed, frames) = (Vec::new(), stacks[place].clone());
                held.print(start, Pc(16), &mut printed);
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
