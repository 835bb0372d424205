//! Reads a mapping of R8 or ProGuard: alone, as scope trees; with the shrunk classes, to name the frames at their pcs; or for a stack trace.
//!
//! A *position* is what a shrunk program prints for a line: a number in its line table, or a dex pc where it has none.
//! A *stack* is the original frames behind a range of positions, and *residual* is R8's word for a name after shrinking.
//! Read alone, each class is a part, each method that is left is a function, and its positions are its pcs.

mod class;
mod comments;
mod completeness;
mod file;
mod index;
mod join;
mod method;
mod namesakes;
mod retrace;
mod stack;
mod tree;

use std::any::Any;
use std::io::Cursor;

use rustc_hash::FxHashSet;

use self::class::MappedClass;
pub use self::file::MappingFile;
use self::index::{ClassId, class_line};
use self::method::{ALL_POSITIONS, MappedMethod};
pub use self::retrace::{MappedReadings, MappingRetracer, TraceContext};
use self::tree::TreeBuilder;
use super::rules::{DUPLICATE_CLASS, MALFORMED_LINE};
use crate::bytes::ReadError;
use crate::container::Source;
use crate::format::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want};
use crate::model::{Finding, Function, PcRange};

/// A short line can give thousands of positions a line each. A class may have this many frames, and some for each byte.
const BASE_FRAMES: usize = 1 << 17;
const FRAMES_PER_BYTE: usize = 64;
/// The first class comes behind a header of comments, within this many bytes.
const MAX_HEADER_BYTES: usize = 1 << 16;

pub static DECODER: Decoder =
    Decoder { description: "an R8 or ProGuard mapping", extensions: &[], recognises, open, archived: Archived::Never };

/// Whether the first line that is no comment is a class's, in any encoding.
fn recognises(bytes: &[u8]) -> bool {
    let lines = bytes[..bytes.len().min(MAX_HEADER_BYTES)].split(|byte| matches!(byte, b'\n' | b'\r'));
    let mut lines = lines.map(|line| line.iter().copied().filter(u8::is_ascii_graphic).collect::<Vec<u8>>());
    let is_text = !bytes.iter().take(64).any(|byte| matches!(byte, 1..=8 | 14..=31));
    is_text
        && lines
            .find(|line| !line.is_empty() && !line.starts_with(b"#"))
            .is_some_and(|line| class_line(&line).is_some())
}

fn open(source: Source<'_>) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
    // `as_any` cannot give out a file that borrows.
    let text = crate::text::decode(source.bytes)?.into_owned();
    Ok(Box::new(MappingFile::open(Cursor::new(text))?))
}

impl DebugInfo for MappingFile<'static> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.index.class_count()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let id = ClassId(part.0 as u32);
        let (mut class, extent) = (self.class(id)?, self.index.extent(id));
        let mut part = Part { functions: Vec::new(), findings: std::mem::take(&mut class.findings) };
        if id == ClassId(0) {
            part.findings.extend(self.damage().cloned());
        }
        let report = |rule, message: String| Finding::new(rule, message).in_function(class.original.clone());
        if self.find(&class.residual).is_some_and(|first| first != id) {
            part.findings.push(report(&DUPLICATE_CLASS, format!("an earlier class is named {} too", class.residual)));
        }
        let mut allowance =
            BASE_FRAMES.saturating_add(FRAMES_PER_BYTE.saturating_mul((extent.end - extent.start) as usize));
        for method in class.namesakes().flat_map(method::methods) {
            method.lint(&class, &mut part.findings);
            let Some(function) = self.function(&class, &method, want, &mut allowance) else {
                part.findings
                    .push(report(&MALFORMED_LINE, "its ranges hold far more positions than a class can have".into()));
                break;
            };
            part.functions.push(function);
        }
        Ok(part)
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

impl MappingFile<'_> {
    /// `None` once the allowance of frames is spent.
    fn function(
        &self,
        class: &MappedClass,
        method: &MappedMethod<'_>,
        want: Want,
        allowance: &mut usize,
    ) -> Option<Function> {
        let mut tree = TreeBuilder::new(self, class, &method.stacks[0].residual_name, method.member(), want.full_names);
        // Where R8 has moved code out into a shared method, it invents positions to keep that code's lines. No pc has those.
        let outlined = method.stacks.iter().flat_map(|stack| &stack.outline_positions);
        let outlined: FxHashSet<u64> = outlined.map(|&(_, here)| here.into()).collect();
        for (range, stack) in method.ranges() {
            let is_uniform = stack.has_one_line() && (range.len() == 1 || !outlined.contains(&range.start.0));
            let step = if is_uniform { range.len() } else { 1 };
            for start in (range.start.0..range.end.0).step_by(step as usize).filter(|start| !outlined.contains(start)) {
                let (stack, position) = method.at(start as u32)?;
                *allowance = allowance.checked_sub(stack.frames.len())?;
                tree.add(PcRange::new(start, start + step), stack, position);
            }
        }
        if method.ranges().next().is_none() {
            tree.cover(ALL_POSITIONS);
        }
        Some(tree.finish())
    }
}
