//! Reads variables from a stopped program, as a debugger does: unwinds its stack, and evaluates their expressions.

mod describe;
mod expression;
mod machine;
mod unwind;

pub use describe::describe;
pub use expression::{NoValue, Stack, TypedValue};
pub use machine::{Machine, SavedState};
pub use unwind::{MachineFrame, Unwinder};

use crate::model::Expression;

type Slice<'a> = gimli::EndianSlice<'a, gimli::LittleEndian>;

impl Expression {
    /// Every [`Machine`] is 64-bit and little-endian.
    fn parts(&self) -> (gimli::Expression<Slice<'_>>, gimli::Encoding) {
        let format = if self.is_dwarf64 { gimli::Format::Dwarf64 } else { gimli::Format::Dwarf32 };
        (
            gimli::Expression(Slice::new(&self.bytes, gimli::LittleEndian)),
            gimli::Encoding { address_size: 8, format, version: self.version },
        )
    }
}
