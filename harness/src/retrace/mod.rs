//! Turns the stack traces of the JVM and of Android back into the stacks that the source has.
//!
//! A trace is read line by line, amid whatever else its log holds. A line is a frame, the head of an exception, or other text.
//! In a shrunk program a head may be as little as `a.b`, so such a line waits until it is seen whether frames follow.

mod error;
mod frames;
mod line;
mod print;
#[cfg(all(test, feature = "cli"))]
mod tests;

use std::ops::Range;

pub use self::error::RetraceError;
use self::frames::FrameReadings;
pub use self::frames::{Classes, FrameRestorer};
use self::line::{FrameLine, class_words, is_named_as_exception};
use crate::model::Name;

/// How many lines a message may have, where only the frames behind it show that it is one.
const MAX_MESSAGE_LINES: usize = 16;

/// A line of the input, with its ending.
pub struct RetracedLine {
    bytes: Vec<u8>,
    meaning: LineMeaning,
}

enum LineMeaning {
    Other,
    Exception(ExceptionHead),
    Frame { keyword: usize, span: Range<usize>, is_native: bool, readings: FrameReadings, is_changed: bool },
}

struct ExceptionHead {
    /// As the trace has it, and as the source does.
    class: [Name; 2],
    /// The class, and those of the causes that its message quotes.
    renamed: Vec<(Range<usize>, Name)>,
    /// Whether the line could be nothing else.
    is_sure: bool,
}

pub struct Retracer<'r> {
    pub restorer: FrameRestorer<'r>,
    pub frame_count: usize,
    /// A line that may be a head, and the lines after it.
    waiting: Vec<RetracedLine>,
}

/// Text with the same offsets, in which each byte that is no UTF-8 is a `?`.
fn same_length_text(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())).collect()
}

impl<'r> Retracer<'r> {
    pub fn new(restorer: FrameRestorer<'r>) -> Self {
        Self { restorer, frame_count: 0, waiting: Vec::new() }
    }

    /// Takes the next line, and gives those that are settled.
    pub fn push(&mut self, bytes: &[u8]) -> Result<Vec<RetracedLine>, RetraceError> {
        let text = same_length_text(bytes);
        let (mut settled, meaning) = if let Some(frame) = FrameLine::find(&text) {
            if let Some(LineMeaning::Exception(head)) = self.waiting.first().map(|line| &line.meaning) {
                self.restorer.throws(&head.class[0]);
            }
            (std::mem::take(&mut self.waiting), self.frame(frame)?)
        } else if let Some(head) = self.head(&text) {
            if head.is_sure {
                self.restorer.throws(&head.class[0]);
            }
            (self.finish(), LineMeaning::Exception(head))
        } else {
            (if self.waiting.len() < MAX_MESSAGE_LINES { Vec::new() } else { self.finish() }, LineMeaning::Other)
        };
        let must_wait = !self.waiting.is_empty() || matches!(&meaning, LineMeaning::Exception(head) if !head.is_sure);
        if must_wait { &mut self.waiting } else { &mut settled }.push(RetracedLine { bytes: bytes.into(), meaning });
        Ok(settled)
    }

    /// Gives the lines that wait, as text: no frame has followed them.
    pub fn finish(&mut self) -> Vec<RetracedLine> {
        self.waiting.drain(..).map(|line| RetracedLine { meaning: LineMeaning::Other, ..line }).collect()
    }

    fn frame(&mut self, line: FrameLine<'_>) -> Result<LineMeaning, RetraceError> {
        self.frame_count += 1;
        let (readings, is_changed) = self.restorer.restore(&line)?;
        let is_native = line.source == "Native Method";
        Ok(LineMeaning::Frame { keyword: line.keyword, span: line.span, is_native, readings, is_changed })
    }

    fn head(&self, text: &str) -> Option<ExceptionHead> {
        let mut heads: Vec<ExceptionHead> = Vec::new();
        for word in class_words(text) {
            let class = Name::from(&text[word.span.clone()]);
            let original = self.restorer.original_name(&class);
            let is_qualified = class.rsplit_once('.').is_some_and(|(_, simple)| simple.starts_with(char::is_uppercase));
            let is_sure = word.is_announced || is_named_as_exception(original.as_ref().unwrap_or(&class));
            if is_sure || is_qualified || original.is_some() {
                let renamed = original.iter().map(|original| (word.span.clone(), original.clone())).collect();
                heads.push(ExceptionHead { class: [class.clone(), original.unwrap_or(class)], renamed, is_sure });
            }
        }
        if heads.iter().any(|head| head.is_sure) {
            heads.retain(|head| head.is_sure);
        }
        heads.into_iter().reduce(|mut first, cause| {
            first.renamed.extend(cause.renamed.into_iter().filter(|_| cause.is_sure));
            first
        })
    }
}
