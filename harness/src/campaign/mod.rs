//! Campaigns: many generated cases against one outside tool, with findings grouped, kept and reduced.

mod baseline;
mod checker;
pub mod compiler;
pub mod consumer;
mod finding;
mod gaps;
mod known;
mod merge;
mod readme;
mod records;
mod reduce;
mod run;
mod shard;
mod store;
mod summary;
#[cfg(test)]
mod tests;

pub use baseline::{Baseline, Comparison, Regression};
pub use checker::{
    Attachment, CampaignError, Checker, FRAMES, Failure, Kind, Outcome, Readings, Sighting, Signature, Subject, Tally,
    Verdict,
};
pub use finding::Finding;
pub use known::Known;
pub use merge::merge;
pub use records::Records;
pub use reduce::{Reduction, document_finding, reduce_finding};
pub use run::{Campaign, Progress};
pub use shard::Shard;
#[cfg(test)]
pub use summary::FeatureCount;
pub use summary::{Group, Run, Summary};
