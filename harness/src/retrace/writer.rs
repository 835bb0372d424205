//! Tells from a log line's prefix which process or thread wrote it, so that traces which are mixed can be kept apart.
//!
//! ```text
//! 03-04 10:00:00.123   100   101 E Tag: text       logcat           100 101
//! E/Tag(  100): text                               logcat -v brief  100 E/Tag
//! [ 03-04 10:00:00.123  100:  101 E/Tag ]          logcat -v long   100: 101
//! 2027-03-04 10:00:00.123  100-101  Tag  app  E    Android Studio   100-101
//! Mar  4 10:00:00 host shop[100]: text             syslog           shop[100]:
//! shop-1  | text                                   docker compose   shop-1
//! ```

use crate::text::is_decimal;

/// A prefix has no more words than this.
const MAX_WORDS: usize = 8;
const LEVELS: [char; 7] = ['V', 'D', 'I', 'W', 'E', 'F', 'A'];

/// The words of a prefix that name its writer. It is empty for a log without prefixes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct WriterId(String);

impl WriterId {
    /// `None` if the line has no prefix. It then goes on from the line before.
    pub fn of(line: &str) -> Option<Self> {
        let words: Vec<&str> = line.trim_start_matches('\u{feff}').split_whitespace().take(MAX_WORDS).collect();
        if let [container, "|", ..] = words[..]
            && container.starts_with(char::is_alphanumeric)
        {
            return Some(Self(container.into()));
        }
        let mut is_after_time = false;
        for index in 0..words.len() {
            let id = match words[index..] {
                [process, thread, level, ..] if is_level(level) && is_id(process) && is_id(thread) => {
                    Some([process, thread].join(" "))
                }
                [word, ..] if is_after_time && (is_process_and_thread(word) || is_syslog_tag(word)) => {
                    Some(word.into())
                }
                [_, ..] if index == 0 || is_after_time => tag_and_process(&words[index..]),
                _ => None,
            };
            if id.is_some() {
                return id.map(Self);
            }
            is_after_time |= is_time(words[index]);
        }
        None
    }
}

fn is_level(word: &str) -> bool {
    word.strip_prefix(LEVELS).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn is_id(word: &str) -> bool {
    is_decimal(word.trim_end_matches(':'))
}

fn is_time(word: &str) -> bool {
    word.starts_with(|letter: char| letter.is_ascii_digit()) && word.matches(':').count() >= 2
}

/// `100-101`, `100-101/com.app` or `100:10101`.
fn is_process_and_thread(word: &str) -> bool {
    let ids = word.split('/').next().and_then(|ids| ids.split_once(['-', ':']));
    ids.is_some_and(|(process, thread)| is_decimal(process) && is_decimal(thread))
}

fn is_syslog_tag(word: &str) -> bool {
    word.strip_suffix("]:").and_then(|word| word.rsplit_once('[')).is_some_and(|(_, process)| is_decimal(process))
}

/// `E/Tag(  100):`, `E/Tag:`, `E(  100)` or `E(  100:  101)`, without the spaces.
fn tag_and_process(words: &[&str]) -> Option<String> {
    words[0].strip_prefix(LEVELS).filter(|rest| rest.starts_with(['/', '(']))?;
    let is_open = |index: usize| words[..=index].iter().any(|word| word.contains('('));
    let is_last =
        |&index: &usize| if is_open(index) { words[index].contains(')') } else { words[index].ends_with(':') };
    Some(words[..=(0..words.len()).find(is_last)?].concat())
}
