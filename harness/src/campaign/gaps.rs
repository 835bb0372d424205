//! What keeps a campaign from passing although nothing in it was false: too little was there to check.

use super::consumer::FIELDS;
use super::{CampaignSummary, SubjectKind};
use crate::compare::above_max_lost;

/// With fewer probes, most may be ambiguous by chance.
const ENOUGH_PROBES: u64 = 50;
/// So many programs that force a call inline cannot all have it folded away.
const ENOUGH_PROGRAMS: u64 = 5;

/// A figure, the part of it that is lost, what to call that, and how many it takes: an optimiser can really lose all of a few.
const LOSSES: [(&str, &str, &str, u64); 6] = [
    ("variables", "variables-lost", "variables are lost", 50),
    ("inlinings", "inlinings-without-line", "inlined calls have no line", 10),
    ("probes", "probes-lost", "probes have lost a frame or a line", 10),
    ("dex-variables", "dex-variables-lost", "variables are lost in the dex", 50),
    ("dex-probes", "dex-probes-lost", "probes have lost a frame or a line in the dex", 10),
    ("paths", "paths-lost", "paths have lost a frame or a line", 10),
];

impl CampaignSummary {
    /// One sentence for each.
    pub fn gaps(&self) -> Vec<String> {
        match self.subject.kind {
            SubjectKind::Compiler => {
                self.losses().into_iter().map(|loss| loss + "; --max-lost 100 accepts that").collect()
            }
            SubjectKind::Consumer => self.fields_told_at_times(),
        }
    }

    fn figure(&self, name: &str) -> u64 {
        self.figures.get(name).copied().unwrap_or(0)
    }

    /// Names the parts of a frame that a reader never told, if there are any.
    pub fn unchecked_fields(&self) -> Option<String> {
        let untold = FIELDS.iter().filter(|field| self.figure(field.unchecked) == self.figure(field.due).max(1));
        let names: Vec<&str> = untold.map(|field| field.due).collect();
        (!names.is_empty()).then(|| format!("not checked, since the reader never gives them: {}", names.join(", ")))
    }

    /// A `json` reader could otherwise pass by keeping quiet on the files that it cannot do.
    fn fields_told_at_times(&self) -> Vec<String> {
        let chooses = self.subject.consumer().is_some_and(|consumer| consumer.chooses_its_fields());
        let counts = FIELDS.iter().map(|field| (field.due, self.figure(field.unchecked), self.figure(field.due)));
        let uneven = counts.filter(|&(_, unchecked, due)| chooses && (1..due).contains(&unchecked));
        uneven
            .map(|(what, unchecked, due)| {
                format!("the reader gives {what} for some files, but not {unchecked} of {due} in others")
            })
            .collect()
    }

    /// The kinds that are gone, or lost more often than `max_lost` allows.
    fn losses(&self) -> Vec<String> {
        if self.max_lost.is_some_and(|percent| percent >= 100.0) {
            return Vec::new();
        }
        let figure = |name: &str| self.figure(name);
        let too_many = |(whole, part, what, enough): (&str, &str, &str, u64)| {
            let (whole, part) = (figure(whole), figure(part));
            let above = self.max_lost.and_then(|percent| above_max_lost(part, whole, what, percent));
            above.or_else(|| (whole >= enough && part == whole).then(|| format!("all {whole} {what}")))
        };
        let mut gaps: Vec<String> = LOSSES.into_iter().filter_map(too_many).collect();
        let (probes, ambiguous) = (figure("probes"), figure("probes-ambiguous"));
        if probes >= ENOUGH_PROBES && ambiguous > probes / 2 {
            gaps.push(format!("{ambiguous} of {probes} probes are ambiguous"));
        }
        let inlining = self.features.get("inline-call").map_or(0, |count| count.tried);
        if inlining >= ENOUGH_PROGRAMS && self.figures.get("inlinings") == Some(&0) {
            gaps.push(format!("no inlined call is described, though {inlining} programs have some"));
        }
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::Subject;

    #[test]
    fn a_few_may_all_be_lost_but_not_many_and_most_may_not_be_ambiguous() {
        let gaps = |max_lost, figures: [(&str, u64); 2]| {
            let subject =
                Subject { kind: SubjectKind::Compiler, name: "cc".into(), version: "1".into(), arguments: Vec::new() };
            let figures = figures.map(|(name, amount)| (name.to_owned(), amount)).into();
            CampaignSummary { max_lost, figures, ..CampaignSummary::new(subject) }.gaps().len()
        };
        assert_eq!(gaps(None, [("variables", 49), ("variables-lost", 49)]), 0);
        assert_eq!(gaps(None, [("variables", 50), ("variables-lost", 49)]), 0);
        assert_eq!(gaps(None, [("variables", 50), ("variables-lost", 50)]), 1);
        assert_eq!(gaps(Some(10.0), [("variables", 10), ("variables-lost", 1)]), 0);
        assert_eq!(gaps(Some(10.0), [("variables", 10), ("variables-lost", 2)]), 1);
        assert_eq!(gaps(None, [("probes", 100), ("probes-ambiguous", 50)]), 0);
        assert_eq!(gaps(None, [("probes", 100), ("probes-ambiguous", 51)]), 1);
        assert_eq!(gaps(Some(100.0), [("probes", 100), ("probes-ambiguous", 100)]), 0);
    }
}
