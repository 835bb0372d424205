//! Holds our own encoders and decoders to the truth, and to the corpus.

mod assertions;
mod cases;
mod conformance;
mod corpus;
mod cross;
mod export;
mod faults;
mod goldens;
pub mod legacy_loss;
mod round_trip;
#[cfg(test)]
mod tests;

pub use cases::{check_dialect, parse_program, read_case};
pub use conformance::{Conformance, Failed, Summary, Tally};
pub use cross::cross_check;
pub use export::Export;
pub use faults::{FAULTS, FaultSummary};
pub use goldens::{read_golden, write_golden};
pub use round_trip::{Failure, Outcome};
