//! Makes cases, and checks our own encoders and decoders against their truth. It does no I/O, so the fuzzers use it as it is.

pub mod cases;
mod cross;
mod failure;
pub mod verify;

pub use self::cases::{MAX_SIZE, check_dialect, parse_program};
pub use self::cross::{CrossCheck, CrossOutcome, cross_check};
pub use self::failure::{Failure, ReaderFailure};
pub use self::verify::Outcome;
