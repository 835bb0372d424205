//! What keeps a compiler's campaign from passing although nothing in it was false: too little was there to check.

use super::{Kind, Summary};
use crate::compare::above_max_lost;

/// With fewer probes, most may be ambiguous by chance.
const ENOUGH_PROBES: u64 = 50;
/// So many programs that force a call inline cannot all have it folded away.
const ENOUGH_PROGRAMS: u64 = 5;

/// A figure, the part of it that is lost, what to call that, and how many it takes: an optimiser can really lose all of a few.
const LOSSES: [(&str, &str, &str, u64); 4] = [
    ("variables", "variables-lost", "variables are lost", 50),
    ("inlinings", "inlinings-without-line", "inlined calls have no line", 10),
    ("probes", "probes-lost", "probes have lost a frame or a line", 10),
    ("paths", "paths-lost", "paths have lost a frame or a line", 10),
];

impl Summary {
    /// One sentence for each kind that is gone, or lost more often than `max_lost` allows.
    pub fn gaps(&self) -> Vec<String> {
        if self.subject.kind != Kind::Compiler || self.max_lost.is_some_and(|percent| percent >= 100.0) {
            return Vec::new();
        }
        let figure = |name: &str| self.figures.get(name).copied().unwrap_or(0);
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
                Subject { kind: Kind::Compiler, name: "cc".into(), version: "1".into(), arguments: Vec::new() };
            let figures = figures.map(|(name, amount)| (name.to_owned(), amount)).into();
            Summary { max_lost, figures, ..Summary::new(subject) }.gaps().len()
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
