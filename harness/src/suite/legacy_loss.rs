//! Measures what Kotlin's legacy naming scheme loses once blocks are reordered, as they are in dex.

use std::fmt::Write;

use rayon::prelude::*;

use crate::format::kotlin::by_start::{PlainFrame, StartOrderDecoder};
use crate::format::{self, Encoded, Format, Want};
use crate::model::{Frame, Function, FunctionIndex, Pc};
use crate::program::{Case, GenerateOptions, Transform};
use crate::round_trip::verify::with_debug_info;

/// Every pc is looked at, and more cases than this no longer move the figures.
const MAX_CASES: usize = 2000;
const READINGS: [&str; 3] =
    ["scope numbers", "legacy names, by control flow (scopesmith)", "legacy names, by start pc (debuggers)"];

#[derive(Clone, Copy, Default)]
struct Counts {
    cases: u64,
    pcs: u64,
    /// For each reading, the pcs with the right frames, and those that have the right variables too.
    right: [[u64; 2]; READINGS.len()],
}

/// What `conformance` prints after its summary, for these generated cases. `None` if the formats leave nothing to say.
pub fn measure(seeds: &[u64], size: usize, formats: &[Format]) -> Option<String> {
    let find = |name| formats.iter().copied().find(|format| format.name() == name);
    let formats = [find("dex")?, find("dex-legacy")?];
    let options = GenerateOptions::everything(size);
    let counts = seeds.par_iter().take(MAX_CASES).filter_map(|&seed| count(&Case::generate(seed, options), formats));
    let Counts { cases, pcs, right } = counts.reduce_with(Counts::plus)?;
    let mut text =
        format!("What each Kotlin scheme recovers from dex, at {pcs} pcs of {cases} cases with reordered blocks:\n");
    let _ = writeln!(text, "{:44} {:>7} {:>21}", "", "frames", "frames and variables");
    for (reading, right) in READINGS.iter().zip(right) {
        // Rounded down, so that 100% means all.
        let [frames, variables] = right.map(|count| (count * 1000 / pcs.max(1)) as f64 / 10.0);
        let _ = writeln!(text, "  {reading:42} {frames:6.1}% {variables:20.1}%");
    }
    Some(text)
}

impl Counts {
    fn plus(mut self, other: Self) -> Self {
        self.cases += other.cases;
        self.pcs += other.pcs;
        for (sum, count) in self.right.as_flattened_mut().iter_mut().zip(other.right.as_flattened()) {
            *sum += count;
        }
        self
    }
}

/// Both schemes put the same code at the same pcs, so one expected tree serves for both.
fn count(case: &Case, [numbered, legacy]: [Format; 2]) -> Option<Counts> {
    let reorders = |transform| {
        matches!(transform, Transform::Reorder { .. } | Transform::Cold { .. } | Transform::Interleave { .. })
    };
    if !case.layout.iter().any(|step| reorders(step.transform)) {
        return None;
    }
    let code = case.compile().ok()?;
    let plans = [numbered.plan(case, &code).ok()?, legacy.plan(case, &code).ok()?];
    let truth = plans[0].backend.expected(&plans[0].truth).ok()?;
    let [numbered, legacy] = plans.map(|plan| plan.backend.encode(&plan.truth).ok());
    let (numbered, legacy) = (numbered?, legacy?);
    let decoded = [decode(&numbered), decode(&legacy)];
    let by_start = StartOrderDecoder::open(&legacy.bytes).ok();
    let mut counts = Counts { cases: 1, ..Counts::default() };
    for function in &truth.functions {
        let twins = decoded.each_ref().map(|functions| functions.iter().find(|found| found.name() == function.name()));
        let indexed =
            [Some(function), twins[0], twins[1]].map(|found| found.map(|found| (FunctionIndex::new(found), found)));
        for pc in function.ranges().iter().flat_map(|range| range.start.0..range.end.0).map(Pc) {
            let views = indexed.each_ref().map(|found| found.as_ref().map(|(index, found)| index.view(found, pc)));
            let [expected, numbered, legacy] = views.each_ref().map(|view| plain(view.as_deref().unwrap_or_default()));
            let by_start = by_start.as_ref().map(|info| info.stack(function.name(), pc)).unwrap_or_default();
            counts.pcs += 1;
            for (right, found) in counts.right.iter_mut().zip([numbered, legacy, by_start]) {
                let has_frames =
                    found.iter().map(|frame| (frame.0, frame.1)).eq(expected.iter().map(|frame| (frame.0, frame.1)));
                right[0] += u64::from(has_frames);
                right[1] += u64::from(found == expected);
            }
        }
    }
    Some(counts)
}

/// A file that cannot be read is wrong at every pc.
fn decode(encoded: &Encoded) -> Vec<Function> {
    with_debug_info(encoded, |info| Ok(format::read_all(info, Want::TREE_AND_LINT)?.functions)).unwrap_or_default()
}

fn plain(view: &[Frame]) -> Vec<PlainFrame<'_>> {
    let frames = view.iter().rev();
    frames
        .map(|frame| (frame.kind, &*frame.function, frame.variables.iter().map(|variable| &*variable.name).collect()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::DEFAULT_SIZE;

    #[test]
    fn only_scope_numbers_recover_everything() {
        let formats = ["dex", "dex-legacy"].map(|name| name.parse().unwrap());
        let cases = (0..60).map(|seed| Case::generate(seed, GenerateOptions::everything(DEFAULT_SIZE)));
        let Counts { pcs, right: [numbered, by_flow, by_start], .. } =
            cases.filter_map(|case| count(&case, formats)).reduce(Counts::plus).unwrap();
        assert_eq!(numbered, [pcs, pcs]);
        assert!(by_start[0] < by_flow[0] && by_start[1] < by_start[0], "{by_start:?} {by_flow:?} of {pcs}");
        assert!(by_start[1] > pcs / 4, "start order is right where nothing has moved");
    }
}
