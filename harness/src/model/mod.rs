//! The format-neutral model: scope trees, what they show at a pc, and their text form.

mod canonical;
mod declaration;
mod erase;
mod finding;
mod interval;
mod json;
mod name;
mod parse;
mod position;
mod print;
mod range;
#[cfg(test)]
mod tests;
mod tree;
mod value;
mod value_type;
mod view;

pub use declaration::{Declaration, FullPaths, is_library_file};
pub use finding::{Finding, Rule, Severity};
pub use interval::IntervalIndex;
pub use json::FunctionJson;
pub use name::{Name, without_type_arguments};
pub use parse::{Golden, parse_position, parse_range};
pub use position::Position;
pub use print::{Addresses, GOLDEN_HEADER, print_function};
pub use range::{Pc, PcRange, RangeSet};
pub use tree::{
    Function, LineRow, LineSpan, Location, MAX_DEPTH, Place, Scope, ScopeId, ScopeKind, ScopeTree, Storage, Variable,
};
pub use value::{
    Argument, ArrayBound, CallSite, Callee, EntryId, Expression, FrameDescription, ValueDescription, ValueSource,
};
pub use value_type::{Encoding, Field, StructType, ValueType, VariantsType};
pub use view::{Answer, Frame, FrameKind, FunctionIndex, ListedVariable, State, VariableList, Visible, visible};
