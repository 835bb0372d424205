//! Works out what a debugger would show of a stopped program, from its file and the machine's state alone.
//!
//! Nothing here knows what the program should show. That is for `judge`.

mod describe;
mod executable;
mod expression;
mod functions;
mod jvm;
mod locations;
mod machine;
mod native;
mod number;
mod sample;
mod target;
#[cfg(test)]
mod tests;
mod unwind;
mod unwind_table;
mod values;

pub use self::describe::{describe, describe_row};
pub use self::executable::Executable;
pub use self::expression::{LocationTrace, Piece, PieceSource, TracedOperation, little_endian, piece_at};
pub use self::functions::{CodeAddress, Functions};
pub use self::jvm::{JvmFrame, JvmSlot};
pub use self::locations::StackReader;
pub use self::machine::Machine;
pub use self::number::{Number, NumberKind, float_of_bits, sign_extended, truncated};
pub use self::sample::SampleProgram;
pub use self::target::{MemoryError, Region, Snapshot, Target};
pub use self::unwind::{CallerState, MachineStack};
pub use self::unwind_table::{UnwindRow, UnwindRule};
pub use self::values::{ScalarReading, value_in};
