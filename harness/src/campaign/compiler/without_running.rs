//! Without running anything, checks each inlined call against the call paths that the program can have.

use rustc_hash::FxHashSet;

use super::judge::{NOT_IN_SCOPE, StackError, StackJudge, are_frames_right, expected_stack, is_frame_of, source_name};
use super::output::{CompilerOutput, count_inlinings};
use crate::campaign::{ReadingCounts, Verdict};
use crate::language::{SiteMap, TrueFrame};
use crate::model::{Frame, Function, Name, Pc, RangeSet, is_library_file};

pub fn check(map: &SiteMap, compiled: &CompilerOutput) -> Verdict {
    let (activations, judge) =
        (map.everything(), StackJudge { map, language: compiled.language, is_legacy: compiled.is_legacy });
    let is_ours =
        |name: &str| map.callables().iter().any(|callable| callable.name.as_deref() == Some(source_name(name)));
    let is_chargeable = |fault: &StackError| compiled.has_exact_blocks || fault.kind != NOT_IN_SCOPE;
    let (mut verdict, mut located) = (Verdict::default(), FxHashSet::default());
    for (index, function) in compiled.functions().enumerate() {
        if !function.scopes.iter().any(|scope| scope.is_frame() && is_ours(&scope.name)) {
            continue;
        }
        compiled.bad_call_line(index).into_iter().for_each(|failure| verdict.fail(failure));
        for pc in own_pcs(function) {
            let mut found = compiled.stack(index, pc);
            found.drain(..found.iter().take_while(|frame| is_library(judge, frame)).count());
            let Some(innermost) = found.first() else { continue };
            let mut truths: Vec<_> = activations.inside(|callable| is_frame_of(innermost, callable)).collect();
            if truths.is_empty() {
                truths.extend(activations.inside(|callable| found.iter().any(|frame| is_frame_of(frame, callable))));
            }
            let Some(truth) = closest(judge, &found, &truths) else { continue };
            verdict.checked += 1;
            verdict.count("paths", 1);
            count_inlinings(&mut verdict, &found);
            let faults = match judge.judge(&found, truth) {
                Ok(fit) => {
                    verdict.count("paths-lost", fit.lacks_frames.into());
                    judge
                        .details(&found, truth, &fit)
                        .into_iter()
                        .map(|detail| detail.fault)
                        .filter(is_chargeable)
                        .collect()
                }
                Err(fault) => vec![fault],
            };
            if !faults.is_empty() {
                verdict.count("paths-wrong", 1);
            }
            for fault in faults {
                if verdict.failure(&compiled.signature(&fault)).is_none() {
                    verdict.fail(compiled.failure(fault, index, pc, expected_stack(map, &found, truth)));
                }
            }
        }
        located.extend(
            function.variables().filter(|variable| !variable.available().is_empty()).map(|variable| &variable.name),
        );
    }
    // With no probes, a variable counts as shown if it has a location anywhere.
    let tally = |name: &Name| {
        let is_located = located.contains(name);
        (name.clone(), ReadingCounts { all: 1, right: is_located.into(), wrong: 0, lost: (!is_located).into() })
    };
    let variables = || map.callables().iter().flat_map(|callable| &callable.variables);
    verdict.count("variables", variables().count());
    verdict.count("variables-lost", variables().filter(|name| !located.contains(name)).count());
    verdict.readings = Some([(0, variables().map(tally).collect())].into());
    verdict
}

/// Whether the frame is one of the standard library's operators.
fn is_library(judge: StackJudge<'_>, frame: &Frame) -> bool {
    let is_ours = || judge.map.callables().iter().any(|callable| is_frame_of(frame, callable));
    judge.language.optimisations().inlines_library
        && match (&frame.position.file, frame.position.line) {
            (Some(file), Some(_)) => is_library_file(file),
            _ => !is_ours(),
        }
}

/// A path that fits. Failing that, one with the same names whose positions hold for the most frames.
fn closest<'t, 'a>(
    judge: StackJudge<'_>,
    found: &[Frame],
    truths: &'t [Vec<TrueFrame<'a>>],
) -> Option<&'t Vec<TrueFrame<'a>>> {
    let flawless = truths.iter().find(|truth| judge.is_flawless(found, truth));
    flawless.or_else(|| truths.iter().find(|truth| judge.judge(found, truth).is_ok())).or_else(|| {
        let bare: Vec<Frame> = found.iter().map(|frame| Frame { variables: Vec::new(), ..frame.clone() }).collect();
        truths.iter().max_by_key(|truth| {
            let holding = (1..=bare.len()).take_while(|&depth| judge.judge(&bare[..depth], truth).is_ok());
            (are_frames_right(found, truth), holding.count(), truth.len().min(found.len()))
        })
    })
}

/// For each frame and block, the last pc that none of the scopes inside it holds. Most of its variables are live there.
fn own_pcs(function: &Function) -> Vec<Pc> {
    let children = function.children();
    let own = function.scope_ids().filter_map(|id| {
        let inner: RangeSet = children[id.index()].iter().flat_map(|&child| function[child].ranges.iter()).collect();
        function[id].ranges.difference(&inner).span().map(|span| Pc(span.end.0 - 1))
    });
    own.collect()
}
