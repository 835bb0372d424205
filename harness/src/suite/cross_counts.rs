//! Counts how the generated cases of a run fared in the cross-format check.

use std::collections::BTreeMap;
use std::fmt;

use crate::format::Inexpressible;
use crate::round_trip::{CrossCheck, CrossOutcome};

/// It displays as a paragraph for `conformance`, or as nothing if the check did not run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CrossCounts {
    pub agreed: u64,
    pub failed: u64,
    pub too_few_formats: u64,
    pub no_probe: u64,
    /// How often each format was left out for each reason.
    pub refusals: BTreeMap<(&'static str, Inexpressible), u64>,
}

impl CrossCounts {
    pub(super) fn count(&mut self, check: &CrossCheck) {
        match check.outcome {
            CrossOutcome::Agreed => self.agreed += 1,
            CrossOutcome::Failed(_) => self.failed += 1,
            CrossOutcome::TooFewFormats => self.too_few_formats += 1,
            CrossOutcome::NoProbe => self.no_probe += 1,
        }
        for &(format, reason) in &check.refusals {
            *self.refusals.entry((format.name(), reason)).or_default() += 1;
        }
    }

    pub(super) fn add(&mut self, more: Self) {
        self.agreed += more.agreed;
        self.failed += more.failed;
        self.too_few_formats += more.too_few_formats;
        self.no_probe += more.no_probe;
        for (refusal, count) in more.refusals {
            *self.refusals.entry(refusal).or_default() += count;
        }
    }
}

impl fmt::Display for CrossCounts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cases = self.agreed + self.failed + self.too_few_formats + self.no_probe;
        if cases == 0 {
            return Ok(());
        }
        writeln!(out, "\nThe formats against each other, in {cases} generated cases:")?;
        writeln!(out, "{:8}  agreed at every probe", self.agreed)?;
        for (count, what) in [
            (self.failed, "failed"),
            (self.too_few_formats, "not compared: fewer than two formats can express the case"),
            (self.no_probe, "not compared: the case has no probe"),
        ] {
            if count > 0 {
                writeln!(out, "{count:8}  {what}")?;
            }
        }
        for ((format, reason), count) in &self.refusals {
            writeln!(out, "{count:8}  without {format}: {reason}")?;
        }
        Ok(())
    }
}
