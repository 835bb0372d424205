//! How to get a variable's value from a stopped program. A decoder fills this in only if it is asked for values.

use std::sync::Arc;

use super::{Name, Pc, PcRange, Position, ValueType};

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
    /// Only for a variable-length array.
    pub bound: Option<ArrayBound>,
}

/// How to get the length of an array that has none in its type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ArrayBound {
    /// A variable that the compiler has made up, or one that stands for an expression.
    pub holder: Box<ValueDescription>,
    /// If so, it is the expression's own number, and not what lies there.
    pub is_computed: bool,
    /// It is the last index, and not the count.
    pub is_upper: bool,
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
    /// The rows of its line table at which a debugger puts breakpoints, if those were asked for. Several may share a pc.
    pub statements: Vec<(Pc, Position)>,
    /// Where each inlined call is entered, by the index of its scope, if statements were asked for.
    pub entries: Vec<(usize, Pc)>,
}

/// A call, with ways to compute its arguments again while the callee runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSite {
    pub return_pc: Pc,
    pub is_tail_call: bool,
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
