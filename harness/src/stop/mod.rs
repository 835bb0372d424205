//! A stopped program as plain data: its frames, their variables, and each one's type and value.
//!
//! What a debugger would show is one [`Stop`], and what is true is another. Both print and parse:
//!
//! ```text
//! inline leaf at util.h:1:5
//!   parameter a1: i32 = 3
//!   local b1: u8 = optimized-out
//! function entry at program.h:3:9 pc 0x1144
//!   local s2 at 0x7ff0: struct(S1, 8) {f0: i32 at 0, f1: u8 at 32} = {1, 2}
//!   local p2: pointer(i32, 8) = pointer(0x7ff0, 1)
//! unwinding complete
//! ```

mod no_value;
mod parse;
mod print;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use strum::{Display, EnumString};

pub use self::no_value::{Limit, LocationError, NoValue, UnwindError};
use crate::model::{FrameKind, Name, Pc, Position, ValueType};

/// A place in the memory of a running program. Unlike a pc, it depends on where the program was loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u64);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stop {
    /// Innermost first. In what is shown, each [`FrameKind::Function`] ends a physical frame.
    pub frames: Vec<StopFrame>,
    pub unwinding: Unwinding,
}

/// How the search for callers ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unwinding {
    /// No table was needed: the frames are the source's, or a virtual machine has listed them.
    #[default]
    NotNeeded,
    Complete,
    Failed(UnwindError),
    Unsupported(Limit),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StopFrame {
    /// A lambda has no name in the source.
    pub function: Option<Name>,
    pub kind: FrameKind,
    /// A true frame without a line may stand anywhere in its function.
    pub position: Position,
    /// Only the source says where the call that starts at `position` ends.
    pub call_end: Option<CallEnd>,
    /// The line on which its function starts.
    pub first_line: Option<u32>,
    /// Only for a physical frame.
    pub pc: Option<Pc>,
    pub coverage: Coverage,
    /// Parameters come in their order. A true frame also has those that are not in scope or not yet set.
    pub variables: Arc<[StopVariable]>,
}

/// The last character of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallEnd {
    pub line: u32,
    pub column: u32,
    /// A compiler may give this line for the call, in place of its first.
    pub may_be_given: bool,
}

/// What debug information says of the code at a physical frame's pc.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Coverage {
    #[default]
    Described,
    /// Several functions claim it, and the frames are those of the first.
    Folded,
    /// Nothing. The frame has the name of its symbol.
    Undescribed,
    /// Nothing, though it describes other code of the same symbol.
    LeftOut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StopVariable {
    pub name: Name,
    pub role: Role,
    /// The line of its declaration, which tells namesakes apart.
    pub line: Option<u32>,
    /// A namesake hides it.
    pub is_hidden: bool,
    /// Its own block has no code, so it is listed in the scope around that.
    pub is_hoisted: bool,
    /// Where all of it lies in memory.
    pub address: Option<Address>,
    /// `None` where the format has no types.
    pub ty: Option<Arc<ValueType>>,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    Parameter,
    Local,
    /// A parameter or a local, in a format that does not say which.
    Variable,
    /// It belongs to a frame around the source of a lambda.
    Captured,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// Also the bits of any other base type.
    Integer(i128),
    /// One for each field or element of the type, in its order.
    Parts(Vec<Self>),
    /// Of an enum with data: the variant's name, and what it holds. A tag that no variant has is given as its number.
    Variant(Name, Box<Self>),
    /// With what it points to.
    Pointer(PointerTarget, Box<Self>),
    Absent(NoValue),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PointerTarget {
    Address(Address),
    /// The pointer is optimized out, and what it points to is not.
    Implicit,
    /// As the source knows it: a variable of the frame with this index, or with a `path` a part of that.
    Variable {
        frame: usize,
        name: Name,
        /// The index of each field or element on the way.
        path: Vec<usize>,
    },
}

impl Address {
    pub fn plus(self, bytes: u64) -> Self {
        Self(self.0.wrapping_add(bytes))
    }
}

impl Stop {
    /// The frames of each physical frame, innermost first.
    pub fn physical_frames(&self) -> impl Iterator<Item = &[StopFrame]> {
        self.frames.split_inclusive(|frame| frame.kind == FrameKind::Function)
    }
}

impl StopFrame {
    /// A frame with no variables yet.
    pub fn new(kind: FrameKind, function: Option<Name>, position: Position) -> Self {
        let (call_end, first_line, pc, coverage, variables) = Default::default();
        Self { function, kind, position, call_end, first_line, pc, coverage, variables }
    }

    /// For messages.
    pub fn title(&self) -> String {
        match (&self.function, &self.position.file, self.first_line) {
            (Some(name), ..) => name.to_string(),
            (None, Some(file), Some(line)) => format!("the lambda at {file}:{line}"),
            _ => "a lambda".into(),
        }
    }
}

impl StopVariable {
    pub fn new(name: Name, role: Role, ty: Option<Arc<ValueType>>, value: Value) -> Self {
        Self { name, role, line: None, is_hidden: false, is_hoisted: false, address: None, ty, value }
    }

    /// Whether a true variable is its frame's own, and has a value.
    pub fn is_due(&self) -> bool {
        self.role != Role::Captured && !matches!(self.value, Value::Absent(NoValue::NotSet | NoValue::OutOfScope))
    }
}

impl From<Result<Self, NoValue>> for Value {
    fn from(result: Result<Self, NoValue>) -> Self {
        result.unwrap_or_else(Self::Absent)
    }
}
