//! Without running anything, checks each inlined call against the call paths that the program can have.

use rustc_hash::FxHashSet;

use super::output::CompilerOutput;
use super::truth::TrueStops;
use crate::campaign::{CheckedItem, FailureKind, Figure, ReadingCounts, Signature, ToolFailure, Verdict};
use crate::judge::{
    Allowances, Check, CheckOutcome, Lateness, Optimisations, Ruling, SegmentStatus, StopErrorKind, judge,
};
use crate::language::{Activations, Callable, SiteMap, TrueFrame};
use crate::model::{Function, Name, Pc, RangeSet, is_library_file};
use crate::observe::CodeAddress;
use crate::stop::{Stop, StopFrame, Unwinding};

struct PathChecker<'a> {
    compiled: &'a CompilerOutput,
    /// Each stack is held to the path that it fits best, so no other can excuse it.
    allowances: Allowances,
    truths: TrueStops<'a>,
    activations: Activations<'a>,
    verdict: Verdict,
}

pub fn check(map: &SiteMap, compiled: &CompilerOutput) -> Verdict {
    let optimisations = Optimisations { merges_code: false, ..compiled.allowances.optimisations };
    let pointer_bytes = compiled.machine.map(|machine| machine.address_bytes.into());
    let mut checker = PathChecker {
        compiled,
        allowances: Allowances { optimisations, ..compiled.allowances },
        truths: TrueStops::new(map, compiled.language, pointer_bytes),
        activations: map.everything(),
        verdict: Verdict::default(),
    };
    let source_name = compiled.allowances.naming.source_name;
    let is_ours =
        |name: &str| map.callables().iter().any(|callable| callable.name.as_deref() == Some(source_name(name)));
    let (mut located, mut has_statements) = (FxHashSet::default(), None);
    for (index, function) in compiled.functions.iter().enumerate() {
        if function.scopes.iter().any(|scope| scope.is_frame() && is_ours(&scope.name)) {
            if let Some(failure) = compiled.bad_call_line(index) {
                checker.verdict.fail(failure);
            }
            for pc in pcs_to_check(function) {
                checker.check_stack(CodeAddress { function: Some(index), pc, is_folded: false });
            }
            if let Some(frame) = &function.frame
                && !function.lines.is_empty()
            {
                *has_statements.get_or_insert(false) |= !frame.statements.is_empty();
            }
            let available = function.variables().filter(|variable| !variable.available().is_empty());
            located.extend(available.map(|variable| &variable.name));
        }
    }
    if has_statements == Some(false) && !compiled.skipped.contains(&Check::Breakpoints) {
        let signature = Signature::new([
            compiled.language.name(),
            StopErrorKind::LateBreakpoint.name(),
            Lateness::NoStatement.into(),
        ]);
        checker.verdict.fail(ToolFailure::new(FailureKind::Wrong, signature, "the line table marks no statement"));
    }
    // With no probes, a variable counts as shown if it has a location anywhere.
    let declared = map.callables().iter().flat_map(|callable| &callable.variables);
    for name in declared.filter(|declared| declared.line.is_none()).map(|declared| &declared.name) {
        let is_located = located.contains(name);
        checker.note(Check::Value, name.clone(), if is_located { CheckOutcome::Right } else { CheckOutcome::Lost });
        let counts = ReadingCounts { right: is_located.into(), ..ReadingCounts::default() };
        checker.verdict.readings.entry(0).or_default().insert(name.clone(), counts);
        checker.verdict.count(Figure::Variables, 1);
        checker.verdict.count(Figure::VariablesLost, usize::from(!is_located));
    }
    checker.verdict
}

impl PathChecker<'_> {
    fn check_stack(&mut self, address: CodeAddress) {
        let mut shown = self.compiled.functions.stop_without_values(&[address], Unwinding::NotNeeded);
        shown.frames.drain(..shown.frames.iter().take_while(|frame| self.is_library(frame)).count());
        let Some((path, truth)) = self.closest(&shown.frames) else { return };
        let mut judged = self.truths.with_context(self.allowances, &[], |context| judge(&shown, &truth, context));
        judged.forget(&self.compiled.skipped);
        let Some(segment) = judged.segments.first() else { return };
        self.verdict.checked += 1;
        self.verdict.count(Figure::Paths, 1);
        self.verdict.count_inlinings(&shown.frames);
        if segment.status != SegmentStatus::Wrong {
            self.verdict.count(Figure::PathsLost, segment.lacks_frames.into());
        }
        if segment.has_error {
            self.verdict.count(Figure::PathsWrong, 1);
        }
        for error in &judged.errors {
            if self.verdict.failure(&self.compiled.signature(error)).is_none() {
                self.verdict.fail(self.compiled.failure(error, address, &shown.frames, &truth.frames));
            }
        }
        // A path is known by the sites of its calls. What lies beyond the physical function is no part of it.
        let sites = path[segment.depths.clone()].iter().filter_map(|frame| Some(format!(" {}", frame.site?.number)));
        let calls: String = sites.collect();
        let name = Name::from(format!("path{calls}"));
        for ruling in &judged.rulings {
            let outcome = self.outcome_of(ruling, segment.depths.len());
            if outcome != CheckOutcome::Lost || (ruling.check == Check::Frames && !calls.is_empty()) {
                self.note(ruling.check, ruling.variable.clone().unwrap_or_else(|| name.clone()), outcome);
            }
        }
    }

    /// [`CheckOutcome::Lost`] also stands for a ruling that says nothing here. The physical frame holds `depth` true ones.
    fn outcome_of(&mut self, ruling: &Ruling, depth: usize) -> CheckOutcome {
        match (ruling.check, ruling.outcome()) {
            (Check::Type, _) => self.verdict.count_judged([Figure::Types, Figure::TypesWrong], ruling),
            (Check::Parameters, _) => {
                self.verdict.count_judged([Figure::ParameterLists, Figure::ParameterListsWrong], ruling)
            }
            (Check::Frames, CheckOutcome::Right) if ruling.parts[..depth].contains(&CheckOutcome::Lost) => {
                return CheckOutcome::Lost;
            }
            (Check::Value, _) => return CheckOutcome::Lost,
            _ => {}
        }
        if ruling.outcome() == CheckOutcome::Ambiguous { CheckOutcome::Lost } else { ruling.outcome() }
    }

    /// A thing may be met at several pcs. It is wrong if it is at any, and else right if it is at any.
    fn note(&mut self, check: Check, subject: Name, outcome: CheckOutcome) {
        let kept = self.verdict.outcomes.entry(CheckedItem { reading: None, check, subject }).or_default();
        let whole = CheckOutcome::of_whole(kept.drain(..).map(|(_, earlier)| earlier).chain([outcome]));
        kept.push((0, whole));
    }

    /// Whether the frame is one of the standard library's operators.
    fn is_library(&self, frame: &StopFrame) -> bool {
        let is_of = |callable: &Callable| self.allowances.is_frame_of(frame, &callable.name);
        self.allowances.optimisations.inlines_library
            && match (&frame.position.file, frame.position.line) {
                (Some(file), Some(_)) => is_library_file(file),
                _ => !self.truths.map.callables().iter().any(is_of),
            }
    }
}

impl<'a> PathChecker<'a> {
    /// A path that fits. Failing that, one with the same names whose positions hold for the most frames.
    fn closest(&self, shown: &[StopFrame]) -> Option<(Vec<TrueFrame<'a>>, Stop)> {
        let (allowances, innermost) = (&self.allowances, shown.first()?);
        let mut paths: Vec<_> =
            self.activations.inside(|callable| allowances.is_frame_of(innermost, &callable.name)).collect();
        if paths.is_empty() {
            let is_shown =
                |callable: &Callable| shown.iter().any(|frame| allowances.is_frame_of(frame, &callable.name));
            paths.extend(self.activations.inside(is_shown));
        }
        let truths: Vec<Stop> = paths.iter().map(|path| self.truths.without_values(path)).collect();
        let flawless = truths.iter().position(|truth| allowances.is_flawless(shown, &truth.frames));
        let fitting = || truths.iter().position(|truth| allowances.match_stack(shown, &truth.frames).is_ok());
        let index = flawless.or_else(fitting).or_else(|| {
            let bare: Vec<_> = shown.iter().map(|frame| StopFrame { variables: [].into(), ..frame.clone() }).collect();
            (0..truths.len()).max_by_key(|&index| {
                let truth = &truths[index].frames;
                let holding =
                    (1..=bare.len()).take_while(|&depth| allowances.match_stack(&bare[..depth], truth).is_ok());
                (allowances.are_functions_right(shown, truth), holding.count(), truth.len().min(shown.len()))
            })
        })?;
        Some((paths.swap_remove(index), truths[index].clone()))
    }
}

/// For each frame and block, the last pc that none of the scopes inside it holds. Most of its variables are live there.
fn pcs_to_check(function: &Function) -> Vec<Pc> {
    let children = function.children();
    let pcs = function.scope_ids().filter_map(|id| {
        let inner: RangeSet = children[id.index()].iter().flat_map(|&child| function[child].ranges.iter()).collect();
        function[id].ranges.difference(&inner).span().map(|span| Pc(span.end.0 - 1))
    });
    pcs.collect()
}
