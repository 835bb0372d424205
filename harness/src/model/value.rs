//! How to get a variable's value from a stopped program. A decoder fills this in only if it is asked for values.

use std::sync::Arc;

use super::{Name, Pc, PcRange, ValueType};

/// Names a variable or parameter within its file, for expressions that refer to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueDescription {
    pub id: EntryId,
    /// The entry of which this one is a copy, or else itself. Those of a function's parameters are in their order.
    pub declaration: EntryId,
    /// The line of that declaration.
    pub line: Option<u32>,
    pub ty: Arc<ValueType>,
    /// As the file lists them. One without a range holds everywhere.
    pub sources: Vec<(Option<PcRange>, ValueSource)>,
    /// Its own block has no code, so readers list it in the scope around that.
    pub is_hoisted: bool,
}

impl ValueDescription {
    pub fn source_at(&self, pc: Pc) -> Option<&ValueSource> {
        self.sources.iter().find(|(range, _)| range.is_none_or(|range| range.contains(pc))).map(|(_, source)| source)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueSource {
    /// Its bytes, lowest first. There may be more than the type has.
    Constant(Vec<u8>),
    Expression(Expression),
}

/// A DWARF expression, with all that it takes from its unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expression {
    pub bytes: Vec<u8>,
    pub version: u16,
    pub is_dwarf64: bool,
    pub address_bytes: u8,
    /// Where its unit starts, from which its references to parameters count.
    pub unit: EntryId,
    /// The types that it names, by their offset in the unit.
    pub types: Vec<(usize, ValueType)>,
    /// The addresses that it names, by their index.
    pub addresses: Vec<(usize, u64)>,
}

/// What the expressions of a physical function's variables may ask of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameDescription {
    pub base: Vec<(Option<PcRange>, ValueSource)>,
    pub calls: Vec<CallSite>,
}

/// A call, with ways to compute its arguments again while the callee runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSite {
    pub return_pc: Pc,
    pub callee: Option<Callee>,
    pub arguments: Vec<(Argument, Expression)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Callee {
    At(Pc),
    Symbol(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    InRegister(u16),
    /// A parameter that the optimiser removed.
    Removed(EntryId),
}
