//! Finds the frame or the exception in one line of a pasted stack trace.
//!
//! Logs put anything before and behind a frame, so a line is never rebuilt: only the spans found here are replaced.

use std::ops::Range;

/// A line with more brackets or `at`s than this is no frame, which keeps the search linear.
const MAX_TRIES: usize = 8;
const MARKERS: [&str; 3] = ["Caused by:", "Suppressed:", "CIRCULAR REFERENCE:"];
const THREAD_MARKER: &str = "Exception in thread \"";

/// `E/Tag:   at app//a.b.c(SourceFile:3) ~[app.jar]`
#[derive(Debug, PartialEq, Eq)]
pub struct FrameLine<'l> {
    /// Where `at` stands.
    pub keyword: usize,
    /// From the class to the closing bracket. A class loader and a module come before it.
    pub span: Range<usize>,
    pub class: &'l str,
    pub method: &'l str,
    /// What the brackets hold, without the number.
    pub source: &'l str,
    pub number: Option<u32>,
}

impl<'l> FrameLine<'l> {
    pub fn find(line: &'l str) -> Option<Self> {
        let is_word = |&start: &usize| {
            !line[..start].ends_with(char::is_alphanumeric) && line[start + 2..].starts_with(char::is_whitespace)
        };
        let keywords = line.match_indices("at").map(|(start, _)| start).filter(is_word);
        keywords.take(MAX_TRIES).find_map(|keyword| {
            // A name from Kotlin may hold brackets of its own.
            let mut brackets = line[keyword..].match_indices('(').take(MAX_TRIES);
            brackets.find_map(|(open, _)| Self::between(line, keyword, keyword + open))
        })
    }

    fn between(line: &'l str, keyword: usize, open: usize) -> Option<Self> {
        let close = open + line[open..].find(')')?;
        let (source, number) = source_and_number(line[open + 1..close].trim())?;
        let location = line[keyword + 2..open].trim_start();
        let name = location.rsplit('/').next()?;
        let (class, method) = name.trim_end().rsplit_once('.')?;
        let is_name = location.split(' ').next()?.contains(['.', '/', '$']) && !name.contains([':', '\t']);
        let span = open - name.len()..close + 1;
        (is_name && !class.is_empty() && !method.is_empty()).then_some(Self {
            keyword,
            span,
            class,
            method,
            source,
            number,
        })
    }
}

fn source_and_number(text: &str) -> Option<(&str, Option<u32>)> {
    match text.rsplit_once(':').and_then(|(source, number)| Some((source, number.trim().parse::<i64>().ok()?))) {
        // The JVM has negative numbers for no line.
        Some((source, number)) => Some((source, number.try_into().ok())),
        None => {
            let is_placeholder =
                ["", "Unknown Source", "Native Method", "SourceFile", "PG", "ProGuard"].contains(&text);
            (is_placeholder || text.contains('.') || text.starts_with("r8-map-id-")).then_some((text, None))
        }
    }
}

/// A word that stands where the class of an exception can.
#[derive(Debug, PartialEq, Eq)]
pub struct ClassWord {
    pub span: Range<usize>,
    /// It follows `Caused by:` or the like, and can be nothing else.
    pub is_announced: bool,
}

/// The words that start the line or one of its fields, and end it or are followed by a message.
pub fn class_words(line: &str) -> impl Iterator<Item = ClassWord> {
    let is_letter = |letter: char| letter.is_alphanumeric() || matches!(letter, '.' | '$' | '_');
    let is_of_thread = line.contains(THREAD_MARKER);
    let words = line.split(move |letter| !is_letter(letter)).filter(|word| !word.is_empty());
    words.filter_map(move |word| {
        let start = word.as_ptr().addr() - line.as_ptr().addr();
        let (before, after) = (&line[..start], &line[start + word.len()..]);
        let field = before.trim_end_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        let gap = &before[field.len()..];
        let is_announced =
            MARKERS.iter().any(|marker| field.ends_with(marker)) || (is_of_thread && field.ends_with('"'));
        let starts_field = field.is_empty()
            || (gap == " " && field.ends_with([':', '"', ']', ')', '|', '-', '>', '!']))
            || !matches!(gap, "" | " ");
        let ends_field = after.starts_with(':') || matches!(after.trim(), "" | "]");
        ((starts_field || is_announced) && ends_field)
            .then_some(ClassWord { span: start..start + word.len(), is_announced })
    })
}

/// Whether the class is named as exceptions are.
pub fn is_named_as_exception(class: &str) -> bool {
    ["Exception", "Error", "Throwable"].iter().any(|ending| class.ends_with(ending) && class != *ending)
}
