//! Holds our own encoders and decoders to the truth, and to the corpus.

mod assertions;
mod cases;
mod conformance;
mod corpus;
mod export;
mod goldens;
pub mod legacy_loss;
mod round_trip;

pub use cases::{check_dialect, read_case};
pub use conformance::{Conformance, Failed, Summary, Tally};
pub use export::Export;
pub use goldens::{read_golden, write_golden};
pub use round_trip::{Failure, Outcome};
