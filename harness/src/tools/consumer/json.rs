//! Reads answers in the schema of `at --json`.

use serde::Deserialize;
use serde_json::Value;

use super::answer::{Answer, Nonsense, SeenFrame};
use crate::model::Pc;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    pc: u64,
    frames: Vec<SeenFrame>,
}

/// A misspelt field would otherwise count as one that the reader does not answer.
const FRAME_FIELDS: [&str; 6] = ["function", "kind", "file", "line", "column", "variables"];
const VARIABLE_FIELDS: [&str; 3] = ["name", "state", "scope"];

type IsGiven = fn(&SeenFrame) -> bool;
/// A reader answers each of these for every frame, or for none.
const OPTIONAL_FIELDS: [(&str, IsGiven); 2] =
    [("kind", |frame| frame.kind.is_some()), ("variables", |frame| frame.variables.is_some())];

pub fn answers(stdout: &str) -> Result<Vec<Answer<'_>>, Nonsense> {
    let answers: Vec<_> =
        stdout.lines().filter(|line| !line.trim().is_empty()).map(answer).collect::<Result<_, _>>()?;
    let frames = || answers.iter().flat_map(|answer| answer.frames.iter().map(|frame| (frame, answer.text)));
    for (field, is_given) in
        OPTIONAL_FIELDS.into_iter().filter(|(_, is_given)| frames().any(|(frame, _)| is_given(frame)))
    {
        if let Some((_, text)) = frames().find(|(frame, _)| !is_given(frame)) {
            return Err(Nonsense::new(format!("`{field}` in every frame, since some have it"), text));
        }
    }
    Ok(answers)
}

fn answer(text: &str) -> Result<Answer<'_>, Nonsense> {
    let nonsense = |cause: &dyn std::fmt::Display| Nonsense::new(format!("a line of `at --json` ({cause})"), text);
    let Line { pc, frames } = serde_json::from_str(text).map_err(|error| nonsense(&error))?;
    let line: Value = serde_json::from_str(text).map_err(|error| nonsense(&error))?;
    for frame in line["frames"].as_array().into_iter().flatten() {
        let mut variables = frame["variables"].as_array().into_iter().flatten();
        let unknown = unknown_field(frame, &FRAME_FIELDS);
        if let Some(field) = unknown.or_else(|| variables.find_map(|own| unknown_field(own, &VARIABLE_FIELDS))) {
            return Err(nonsense(&format_args!("unknown field `{field}`")));
        }
    }
    for variables in frames.iter().filter_map(|frame| frame.variables.as_ref()) {
        let mut states = rustc_hash::FxHashMap::default();
        if let Some(twice) = variables.iter().find(|own| *states.entry(&own.name).or_insert(own.state) != own.state) {
            return Err(nonsense(&format_args!("{} has two states", twice.name)));
        }
    }
    Ok(Answer { pc: Pc(pc), frames, text })
}

fn unknown_field<'v>(object: &'v Value, known: &[&str]) -> Option<&'v String> {
    object.as_object()?.keys().find(|key| !known.contains(&key.as_str()))
}
