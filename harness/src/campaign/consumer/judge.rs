//! Checks a reader's stack against the right one. Spelling never counts.

use std::fmt;

use super::queries::Query;
use crate::model::{Name, State};
use crate::tools::consumer::{AnswerFrame, AnswerVariable, ParsedAnswer};

/// The ways in which a stack is wrong, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AnswerErrorKind {
    MissingFrame,
    ExtraFrame,
    WrongFunction,
    WrongFile,
    WrongLine,
    WrongColumn,
    WrongKind,
    MissingVariable,
    WrongState,
    WrongValue,
    VariableNotInScope,
    WrongScope,
    WrongParameters,
}

impl AnswerErrorKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::MissingFrame => "missing-frame",
            Self::ExtraFrame => "extra-frame",
            Self::WrongFunction => "wrong-function",
            Self::WrongFile => "wrong-file",
            Self::WrongLine => "wrong-line",
            Self::WrongColumn => "wrong-column",
            Self::WrongKind => "wrong-kind",
            Self::MissingVariable => "missing-variable",
            Self::WrongState => "wrong-state",
            Self::WrongValue => "wrong-value",
            Self::VariableNotInScope => "variable-not-in-scope",
            Self::WrongScope => "wrong-scope",
            Self::WrongParameters => "wrong-parameters",
        }
    }

    pub fn is_of_variables(self) -> bool {
        self >= Self::MissingVariable
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnswerError {
    pub symptom: AnswerErrorKind,
    pub message: String,
}

/// What a reader says about a pc, and the right stack that it comes closest to.
pub struct JudgedAnswer<'r> {
    pub right: &'r [AnswerFrame],
    /// Respelled as `right` is, wherever the two mean the same.
    pub found: Vec<AnswerFrame>,
    /// The gravest about frames, and the gravest about variables.
    pub faults: Vec<AnswerError>,
}

/// Judges the answers of one run. A symbolizer that gives one column must give all; a debugger has none for some stops.
pub fn judge_all<'r>(queries: &'r [Query], answers: &[ParsedAnswer<'_>], is_debugger: bool) -> Vec<JudgedAnswer<'r>> {
    let mut frames = answers.iter().flat_map(|answer| &answer.frames);
    let needs_columns = !is_debugger && frames.any(|frame| frame.position.column.is_some());
    queries.iter().zip(answers).map(|(query, answer)| judge_one(&query.right, &answer.frames, needs_columns)).collect()
}

pub fn judge_one<'r>(right: &'r [Vec<AnswerFrame>], found: &[AnswerFrame], needs_columns: bool) -> JudgedAnswer<'r> {
    let judged = right.iter().map(|right| {
        let found = respell(right, found);
        JudgedAnswer { faults: faults(right, &found, needs_columns), right, found }
    });
    let distance = |judged: &JudgedAnswer<'_>| {
        (judged.right.len() != judged.found.len(), judged.faults.first().map(|fault| std::cmp::Reverse(fault.symptom)))
    };
    judged.min_by_key(distance).expect("a question has a right answer")
}

fn respell(right: &[AnswerFrame], found: &[AnswerFrame]) -> Vec<AnswerFrame> {
    // Below the stack, or in place of one, tools name whatever symbol is near.
    let is_bare = |frame: &AnswerFrame| frame.position.file.is_none() && frame.position.line.is_none();
    let is_due = |index: usize| right.get(index).is_some_and(|frame| frame.position.line.is_none());
    let length = (0..found.len()).rfind(|&index| !is_bare(&found[index]) || is_due(index)).map_or(0, |last| last + 1);
    let mut found = found[..length].to_vec();
    for frame in &mut found {
        let files = right.iter().filter_map(|frame| frame.position.file.as_ref());
        if let Some(file) = &mut frame.position.file
            && let Some(same) = files.filter(|known| is_same_file(known, file)).max_by_key(|known| known.len())
        {
            *file = same.clone();
        }
    }
    found
}

/// Tools put a folder in front of a path, or take it away.
fn is_same_file(known: &str, printed: &str) -> bool {
    let parts = |path| str::rsplit(path, ['/', '\\']).filter(|part| !["", "."].contains(part));
    parts(printed).next().is_some() && parts(known).zip(parts(printed)).all(|(a, b)| a == b)
}

fn faults(right: &[AnswerFrame], found: &[AnswerFrame], needs_columns: bool) -> Vec<AnswerError> {
    if right.len() != found.len() {
        let symptom =
            if found.len() < right.len() { AnswerErrorKind::MissingFrame } else { AnswerErrorKind::ExtraFrame };
        let message = format!("the stack is {} frames deep, and the tool gives {}", right.len(), found.len());
        return vec![AnswerError { symptom, message }];
    }
    let mut all = Vec::new();
    for (index, (right, found)) in right.iter().zip(found).enumerate() {
        let mut note = |symptom, what: fmt::Arguments<'_>| {
            all.push(AnswerError { symptom, message: format!("frame {index} ({}) {what}", OrNone(&right.function)) });
        };
        of_frame(right, found, needs_columns, &mut note);
        // The variables of the wrong function are no news.
        if let (Some(due), Some(listed), true) = (&right.variables, &found.variables, right.function == found.function)
        {
            of_variables(due, listed, &mut note);
        }
    }
    all.sort_by_key(|fault| fault.symptom);
    all.dedup_by_key(|fault| fault.symptom.is_of_variables());
    all
}

fn of_frame(
    right: &AnswerFrame,
    found: &AnswerFrame,
    needs_columns: bool,
    note: &mut impl FnMut(AnswerErrorKind, fmt::Arguments<'_>),
) {
    let (due, told) = (&right.position, &found.position);
    let mut hold = |symptom, what: &str, is_wrong: bool, due: &dyn fmt::Display, told: &dyn fmt::Display| {
        if is_wrong {
            note(symptom, format_args!("has the {what} {due}, and the tool gives {told}"));
        }
    };
    let (name, told_name) = (&right.function, &found.function);
    // Some formats give a lambda no name, and a tool may say so in either way.
    let is_misnamed = name.as_deref().unwrap_or_default() != told_name.as_deref().unwrap_or_default();
    hold(AnswerErrorKind::WrongFunction, "name", is_misnamed, &OrNone(name), &OrNone(told_name));
    // Where there is no line, a tool need not name the file.
    let is_misplaced = due.file != told.file && (told.file.is_some() || due.line.is_some());
    hold(AnswerErrorKind::WrongFile, "file", is_misplaced, &OrNone(&due.file), &OrNone(&told.file));
    hold(AnswerErrorKind::WrongLine, "line", due.line != told.line, &OrNone(&due.line), &OrNone(&told.line));
    let is_shifted = (needs_columns || told.column.is_some()) && due.column != told.column;
    hold(AnswerErrorKind::WrongColumn, "column", is_shifted, &OrNone(&due.column), &OrNone(&told.column));
    let [kind, told_kind] = [right.kind, found.kind].map(|kind| kind.map(|kind| kind.keyword()));
    hold(
        AnswerErrorKind::WrongKind,
        "kind",
        told_kind.is_some() && kind != told_kind,
        &OrNone(&kind),
        &OrNone(&told_kind),
    );
}

/// A debugger also lists the variables that are shadowed, so one of a name's entries must be right.
fn of_variables(
    due: &[AnswerVariable],
    listed: &[AnswerVariable],
    note: &mut impl FnMut(AnswerErrorKind, fmt::Arguments<'_>),
) {
    let is_due = |name: &Name| due.iter().any(|variable| variable.name == *name);
    if let Some(extra) = listed.iter().find(|variable| !is_due(&variable.name)) {
        note(
            AnswerErrorKind::VariableNotInScope,
            format_args!("has no {} in scope, and the tool lists one", extra.name),
        );
    }
    for variable @ AnswerVariable { name, state, value, .. } in due {
        let mut namesakes = listed.iter().filter(|variable| variable.name == *name).peekable();
        if namesakes.peek().is_none() {
            note(AnswerErrorKind::MissingVariable, format_args!("has {name} in scope, and the tool does not list it"));
            continue;
        }
        let values: Vec<&Option<String>> =
            namesakes.filter(|seen| seen.state == *state).map(|seen| &seen.value).collect();
        match (values.first(), state) {
            (None, State::Available) => {
                note(AnswerErrorKind::WrongState, format_args!("has a value for {name}, and the tool has none"))
            }
            (None, State::OptimizedOut) => {
                note(AnswerErrorKind::WrongState, format_args!("has {name} optimized out, and the tool has a value"))
            }
            (Some(first), _) if !values.contains(&value) => {
                note(
                    AnswerErrorKind::WrongValue,
                    format_args!("has {name} = {}, and the tool gives {}", OrNone(value), OrNone(first)),
                );
            }
            _ => of_declaration(variable, listed, note),
        }
    }
}

/// Checks the scope of a variable that is listed, and whether it is a parameter, as far as the tool tells those.
fn of_declaration(
    due: &AnswerVariable,
    listed: &[AnswerVariable],
    note: &mut impl FnMut(AnswerErrorKind, fmt::Arguments<'_>),
) {
    let (name, namesakes) = (&due.name, || listed.iter().filter(|seen| seen.name == due.name));
    if let Some(storage) = due.storage
        && listed.iter().any(|seen| seen.storage.is_some())
        && namesakes().all(|seen| seen.storage != due.storage)
    {
        let (scope, told) = (storage.keyword(), namesakes().find_map(|seen| Some(seen.storage?.keyword())));
        note(
            AnswerErrorKind::WrongScope,
            format_args!("has {name} in the scope {scope}, and the tool gives {}", OrNone(&told)),
        );
    }
    if let Some(is_parameter) = due.is_parameter
        && namesakes().all(|seen| seen.is_parameter == Some(!is_parameter))
    {
        let [role, told] = if is_parameter { ["parameter", "local"] } else { ["local", "parameter"] };
        note(
            AnswerErrorKind::WrongParameters,
            format_args!("has the {role} {name}, and the tool lists it as a {told}"),
        );
    }
}

struct OrNone<'a, T>(&'a Option<T>);

impl<T: fmt::Display> fmt::Display for OrNone<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map_or_else(|| "none".to_owned(), T::to_string).fmt(out)
    }
}
