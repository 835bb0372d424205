//! Finds the class in an exception's first line, its *head*, however a console or a log has printed that.

use std::ops::Range;

use crate::model::Name;

/// What a cause's class follows. Crashlytics leaves the colon out.
const CAUSE_MARKERS: [&str; 5] = ["Caused by:", "Caused by", "Suppressed:", "Wrapped by:", "CIRCULAR REFERENCE:"];
/// What the class of any other exception may follow, at Crashlytics and in Spring's messages.
const MARKERS: [&str; 3] = ["Fatal Exception:", "Non-fatal Exception:", "nested exception is"];
const THREAD_MARKER: &str = "Exception in thread \"";
/// The Play Console starts a head with this word.
const PLAY_MARKER: &str = "Exception";

pub struct ExceptionHead {
    /// As the trace has it.
    pub printed_class: Name,
    /// The class, and those of the causes that its message quotes, in order, each with its name in the source.
    pub renamed: Vec<(Range<usize>, Name)>,
    /// The class's name in the source, if the mapping has it.
    pub original_class: Option<Name>,
    /// Whether the line could be nothing else.
    pub is_sure: bool,
    /// It belongs to the trace before it.
    pub is_cause: bool,
}

/// A word that stands where the class of an exception can.
struct ClassWord<'l> {
    text: &'l str,
    span: Range<usize>,
    follows_cause_marker: bool,
    /// It follows a marker, and can be nothing else.
    is_announced: bool,
    original: Option<Name>,
}

impl ClassWord<'_> {
    fn is_sure(&self) -> bool {
        let name = self.original.as_deref().unwrap_or(self.text);
        self.is_announced
            || ["Exception", "Error", "Throwable"].iter().any(|ending| name.ends_with(ending) && name != *ending)
    }

    /// A large app has a class for every short word, so a name without a package says little.
    fn is_likely(&self) -> bool {
        self.is_sure() || (self.original.is_some() && (self.text.contains('.') || self.span.start == 0))
    }

    fn is_possible(&self) -> bool {
        let is_qualified = self.text.rsplit_once('.').is_some_and(|(_, simple)| simple.starts_with(char::is_uppercase));
        self.original.is_some() || is_qualified
    }
}

impl ExceptionHead {
    /// `original_name` gives the name in the source of a class that the mapping has.
    pub fn find(line: &str, original_name: impl Fn(&str) -> Option<Name>) -> Option<Self> {
        let words = class_words(line, original_name);
        let index = (words.iter().position(ClassWord::is_likely))
            .or_else(|| words.iter().position(|word| word.original.is_some()))
            .or_else(|| words.iter().position(ClassWord::is_possible))?;
        let (class, quoted) = (&words[index], &words[index + 1..]);
        let restored = [class].into_iter().chain(quoted.iter().filter(|word| word.is_likely()));
        Some(Self {
            printed_class: class.text.into(),
            renamed: restored.filter_map(|word| Some((word.span.clone(), word.original.clone()?))).collect(),
            original_class: class.original.clone(),
            is_sure: words.iter().any(ClassWord::is_sure),
            is_cause: class.follows_cause_marker,
        })
    }

    pub fn class(&self) -> &Name {
        self.original_class.as_ref().unwrap_or(&self.printed_class)
    }

    /// For an exception of another app, of which the mapping says nothing.
    pub fn keep_printed_names(&mut self) {
        (self.renamed, self.original_class) = (Vec::new(), None);
    }
}

/// The words that start the line or one of its fields, and end it or are followed by a message.
fn class_words(line: &str, original_name: impl Fn(&str) -> Option<Name>) -> Vec<ClassWord<'_>> {
    let is_letter = |letter: char| letter.is_alphanumeric() || matches!(letter, '.' | '$' | '_');
    let line = line.trim_end();
    let (is_of_thread, mut words) = (line.contains(THREAD_MARKER), Vec::new());
    for text in line.split(|letter| !is_letter(letter)).filter(|word| !word.is_empty()) {
        let start = text.as_ptr().addr() - line.as_ptr().addr();
        let (before, after) = (&line[..start], &line[start + text.len()..]);
        let has_message = after.starts_with(':') && !after.starts_with("::");
        if !has_message && !matches!(after.trim_start(), "" | "]") {
            continue;
        }
        let field = before.trim_end_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        let gap = &before[field.len()..];
        let follows_cause_marker = CAUSE_MARKERS.iter().any(|marker| field.ends_with(marker));
        let is_announced = follows_cause_marker
            || MARKERS.iter().any(|marker| field.ends_with(marker))
            || (is_of_thread && field.ends_with('"'));
        let starts_field = field.is_empty()
            || (gap == " "
                && (field.ends_with([':', '"', ']', ')', '|', '-', '>', '!']) || field.ends_with(PLAY_MARKER)))
            || !matches!(gap, "" | " ");
        if starts_field || is_announced {
            let (span, original) = (start..start + text.len(), original_name(text));
            words.push(ClassWord { text, span, follows_cause_marker, is_announced, original });
        }
    }
    words
}
