//! What a reader says about one pc, with its spelling taken away.

use crate::format::dwarf::with_hole;
use crate::model::{FrameKind, Name, Pc, Position, State, Storage};
use crate::text::parse_number;
use crate::tools::process::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParsedAnswer<'a> {
    pub pc: Pc,
    /// Innermost first.
    pub frames: Vec<AnswerFrame>,
    /// What the tool printed for it.
    pub text: &'a str,
}

/// A frame. Whatever the tool does not tell is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AnswerFrame {
    pub function: Option<Name>,
    pub kind: Option<FrameKind>,
    pub position: Position,
    /// A debugger may list a name again for each variable that it shadows.
    pub variables: Option<Vec<AnswerVariable>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnswerVariable {
    pub name: Name,
    pub state: State,
    /// These two are `None` where they are not told.
    pub storage: Option<Storage>,
    pub is_parameter: Option<bool>,
    /// As a debugger prints it.
    pub value: Option<String>,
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

impl AnswerFrame {
    /// From the words of a tool, which has several ways to say that it does not know.
    pub(super) fn spelled(function: &str, file: &str, line: &str, column: &str) -> Self {
        let known = |word: &str| Some(word).filter(|word| !["", "??"].contains(word)).map(Name::from);
        let number = |word: &str| word.parse().ok().filter(|number| *number != 0);
        // A cold part has a symbol of its own.
        let function = known(function.strip_suffix(".cold").unwrap_or(function));
        let position = Position { file: known(file), line: number(line), column: number(column) };
        Self { function, kind: None, position, variables: None }
    }
}

impl AnswerVariable {
    pub(super) fn printed(name: &str, value: &str, is_optimized_out: bool, is_parameter: Option<bool>) -> Self {
        let fields =
            value.strip_suffix(['}', ')']).and_then(|start| start.split_once("value = ")?.1.split_once(", hole = "));
        let spelled =
            fields.map(|(value, hole)| with_hole(value, if hole.starts_with('<') { "optimized out" } else { hole }));
        let (value, is_optimized_out) =
            spelled.as_deref().map_or((value, is_optimized_out), |spelled| (spelled, false));
        let state = if is_optimized_out { State::OptimizedOut } else { State::Available };
        Self {
            name: name.into(),
            state,
            storage: None,
            is_parameter,
            value: (!is_optimized_out).then(|| printable(value)),
        }
    }
}

pub(super) fn parse_pc(word: &str) -> Option<Pc> {
    word.starts_with("0x").then(|| parse_number(word.trim_end())).flatten().map(Pc)
}

/// Cuts `text` in front of each line that `is_head` accepts. The first piece is what precedes them all.
pub(super) fn paragraphs(text: &str, is_head: impl Fn(&str) -> bool) -> (&str, Vec<&str>) {
    let (mut starts, mut at) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        starts.extend(is_head(line).then_some(at));
        at += line.len();
    }
    starts.push(text.len());
    (&text[..starts[0]], starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect())
}
