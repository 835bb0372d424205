//! What keeps a campaign from passing although nothing in it was false: too little was there to check, or too much
//! was beyond scopesmith's own limits.

use strum::IntoEnumIterator;

use super::figure::{Ceiling, Figure, FigureName, SecondReading};
use super::{CampaignSummary, FailureKind, SubjectKind};
use crate::compare::above_max_lost;

/// So many programs that force a call inline cannot all have it folded away.
const ENOUGH_PROGRAMS: u64 = 5;
/// In percent.
const MAX_UNSUPPORTED: f64 = 1.0;
/// One odd variable in a small campaign has few values, but they may be more than that share.
const FEW_VALUES: u64 = 20;

/// A figure, with the one that it is a part of.
pub struct FigureShare {
    pub name: FigureName,
    pub part: u64,
    pub whole: u64,
    ceiling: Ceiling,
}

impl CampaignSummary {
    /// One sentence for each.
    pub fn gaps(&self) -> Vec<String> {
        match self.subject.kind {
            _ if self.subject.is_debugger() => self.debugger_gaps(),
            SubjectKind::Compiler => {
                self.losses().into_iter().map(|loss| loss + "; --max-lost 100 accepts that").collect()
            }
            SubjectKind::Consumer => self.fields_told_at_times(),
            SubjectKind::Program => self.program.as_ref().map(|program| program.gaps.clone()).unwrap_or_default(),
        }
    }

    pub fn figure(&self, name: impl Into<FigureName>) -> u64 {
        self.figures.get(&name.into().to_string()).copied().unwrap_or(0)
    }

    /// Every figure that is a part of another, or of the cases.
    pub fn shares(&self) -> impl Iterator<Item = FigureShare> {
        // A second reading's figures have the ceilings of the first's.
        let readings = std::iter::once(None).chain(SecondReading::iter().map(Some));
        let names = readings.flat_map(|reading| Figure::iter().map(move |figure| FigureName { reading, figure }));
        names.filter_map(|name| {
            let (whole, ceiling) = match name.figure.rule() {
                (None, ceiling @ Ceiling::OwnLimit { .. }) => (self.cases, ceiling),
                (whole, ceiling) => (self.figure(FigureName { figure: whole?, ..name }), ceiling),
            };
            (whole > 0).then(|| FigureShare { name, part: self.figure(name), whole, ceiling })
        })
    }

    /// Why there can be no verdict, if scopesmith's own limits have left too much unjudged.
    pub fn beyond_limits(&self) -> Option<String> {
        let percent = self.max_unsupported.unwrap_or(MAX_UNSUPPORTED);
        let excess = self.shares().find_map(|FigureShare { name, part, whole, ceiling }| {
            let Ceiling::OwnLimit { what } = ceiling else { return None };
            let are_few = self.max_unsupported.is_none()
                && name.figure == Figure::ValuesUnsupported
                && part <= FEW_VALUES.min(whole / 2);
            (100.0 * part as f64 > percent * whole as f64 && !are_few).then(|| format!("{part} of {whole} {what}"))
        })?;
        let causes: Vec<&str> = self.limits.keys().map(|limit| limit.explanation()).collect();
        Some(format!(
            "{excess} are beyond a limit of scopesmith's own: {}. --max-unsupported 100 accepts that",
            causes.join("; ")
        ))
    }

    /// Names the parts of a frame that a reader never told, if there are any.
    pub fn unchecked_fields(&self) -> Option<String> {
        let untold = self.optional_fields().filter(|(_, share)| share.part == share.whole);
        let names: Vec<String> = untold.map(|(field, _)| field.to_string()).collect();
        (!names.is_empty()).then(|| format!("not checked, since the reader never gives them: {}", names.join(", ")))
    }

    /// Each with how many of it were left unchecked.
    fn optional_fields(&self) -> impl Iterator<Item = (Figure, FigureShare)> {
        let shares = self.shares().filter(|share| matches!(share.ceiling, Ceiling::AllOrNone));
        shares.filter_map(|share| Some((share.name.figure.rule().0?, share)))
    }

    /// A `json` reader could otherwise pass by keeping quiet on the files that it cannot do.
    fn fields_told_at_times(&self) -> Vec<String> {
        if !self.subject.consumer().is_some_and(|consumer| consumer.chooses_its_fields()) {
            return Vec::new();
        }
        let uneven = self.optional_fields().filter(|(_, share)| (1..share.whole).contains(&share.part));
        let sentence = |(field, FigureShare { part, whole, .. })| {
            format!("the reader gives {field} for some files, but not {part} of {whole} in others")
        };
        uneven.map(sentence).collect()
    }

    /// The kinds of question that a debugger was hardly asked, or whose answers could hardly be judged.
    fn debugger_gaps(&self) -> Vec<String> {
        let mut gaps = Vec::new();
        // A real program has many types that a debugger formats in its own way.
        let tenths = if self.program.is_some() { 9 } else { 5 };
        // One that has failed early has its findings.
        if self.failed.keys().any(|outcome| *outcome != FailureKind::Wrong) {
            return gaps;
        }
        for FigureShare { part, whole, ceiling, .. } in self.shares() {
            if let Ceiling::Half { enough, what } = ceiling
                && whole >= enough
                && part > whole / 10 * tenths
            {
                gaps.push(format!("{part} of {whole} {what}"));
            }
        }
        let [stops, planned, decided, undecided] =
            [Figure::Stops, Figure::StopsPlanned, Figure::Breakpoints, Figure::BreakpointsAmbiguous]
                .map(|figure| self.figure(figure));
        if stops < planned / 2 {
            gaps.push(format!(
                "only {stops} of {planned} stops were reached; does the program do the same in each run?"
            ));
        }
        if undecided > decided.max(25) {
            gaps.push(format!("{undecided} of {} breakpoints could not be judged", decided + undecided));
        }
        if self.checked > 0 && self.figure(Figure::Values) + self.figure(Figure::ValuesWrong) == 0 {
            gaps.push("no value could be compared with the file".into());
        }
        gaps
    }

    /// Whether the variables besides these `lost` ones are nearly all there. Then no optimiser is at work, and a few
    /// are enough to show that their kind is gone.
    fn loses_only(&self, kind: Figure, lost: u64) -> bool {
        let sum =
            |figures: [Figure; 3]| figures.iter().fold(0, |sum: u64, &figure| sum.saturating_add(self.figure(figure)));
        let others = sum([Figure::Parameters, Figure::Locals, Figure::BlockLocals]).saturating_sub(lost);
        let others_lost =
            sum([Figure::ParametersLost, Figure::LocalsLost, Figure::BlockLocalsLost]).saturating_sub(lost);
        ![Figure::CallsLost, Figure::ValuesLost].contains(&kind)
            && lost >= 5
            && others >= 50
            && others_lost <= others / 50
    }

    /// The kinds that are gone or in doubt, or lost more often than `max_lost` allows.
    fn losses(&self) -> Vec<String> {
        let mut gaps = Vec::new();
        if self.max_lost.is_some_and(|percent| percent >= 100.0) {
            return gaps;
        }
        // The values of a wrong frame count as ambiguous, and that frame has its finding.
        let has_wrong_frames = self.figure(Figure::ProbesWrong) + self.figure(Figure::CallsWrong) > 0;
        for FigureShare { name, part, whole, ceiling } in self.shares() {
            let place = name.reading.map_or_else(String::new, |reading| format!(" in the {reading}"));
            let gap = match ceiling {
                Ceiling::Share { what, .. }
                    if let Some(above) = self
                        .max_lost
                        .and_then(|percent| above_max_lost(part, whole, &format!("{what}{place}"), percent)) =>
                {
                    above
                }
                // A baseline tells each loss that is new, and its release may not have had these ceilings.
                Ceiling::WholeKind { .. } | Ceiling::Half { .. }
                    if self.baseline.is_some() && name != Figure::ProbesAmbiguous.into() =>
                {
                    continue;
                }
                Ceiling::Share { enough, what } | Ceiling::WholeKind { enough, what }
                    if whole >= enough && part == whole =>
                {
                    format!("all {whole} {what}{place}")
                }
                Ceiling::WholeKind { what, .. } if part == whole && self.loses_only(name.figure, whole) => {
                    format!("all {whole} {what}{place}, and hardly any other variable is")
                }
                Ceiling::Half { .. }
                    if [Figure::ValuesAmbiguous, Figure::BreakpointsAmbiguous].contains(&name.figure)
                        && has_wrong_frames =>
                {
                    continue;
                }
                Ceiling::Half { enough, what } if whole >= enough && part > whole / 2 => {
                    format!("{part} of {whole} {what}{place}")
                }
                _ => continue,
            };
            gaps.push(gap);
        }
        let inlining = self.features.get("inline-call").map_or(0, |count| count.tried);
        if inlining >= ENOUGH_PROGRAMS && self.figures.get(&Figure::Inlinings.to_string()) == Some(&0) {
            gaps.push(format!("no inlined call is described, though {inlining} programs have some"));
        }
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::Subject;
    use crate::stop::Limit;

    fn summary<const N: usize>(figures: [(&str, u64); N]) -> CampaignSummary {
        let subject =
            Subject { kind: SubjectKind::Compiler, name: "cc".into(), version: "1".into(), arguments: Vec::new() };
        let figures = figures.map(|(name, amount)| (name.to_owned(), amount)).into();
        CampaignSummary { figures, cases: 200, checked: 1, ..CampaignSummary::new(subject) }
    }

    #[test]
    fn a_few_may_all_be_lost_but_not_many_and_most_may_not_be_ambiguous() {
        let gaps = |max_lost, figures| CampaignSummary { max_lost, ..summary(figures) }.gaps().len();
        assert_eq!(gaps(None, [("variables", 49), ("variables-lost", 49)]), 0);
        assert_eq!(gaps(None, [("variables", 50), ("variables-lost", 49)]), 0);
        assert_eq!(gaps(None, [("variables", 50), ("variables-lost", 50)]), 1);
        assert_eq!(gaps(None, [("dex-variables", 50), ("dex-variables-lost", 50)]), 1);
        assert_eq!(gaps(None, [("parameters", 50), ("parameters-lost", 50)]), 1);
        assert_eq!(gaps(Some(10.0), [("variables", 10), ("variables-lost", 1)]), 0);
        assert_eq!(gaps(Some(10.0), [("variables", 10), ("variables-lost", 2)]), 1);
        assert_eq!(gaps(Some(10.0), [("parameters", 50), ("parameters-lost", 49)]), 0);
        assert_eq!(gaps(None, [("probes", 100), ("probes-ambiguous", 50)]), 0);
        assert_eq!(gaps(None, [("probes", 100), ("probes-ambiguous", 51)]), 1);
        assert_eq!(gaps(None, [("values-in-scope", 4000), ("values-ambiguous", 2001)]), 1);
        assert_eq!(gaps(Some(100.0), [("probes", 100), ("probes-ambiguous", 100)]), 0);
    }

    #[test]
    fn a_few_of_a_kind_may_all_be_lost_only_where_others_are_lost_too() {
        let gaps = |lost| {
            summary([("block-locals", 5), ("block-locals-lost", 5), ("locals", 100), ("locals-lost", lost)]).gaps()
        };
        assert_eq!([gaps(2).len(), gaps(3).len()], [1, 0]);
    }

    #[test]
    fn a_campaign_that_meets_many_limits_does_not_pass_and_names_them() {
        let beyond = |max_unsupported, figures| {
            let summary = CampaignSummary { max_unsupported, limits: [(Limit::Memory, 1)].into(), ..summary(figures) };
            assert_eq!(summary.holds(), summary.beyond_limits().is_none());
            summary.beyond_limits()
        };
        assert_eq!(beyond(None, [("values-in-scope", 10_000), ("values-unsupported", 100)]), None);
        assert_eq!(beyond(None, [("values-in-scope", 100), ("values-unsupported", 20)]), None);
        let many = beyond(None, [("values-in-scope", 10_000), ("values-unsupported", 101)]).unwrap();
        assert!(many.starts_with("101 of 10000 values") && many.contains("such as the heap"), "{many}");
        assert!(beyond(None, [("values-in-scope", 3), ("values-unsupported", 3)]).is_some());
        assert!(beyond(Some(0.0), [("values-in-scope", 100), ("values-unsupported", 1)]).is_some());
        assert_eq!(beyond(Some(100.0), [("values-in-scope", 3), ("values-unsupported", 3)]), None);
        assert_eq!(beyond(None, [("probes", 1), ("programs-unsupported", 2)]), None);
        assert!(beyond(None, [("probes", 1), ("programs-unsupported", 3)]).is_some());
    }
}
