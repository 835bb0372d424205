//! What a reader says about one pc, with its spelling taken away.

use crate::format::dwarf::with_hole;
use crate::model::{Name, Pc, Position, State};
use crate::stack::{ComparedFrame, ComparedVariable, without_cold_suffix};
use crate::text::parse_number;
use crate::tools::process::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParsedAnswer<'a> {
    pub pc: Pc,
    /// Innermost first.
    pub frames: Vec<ComparedFrame>,
    /// What the tool printed for it.
    pub text: &'a str,
}

/// Output that is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}, found `{line}`")]
pub struct MalformedAnswer {
    expected: String,
    line: String,
}

impl MalformedAnswer {
    pub(super) fn new(expected: impl Into<String>, line: &str) -> Self {
        Self { expected: expected.into(), line: printable(line) }
    }
}

impl ComparedFrame {
    /// From the words of a tool, which has several ways to say that it does not know.
    pub(super) fn spelled(function: &str, file: &str, line: &str, column: &str) -> Self {
        let known = |word: &str| if matches!(word, "" | "??") { None } else { Some(Name::from(word)) };
        let number = |word: &str| word.parse().ok().filter(|number| *number != 0);
        let function = known(without_cold_suffix(function));
        let position = Position { file: known(file), line: number(line), column: number(column) };
        Self { function, kind: None, position, variables: None }
    }
}

impl ComparedVariable {
    pub(super) fn printed(name: &str, value: &str, is_optimized_out: bool, is_parameter: Option<bool>) -> Self {
        let fields =
            value.strip_suffix(['}', ')']).and_then(|start| start.split_once("value = ")?.1.split_once(", hole = "));
        let (state, value) = match fields {
            Some((value, hole)) => {
                let hole = if hole.starts_with('<') { "optimized out" } else { hole };
                (State::Available, Some(printable(&with_hole(value, hole))))
            }
            None if is_optimized_out => (State::OptimizedOut, None),
            None => (State::Available, Some(printable(value))),
        };
        Self { is_parameter, value, ..Self::new(name.into(), state) }
    }
}

pub(super) fn parse_pc(word: &str) -> Option<Pc> {
    if word.starts_with("0x") { parse_number(word.trim_end()).map(Pc) } else { None }
}

/// Cuts `text` in front of each line that `is_head` accepts. The first piece is what precedes them all.
pub(super) fn paragraphs(text: &str, is_head: impl Fn(&str) -> bool) -> (&str, Vec<&str>) {
    let (mut starts, mut at) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        if is_head(line) {
            starts.push(at);
        }
        at += line.len();
    }
    starts.push(text.len());
    (&text[..starts[0]], starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect())
}
