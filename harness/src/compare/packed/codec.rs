//! Turns a function's scopes and line rows into LEB128 numbers, and back.
//!
//! A name is its index in the function's list of names, and a pc its distance from the pc before. `None` is 0, and adds
//! one to the other numbers. The bytes never leave the process, so reading them cannot fail.

use gimli::{EndianSlice, LittleEndian, leb128};
use rustc_hash::FxHashMap;

use crate::model::{
    Declaration, Function, LineRow, LineSpan, Location, Name, Pc, PcRange, Place, Position, RangeSet, Scope, ScopeId,
    ScopeKind, Storage, Variable,
};

/// The scopes and line rows of one function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Contents {
    /// Each name once, with the files of calls first.
    names: Box<[Name]>,
    call_file_count: usize,
    bytes: Box<[u8]>,
}

impl Contents {
    pub(super) fn of(function: &Function) -> Self {
        let mut packer = Packer::default();
        for file in function.scopes.iter().filter_map(|scope| scope.call.file.as_ref()) {
            packer.index_of(file);
        }
        let call_file_count = packer.names.len();
        packer.list(&function.scopes, Packer::scope);
        packer.list(&function.lines, Packer::row);
        // Copies take no more room than they need.
        Self { names: packer.names.into_iter().cloned().collect(), call_file_count, bytes: packer.bytes[..].into() }
    }

    pub(super) fn unpack(&self) -> (Vec<Scope>, Vec<LineRow>) {
        let bytes = EndianSlice::new(&self.bytes, LittleEndian);
        let mut unpacker = Unpacker { bytes, names: &self.names, last_pc: Pc(0) };
        (unpacker.list(Unpacker::scope), unpacker.list(Unpacker::row))
    }

    pub(super) fn call_files(&self) -> &[Name] {
        &self.names[..self.call_file_count]
    }

    pub(super) fn names_mut(&mut self) -> &mut [Name] {
        &mut self.names
    }
}

#[derive(Default)]
struct Packer<'a> {
    bytes: Vec<u8>,
    names: Vec<&'a Name>,
    indexes: FxHashMap<&'a Name, u64>,
    last_pc: Pc,
}

impl<'a> Packer<'a> {
    fn scope(&mut self, scope: &'a Scope) {
        let Scope { parent, kind, name, call, ranges, variables, lines, declaration } = scope;
        self.scope_id(*parent);
        match *kind {
            ScopeKind::Function => self.number(0),
            ScopeKind::Inline => self.number(1),
            ScopeKind::Block => self.number(2),
            ScopeKind::Lambda { lexical_parent } => {
                self.number(3);
                self.scope_id(lexical_parent);
            }
        }
        self.name(Some(name));
        self.position(call);
        self.ranges(ranges, &RangeSet::default());
        self.list(variables, |packer, variable| packer.variable(variable, ranges));
        self.flags([lines.is_some(), declaration.is_some()]);
        if let Some(lines) = lines {
            self.number(lines.first.into());
            self.number(lines.last.into());
        }
        if let Some(declaration) = declaration {
            self.declaration(declaration);
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        let Declaration { container, file, line, is_artificial, is_virtual } = declaration;
        self.flags([line.is_some(), *is_artificial, *is_virtual]);
        self.name(container.as_ref());
        self.name(file.as_ref());
        if let Some(line) = *line {
            self.number(line);
        }
    }

    fn variable(&mut self, variable: &'a Variable, scope_ranges: &RangeSet) {
        let Variable { name, parameter, is_artificial, may_be_callees, storage, in_scope, locations, value: _ } =
            variable;
        self.flags([*parameter, *is_artificial, *may_be_callees]);
        self.name(Some(name));
        self.number(match storage {
            None => 0,
            Some(Storage::Module) => 1,
            Some(Storage::Closure) => 2,
            Some(Storage::Local) => 3,
        });
        self.ranges(in_scope, scope_ranges);
        self.list(locations, |packer, Location { ranges, place }| {
            packer.ranges(ranges, in_scope);
            packer.place(*place);
        });
    }

    fn place(&mut self, place: Place) {
        match place {
            Place::Static => self.number(0),
            Place::Constant => self.number(1),
            Place::Computed => self.number(2),
            Place::Register(register) => {
                self.number(3);
                self.number(register.into());
            }
            Place::Frame(offset) => {
                self.number(4);
                self.signed(offset);
            }
            Place::Environment { level, slot } => {
                self.number(5);
                self.number(level.into());
                self.number(slot.into());
            }
        }
    }

    fn row(&mut self, LineRow { range, position }: &'a LineRow) {
        self.range(*range);
        self.position(position);
    }

    fn position(&mut self, Position { file, line, column }: &'a Position) {
        self.name(file.as_ref());
        self.optional(line.map(u64::from));
        self.optional(column.map(u64::from));
    }

    /// Most variables have the ranges of their scope, and many locations those of their variable.
    fn ranges(&mut self, ranges: &RangeSet, usual: &RangeSet) {
        if ranges == usual {
            return self.optional(None);
        }
        self.optional(Some(ranges.ranges().len() as u64));
        for range in ranges.iter() {
            self.range(range);
        }
    }

    fn range(&mut self, range: PcRange) {
        self.pc(range.start);
        self.pc(range.end);
    }

    fn pc(&mut self, pc: Pc) {
        self.signed(pc.0.wrapping_sub(self.last_pc.0).cast_signed());
        self.last_pc = pc;
    }

    fn scope_id(&mut self, id: Option<ScopeId>) {
        self.optional(id.map(|id| id.index() as u64));
    }

    fn name(&mut self, name: Option<&'a Name>) {
        let index = name.map(|name| self.index_of(name));
        self.optional(index);
    }

    fn index_of(&mut self, name: &'a Name) -> u64 {
        *self.indexes.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() as u64 - 1
        })
    }

    fn list<T>(&mut self, items: &'a [T], mut pack: impl FnMut(&mut Self, &'a T)) {
        self.number(items.len() as u64);
        for item in items {
            pack(self, item);
        }
    }

    fn flags<const N: usize>(&mut self, flags: [bool; N]) {
        self.number(flags.into_iter().enumerate().map(|(bit, flag)| u64::from(flag) << bit).sum());
    }

    fn optional(&mut self, value: Option<u64>) {
        self.number(value.map_or(0, |value| value + 1));
    }

    /// The sign goes in the lowest bit.
    fn signed(&mut self, value: i64) {
        self.number(((value << 1) ^ (value >> 63)).cast_unsigned());
    }

    fn number(&mut self, value: u64) {
        match u8::try_from(value) {
            Ok(byte @ ..0x80) => self.bytes.push(byte),
            _ => self.bytes.extend(leb128::write::Leb128::unsigned(value).bytes()),
        }
    }
}

/// Each method reads what the [`Packer`]'s method of that name writes. Fields are evaluated in the order written.
struct Unpacker<'a> {
    bytes: EndianSlice<'a, LittleEndian>,
    names: &'a [Name],
    last_pc: Pc,
}

impl Unpacker<'_> {
    fn scope(&mut self) -> Scope {
        let parent = self.scope_id();
        let kind = match self.number() {
            0 => ScopeKind::Function,
            1 => ScopeKind::Inline,
            2 => ScopeKind::Block,
            _ => ScopeKind::Lambda { lexical_parent: self.scope_id() },
        };
        let name = self.name().unwrap_or_default();
        let call = self.position();
        let ranges = self.ranges(&RangeSet::default());
        let variables = self.list(|unpacker| unpacker.variable(&ranges));
        let [has_lines, has_declaration] = self.flags();
        let lines = has_lines.then(|| LineSpan { first: self.number() as u32, last: self.number() as u32 });
        let declaration = has_declaration.then(|| Box::new(self.declaration()));
        Scope { parent, kind, name, call, ranges, variables, lines, declaration }
    }

    fn declaration(&mut self) -> Declaration {
        let [has_line, is_artificial, is_virtual] = self.flags();
        let (container, file) = (self.name(), self.name());
        Declaration { container, file, line: has_line.then(|| self.number()), is_artificial, is_virtual }
    }

    fn variable(&mut self, scope_ranges: &RangeSet) -> Variable {
        let [parameter, is_artificial, may_be_callees] = self.flags();
        let name = self.name().unwrap_or_default();
        let storage = match self.number() {
            0 => None,
            1 => Some(Storage::Module),
            2 => Some(Storage::Closure),
            _ => Some(Storage::Local),
        };
        let in_scope = self.ranges(scope_ranges);
        let locations = self.list(|unpacker| Location { ranges: unpacker.ranges(&in_scope), place: unpacker.place() });
        Variable { name, parameter, is_artificial, may_be_callees, storage, in_scope, locations, value: None }
    }

    fn place(&mut self) -> Place {
        match self.number() {
            0 => Place::Static,
            1 => Place::Constant,
            2 => Place::Computed,
            3 => Place::Register(self.number() as u32),
            4 => Place::Frame(self.signed()),
            _ => Place::Environment { level: self.number() as u32, slot: self.number() as u32 },
        }
    }

    fn row(&mut self) -> LineRow {
        LineRow { range: self.range(), position: self.position() }
    }

    fn position(&mut self) -> Position {
        Position {
            file: self.name(),
            line: self.optional().map(|line| line as u32),
            column: self.optional().map(|column| column as u32),
        }
    }

    fn ranges(&mut self, usual: &RangeSet) -> RangeSet {
        match self.optional() {
            None => usual.clone(),
            Some(1) => self.range().into(),
            Some(count) => (0..count).map(|_| self.range()).collect(),
        }
    }

    fn range(&mut self) -> PcRange {
        PcRange { start: self.pc(), end: self.pc() }
    }

    fn pc(&mut self) -> Pc {
        self.last_pc = Pc(self.last_pc.0.wrapping_add_signed(self.signed()));
        self.last_pc
    }

    fn scope_id(&mut self) -> Option<ScopeId> {
        self.optional().map(|index| ScopeId::new(index as usize))
    }

    fn name(&mut self) -> Option<Name> {
        self.optional().map(|index| self.names[index as usize].clone())
    }

    fn list<T>(&mut self, mut unpack: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| unpack(self)).collect()
    }

    fn flags<const N: usize>(&mut self) -> [bool; N] {
        let bits = self.number();
        std::array::from_fn(|bit| (bits >> bit) & 1 == 1)
    }

    fn optional(&mut self) -> Option<u64> {
        self.number().checked_sub(1)
    }

    fn signed(&mut self) -> i64 {
        let bits = self.number();
        (bits >> 1).cast_signed() ^ -(bits & 1).cast_signed()
    }

    fn number(&mut self) -> u64 {
        leb128::read::unsigned(&mut self.bytes).unwrap_or_default()
    }
}
