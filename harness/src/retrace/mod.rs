//! Turns the stack traces of the JVM and of Android back into the stacks that the source has.
//!
//! A trace is read line by line, amid whatever else its log holds. A line is a frame, the head of an exception, or other text.
//! Each writer of the log has a trace of its own. A head may have to wait for that writer's next lines, and all later lines wait with it:
//!
//! - In a shrunk program a head may be as little as `a.b`. Only frames behind it show that it is one.
//! - Another app may have a class `a.b` too. Only its frames name their mapping.

mod error;
mod frames;
mod head;
mod line;
mod print;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod writer;

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

pub use self::error::RetraceError;
pub use self::frames::{Classes, FrameRestorer};
use self::frames::{FrameOutcome, RestoredFrame, TraceState};
use self::head::ExceptionHead;
use self::line::{FrameLine, is_frames_omitted, is_native};
use self::writer::WriterId;
use crate::model::Name;

/// How many lines a message may have, where only the frames behind it show that it is one.
const MAX_MESSAGE_LINES: usize = 16;
/// How many lines of all writers may wait behind one head.
const MAX_WAITING_LINES: usize = 1024;
/// When a log has had more writers than this, they are forgotten.
const MAX_WRITERS: usize = 1 << 14;

/// A line of the input, with its ending.
pub struct RetracedLine {
    bytes: Vec<u8>,
    meaning: LineMeaning,
}

enum LineMeaning {
    Other,
    Exception(ExceptionHead),
    Frame {
        keyword: usize,
        span: Range<usize>,
        /// How the trace says that the method is native, if it is.
        native_source: Option<Name>,
        restored: RestoredFrame,
    },
}

/// Counts the lines of the input.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LineIndex(usize);

/// What one writer's lines have said so far.
#[derive(Default)]
struct Writer {
    trace: TraceState,
    waiting: Option<WaitingHead>,
    /// The last frame that told whose it is was another app's.
    is_other_app: bool,
}

struct WaitingHead {
    line: LineIndex,
    /// The writer's lines since then that are no frames.
    message_lines: usize,
    has_frames: bool,
}

/// How the frames of a log have fared.
#[derive(Default)]
pub struct FrameCounts {
    pub all: usize,
    /// Of a class that the mapping or the classes have.
    pub known: usize,
    pub of_other_mapping: usize,
    /// The id that the first of those names.
    pub other_id: Option<Name>,
}

impl FrameCounts {
    /// Says what was left as it was. A log in which only another mapping's frames could have been restored is refused.
    pub fn warning(&self, mapping_id: &str) -> Result<Option<String>, String> {
        Ok(Some(match self {
            Self { known: 0, other_id: Some(wanted), .. } => {
                return Err(format!(
                    "the mapping is of another build: its id is {mapping_id}, and the trace needs {wanted}"
                ));
            }
            Self { other_id: Some(id), of_other_mapping, .. } => {
                format!("frames that need another mapping, such as {id}, are unchanged: {of_other_mapping}")
            }
            Self { all: 0, .. } => "no line is a frame, such as `at app.MainKt.main(Main.kt:3)`".into(),
            Self { known: 0, .. } => "no class of the trace is among those given, so it is unchanged".into(),
            _ => return Ok(None),
        }))
    }
}

/// Restores one log.
pub struct Retracer<'t, 'r> {
    restorer: &'t mut FrameRestorer<'r>,
    pub counts: FrameCounts,
    writers: FxHashMap<WriterId, Writer>,
    last_writer: WriterId,
    /// The lines that have not been given out. A head that waits comes with its writer.
    held: VecDeque<(RetracedLine, Option<WriterId>)>,
    first_held: LineIndex,
}

/// Text with the same offsets, in which each byte that is no UTF-8 is a `?`.
fn same_length_text(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())).collect()
}

impl<'t, 'r> Retracer<'t, 'r> {
    pub fn new(restorer: &'t mut FrameRestorer<'r>) -> Self {
        let (counts, writers, last_writer, held) = Default::default();
        Self { restorer, counts, writers, last_writer, held, first_held: LineIndex(0) }
    }

    /// Takes the next line, and gives those that are settled.
    pub fn push(&mut self, bytes: &[u8]) -> Result<Vec<RetracedLine>, RetraceError> {
        let text = same_length_text(bytes);
        if let Some(id) = WriterId::of(&text) {
            self.last_writer = id;
        }
        if self.writers.len() >= MAX_WRITERS {
            self.writers.retain(|_, writer| writer.waiting.is_some());
        }
        let (id, mut writer) = match self.writers.remove_entry(&self.last_writer) {
            Some(known) => known,
            None => (self.last_writer.clone(), Writer::default()),
        };
        let index = LineIndex(self.first_held.0 + self.held.len());
        let meaning = if let Some(frame) = FrameLine::find(&text) {
            self.frame(frame, &mut writer)?
        } else if let Some(head) = ExceptionHead::find(&text, |class| self.restorer.original_name(class)) {
            self.head(head, index, &mut writer)
        } else {
            self.other(&text, &mut writer);
            LineMeaning::Other
        };
        let waits = writer.waiting.as_ref().is_some_and(|head| head.line == index);
        self.held.push_back((RetracedLine { bytes: bytes.into(), meaning }, waits.then(|| id.clone())));
        self.writers.insert(id, writer);
        Ok(self.give_out(|held, _| held > MAX_WAITING_LINES))
    }

    /// Gives the lines that should not wait while the log does. Only a recent line that may be no head at all still waits.
    pub fn pause(&mut self) -> Vec<RetracedLine> {
        self.give_out(|held, line| {
            held > MAX_MESSAGE_LINES || matches!(&line.meaning, LineMeaning::Exception(head) if head.is_sure)
        })
    }

    /// Gives all lines that still wait.
    pub fn finish(&mut self) -> Vec<RetracedLine> {
        self.give_out(|_, _| true)
    }

    /// `ends_wait` is asked about a head that waits, and is told how many lines are held.
    fn give_out(&mut self, ends_wait: impl Fn(usize, &RetracedLine) -> bool) -> Vec<RetracedLine> {
        let mut settled = Vec::new();
        while let Some((line, waits_for)) = self.held.front() {
            if let Some(id) = waits_for.clone() {
                if !ends_wait(self.held.len(), line) {
                    break;
                }
                let mut writer = self.writers.remove(&id).unwrap_or_default();
                self.settle(&mut writer);
                self.writers.insert(id, writer);
            }
            settled.extend(self.held.pop_front().map(|(line, _)| line));
            self.first_held.0 += 1;
        }
        settled
    }

    fn waiting_head(&mut self, writer: &Writer) -> Option<&mut ExceptionHead> {
        let (line, _) = self.held.get_mut(writer.waiting.as_ref()?.line.0 - self.first_held.0)?;
        if let LineMeaning::Exception(head) = &mut line.meaning { Some(head) } else { None }
    }

    /// The writer's line shows that what waits is a head.
    fn confirm(&mut self, writer: &mut Writer) {
        if let Some(head) = self.waiting_head(writer).filter(|head| !head.is_sure) {
            head.is_sure = true;
            writer.trace = TraceState::throwing(head.class());
        }
    }

    /// Ends the wait of the writer's head, with what is known by now.
    fn settle(&mut self, writer: &mut Writer) {
        let Some(waiting) = writer.waiting.take() else { return };
        let (line, waits_for) = &mut self.held[waiting.line.0 - self.first_held.0];
        *waits_for = None;
        match &mut line.meaning {
            LineMeaning::Exception(head) if head.is_sure && writer.is_other_app => head.keep_printed_names(),
            LineMeaning::Exception(head) if head.is_sure => {}
            meaning => *meaning = LineMeaning::Other,
        }
    }

    fn frame(&mut self, line: FrameLine<'_>, writer: &mut Writer) -> Result<LineMeaning, RetraceError> {
        self.confirm(writer);
        let restored = self.restorer.restore(&line.frame, &mut writer.trace)?;
        self.counts.all += 1;
        match &restored.outcome {
            FrameOutcome::UnknownClass => {}
            FrameOutcome::OtherMapping(id) => {
                self.counts.of_other_mapping += 1;
                self.counts.other_id.get_or_insert_with(|| id.clone());
                writer.is_other_app = true;
            }
            FrameOutcome::Restored | FrameOutcome::UnknownPosition => {
                self.counts.known += 1;
                writer.is_other_app = false;
            }
        }
        // The platform's frames are in the traces of every app.
        let is_owner_open = restored.outcome == FrameOutcome::UnknownClass
            && self.waiting_head(writer).is_some_and(|head| depends_on_owner(head));
        match &mut writer.waiting {
            Some(waiting) if is_owner_open && self.restorer.mapping_id().is_some() => waiting.has_frames = true,
            _ => self.settle(writer),
        }
        let native_source = is_native(line.frame.source).then(|| line.frame.source.into());
        Ok(LineMeaning::Frame { keyword: line.keyword, span: line.span, native_source, restored })
    }

    fn head(&mut self, head: ExceptionHead, line: LineIndex, writer: &mut Writer) -> LineMeaning {
        if head.is_cause {
            self.confirm(writer);
        }
        self.settle(writer);
        // Without prefixes, the next trace may come from anywhere.
        if !head.is_cause && self.last_writer == WriterId::default() {
            writer.is_other_app = false;
        }
        if head.is_sure {
            writer.trace = TraceState::throwing(head.class());
        }
        if !head.is_sure || (depends_on_owner(&head) && self.restorer.mapping_id().is_some()) {
            writer.waiting = Some(WaitingHead { line, message_lines: 0, has_frames: false });
        }
        LineMeaning::Exception(head)
    }

    fn other(&mut self, text: &str, writer: &mut Writer) {
        let Some(waiting) = &mut writer.waiting else { return };
        waiting.message_lines += 1;
        let is_over = waiting.has_frames || waiting.message_lines >= MAX_MESSAGE_LINES;
        if is_frames_omitted(text) {
            self.confirm(writer);
            self.settle(writer);
        } else if is_over {
            self.settle(writer);
        }
    }
}

/// Whether the head would be printed otherwise if it were another app's.
fn depends_on_owner(head: &ExceptionHead) -> bool {
    !head.renamed.is_empty()
}
