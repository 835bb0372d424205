//! The answers of `at`, from when they are found until it is their turn to be printed.
//!
//! They are found in the file's order and printed in the input's, so all must be held. The text of each function and of each file
//! is made once, and a frame refers to those.

mod style;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub use self::style::{AnswerStyle, AskedPc};
use self::style::{FileText, FrameText, FunctionText};
use crate::format::{Stack, StackFile, StackFrame, StackPosition, Stacks};

/// The texts of the files so far. Units have many files in common, and a text that is shared stays in the cache.
#[derive(Default)]
pub struct FileTexts(Mutex<FxHashMap<Option<StackFile>, Arc<FileText>>>);

/// The answers from one part of a file.
pub struct HeldAnswers {
    stacks: Vec<Stack>,
    /// Each stack's place in the input.
    places: Vec<usize>,
    frames: Vec<StackFrame>,
    functions: Vec<FunctionText>,
    /// By the number of the [`crate::format::FileId`]. The first is for frames without a file.
    files: Vec<Arc<FileText>>,
    /// The lists of variables of all frames, and where each starts and the last ends.
    variables: Vec<u8>,
    variable_bounds: Vec<usize>,
}

impl HeldAnswers {
    pub fn new(style: AnswerStyle, found: Stacks, places: Vec<usize>, known_files: &FileTexts) -> Self {
        let (mut variables, mut variable_bounds) = (Vec::new(), vec![0]);
        for listed in &found.variables {
            style.print_variables(listed, &mut variables);
            variable_bounds.push(variables.len());
        }
        variables.shrink_to_fit();
        let functions = found.functions.into_iter().map(|function| style.function_text(function)).collect();
        let (mut known_files, mut files) = (known_files.0.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        for file in [None].into_iter().chain(found.files.into_iter().map(Some)) {
            files
                .push(known_files.entry(file).or_insert_with_key(|file| style.file_text(file.as_ref()).into()).clone());
        }
        Self { stacks: found.stacks, places, frames: found.frames, functions, files, variables, variable_bounds }
    }
}

/// The frames of one answer, innermost first.
pub struct Frames<'a> {
    held: &'a HeldAnswers,
    indexes: Range<u32>,
}

impl<'a> Iterator for Frames<'a> {
    type Item = FrameText<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<FrameText<'a>> {
        let (held, index) = (self.held, self.indexes.next()? as usize);
        let StackFrame { function, position: StackPosition { file, line, column } } = held.frames[index];
        let variables = match held.variable_bounds.get(index..index + 2) {
            Some(&[start, end]) => &held.variables[start..end],
            _ => &[],
        };
        let file = &held.files[file.map_or(0, |file| file.0.get() as usize)];
        Some(FrameText { function: &held.functions[function.0 as usize], file, line, column, variables })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl ExactSizeIterator for Frames<'_> {}

/// The answers of all parts, in the order of the input.
pub struct Answers {
    parts: Vec<HeldAnswers>,
    /// Each answer's part, and its frames there.
    order: Vec<(u32, Range<u32>)>,
    /// The places of the answers that lack a call which the file has at their pc.
    pub losing_frames: Vec<usize>,
}

impl Answers {
    pub fn new(mut parts: Vec<HeldAnswers>, count: usize) -> Self {
        let (mut order, mut losing_frames) = (vec![(0, 0..0); count], Vec::new());
        for (part, held) in (0..).zip(&mut parts) {
            for (place, stack) in std::mem::take(&mut held.places).into_iter().zip(std::mem::take(&mut held.stacks)) {
                if stack.loses_frame {
                    losing_frames.push(place);
                }
                order[place] = (part, stack.frames);
            }
        }
        Self { parts, order, losing_frames }
    }

    pub fn frames(&self, place: usize) -> Frames<'_> {
        let (part, indexes) = self.order[place].clone();
        Frames { held: &self.parts[part as usize], indexes }
    }

    /// Brings some answers into the cache. They lie all over memory, and printing would wait for each in turn. Here no read
    /// waits for another of its loop, so the waits overlap.
    pub fn prefetch(&self, places: Range<usize>) {
        const CACHE_LINE_BYTES: usize = 64;
        let mut sum = 0;
        for (part, frames) in &self.order[places.clone()] {
            for index in [frames.start, frames.end.wrapping_sub(1)] {
                sum ^= self.parts[*part as usize].frames.get(index as usize).map_or(0, |frame| frame.function.0);
            }
        }
        for (part, frames) in &self.order[places] {
            let held = &self.parts[*part as usize];
            for frame in &held.frames[frames.start as usize..frames.end as usize] {
                let file = &held.files[frame.position.file.map_or(0, |file| file.0.get() as usize)];
                sum ^= Arc::as_ptr(file).addr() as u32;
                for text in held.functions[frame.function.0 as usize].long_texts().into_iter().flatten() {
                    sum ^= text.as_bytes().chunks(CACHE_LINE_BYTES).fold(0, |sum, line| sum ^ u32::from(line[0]));
                }
            }
        }
        std::hint::black_box(sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Answer, Frame, FrameKind, Pc, State, Visible};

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
            let held = HeldAnswers::new(style, found, vec![0, 1, 2], &FileTexts::default());
            let answers = Answers::new(vec![held], stacks.len());
            for (place, frames) in stacks.iter().cloned().enumerate() {
                let mut printed = Vec::new();
                style.print(
                    AskedPc { given: Pc(16), in_file: Pc(16), symbol: None },
                    answers.frames(place),
                    &mut printed,
                );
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
