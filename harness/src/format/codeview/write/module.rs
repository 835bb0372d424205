//! Writes reshaped functions as one module: its symbols, its subsections, and the ids that they name.

use std::collections::BTreeMap;

use super::annotations::{self, FrameRow};
use super::buffer::Buffer;
use super::dialect::{
    CALLER_ROWS, COLUMNS, FILE, FILE_ZERO, INLINEE_IDS, LOCATIONS, LocationRecords, SITE_RECORD, START_FILE,
};
use crate::format::Inexpressible;
use crate::format::codeview::records::*;
use crate::model::{Function, Location, Name, PcRange, Place, Position, RangeSet, ScopeId, Variable};
use crate::program::Dialect;

const UNUSED_FILE: &str = "unused.h";
const INT: u32 = 0x74;
/// The second of the two types that there are.
const PROCEDURE_TYPE: u32 = FIRST_TYPE_INDEX + 1;
/// An entry of the checksums that has none.
const FILE_ENTRY_BYTES: u32 = 8;
/// As compilers do, longer ranges are cut to fit their 16 bits.
const MAX_RANGE: u64 = 0xf000;
const MAX_GAPS: usize = 1000;

pub struct WrittenModule<'d> {
    dialect: &'d Dialect,
    is_linked: bool,
    /// With the signature in front.
    pub symbols: Buffer,
    /// All but those of the symbols and the strings.
    pub subsections: Buffer,
    pub types: Buffer,
    pub ids: Buffer,
    pub files: Vec<Name>,
    pub function_ids: BTreeMap<Name, u32>,
    /// By id, the starting file and line.
    inlinees: BTreeMap<u32, [u32; 2]>,
}

impl<'d> WrittenModule<'d> {
    pub fn new(functions: &[Function], dialect: &'d Dialect) -> Result<Self, Inexpressible> {
        let (symbols, subsections, types, ids, files, function_ids, inlinees) = Default::default();
        let is_linked = FILE.is(dialect, "image");
        let mut module = Self { dialect, is_linked, symbols, subsections, types, ids, files, function_ids, inlinees };
        if FILE_ZERO.is(dialect, "unused") {
            module.files.push(UNUSED_FILE.into());
        }
        module.types.record(LF_ARGLIST, |out| out.words(&[0]))?;
        module.types.record(LF_PROCEDURE, |out| out.words(&[INT, 0, FIRST_TYPE_INDEX]))?;
        module.symbols.words(&[SIGNATURE]).record(S_OBJNAME, |out| out.words(&[0]).name("case.obj"))?;
        // C, for x86-64.
        module
            .symbols
            .record(S_COMPILE3, |out| out.words(&[0]).halves(&[0xd0, 1, 0, 0, 0, 19, 0, 0, 0]).name("scopesmith"))?;
        functions.iter().try_for_each(|function| module.function(function))?;
        if module.imports_ids() {
            module.imports_and_exports();
        }
        let (mut inlinees, mut files) = (Buffer::default(), Buffer::default());
        inlinees.words(&[0]);
        for (&id, &[file, line]) in &module.inlinees {
            inlinees.words(&[id, file, line]);
        }
        for offset in module.strings().1 {
            files.words(&[offset, 0]);
        }
        module.subsections.subsection(DEBUG_S_INLINEELINES, &inlinees).subsection(DEBUG_S_FILECHKSMS, &files);
        Ok(module)
    }

    fn imports_ids(&self) -> bool {
        self.is_linked && INLINEE_IDS.is(self.dialect, "imported")
    }

    /// The one module imports every id from itself, in the second of two lists. Names of modules ignore case.
    fn imports_and_exports(&mut self) {
        let name = self.file(&"CASE.OBJ".into()) / FILE_ENTRY_BYTES;
        let (name, count) = (self.strings().1[name as usize], self.function_ids.len() as u32);
        let (mut imports, mut exports) = (Buffer::default(), Buffer::default());
        imports.words(&[name, 0, name, count]);
        for index in 0..count {
            let local_id = IMPORTED_ID | (FIRST_TYPE_INDEX + 3 * index);
            imports.words(&[local_id]);
            exports.words(&[local_id, FIRST_TYPE_INDEX + index]);
        }
        self.subsections
            .subsection(DEBUG_S_CROSSSCOPEIMPORTS, &imports)
            .subsection(DEBUG_S_CROSSSCOPEEXPORTS, &exports);
    }

    /// With the offset of each file's path.
    pub fn strings(&self) -> (Buffer, Vec<u32>) {
        let mut strings = Buffer::default();
        strings.name("");
        let offsets = self.files.iter().map(|file| (strings.size(), strings.name(file)).0).collect();
        (strings, offsets)
    }

    fn file(&mut self, path: &Name) -> u32 {
        let index = self.files.iter().position(|known| known == path).unwrap_or(self.files.len());
        if index == self.files.len() {
            self.files.push(path.clone());
        }
        index as u32 * FILE_ENTRY_BYTES
    }

    fn id(&mut self, name: &Name) -> Result<u32, Inexpressible> {
        if !self.function_ids.contains_key(name) {
            self.ids.record(LF_FUNC_ID, |out| out.words(&[0, PROCEDURE_TYPE]).name(name))?;
            let first = if self.is_linked { FIRST_TYPE_INDEX } else { PROCEDURE_TYPE + 1 };
            self.function_ids.insert(name.clone(), first + self.function_ids.len() as u32);
        }
        Ok(self.function_ids[name])
    }

    /// The frame's own lines, and over the code of each of its `callees` the line of that call.
    fn rows(
        &mut self,
        function: &Function,
        frame: ScopeId,
        callees: &[ScopeId],
    ) -> Result<Vec<FrameRow>, Inexpressible> {
        let calls =
            callees.iter().flat_map(|&id| function[id].ranges.iter().map(move |range| (range, &function[id].call)));
        let outside_calls = function[frame].ranges.difference(&calls.clone().map(|(range, _)| range).collect());
        let lines = outside_calls.iter().flat_map(|range| {
            let rows = function.lines[function.lines.partition_point(|row| row.range.end <= range.start)..].iter();
            rows.take_while(move |row| row.range.start < range.end)
                .map(move |row| (row.range.intersect(range), &row.position))
        });
        let mut rows = Vec::new();
        for (range, Position { file, line, column }) in lines.chain(calls) {
            let (line, column) = (line.unwrap_or(0), column.unwrap_or(0));
            if line > MAX_LINE || STEPPING_LINES.contains(&line) || column > u16::MAX.into() {
                return Err(Inexpressible("a line or a column that a line table cannot hold"));
            }
            rows.push(FrameRow { range, file: self.file(&file.clone().unwrap_or_default()), line, column });
        }
        rows.sort_by_key(|row| row.range);
        rows.dedup_by(|next, kept| {
            let goes_on = kept.range.end == next.range.start && *next == FrameRow { range: next.range, ..*kept };
            let merges = goes_on && CALLER_ROWS.is(self.dialect, "merged");
            if merges {
                kept.range.end = next.range.end;
            }
            merges
        });
        Ok(rows)
    }

    fn function(&mut self, function: &Function) -> Result<(), Inexpressible> {
        let (children, callees) = (function.children(), function.callees());
        let (whole, name) = (function.ranges().span().unwrap_or(PcRange::new(0, 0)), function.name());
        let rows = self.rows(function, ScopeId::ROOT, &callees[0])?;
        self.line_table(whole, &rows);
        let [kind, end] = if self.is_linked { [S_GPROC32, S_END] } else { [S_GPROC32_ID, S_PROC_ID_END] };
        let ty = if self.is_linked { PROCEDURE_TYPE } else { self.id(name)? };
        let head = self.symbols.record(kind, |out| {
            out.words(&[0, 0, 0, whole.len() as u32, 0, 0, ty]).address(whole.start).raw(&[0]).name(name)
        })?;
        // Locals and parameters count from rbp.
        self.symbols.record(S_FRAMEPROC, |out| out.words(&[0; 5]).halves(&[0]).words(&[2 << 14 | 2 << 16]))?;
        self.variables(&function[ScopeId::ROOT].variables)?;
        let mut open = vec![(head, end, children[0].iter())];
        while let Some((parent, end, rest)) = open.last_mut() {
            let Some(&id) = rest.next() else {
                let at = self.symbols.record(*end, |out| out)?;
                self.symbols.set(*parent + 8, if self.is_linked { at } else { 0 });
                open.pop();
                continue;
            };
            let (parent, scope) = (if self.is_linked { *parent } else { 0 }, &function[id]);
            let (head, end) = if scope.is_frame() {
                let rows = self.rows(function, id, &callees[id.index()])?;
                (self.site(&scope.name, parent, &rows, whole)?, S_INLINESITE_END)
            } else {
                let range = scope.ranges.span().unwrap_or(whole);
                (
                    self.symbols.record(S_BLOCK32, |out| {
                        out.words(&[parent, 0, range.len() as u32]).address(range.start).name("")
                    })?,
                    S_END,
                )
            };
            self.variables(&scope.variables)?;
            open.push((head, end, children[id.index()].iter()));
        }
        Ok(())
    }

    fn line_table(&mut self, whole: PcRange, rows: &[FrameRow]) {
        let (mut table, has_columns) = (Buffer::default(), COLUMNS.is(self.dialect, "yes"));
        table.address(whole.start).halves(&[has_columns.into()]).words(&[whole.len() as u32]);
        for block in rows.chunk_by(|a, b| a.file == b.file) {
            let count = block.len() as u32;
            table.words(&[block[0].file, count, 12 + count * if has_columns { 12 } else { 8 }]);
            // The highest bit marks a statement.
            for row in block {
                table.words(&[row.range.start.0.saturating_sub(whole.start.0) as u32, row.line | 1 << 31]);
            }
            if has_columns {
                for row in block {
                    table.words(&[row.column]);
                }
            }
        }
        self.subsections.subsection(DEBUG_S_LINES, &table);
    }

    /// A function starts on the first line of its first site.
    fn site(&mut self, name: &Name, parent: u32, rows: &[FrameRow], whole: PcRange) -> Result<u32, Inexpressible> {
        let (id, [file, line]) = (self.id(name)?, rows.first().map_or([0, 1], |row| [row.file, row.line]));
        let id = if self.imports_ids() { IMPORTED_ID | 1 << IMPORT_ENTRY_BITS | (id - FIRST_TYPE_INDEX) } else { id };
        let file = if START_FILE.is(self.dialect, "other") { self.file(&UNUSED_FILE.into()) } else { file };
        let annotations =
            annotations::spell(rows, whole.start, *self.inlinees.entry(id).or_insert([file, line]), self.dialect);
        let (kind, count) =
            if SITE_RECORD.is(self.dialect, "counted") { (S_INLINESITE2, &[1][..]) } else { (S_INLINESITE, &[][..]) };
        self.symbols.record(kind, |out| out.words(&[parent, 0, id]).words(count).raw(&annotations))
    }

    fn variables(&mut self, variables: &[Variable]) -> Result<(), Inexpressible> {
        for Variable { name, parameter, in_scope, locations, .. } in variables {
            let flags = u16::from(*parameter) * IS_PARAMETER + u16::from(locations.is_empty()) * IS_OPTIMIZED_OUT;
            self.symbols.record(S_LOCAL, |out| out.words(&[INT]).halves(&[flags]).name(name))?;
            locations.iter().try_for_each(|location| self.location(location, in_scope))?;
        }
        Ok(())
    }

    fn location(&mut self, Location { ranges, place }: &Location, in_scope: &RangeSet) -> Result<(), Inexpressible> {
        let Place::Frame(offset) = *place else { return Ok(()) };
        let spelling: LocationRecords = LOCATIONS.parsed(self.dialect);
        if spelling == LocationRecords::FullScope && ranges == in_scope {
            return self
                .symbols
                .record(S_DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE, |out| out.words(&[offset as u32]))
                .map(drop);
        }
        let cut = |range: PcRange| {
            (range.start.0..range.end.0)
                .step_by(MAX_RANGE as usize)
                .map(move |start| PcRange::new(start, range.end.0.min(start + MAX_RANGE)))
        };
        let pieces: Vec<PcRange> = ranges.iter().flat_map(cut).collect();
        let mut rest = &pieces[..];
        while let [first, others @ ..] = rest {
            let from_start = |pc: crate::model::Pc| pc.0 - first.start.0;
            let most_gaps = if spelling == LocationRecords::Gaps { MAX_GAPS } else { 0 };
            let fitting = others.iter().take(most_gaps).take_while(|next| from_start(next.end) <= MAX_RANGE);
            let joined;
            (joined, rest) = rest.split_at(1 + fitting.count());
            let gaps = joined.windows(2).flat_map(|pair| [from_start(pair[0].end), pair[1].start.0 - pair[0].end.0]);
            let fields: Vec<u16> =
                [from_start(joined[joined.len() - 1].end)].into_iter().chain(gaps).map(|field| field as u16).collect();
            self.symbols.record(S_DEFRANGE_FRAMEPOINTER_REL, |out| {
                out.words(&[offset as u32]).address(first.start).halves(&fields)
            })?;
        }
        Ok(())
    }
}
