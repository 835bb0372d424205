//! Makes cases, and checks our own encoders and decoders against their truth. It does no I/O, so the fuzzers use it as it is.

pub mod cases;
pub mod cross;
pub mod verify;

pub use self::cases::{check_dialect, parse_program};
pub use self::cross::cross_check;
pub use self::verify::{Failure, Outcome};
