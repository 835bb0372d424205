//! Runs many round trips, of generated cases and of the corpus on disk, plants faults in them, and exports them.

mod assertions;
mod conformance;
mod corpus;
mod cross_counts;
mod export;
mod faults;
mod files;
pub mod legacy_loss;
#[cfg(test)]
pub mod tests;

pub use self::conformance::{Conformance, ConformanceSummary, FailedCase, OutcomeCounts};
pub use self::cross_counts::CrossCounts;
pub use self::export::Export;
pub use self::faults::{CHECK_MODES, FAULTS, FaultSummary, HARMLESS, Judge, Judgement, Seed};
pub use self::files::{read_case, read_golden, write_golden};
