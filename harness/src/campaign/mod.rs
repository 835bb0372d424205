//! Campaigns: many generated cases against one outside tool, with findings grouped, kept and reduced.

mod baseline;
mod changes;
mod checker;
pub mod compiler;
pub mod consumer;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub mod debugger;
mod error;
mod examples;
mod export;
mod failure;
mod figure;
mod finding;
mod gaps;
mod known;
mod merge;
mod out_folder;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub mod program;
mod program_results;
mod readme;
mod records;
mod reduce;
mod regression;
mod run;
mod save;
mod saved_cases;
mod shard;
mod signature;
mod store;
mod summary;
#[cfg(test)]
mod tests;
mod verdict;

pub use baseline::Baseline;
pub use checker::{Checker, DAP, Documented, Subject, SubjectKind};
pub use error::CampaignError;
pub use export::TestForm;
pub use failure::{Attachment, BAD_LOCATION, DebuggerEvidence, Detail, FailureKind, ToolFailure, WrongValue};
pub use figure::{Figure, FigureName};
pub use finding::{BatchSeeds, FindingFolder};
pub use known::KnownSignatures;
pub use merge::merge;
pub use program_results::{FunctionValues, ProgramResults, Skip};
pub use readme::LOCATIONS;
pub use records::Records;
pub use reduce::{Reduction, document_finding, reduce_finding};
pub use regression::{BaselineComparison, Improvement, Regression};
pub use run::{Campaign, CampaignResults, Progress};
pub use saved_cases::{SavedCases, SavedOutcome};
pub use shard::Shard;
pub use signature::Signature;
#[cfg(test)]
pub use summary::FeatureCount;
pub use summary::{CampaignSummary, SeedRun, SignatureCount};
pub use verdict::{CheckedItem, FRAMES, ReadingCounts, SKIPPED, Verdict, WrongStops};

use crate::suite::{CHECK_MODES, Judge};

/// All that must notice a planted fault.
pub static JUDGES: [&Judge; 3] = [&CHECK_MODES, &compiler::JUDGE, &consumer::JUDGE];
