//! Holds the rows at which a debugger puts breakpoints, those marked `is_stmt`, to the instructions that have run.
//!
//! ```text
//! 0x10  line 4 is_stmt   mov $1,%edi
//! 0x15                   call probe     right: line 4 has had its stop
//! 0x1a  line 5           call probe     late: a breakpoint on line 5 stops only after its call
//! 0x1f  line 5 is_stmt   test %eax,%eax
//! 0x21  line 7 is_stmt   inc %ebx       dead, if line 7 never runs in the source
//! ```
//!
//! A jump's target may name a dead line: gcc often leaves a skipped branch's last row there.

use rustc_hash::{FxHashMap, FxHashSet};
use strum::IntoStaticStr;

use crate::model::{Name, Pc, PcRange};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLine {
    pub file: Name,
    pub line: u32,
}

/// How the program has come to an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// From the one before it, which may be a call that has returned.
    FallThrough,
    Jump,
    /// It has run unobserved, through instructions that have all been observed before.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub instruction: PcRange,
    pub arrival: Arrival,
}

/// Why a breakpoint on a call's line misses the call. It is the last word of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Lateness {
    /// No row of the line is a statement.
    NoStatement,
    /// None of them has run so far.
    NotYet,
    /// None has run since the last call of a probe.
    NotAgain,
}

#[derive(Default)]
pub struct StatementJudge {
    /// The lines of the `is_stmt` rows at each pc.
    pub rows: FxHashMap<Pc, Vec<SourceLine>>,
    /// By its last byte, each call of a probe that has run. One whose code stands for several lines has none.
    pub calls: FxHashMap<Pc, Option<SourceLine>>,
    pub dead_lines: FxHashSet<SourceLine>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct StatementVerdict {
    /// The calls that could be judged, each with what is wrong with it.
    pub calls: FxHashMap<Pc, Option<Lateness>>,
    /// Where each dead line is first reached.
    pub dead_lines: FxHashMap<SourceLine, Pc>,
}

impl StatementJudge {
    /// Without any steps, only a line that has no statement at all is found out.
    pub fn judge(&self, steps: &[Step]) -> StatementVerdict {
        let mut verdict = StatementVerdict::default();
        let marked: FxHashSet<&SourceLine> = self.rows.values().flatten().collect();
        for (&call, line) in &self.calls {
            if line.as_ref().is_some_and(|line| !marked.contains(line)) {
                verdict.calls.insert(call, Some(Lateness::NoStatement));
            }
        }
        // `recent` has the rows since the last call, or since the program has run unobserved.
        let (mut ever, mut recent, mut last_call) = (FxHashSet::default(), Vec::new(), None);
        for &Step { instruction, arrival } in steps {
            if arrival == Arrival::Unknown {
                (recent, last_call) = (Vec::new(), None);
            }
            for line in self.rows.get(&instruction.start).into_iter().flatten() {
                ever.insert(line);
                recent.push(line);
                if arrival == Arrival::FallThrough && self.dead_lines.contains(line) {
                    verdict.dead_lines.entry(line.clone()).or_insert(instruction.start);
                }
            }
            let call = Pc(instruction.end.0.wrapping_sub(1));
            let Some(line) = self.calls.get(&call) else { continue };
            let lateness = match (line, last_call.replace(line)) {
                (Some(line), _) if recent.contains(&line) => Some(None),
                (Some(line), _) if !ever.contains(line) => Some(Some(Lateness::NotYet)),
                // Where the program never leaves a line, as in an unrolled loop, one stop is what debuggers expect.
                (Some(_), Some(before)) if before != line || !recent.is_empty() => Some(Some(Lateness::NotAgain)),
                _ => None,
            };
            if let Some(lateness) = lateness {
                let kept = verdict.calls.entry(call).or_default();
                *kept = kept.or(lateness);
            }
            recent.clear();
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(line: u32) -> SourceLine {
        SourceLine { file: "a.c".into(), line }
    }

    /// Each instruction has one byte. Those at 10, 11 and 12 are calls of probes, on the lines 1, 2 and 2. Line 9 never
    /// runs. In `path`, `>` stands before a jump's target and `?` after an unobserved run.
    fn judged(rows: &[(u64, u32)], path: &str) -> ([Option<Option<Lateness>>; 3], bool) {
        let judge = StatementJudge {
            rows: rows.iter().map(|&(pc, number)| (Pc(pc), vec![line(number)])).collect(),
            calls: [(10, 1), (11, 2), (12, 2)].into_iter().map(|(pc, number)| (Pc(pc), Some(line(number)))).collect(),
            dead_lines: [line(9)].into_iter().collect(),
        };
        let step = |word: &str| {
            let pc: u64 = word.trim_start_matches(['>', '?']).parse().unwrap();
            let arrival = match word.as_bytes()[0] {
                b'>' => Arrival::Jump,
                b'?' => Arrival::Unknown,
                _ => Arrival::FallThrough,
            };
            Step { instruction: PcRange::new(pc, pc + 1), arrival }
        };
        let verdict = judge.judge(&path.split_whitespace().map(step).collect::<Vec<_>>());
        ([10, 11, 12].map(|pc| verdict.calls.get(&Pc(pc)).copied()), !verdict.dead_lines.is_empty())
    }

    #[test]
    fn a_line_must_have_had_its_statement_since_the_last_probe() {
        use Lateness::*;
        let (rows, right, late) = (&[(1, 1), (2, 2), (3, 3)], Some(None), |why| Some(Some(why)));
        assert_eq!(judged(rows, "?1 10 2 11").0, [right, right, None]);
        assert_eq!(judged(rows, "?1 10 11 2").0, [right, late(NotYet), None]);
        assert_eq!(judged(rows, "?1 2 10 11").0, [right, late(NotAgain), None]);
        assert_eq!(judged(rows, "?1 10 2 11 >3 >11").0, [right, late(NotAgain), None]);
        assert_eq!(judged(&[(1, 1)], "").0, [None, late(NoStatement), late(NoStatement)]);
    }

    #[test]
    fn what_was_not_observed_or_never_left_its_line_is_not_judged() {
        let rows = &[(1, 1), (2, 2)];
        assert_eq!(judged(rows, "?1 2 10 ?11").0[1], None);
        assert_eq!(judged(rows, "?1 10 2 11 12").0[2], None);
    }

    #[test]
    fn a_dead_line_is_excused_only_at_the_target_of_a_jump() {
        let is_reached = |path| judged(&[(1, 1), (2, 2), (5, 9)], path).1;
        assert_eq!(["?4 5", "?4 >5", "?5", "?4 6"].map(is_reached), [true, false, false, false]);
    }
}
