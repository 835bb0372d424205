//! Questions anybody's own reader, which answers in the schema of `at --json`.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::answer::{MalformedAnswer, ParsedAnswer};
use super::definition::{Consumer, Request};
use crate::format::Format;
use crate::model::{FrameKind, Name, Pc, Position, State, Storage};
use crate::stack::{ComparedFrame, ComparedVariable, without_cold_suffix};

// Unknown fields are refused, since a misspelt one would count as one that the reader does not answer.
// Those with `_` in front are fields of `at --json` that are not judged.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonAnswer {
    pc: u64,
    frames: Vec<JsonFrame>,
    #[serde(rename = "symbol")]
    _symbol: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonFrame {
    function: Option<Name>,
    kind: Option<FrameKind>,
    file: Option<Name>,
    line: Option<u32>,
    column: Option<u32>,
    variables: Option<Vec<JsonVariable>>,
    #[serde(rename = "qualified_name")]
    _qualified_name: Option<IgnoredAny>,
    #[serde(rename = "path")]
    _path: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonVariable {
    name: Name,
    state: State,
    #[serde(rename = "scope")]
    storage: Option<Storage>,
}

type IsGiven = fn(&ComparedFrame) -> bool;
/// A reader answers each of these for every frame, or for none.
const OPTIONAL_FIELDS: [(&str, IsGiven); 2] =
    [("kind", |frame| frame.kind.is_some()), ("variables", |frame| frame.variables.is_some())];

pub struct Json;

impl Consumer for Json {
    fn name(&self) -> &'static str {
        "json"
    }

    fn description(&self) -> &'static str {
        "Any program that takes FILE [--function NAME], reads pcs from stdin, and answers as `at --json` does"
    }

    fn program(&self) -> Option<&'static str> {
        None
    }

    fn reads(&self, _: Format) -> bool {
        true
    }

    fn chooses_its_fields(&self) -> bool {
        true
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        match request.function {
            Some(function) => vec![request.file.into(), "--function".into(), function.into()],
            None => vec![request.file.into()],
        }
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let answers: Vec<_> =
            stdout.lines().filter(|line| !line.trim().is_empty()).map(answer).collect::<Result<_, _>>()?;
        let frames = || answers.iter().flat_map(|answer| answer.frames.iter().map(|frame| (frame, answer.text)));
        for (field, is_given) in
            OPTIONAL_FIELDS.into_iter().filter(|(_, is_given)| frames().any(|(frame, _)| is_given(frame)))
        {
            if let Some((_, text)) = frames().find(|(frame, _)| !is_given(frame)) {
                return Err(MalformedAnswer::new(format!("`{field}` in every frame, since some have it"), text));
            }
        }
        Ok(answers)
    }
}

fn answer(text: &str) -> Result<ParsedAnswer<'_>, MalformedAnswer> {
    let nonsense =
        |cause: &dyn std::fmt::Display| MalformedAnswer::new(format!("a line of `at --json` ({cause})"), text);
    let JsonAnswer { pc, frames, .. } = serde_json::from_str(text).map_err(|error| nonsense(&error))?;
    for variables in frames.iter().filter_map(|frame| frame.variables.as_ref()) {
        let mut states = rustc_hash::FxHashMap::default();
        for JsonVariable { name, state, .. } in variables {
            if *states.entry(name).or_insert(state) != state {
                return Err(nonsense(&format_args!("{name} has two states")));
            }
        }
    }
    Ok(ParsedAnswer { pc: Pc(pc), frames: frames.into_iter().map(ComparedFrame::from).collect(), text })
}

impl From<JsonFrame> for ComparedFrame {
    fn from(JsonFrame { function, kind, file, line, column, variables, .. }: JsonFrame) -> Self {
        let variable =
            |JsonVariable { name, state, storage }| ComparedVariable { storage, ..ComparedVariable::new(name, state) };
        let variables = variables.map(|variables| variables.into_iter().map(variable).collect());
        let function = function.map(|name| without_cold_suffix(&name).into());
        Self { function, kind, position: Position { file, line, column }, variables }
    }
}
