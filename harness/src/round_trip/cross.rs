//! Checks the formats against each other: at each probe, they agree on what they can all express.

use std::collections::BTreeMap;

use super::failure::Failure;
use super::verify::with_debug_info;
use crate::format::{Addressing, Format, Inexpressible, Lookup, Selector, Want};
use crate::model::Frame;
use crate::program::{Case, Code, ProbeId, Transform};
use crate::stack::{ComparedFrame, Leeway, PathRule, Tolerance, VariableDetail, VariableTolerance, compared};

/// What either format leaves unknown does not count, and Kotlin names lambdas in its own way.
const TOLERANCE: Tolerance = Tolerance {
    ignores_lambda_names: true,
    paths: PathRule::FileName,
    file: Leeway::EitherMayOmit,
    line: Leeway::EitherMayOmit,
    column: Leeway::EitherMayOmit,
    kind: Leeway::Any,
    variables: VariableTolerance { detail: VariableDetail::DeclaredNames, ..VariableTolerance::NONE },
    ..Tolerance::NONE
};

/// Compares decoders with decoders, so a mistake in one format's declared erasures shows here.
#[derive(Debug)]
pub struct CrossCheck {
    /// The formats that cannot express the case, and so were left out.
    pub refusals: Vec<(Format, Inexpressible)>,
    pub outcome: CrossOutcome,
}

/// Only the first is a pass.
#[derive(Debug, PartialEq, Eq)]
pub enum CrossOutcome {
    Agreed,
    /// Fewer than two formats can express the case.
    TooFewFormats,
    /// Fewer than two have code for a probe.
    NoProbe,
    Failed(Failure),
}

/// What one format's decoder says at each copy of each probe.
struct ProbeStacks {
    format: Format,
    inlines: bool,
    has_variables: bool,
    stacks: BTreeMap<ProbeId, Vec<ProbeStack>>,
}

struct ProbeStack {
    frames: Vec<Frame>,
    compared: Vec<ComparedFrame>,
}

/// For a fuzzer, which counts nothing. It is an error if the formats disagree, or if fewer than two take the case.
pub fn cross_check(case: &Case) -> Result<(), Failure> {
    let CrossCheck { refusals, outcome } = CrossCheck::of(case, &Vec::from_iter(Format::all()));
    let failure = match outcome {
        CrossOutcome::Agreed | CrossOutcome::NoProbe => return Ok(()),
        CrossOutcome::TooFewFormats => Failure::new("fewer than two formats can express the case"),
        CrossOutcome::Failed(failure) => failure,
    };
    let left_out: String =
        refusals.iter().map(|(format, reason)| format!("{format} is left out: {reason}\n")).collect();
    Err(Failure::new(format_args!("{failure}{left_out}")))
}

impl CrossCheck {
    pub fn of(case: &Case, formats: &[Format]) -> Self {
        let mut refusals = Vec::new();
        let outcome = compare_formats(&common_part(case), formats, &mut refusals).unwrap_or_else(CrossOutcome::Failed);
        Self { refusals, outcome }
    }
}

fn compare_formats(
    case: &Case,
    formats: &[Format],
    refusals: &mut Vec<(Format, Inexpressible)>,
) -> Result<CrossOutcome, Failure> {
    let code = case.compile().map_err(Failure::new)?;
    let mut decoded = Vec::new();
    for &format in formats {
        match ProbeStacks::of(format, case, &code)? {
            Ok(stacks) => decoded.push(stacks),
            Err(reason) => refusals.push((format, reason)),
        }
    }
    for one in &decoded {
        for other in decoded.iter().filter(|other| other.format != one.format) {
            one.find_in(other)?;
        }
    }
    Ok(if decoded.len() < 2 {
        CrossOutcome::TooFewFormats
    } else if decoded.iter().filter(|format| !format.stacks.is_empty()).count() < 2 {
        CrossOutcome::NoProbe
    } else {
        CrossOutcome::Agreed
    })
}

/// The case without what formats are known to spell differently.
fn common_part(case: &Case) -> Case {
    let mut case = case.clone().with_default_dialect();
    case.layout.retain(|step| !matches!(step.transform, Transform::Drop { .. }));
    for function in &mut case.program.functions {
        (function.inline_only, function.method) = (false, false);
    }
    case
}

impl ProbeStacks {
    fn of(format: Format, case: &Case, code: &Code) -> Result<Result<Self, Inexpressible>, Failure> {
        let encode = || {
            let plan = format.plan(case, code)?;
            Ok((plan.backend.expected(&plan.truth)?, plan.backend.encode(&plan.truth)?, plan))
        };
        let (expected, encoded, plan) = match encode() {
            Ok(all) => all,
            Err(reason) => return Ok(Err(reason)),
        };
        let mut stacks: BTreeMap<ProbeId, Vec<ProbeStack>> = BTreeMap::new();
        with_debug_info(&encoded, |info| {
            for sites in plan.probes.chunk_by(|a, b| a.function == b.function) {
                let selector = match info.addressing() {
                    Addressing::PerFunction => Some(Selector::from(sites[0].function.as_str())),
                    Addressing::Shared => None,
                };
                let lookup = Lookup::selecting(info, selector.as_ref(), Want::TREE).map_err(Failure::new)?;
                for site in sites {
                    let frames = lookup.stack(site.pc)?;
                    stacks.entry(site.probe).or_default().push(ProbeStack { compared: compared(&frames), frames });
                }
            }
            Ok(())
        })?;
        Ok(Ok(Self {
            format,
            inlines: plan.truth.functions.len() == code.routines.len(),
            has_variables: expected.functions.iter().any(|function| function.variables().next().is_some()),
            stacks,
        }))
    }

    /// Each stack that this format has at a probe, `other` must have at some copy of that probe.
    fn find_in(&self, other: &Self) -> Result<(), Failure> {
        let mut tolerance = TOLERANCE;
        if !self.has_variables || !other.has_variables {
            tolerance.variables.detail = VariableDetail::Nothing;
        }
        let agree = |one: &ProbeStack, twin: &ProbeStack| match (one.frames.first(), twin.frames.first()) {
            _ if self.inlines && other.inlines => tolerance.accepts(&one.compared, &twin.compared),
            (Some(one), Some(twin)) => tolerance.accepts_position(&one.position, &twin.position),
            _ => false,
        };
        for (probe, stacks) in &self.stacks {
            let twins = other.stacks.get(probe).map_or(&[][..], Vec::as_slice);
            // Without inlining, a probe has code even where nothing calls its function.
            if twins.is_empty() && !self.inlines {
                continue;
            }
            if let Some(lone) = stacks.iter().find(|stack| !twins.iter().any(|twin| agree(stack, twin))) {
                let twins = twins.iter().map(ProbeStack::text).collect::<Vec<_>>().join("or\n");
                let (probe, format, other_format, lone) = (probe.0, self.format, other.format, lone.text());
                let message = format!("at probe {probe}, {format} has\n{lone}and {other_format} has\n{twins}");
                return Err(Failure::new(message));
            }
        }
        Ok(())
    }
}

impl ProbeStack {
    fn text(&self) -> String {
        self.frames.iter().map(|frame| format!("  {frame}\n")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::round_trip::Outcome;

    fn formats<const N: usize>(names: [&str; N]) -> [Format; N] {
        names.map(|name| name.parse().unwrap())
    }

    #[test]
    fn a_format_that_refuses_is_named_and_one_format_alone_is_no_pass() {
        let [dwarf, kotlin, legacy] = formats(["dwarf", "kotlin", "kotlin-legacy"]);
        let mut checks = (0..200).map(Case::from_seed).map(|case| (CrossCheck::of(&case, &[dwarf, legacy]), case));
        let (alone, case) = checks.find(|(check, _)| !check.refusals.is_empty()).unwrap();
        let Outcome::Inexpressible(reason) = legacy.round_trip(&common_part(&case)) else { panic!("{case}") };
        assert_eq!((alone.refusals, alone.outcome), (vec![(legacy, reason)], CrossOutcome::TooFewFormats));
        let among_three = CrossCheck::of(&case, &[dwarf, legacy, kotlin]);
        assert_eq!((among_three.refusals, among_three.outcome), (vec![(legacy, reason)], CrossOutcome::Agreed));
    }

    #[test]
    fn a_case_without_a_probe_is_no_pass() {
        let mut case = Case::from_seed(3);
        for function in &mut case.program.functions {
            function.body.statements.clear();
        }
        assert_eq!(CrossCheck::of(&case, &formats(["dwarf", "kotlin"])).outcome, CrossOutcome::NoProbe);
    }

    #[test]
    fn a_decoder_that_moves_a_line_disagrees() {
        let case = common_part(&Case::from_seed(3));
        let code = case.compile().unwrap();
        let [dwarf, mut kotlin] =
            formats(["dwarf", "kotlin"]).map(|format| ProbeStacks::of(format, &case, &code).unwrap().unwrap());
        assert_eq!(dwarf.find_in(&kotlin), Ok(()));
        for stack in kotlin.stacks.values_mut().flatten() {
            stack.compared[0].position.line = Some(9999);
        }
        assert!(dwarf.find_in(&kotlin).unwrap_err().to_string().contains("and kotlin has"));
    }
}
