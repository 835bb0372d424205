//! Writes reshaped functions as one module: its symbols, its subsections, and the ids that they name.

use std::collections::BTreeMap;

use super::annotations::{self, FrameRow};
use super::dialect::{
    CALLER_ROWS, COLUMNS, FILE, FILE_ZERO, INLINEE_IDS, LOCATIONS, LocationRecords, SITE_RECORD, START_FILE,
};
use super::stream::RecordStream;
use crate::bytes::{ByteWriter, Field};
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
    pub symbols: RecordStream,
    /// All but those of the symbols and the strings.
    pub subsections: RecordStream,
    pub types: RecordStream,
    pub ids: RecordStream,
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
        module.types.record(LF_ARGLIST, |out| out.u32(0))?;
        module.types.record(LF_PROCEDURE, |out| out.u32s(&[INT, 0, FIRST_TYPE_INDEX]))?;
        module.symbols.bytes.u32(SIGNATURE);
        module.symbols.record(S_OBJNAME, |out| out.u32(0).nul_terminated("case.obj"))?;
        // C, for x86-64.
        module
            .symbols
            .record(S_COMPILE3, |out| out.u32(0).u16s(&[0xd0, 1, 0, 0, 0, 19, 0, 0, 0]).nul_terminated("scopesmith"))?;
        functions.iter().try_for_each(|function| module.function(function))?;
        if module.imports_ids() {
            module.imports_and_exports();
        }
        let (mut inlinees, mut files) = (ByteWriter::default(), ByteWriter::default());
        inlinees.u32(0);
        for (&id, &[file, line]) in &module.inlinees {
            inlinees.u32s(&[id, file, line]);
        }
        for offset in module.strings().1 {
            files.u32s(&[offset, 0]);
        }
        module.subsections.subsection(DEBUG_S_INLINEELINES, &inlinees);
        module.subsections.subsection(DEBUG_S_FILECHKSMS, &files);
        Ok(module)
    }

    fn imports_ids(&self) -> bool {
        self.is_linked && INLINEE_IDS.is(self.dialect, "imported")
    }

    /// The one module imports every id from itself, in the second of two lists. Names of modules ignore case.
    fn imports_and_exports(&mut self) {
        let name = self.file(&"CASE.OBJ".into()) / FILE_ENTRY_BYTES;
        let (name, count) = (self.strings().1[name as usize], self.function_ids.len() as u32);
        let (mut imports, mut exports) = (ByteWriter::default(), ByteWriter::default());
        imports.u32s(&[name, 0, name, count]);
        for index in 0..count {
            let local_id = IMPORTED_ID | (FIRST_TYPE_INDEX + 3 * index);
            imports.u32(local_id);
            exports.u32s(&[local_id, FIRST_TYPE_INDEX + index]);
        }
        self.subsections.subsection(DEBUG_S_CROSSSCOPEIMPORTS, &imports);
        self.subsections.subsection(DEBUG_S_CROSSSCOPEEXPORTS, &exports);
    }

    /// With the offset of each file's path.
    pub fn strings(&self) -> (ByteWriter, Vec<u32>) {
        let mut strings = ByteWriter::default();
        strings.nul_terminated("");
        let mut offsets = Vec::new();
        for file in &self.files {
            offsets.push(strings.len32());
            strings.nul_terminated(file);
        }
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
            self.ids.record(LF_FUNC_ID, |out| out.u32s(&[0, PROCEDURE_TYPE]).nul_terminated(name))?;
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
        let fields = [0, 0, 0, whole.len() as u32, 0, 0, ty];
        let head =
            self.symbols.record_with_address(kind, &fields, whole.start, |out| out.u8(0).nul_terminated(name))?;
        // Locals and parameters count from rbp.
        self.symbols.record(S_FRAMEPROC, |out| out.u32s(&[0; 5]).u16(0).u32(2 << 14 | 2 << 16))?;
        self.variables(&function[ScopeId::ROOT].variables)?;
        let mut open = vec![(head, end, children[0].iter())];
        while let Some((parent, end, rest)) = open.last_mut() {
            let Some(&id) = rest.next() else {
                let at = self.symbols.record(*end, |out| out)?;
                if self.is_linked {
                    self.symbols.bytes.set(Field { at: *parent as usize + 8, size: 4 }, at.into());
                }
                open.pop();
                continue;
            };
            let (parent, scope) = (if self.is_linked { *parent } else { 0 }, &function[id]);
            let (head, end) = if scope.is_frame() {
                let rows = self.rows(function, id, &callees[id.index()])?;
                (self.site(&scope.name, parent, &rows, whole)?, S_INLINESITE_END)
            } else {
                let range = scope.ranges.span().unwrap_or(whole);
                let fields = [parent, 0, range.len() as u32];
                (
                    self.symbols.record_with_address(S_BLOCK32, &fields, range.start, |out| out.nul_terminated(""))?,
                    S_END,
                )
            };
            self.variables(&scope.variables)?;
            open.push((head, end, children[id.index()].iter()));
        }
        Ok(())
    }

    fn line_table(&mut self, whole: PcRange, rows: &[FrameRow]) {
        let (mut table, has_columns) = (ByteWriter::default(), COLUMNS.is(self.dialect, "yes"));
        table.u16(has_columns.into()).u32(whole.len() as u32);
        for block in rows.chunk_by(|a, b| a.file == b.file) {
            let count = block.len() as u32;
            table.u32s(&[block[0].file, count, 12 + count * if has_columns { 12 } else { 8 }]);
            // The highest bit marks a statement.
            for row in block {
                table.u32s(&[row.range.start.0.saturating_sub(whole.start.0) as u32, row.line | 1 << 31]);
            }
            if has_columns {
                for row in block {
                    table.u32(row.column);
                }
            }
        }
        self.subsections.subsection_with_address(DEBUG_S_LINES, whole.start, &table);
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
        self.symbols.record(kind, |out| out.u32s(&[parent, 0, id]).u32s(count).raw(&annotations))
    }

    fn variables(&mut self, variables: &[Variable]) -> Result<(), Inexpressible> {
        for Variable { name, parameter, in_scope, locations, .. } in variables {
            let flags = u16::from(*parameter) * IS_PARAMETER + u16::from(locations.is_empty()) * IS_OPTIMIZED_OUT;
            self.symbols.record(S_LOCAL, |out| out.u32(INT).u16(flags).nul_terminated(name))?;
            locations.iter().try_for_each(|location| self.location(location, in_scope))?;
        }
        Ok(())
    }

    fn location(&mut self, Location { ranges, place }: &Location, in_scope: &RangeSet) -> Result<(), Inexpressible> {
        let Place::Frame(offset) = *place else { return Ok(()) };
        let spelling: LocationRecords = LOCATIONS.parsed(self.dialect);
        if spelling == LocationRecords::FullScope && ranges == in_scope {
            self.symbols.record(S_DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE, |out| out.u32(offset as u32))?;
            return Ok(());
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
            self.symbols.record_with_address(S_DEFRANGE_FRAMEPOINTER_REL, &[offset as u32], first.start, |out| {
                out.u16s(&fields)
            })?;
        }
        Ok(())
    }
}
