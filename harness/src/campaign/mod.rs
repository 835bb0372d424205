//! Campaigns: many generated cases against one outside tool, with findings grouped, kept and reduced.

mod checker;
pub mod compiler;
pub mod consumer;
mod finding;
mod known;
mod merge;
mod readme;
mod reduce;
mod run;
mod shard;
mod store;
mod summary;
#[cfg(test)]
mod tests;

pub use checker::{Attachment, CampaignError, Checker, Failure, Kind, Outcome, Signature, Subject, Verdict};
pub use finding::Finding;
pub use known::Known;
pub use merge::merge;
pub use reduce::{Reduction, reduce_finding};
pub use run::{Campaign, Progress};
pub use shard::Shard;
#[cfg(test)]
pub use summary::FeatureCount;
pub use summary::{Group, Run, Summary};
