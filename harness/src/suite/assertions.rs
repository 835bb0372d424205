//! Checks the `expect` paragraphs of a case against a decoded file.

use crate::compare::unified_diff;
use crate::format::{self, Addressing, DebugInfo, Lookup, SelectionError, Selector, Want};
use crate::model::{Finding, Frame, FunctionIndex, Name, Pc, Position, Visible};
use crate::program::{Assertion, Claim, FramePattern, ProbeSite, VariablePattern};
use crate::round_trip::Failure;
use crate::stack::{ComparedFrame, ComparedVariable, Leeway, Tolerance, VariableDetail, VariableTolerance, compared};

/// A pattern may leave out the column, the variables, and each variable's scope.
const TOLERANCE: Tolerance = Tolerance {
    column: Leeway::ExpectedMayOmit,
    variables: VariableTolerance {
        detail: VariableDetail::Shown,
        scope: Leeway::ExpectedMayOmit,
        ..VariableTolerance::NONE
    },
    ..Tolerance::NONE
};

/// What assertions are checked against.
pub(super) struct DecodedCase<'a> {
    pub info: &'a dyn DebugInfo,
    pub probes: &'a [ProbeSite],
    pub findings: &'a [Finding],
}

impl DecodedCase<'_> {
    pub(super) fn check(&self, assertion: &Assertion) -> Result<(), Failure> {
        let why = match self.complaint(&assertion.claim) {
            Ok(None) => return Ok(()),
            Ok(Some(complaint)) => complaint,
            Err(error) => error.to_string(),
        };
        Err(Failure::new(format_args!("the assertion on line {} does not hold: {why}", assertion.line)))
    }

    fn complaint(&self, claim: &Claim) -> Result<Option<String>, SelectionError> {
        Ok(match claim {
            Claim::AtProbe { probe, copy, frames } => {
                let mut sites: Vec<&ProbeSite> = self.probes.iter().filter(|site| site.probe == *probe).collect();
                sites.sort_by_key(|site| site.pc);
                match copy.checked_sub(1).and_then(|index| sites.get(index)) {
                    Some(site) => {
                        let function = match self.info.addressing() {
                            Addressing::PerFunction => Some(&site.function),
                            Addressing::Shared => None,
                        };
                        mismatch(site.pc, frames, &self.stack(function, site.pc)?)
                    }
                    None => Some(format!("probe {} has {} copies", probe.0, sites.len())),
                }
            }
            Claim::AtPc { function, pc, frames } => mismatch(*pc, frames, &self.stack(function.as_ref(), *pc)?),
            Claim::Somewhere { function, frames } => self.somewhere(function.as_ref(), frames)?,
            Claim::Tables(rows) => missing_rows(rows, &self.info.tables()?),
            Claim::Finding(rule) => (!self.findings.iter().any(|finding| finding.rule() == rule.as_str()))
                .then(|| format!("lint does not report {rule}")),
        })
    }

    fn stack(&self, function: Option<&Name>, pc: Pc) -> Result<Vec<Frame>, SelectionError> {
        let selector = function.map(|name| Selector::from(name.as_str()));
        Ok(Lookup::selecting(self.info, selector.as_ref(), Want::TREE)?.stack(pc)?)
    }

    fn somewhere(&self, function: Option<&Name>, patterns: &[FramePattern]) -> Result<Option<String>, SelectionError> {
        let part = match function {
            Some(name) => Selector::select(&[name.as_str().into()], self.info, Want::TREE)?,
            None => format::read_all(self.info, Want::TREE)?,
        };
        let stacks = part.functions.iter().flat_map(|function| {
            let index = FunctionIndex::new(function);
            function.boundaries().into_iter().map(move |pc| (pc, index.view(function, pc)))
        });
        let likeness = |frames: &[Frame]| -> usize {
            let pairs = patterns.iter().rev().zip(frames.iter().rev());
            let alike = |(pattern, frame): (&FramePattern, &Frame)| {
                [
                    pattern.function == frame.function,
                    pattern.position.line == frame.position.line,
                    matches(std::slice::from_ref(pattern), std::slice::from_ref(frame)),
                ]
            };
            pairs.flat_map(alike).filter(|&same| same).count() * 2 + usize::from(patterns.len() == frames.len())
        };
        Ok(match stacks.max_by_key(|(_, frames)| likeness(frames)) {
            Some((pc, frames)) => {
                mismatch(pc, patterns, &frames).map(|why| format!("no pc has this stack; the closest is {why}"))
            }
            None => Some("the file holds no function".into()),
        })
    }
}

fn matches(patterns: &[FramePattern], found: &[Frame]) -> bool {
    let variable = |pattern: &VariablePattern| ComparedVariable {
        storage: pattern.storage,
        ..ComparedVariable::new(pattern.name.clone(), pattern.state)
    };
    let frame = |pattern: &FramePattern| ComparedFrame {
        function: Some(pattern.function.clone()),
        kind: Some(pattern.kind),
        position: pattern.position.clone(),
        variables: pattern.variables.as_ref().map(|variables| variables.iter().map(variable).collect()),
    };
    TOLERANCE.accepts(&Vec::from_iter(patterns.iter().map(frame)), &compared(found))
}

/// For a diff: the frame that the pattern asks for, with what it leaves open taken from `found`.
fn expected_frame(pattern: &FramePattern, found: Option<&Frame>) -> Frame {
    let shown = found.map_or(&[][..], |frame| &frame.variables);
    let mut variables = pattern.variables.as_ref().map_or_else(
        || shown.to_vec(),
        |patterns| {
            let variable = |pattern: &VariablePattern| {
                let blank = Visible::new(&pattern.name, pattern.state);
                let twin = shown.iter().find(|variable| variable.name == pattern.name).cloned().unwrap_or(blank);
                Visible { state: pattern.state, storage: pattern.storage.or(twin.storage), ..twin }
            };
            patterns.iter().map(variable).collect()
        },
    );
    variables.sort_by(|a, b| a.name.cmp(&b.name));
    let column = pattern.position.column.or(found.and_then(|frame| frame.position.column));
    Frame {
        function: pattern.function.clone(),
        kind: pattern.kind,
        position: Position { column, ..pattern.position.clone() },
        variables,
    }
}

fn mismatch(pc: Pc, patterns: &[FramePattern], found: &[Frame]) -> Option<String> {
    if matches(patterns, found) {
        return None;
    }
    let expected: Vec<Frame> =
        patterns.iter().enumerate().map(|(index, pattern)| expected_frame(pattern, found.get(index))).collect();
    let text = |frames: &[Frame]| frames.iter().map(|frame| format!("{frame}\n")).collect::<String>();
    Some(format!("at {pc}\n{}", unified_diff(&text(&expected), &text(found))))
}

/// Blanks between the columns of a row do not count.
fn missing_rows(rows: &[String], tables: &str) -> Option<String> {
    let squeeze = |row: &str| row.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    let expected: Vec<String> = rows.iter().map(|row| squeeze(row)).collect();
    let found: Vec<String> = tables.lines().map(squeeze).collect();
    let is_listed = found.windows(expected.len().max(1)).any(|window| window == expected);
    (!is_listed)
        .then(|| format!("the tables do not have these rows\n{}", unified_diff(&expected.concat(), &found.concat())))
}
