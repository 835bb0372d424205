//! Checks the formats against each other: at each probe, they agree on what they can all express.

use std::collections::BTreeMap;

use super::Failure;
use super::verify::with_debug_info;
use crate::format::{Addressing, Format, Lookup, Selector, Want};
use crate::model::{Frame, FrameKind, Name};
use crate::program::{Case, Code, ProbeId, Transform};
use crate::text::file_name;

/// What one format's decoder says at each copy of each probe.
struct ProbeStacks {
    format: Format,
    inlines: bool,
    has_variables: bool,
    stacks: BTreeMap<ProbeId, Vec<Vec<Frame>>>,
}

/// Compares decoders with decoders, so a mistake in one format's declared erasures shows here.
pub fn cross_check(case: &Case) -> Result<(), Failure> {
    let case = common_part(case);
    let code = case.compile().map_err(Failure::new)?;
    let all_stacks = Format::all()
        .filter_map(|format| probe_stacks(format, &case, &code).transpose())
        .collect::<Result<Vec<_>, _>>()?;
    for (one, other) in all_stacks.iter().flat_map(|one| all_stacks.iter().map(move |other| (one, other))) {
        for (probe, stacks) in &one.stacks {
            let others = other.stacks.get(probe).map_or(&[][..], Vec::as_slice);
            // Without inlining, a probe has code even where nothing calls its function.
            if others.is_empty() && !one.inlines {
                continue;
            }
            if let Some(lone) =
                stacks.iter().find(|stack| !others.iter().any(|twin| agree([one, other], [stack, twin])))
            {
                let text = |stack: &Vec<Frame>| stack.iter().map(|frame| format!("  {frame}\n")).collect::<String>();
                let others = others.iter().map(text).collect::<Vec<_>>().join("or\n");
                return Err(Failure::new(format_args!(
                    "at probe {}, {} has\n{}and {} has\n{others}",
                    probe.0,
                    one.format,
                    text(lone),
                    other.format
                )));
            }
        }
    }
    Ok(())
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

/// `None` if the format cannot express the case.
fn probe_stacks(format: Format, case: &Case, code: &Code) -> Result<Option<ProbeStacks>, Failure> {
    let Ok(plan) = format.plan(case, code) else { return Ok(None) };
    let (Ok(expected), Ok(encoded)) = (plan.backend.expected(&plan.truth), plan.backend.encode(&plan.truth)) else {
        return Ok(None);
    };
    let mut stacks: BTreeMap<ProbeId, Vec<Vec<Frame>>> = BTreeMap::new();
    with_debug_info(&encoded, |info| {
        for sites in plan.probes.chunk_by(|a, b| a.function == b.function) {
            let selector =
                (info.addressing() == Addressing::PerFunction).then(|| Selector::from(sites[0].function.as_str()));
            let lookup = Lookup::selecting(info, selector.as_ref(), Want::TREE).map_err(Failure::new)?;
            for site in sites {
                stacks.entry(site.probe).or_default().push(lookup.stack(site.pc)?);
            }
        }
        Ok(())
    })?;
    let inlines = plan.truth.functions.len() == code.routines.len();
    Ok(Some(ProbeStacks {
        format,
        inlines,
        has_variables: expected.functions.iter().any(|function| function.variables().next().is_some()),
        stacks,
    }))
}

fn agree(all_stacks: [&ProbeStacks; 2], [one, other]: [&Vec<Frame>; 2]) -> bool {
    if !all_stacks.iter().all(|probe_stacks| probe_stacks.inlines) {
        return one.first().zip(other.first()).is_some_and(|(one, other)| same_position(one, other));
    }
    let with_variables = all_stacks.iter().all(|probe_stacks| probe_stacks.has_variables);
    let same_frame = |(one, other): (&Frame, &Frame)| {
        // Kotlin names lambdas in its own way.
        let is_lambda = one.kind == FrameKind::Lambda || other.kind == FrameKind::Lambda;
        (is_lambda || one.function == other.function)
            && same_position(one, other)
            && (!with_variables || own_variables(one).eq(own_variables(other)))
    };
    one.len() == other.len() && one.iter().zip(other).all(same_frame)
}

/// What either leaves unknown does not count.
fn same_position(one: &Frame, other: &Frame) -> bool {
    fn unless_unknown<T: PartialEq>([one, other]: [Option<T>; 2]) -> bool {
        one.is_none() || other.is_none() || one == other
    }
    let positions = [&one.position, &other.position];
    unless_unknown(positions.map(|position| position.file.as_deref().map(file_name)))
        && unless_unknown(positions.map(|position| position.line))
        && unless_unknown(positions.map(|position| position.column))
}

fn own_variables(frame: &Frame) -> impl Iterator<Item = &Name> {
    frame.variables.iter().filter(|variable| !variable.inherited).map(|variable| &variable.name)
}
