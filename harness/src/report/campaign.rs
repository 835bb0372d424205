//! Turns a campaign's folder into a report's suite, with one check for each signature.

use std::collections::BTreeMap;

use super::evidence::{Evidence, EvidenceSide, ValueEvidence};
use super::model::Check;
use super::scoreboard::is_setting;
use super::{Sources, Status, Suite, counted};
use crate::campaign::{
    BaselineComparison, CampaignSummary, Detail, Figure, FindingFolder, LOCATIONS, ProgramResults, Regression,
    SignatureCount, SubjectKind, ToolFailure,
};
use crate::judge::Symptom;
use crate::model::{Frame, Function, Golden, LineRow, Pc, PcRange, Position, RangeSet, Scope, ScopeId, ScopeKind};
use crate::suite::OutcomeCounts;
use crate::text::file_name;

impl Suite {
    pub fn of_missing_shards(message: &str) -> Self {
        let checks = vec![Check::new("shards", Status::Failed, message)];
        Self { name: "merge".into(), checks, ..Self::default() }
    }

    /// The findings are in the order of the summary's signatures.
    pub fn of_campaign(summary: &CampaignSummary, findings: &[FindingFolder]) -> Self {
        let mut checks: Vec<Check> = findings.iter().zip(summary.signatures.values()).map(check).collect();
        let regressed = |regression: &Regression| {
            Check::new(format!("baseline, seed {}", regression.seed), Status::Failed, regression.to_string())
        };
        checks.extend(summary.regressions().into_iter().map(regressed));
        if let Some(comparison) = &summary.baseline
            && !(comparison.fixed.is_empty() && comparison.gained.is_empty())
        {
            checks.push(improvements(comparison));
        }
        let gaps = summary.gaps();
        if !gaps.is_empty() {
            checks.push(Check::new("losses", Status::Failed, gaps.join("; ")));
        }
        if let Some(cause) = summary.beyond_limits() {
            checks.push(Check::new("limits", Status::Failed, cause));
        }
        if let Some(program) = &summary.program {
            checks.push(coverage(summary, program));
        } else if summary.checked == 0 {
            checks.push(Check::new("cases", Status::Failed, "no stack was checked"));
        } else if summary.passed > 0 {
            let mut message = format!("{} of {} passed", summary.passed, counted(summary.cases, "case"));
            message.extend(summary.unchecked_fields().map(|unchecked| format!("; {unchecked}")));
            checks.push(Check {
                count: summary.passed,
                ..Check::new("cases without a finding", Status::Passed, message)
            });
        }
        let failed = summary.failed.values().fold(0, |sum: u64, &cases| sum.saturating_add(cases));
        let features = summary.features.iter().map(|(feature, count)| {
            let passed = count.tried.saturating_sub(count.failed);
            (feature.clone(), OutcomeCounts { passed, failed: count.failed, inexpressible: 0 })
        });
        let inexpressible = summary.cases.saturating_sub(summary.passed).saturating_sub(failed);
        Self {
            name: summary.subject.name.clone(),
            tool_version: Some(summary.subject.version.clone()),
            cases: Some(OutcomeCounts { passed: summary.passed, failed, inexpressible }),
            features: features.collect(),
            figures: summary.figures.clone().into_iter().chain([("stacks-checked".into(), summary.checked)]).collect(),
            checks,
            seconds: summary.runs.iter().map(|run| run.seconds).reduce(|sum, seconds| sum + seconds),
        }
    }
}

fn improvements(comparison: &BaselineComparison) -> Check {
    let sides =
        [("Fixed", &comparison.fixed), ("Gained", &comparison.gained)].into_iter().filter(|(_, all)| !all.is_empty());
    let details = sides.map(|(heading, all)| Detail {
        heading: heading.into(),
        text: all.iter().map(|improvement| format!("{improvement}\n")).collect(),
    });
    let message = comparison.balance().to_string().replace('\n', "; ");
    Check { details: details.collect(), ..Check::new("baseline, better", Status::Passed, message) }
}

/// What the test of a real program has covered.
fn coverage(summary: &CampaignSummary, program: &ProgramResults) -> Check {
    let [instructions, values] = [Figure::Instructions, Figure::Values].map(|figure| summary.figure(figure));
    let covered = format!(
        "unwinding was checked at {}, and {} compared",
        counted(instructions, "instruction"),
        counted(values, "value")
    );
    let check = match &program.incomplete {
        Some(cause) => Check::new("coverage", Status::Error, cause),
        None => Check::new("coverage", Status::Passed, covered),
    };
    let texts = [
        ("What was not checked", program.unchecked_text()),
        ("Lost values, by function", program.losses_text(usize::MAX)),
    ];
    let details = texts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(heading, text)| Detail { heading: heading.into(), text });
    Check { details: details.collect(), ..check }
}

fn check((finding, group): (&FindingFolder, &SignatureCount)) -> Check {
    let failure = &finding.failure;
    let status = if group.known { Status::Known } else { Status::Failed };
    let texts: Vec<_> = failure.sources().map(|(path, text)| (path.into(), text.into())).collect();
    let value = value_evidence(failure);
    let features = if finding.reduced { finding.features.clone() } else { Vec::new() };
    // Settings of the dialect count as a cause only after a trial without each; a program's features, only once it is reduced.
    let settings: Vec<String> =
        failure.counted_against.iter().flatten().filter(|name| is_setting(name)).cloned().collect();
    Check {
        count: group.cases,
        cause: if settings.is_empty() { features.clone() } else { settings },
        features,
        differences: evidence(finding).into_iter().collect(),
        output: if failure.output.is_empty() { None } else { Some(failure.output.clone()) },
        details: details(failure, value.is_some()),
        value,
        reproduce: Some(finding.reproduce()),
        commands: failure.commands.clone(),
        sources: match finding.subject.kind {
            SubjectKind::Program => Sources::None,
            SubjectKind::Compiler if !texts.is_empty() => Sources::Texts(texts),
            _ => Sources::Case(finding.case.clone()),
        },
        ..Check::new(failure.signature.as_str(), status, &failure.message)
    }
}

fn details(failure: &ToolFailure, are_locations_shown_apart: bool) -> Vec<Detail> {
    let mut details = [failure.details.clone(), failure.witnesses()].concat();
    if are_locations_shown_apart {
        details.retain(|detail| detail.heading != LOCATIONS);
    }
    details.extend(failure.all_wrong_values());
    details
}

fn value_evidence(failure: &ToolFailure) -> Option<ValueEvidence> {
    let evidence = failure.debugger_evidence.as_ref()?;
    let (expression, truth, shown) = match evidence.symptom.clone() {
        Symptom::Value { expression, truth, shown, .. } => (expression, Some(truth), Some(shown)),
        Symptom::NoValue { expression, truth } => (expression, truth, None),
        _ => return None,
    };
    let is_holder = |frame: &&Frame| {
        evidence
            .holder
            .as_ref()
            .is_none_or(|holder| (&holder.function, holder.position.line) == (&frame.function, frame.position.line))
    };
    let function = failure.found_tree.as_deref().and_then(|text| function_at(text, failure.pc));
    let offset = |function: Function| {
        Some(format!("{}+{:#x}", function.name(), failure.pc?.0.checked_sub(function.ranges().first()?.0)?))
    };
    Some(ValueEvidence {
        expression,
        truth,
        shown,
        frame: failure.found.iter().find(is_holder).cloned(),
        place: failure.place(),
        pass: failure.blame.as_ref().map(ToString::to_string),
        locations: evidence.locations.clone(),
        offset: function.and_then(offset),
    })
}

/// A crash or a timeout has none.
fn evidence(finding: &FindingFolder) -> Option<Evidence> {
    let failure = &finding.failure;
    let has_stacks = !failure.expected.is_empty() || !failure.found.is_empty();
    let side = |stack: &[Frame], tree: &Option<String>| EvidenceSide {
        summary: None,
        stack: has_stacks.then(|| stack.into()),
        tree: tree.as_deref().and_then(|text| function_at(text, failure.pc)),
    };
    let mut evidence = Evidence {
        function: failure.function.clone(),
        pcs: failure.pc.map(|pc| PcRange::new(pc.0, pc.0.saturating_add(1))),
        expected: side(&failure.expected, &failure.expected_tree),
        found: side(&failure.found, &failure.found_tree),
        diff: Some(failure.stack_diff()).filter(|diff| !diff.is_empty()),
        allows_losses: finding.subject.kind == SubjectKind::Compiler,
        ..Evidence::default()
    };
    if finding.subject.kind == SubjectKind::Consumer {
        // A reader's tree is pieced together from its answers. A debugger's covers only the probes, and
        // none has blocks or places, so variables are compared at the one pc, and frames at all.
        let is_debugger = finding.subject.consumer().is_some_and(|consumer| consumer.is_debugger());
        let has_variables = failure.expected.iter().chain(&failure.found).any(|frame| !frame.variables.is_empty());
        if is_debugger || has_variables {
            evidence.found.tree = None;
        }
        if let (Some(expected), Some(found)) = (&mut evidence.expected.tree, &mut evidence.found.tree) {
            (*expected, *found) = (as_symbolized(expected), as_symbolized(found));
        }
    }
    (has_stacks || evidence.trees().iter().any(Option::is_some)).then_some(evidence)
}

/// What every symbolizer's answers can tell of a function: calls by name, file name and line.
fn as_symbolized(function: &Function) -> Function {
    let plain = |position: &Position| Position {
        file: position.file.as_deref().map(|file| file_name(file).into()),
        line: position.line,
        column: None,
    };
    let mut seen = Function::new(function.name().clone(), function.ranges().clone());
    let mut calls = BTreeMap::new();
    let mut kept = vec![ScopeId::ROOT];
    for scope in &function.scopes[1..] {
        let mut id = scope.parent.map_or(ScopeId::ROOT, |parent| kept[parent.index()]);
        if scope.is_frame() && !scope.ranges.is_empty() {
            let (caller, call) = (id, plain(&scope.call));
            id = *calls.entry((caller, &scope.name, call.clone())).or_insert_with(|| {
                seen.push(Scope {
                    call,
                    ..Scope::new(caller, ScopeKind::Inline, scope.name.clone(), RangeSet::default())
                })
            });
            seen[id].ranges = seen[id].ranges.union(&scope.ranges);
        }
        kept.push(id);
    }
    seen.lines = function.lines.iter().map(|row| LineRow { position: plain(&row.position), ..*row }).collect();
    seen.canonicalize();
    seen
}

/// The function of a golden's text that holds `pc`, or else its first.
fn function_at(golden: &str, pc: Option<Pc>) -> Option<Function> {
    let functions = Golden::parse(golden.as_bytes()).ok()?.tree.functions;
    let holder = functions.iter().position(|function| pc.is_some_and(|pc| function.ranges().contains(pc)));
    functions.into_iter().nth(holder.unwrap_or(0))
}
