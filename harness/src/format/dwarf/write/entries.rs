//! Debugging information entries, before their forms and offsets are chosen.

use std::borrow::Cow;
use std::ops::{Index, IndexMut};

use gimli::constants::{self as dw, DwAt, DwTag};

use super::dialect::{Extent, ResolvedDialect};
use super::expression::NamedEntry;
pub use super::expression::{EntryId, Expression};
use crate::model::{LineRow, Name, Pc, PcRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnitId(pub usize);

#[derive(Default)]
pub struct Entries<'a>(pub Vec<Entry<'a>>);

#[derive(Clone)]
pub struct Entry<'a> {
    pub tag: DwTag,
    pub unit: UnitId,
    pub attributes: Vec<(DwAt, Value<'a>)>,
    pub children: Vec<EntryId>,
}

#[derive(Clone)]
pub enum Value<'a> {
    Flag,
    Constant(u64),
    Text(&'a str),
    Address(Pc),
    /// The address 0, which no linker moves.
    NoAddress,
    /// The size of a scope, as `DW_AT_high_pc`.
    Length(u64),
    Reference(EntryId),
    /// A reference to the middle of the unit's header, where no entry is.
    BrokenReference,
    Expression(Expression),
    Ranges(Vec<PcRange>),
    Locations(Vec<(PcRange, Expression)>),
}

pub struct Unit<'a> {
    /// Its attributes are those that a split unit keeps for itself.
    pub root: EntryId,
    /// The unit's own source first.
    pub files: Vec<&'a Name>,
    /// Empty in a unit of abstract entries alone.
    pub ranges: Vec<PcRange>,
    /// The rows of each function.
    pub lines: Vec<Cow<'a, [LineRow]>>,
}

impl<'a> Entries<'a> {
    /// Adds an entry that is nobody's child yet.
    pub fn create(&mut self, unit: UnitId, tag: DwTag) -> EntryId {
        self.0.push(Entry { tag, unit, attributes: Vec::with_capacity(7), children: Vec::new() });
        EntryId(self.0.len() - 1)
    }

    pub fn add_child(&mut self, parent: EntryId, tag: DwTag) -> EntryId {
        let child = self.create(self[parent].unit, tag);
        self[parent].children.push(child);
        child
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = EntryId> + use<> {
        (0..self.0.len()).map(EntryId)
    }
}

impl<'a> Index<EntryId> for Entries<'a> {
    type Output = Entry<'a>;

    fn index(&self, id: EntryId) -> &Entry<'a> {
        &self.0[id.0]
    }
}

impl IndexMut<EntryId> for Entries<'_> {
    fn index_mut(&mut self, id: EntryId) -> &mut Self::Output {
        &mut self.0[id.0]
    }
}

impl<'a> Entry<'a> {
    pub fn add(&mut self, name: DwAt, value: Value<'a>) {
        self.attributes.push((name, value));
    }

    /// Says which pcs the entry covers.
    pub fn add_ranges(&mut self, ranges: Vec<PcRange>, extent: Extent) {
        match (ranges.as_slice(), extent) {
            (&[only], Extent::Length | Extent::Address) => {
                let end = if extent == Extent::Length { Value::Length(only.len()) } else { Value::Address(only.end) };
                self.add(dw::DW_AT_low_pc, Value::Address(only.start));
                self.add(dw::DW_AT_high_pc, end);
            }
            _ => self.add(dw::DW_AT_ranges, Value::Ranges(ranges)),
        }
    }
}

impl<'a> Unit<'a> {
    /// The number by which entries and rows name `file`. It joins the unit's table if it is new.
    pub fn file_number(&mut self, file: &'a Name, style: &ResolvedDialect) -> u64 {
        if !self.files.contains(&file) {
            self.files.push(file);
        }
        self.known_file_number(file, style)
    }

    pub fn known_file_number(&self, file: &Name, style: &ResolvedDialect) -> u64 {
        self.files.iter().take_while(|known| **known != file).count() as u64 + u64::from(!style.file_zero)
    }
}

impl Value<'_> {
    /// Tells its expressions where the entries that they name have been written.
    pub fn with_offsets(&self, written: impl Fn(EntryId) -> NamedEntry) -> Cow<'_, Self> {
        let tell = |expression: Expression| match expression {
            Expression::Slot(form, offset, NamedEntry::Unwritten(id)) => Expression::Slot(form, offset, written(id)),
            other => other,
        };
        match self {
            Self::Expression(expression) => Cow::Owned(Self::Expression(tell(*expression))),
            Self::Locations(list)
                if matches!(list[..], [(_, Expression::Slot(_, _, NamedEntry::Unwritten(_))), ..]) =>
            {
                Cow::Owned(Self::Locations(
                    list.iter().map(|(range, expression)| (*range, tell(*expression))).collect(),
                ))
            }
            other => Cow::Borrowed(other),
        }
    }
}
