//! Finds the frame in one line of a pasted stack trace.
//!
//! Logs put anything before and behind a frame, so a line is never rebuilt: only the span found here is replaced.

use std::ops::Range;

use crate::format::PrintedFrame;

/// A line with more brackets or `at`s than this is no frame, which keeps the search linear.
const MAX_TRIES: usize = 8;
const PLACEHOLDERS: [&str; 5] = ["", "Unknown Source", "SourceFile", "PG", "ProGuard"];
/// Newer releases of R8 give every class this source file, with the mapping's id behind it.
pub const MAP_ID_PREFIX: &str = "r8-map-id-";

/// `E/Tag:   at app//a.b.c(SourceFile:3) ~[app.jar]`
#[derive(Debug, PartialEq, Eq)]
pub struct FrameLine<'l> {
    /// Where `at` stands.
    pub keyword: usize,
    /// From the class to the closing bracket. A class loader and a module come before it.
    pub span: Range<usize>,
    pub frame: PrintedFrame<'l>,
}

impl<'l> FrameLine<'l> {
    pub fn find(line: &'l str) -> Option<Self> {
        let is_word = |&start: &usize| {
            !line[..start].ends_with(char::is_alphanumeric) && line[start + 2..].starts_with(char::is_whitespace)
        };
        let keywords = line.match_indices("at").map(|(start, _)| start).filter(is_word);
        keywords.take(MAX_TRIES).find_map(|keyword| {
            // A name from Kotlin may hold brackets of its own.
            let brackets = line[keyword..].match_indices('(').take(MAX_TRIES);
            brackets
                .filter_map(|(open, _)| Self::between(line, keyword, keyword + open))
                .find(|frame| frame.is_sure(line))
        })
    }

    fn between(line: &'l str, keyword: usize, open: usize) -> Option<Self> {
        let close = closing_bracket(line, open)?;
        let (source, number) = source_and_number(line[open + 1..close].trim());
        let location = line[keyword + 2..open].trim_start();
        let name = location.rsplit('/').next()?;
        let (class, method) = without_offset(name.trim_end()).rsplit_once('.')?;
        let is_name = location.split(' ').next()?.contains(['.', '/', '$']) && !name.contains([':', '\t']);
        if !is_name || class.is_empty() || method.is_empty() {
            return None;
        }
        // The JVM has negative numbers for no line.
        let number = number.and_then(|number| number.try_into().ok());
        Some(Self {
            keyword,
            span: open - name.len()..close + 1,
            frame: PrintedFrame { class, method, source, number },
        })
    }

    /// A source file can be named anything, and so can a remark in a sentence: `meet at a.b (noon)`.
    fn is_sure(&self, line: &str) -> bool {
        let PrintedFrame { method, source, .. } = self.frame;
        let has_number = ends_with_number(&line[..self.span.end - 1]);
        if has_number || source.contains('.') || source.starts_with(MAP_ID_PREFIX) {
            return true;
        }
        let (before, after) = (line[..self.keyword].trim_end(), line[self.span.end..].trim());
        let ends_line = after.is_empty() || after.starts_with(['~', '[']);
        let is_spaced = line[self.span.clone()].contains(" (");
        let is_in_sentence = is_spaced && before.ends_with(char::is_alphanumeric);
        PLACEHOLDERS.contains(&source) || is_native(source) || (ends_line && !is_in_sentence && !method.contains(' '))
    }
}

/// Android's thread dumps have a small `m`.
pub fn is_native(source: &str) -> bool {
    source.eq_ignore_ascii_case("Native Method")
}

/// Whether the line is the `... 3 more` that stands for frames which an earlier exception has too.
pub fn is_frames_omitted(line: &str) -> bool {
    let Some((_, rest)) = line.rsplit_once("... ") else { return false };
    let words = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
    words.len() < rest.len() && [" more", " common frames omitted"].contains(&words.trim_end())
}

/// The source may have brackets of its own. One that closes none is passed over only on the way to a number: `(a) b:3)`.
fn closing_bracket(line: &str, open: usize) -> Option<usize> {
    let (mut depth, mut first) = (0, None);
    for (offset, bracket) in line[open..].match_indices(['(', ')']).take(2 * MAX_TRIES) {
        depth += if bracket == "(" { 1 } else { -1 };
        let is_candidate = bracket == ")" && (depth < 0 || (depth == 0 && first.is_none()));
        if is_candidate && ends_with_number(&line[..open + offset]) {
            return Some(open + offset);
        } else if is_candidate {
            first.get_or_insert(open + offset);
        }
    }
    first.or_else(|| line.rfind(')').filter(|&last| last > open))
}

fn ends_with_number(text: &str) -> bool {
    source_and_number(text).1.is_some()
}

fn source_and_number(text: &str) -> (&str, Option<i64>) {
    match text.rsplit_once(':').map(|(source, number)| (source, number.trim().parse())) {
        Some((source, Ok(number))) => (source, Some(number)),
        _ => (text, None),
    }
}

/// Crashlytics has printed `a.b.c + 12(SourceFile:12)`.
fn without_offset(name: &str) -> &str {
    name.rsplit_once(" + ").filter(|(_, offset)| offset.parse::<u32>().is_ok()).map_or(name, |(name, _)| name)
}
