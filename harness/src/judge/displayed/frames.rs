//! Pairs the frames that a debugger displays with those that the file gives.
//!
//! ```text
//! the file                  the debugger
//! inline leaf, starts here                       hidden: it stands on the call's first instruction
//! function middle           middle
//!                           helper               rebuilt: it has left by a tail call
//! function main             main
//! ```

use strum::IntoStaticStr;

use crate::model::{Name, Pc, Position};
use crate::stack::{Leeway, PathRule, Tolerance};

/// A debugger may show a source file from any folder, and may know of one where the file names none.
const TOLERANCE: Tolerance = Tolerance { paths: PathRule::FileName, file: Leeway::ExpectedMayOmit, ..Tolerance::NONE };

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisplayedFrame {
    pub name: String,
    pub path: Option<String>,
    pub line: u32,
    pub pc: Option<Pc>,
    /// Its pc lies in a function that makes tail calls.
    pub may_be_rebuilt: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileFrame {
    pub function: Name,
    /// The physical function's symbol, which a debugger may show instead.
    pub symbol: Option<Name>,
    pub is_inlined: bool,
    /// Only for the innermost frame of each physical one. For a caller it is the return address.
    pub pc: Option<Pc>,
    /// The first is the file's own. The others are those of statements, which a debugger may prefer.
    pub positions: Vec<Position>,
    pub may_be_hidden: bool,
}

/// The middle word of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum FrameFault {
    MissingFrame,
    ExtraFrame,
    WrongFunction,
    WrongPc,
    WrongFile,
    WrongLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameDifference {
    pub fault: FrameFault,
    /// An index into the file's frames.
    pub frame: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameMatch {
    /// The indices of the file's frame and of the debugger's, as far as they could be paired.
    pub pairs: Vec<(usize, usize)>,
    pub difference: Option<FrameDifference>,
}

fn is_in_identifier(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The word of a function's name that every debugger displays. Closures and destructors have none.
pub fn identifier(function: &str) -> Option<&str> {
    let path = function.split(['<', '[']).next().unwrap_or(function);
    // Go's names start with a package, and a compiler's copies of C functions end in a suffix.
    let is_copy = [".part.", ".isra.", ".constprop.", ".cold", ".llvm."].iter().any(|suffix| path.contains(suffix));
    let last = if is_copy { path.split('.').next() } else { path.rsplit('.').next() }?;
    last.split(|letter| !is_in_identifier(letter)).next().filter(|word| !word.is_empty())
}

impl DisplayedFrame {
    pub fn has_name(&self, function: &str) -> bool {
        // Template arguments and parameters may name other functions.
        let mut depth = 0_usize;
        let outside = |letter: char| {
            depth = (depth + usize::from("<(".contains(letter))).saturating_sub(">)".contains(letter).into());
            if depth == 0 && is_in_identifier(letter) { letter } else { ' ' }
        };
        let words: String = self.name.chars().map(outside).collect();
        identifier(function).is_none_or(|word| words.split(' ').any(|displayed| displayed == word))
    }
}

/// A debugger may show the linkage name, which is another for a constructor that is inherited.
fn has_name(displayed: &DisplayedFrame, frame: &FileFrame) -> bool {
    let is_linkage_name = displayed.name.contains("::")
        && frame.positions.first().is_some_and(|position| position.line == Some(displayed.line));
    displayed.has_name(&frame.function)
        || frame.symbol.as_deref().is_some_and(|symbol| displayed.name == symbol)
        || is_linkage_name
}

fn position_fault(displayed: &DisplayedFrame, frame: &FileFrame) -> Option<FrameFault> {
    // Where the file gives no line, any position will do.
    frame.positions.first()?.line?;
    let found = Position { file: displayed.path.as_deref().map(Name::from), line: Some(displayed.line), column: None };
    let mut on_line = frame.positions.iter().filter(|expected| TOLERANCE.accepts_line(expected, &found)).peekable();
    if on_line.peek().is_none() {
        Some(FrameFault::WrongLine)
    } else if on_line.any(|expected| TOLERANCE.accepts_file(expected, &found)) {
        None
    } else {
        Some(FrameFault::WrongFile)
    }
}

/// The debugger's frames beyond the file's last are not looked at.
pub fn match_frames(file: &[FileFrame], displayed: &[DisplayedFrame]) -> FrameMatch {
    let may_be_hidden = file.iter().take_while(|frame| frame.may_be_hidden).count();
    let readings = (0..=may_be_hidden).map(|hidden| match_from(hidden, file, displayed));
    // Of equally good readings, the one that hides least.
    let quality = |reading: &FrameMatch| (reading.difference.is_none(), reading.pairs.last().map(|(frame, _)| *frame));
    readings.rev().max_by_key(quality).unwrap_or_default()
}

fn match_from(hidden: usize, file: &[FileFrame], displayed: &[DisplayedFrame]) -> FrameMatch {
    let (mut found, mut next) = (FrameMatch::default(), 0);
    for (index, frame) in file.iter().enumerate().skip(hidden) {
        // A debugger may give a caller the last byte of its call.
        let has_pc = |shown: &DisplayedFrame| {
            shown.pc.zip(frame.pc).is_none_or(|(shown_pc, pc)| shown_pc == pc || shown_pc.0.wrapping_add(1) == pc.0)
        };
        while index > 0 && displayed.get(next).is_some_and(|shown| shown.may_be_rebuilt && !has_pc(shown)) {
            next += 1;
        }
        let is_frame = |shown: &DisplayedFrame| has_name(shown, frame) && has_pc(shown);
        let fault = match displayed.get(next) {
            Some(shown) if is_frame(shown) => {
                found.pairs.push((index, next));
                next += 1;
                let misplaced = position_fault(shown, frame).map(|fault| FrameDifference { fault, frame: index });
                found.difference = found.difference.or(misplaced);
                continue;
            }
            Some(_) if displayed[next + 1..].iter().any(is_frame) => FrameFault::ExtraFrame,
            Some(shown) if has_name(shown, frame) => FrameFault::WrongPc,
            Some(shown) if file.get(index + 1).is_some_and(|outer| has_name(shown, outer)) => FrameFault::MissingFrame,
            Some(shown) if position_fault(shown, frame).is_none() && has_pc(shown) => FrameFault::WrongFunction,
            _ => FrameFault::MissingFrame,
        };
        return FrameMatch { difference: Some(FrameDifference { fault, frame: index }), ..found };
    }
    found
}
