//! Campaigns: many generated cases against one outside tool, with findings grouped, kept and reduced.

mod baseline;
mod checker;
pub mod compiler;
pub mod consumer;
mod error;
mod failure;
mod finding;
mod gaps;
mod known;
mod merge;
mod readme;
mod records;
mod reduce;
mod regression;
mod run;
mod save;
mod shard;
mod signature;
mod store;
mod summary;
#[cfg(test)]
mod tests;

pub use baseline::Baseline;
pub use checker::{Checker, FRAMES, ReadingCounts, Readings, Subject, SubjectKind, Verdict};
pub use error::CampaignError;
pub use failure::{Attachment, DebuggerEvidence, FailureKind, ToolFailure};
pub use finding::FindingFolder;
pub use known::KnownSignatures;
pub use merge::merge;
pub use records::Records;
pub use reduce::{Reduction, document_finding, reduce_finding};
pub use regression::{BaselineComparison, Regression};
pub use run::{Campaign, Progress};
pub use shard::Shard;
pub use signature::Signature;
#[cfg(test)]
pub use summary::FeatureCount;
pub use summary::{CampaignSummary, SeedRun, SignatureCount};
