//! Tells a compiler's crash from its refusal of a program, and finds the line that says why.

use crate::tools::process::{Ending, Finished, printable};

/// What gcc, clang, rustc, kotlinc and the shell print when a compiler breaks, most telling first.
const CRASH_MARKS: &[&str] = &[
    "internal compiler error",
    "Assertion `",
    "UNREACHABLE executed",
    "error in backend",
    "LLVM ERROR",
    "panicked at",
    "Exception in thread",
    "exception: ",
    "PLEASE submit a bug report",
    "Segmentation fault",
    "terminated program",
];
const MAX_GIST_WORDS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildError {
    pub is_crash: bool,
    /// The most telling line of the output.
    pub line: String,
    /// That line without its names, numbers and paths, which change as a program shrinks.
    pub gist: String,
}

impl BuildError {
    pub fn of(finished: &Finished) -> Self {
        let from = |mark: &str| {
            finished
                .stderr
                .lines()
                .chain(finished.stdout.lines())
                .find_map(|line| Some((line, &line[line.find(mark)?..])))
        };
        let crash = CRASH_MARKS.iter().find_map(|mark| from(mark));
        // A shell or a driver reports its child's signal as 128 and more.
        let has_died = !matches!(finished.ending, Ending::Exited(0..=128));
        let (line, rest) = crash.or_else(|| from("error:")).or_else(|| from("error[")).unwrap_or_default();
        let unquoted = if crash.is_some() { rest } else { rest.split(['\'', '‘', '`', '"']).next().unwrap_or(rest) };
        let is_stable = |word: &&str| !word.contains(|letter: char| letter.is_ascii_digit() || letter == '/');
        let words: Vec<&str> = unquoted.split_whitespace().filter(is_stable).take(MAX_GIST_WORDS).collect();
        Self { is_crash: crash.is_some() || has_died, line: printable(line), gist: words.join(" ") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crashes_and_refusals_are_told_apart() {
        for (ending, stderr, is_crash, gist) in [
            (
                Ending::Exited(1),
                "a.c:3:1: internal compiler error: in f, at x.cc:12",
                true,
                "internal compiler error: in f, at",
            ),
            (
                Ending::Exited(1),
                "a.c: In function\na.c:3:1: error: unknown type name ‘elm_3’",
                false,
                "error: unknown type name",
            ),
            (Ending::Signalled(11), "", true, ""),
            (Ending::Exited(139), "", true, ""),
            (Ending::Exited(1), "", false, ""),
        ] {
            let complaint = BuildError::of(&Finished { ending, stdout: String::new(), stderr: stderr.into() });
            assert_eq!((complaint.is_crash, complaint.gist.as_str()), (is_crash, gist));
        }
    }
}
