//! One compiled file, as a PDB or an object holds it: its symbols, and the tables of files and lines that they lean on.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::IndexedRecords;
use super::imports::{self, Imports};
use super::msf::words;
use super::record::name;
use crate::bytes::{Cursor, ReadError};
use crate::format::codeview::records::*;
use crate::format::codeview::rules::BAD_FILE;
use crate::model::{Finding, FullPaths, LineRow, Name, Pc, PcRange, Position, Rule};
use crate::text::path::SEPARATORS;

/// What a module needs of the file around it.
pub struct Surroundings<'m> {
    pub ids: &'m IndexedRecords<'m>,
    pub types: &'m dyn Fn() -> &'m IndexedRecords<'m>,
    /// A PDB has one table of strings for all modules.
    pub strings: &'m [u8],
    /// The address of each section. Records count them from 1.
    pub sections: &'m [u64],
    /// The mangled name of the function with this address and plain name.
    pub symbol: &'m dyn Fn(Pc, &str) -> Option<Name>,
    /// The id that the module of this name has under this number of its own.
    pub exported: &'m dyn Fn(&str, u32) -> Option<u32>,
    /// A linker has filled in each scope's parent and end.
    pub is_linked: bool,
}

pub struct Module<'m> {
    pub around: Surroundings<'m>,
    pub symbols: Vec<Cursor<'m>>,
    pub build_folder: Option<Name>,
    /// By offset in the checksums, the offset of the file's path among the strings.
    files: FxHashMap<u32, (u32, OnceCell<Name>)>,
    /// Each inlined function's starting file and line.
    pub inlinees: FxHashMap<u32, (u32, u32)>,
    /// Those that are listed again with another start. The first counts.
    pub ambiguous_inlinees: FxHashSet<u32>,
    imports: Imports<'m>,
    /// The line tables, by their first pc. Folded functions have the same one.
    line_tables: BTreeMap<Pc, Vec<LineTable<'m>>>,
    pub findings: RefCell<Vec<Finding>>,
}

struct LineTable<'m> {
    bytes: Cursor<'m>,
    /// In order. They are kept, since one table may serve many procedures.
    rows: OnceCell<Result<Vec<LineRow>, ReadError>>,
}

pub fn position(file: Option<Name>, line: u32, column: u32) -> Position {
    let line = Some(line).filter(|line| *line > 0 && !STEPPING_LINES.contains(line));
    Position { file, line, column: line.and(Some(column)).filter(|&column| column > 0) }
}

/// The kind and the contents of the next subsection.
pub fn subsection<'m>(cursor: &mut Cursor<'m>) -> Result<(u32, Cursor<'m>), ReadError> {
    let [kind, length] = words(cursor.enter("a subsection"))?;
    let contents = cursor.section(length as usize, "a subsection")?;
    cursor.take((length.wrapping_neg() as usize % 4).min(cursor.rest().len()))?;
    Ok((kind, contents))
}

impl<'m> Module<'m> {
    pub fn new(around: Surroundings<'m>) -> Self {
        let (symbols, build_folder, files, inlinees, ambiguous_inlinees, imports, line_tables, findings) =
            Default::default();
        Self { around, symbols, build_folder, files, inlinees, ambiguous_inlinees, imports, line_tables, findings }
    }

    /// The place of a site's function in the table of ids. `None` if it is imported from where it is not.
    pub fn resolve_id(&self, id: u32) -> Option<u32> {
        if !imports::is_imported(id) {
            return Some(id);
        }
        let (module, number) = self.imports.source(id)?;
        (self.around.exported)(&name(Cursor::at(self.around.strings, module as usize, "a module's name")).ok()?, number)
    }

    pub fn report(&self, rule: &'static Rule, message: String) {
        self.findings.borrow_mut().push(Finding::new(rule, message));
    }

    /// Reads an offset and a section. `None` for code that the linker has discarded.
    pub fn address(&self, cursor: &mut Cursor<'_>) -> Result<Option<Pc>, ReadError> {
        let (offset, section) = (cursor.le32()?, cursor.le16()?);
        self.resolve(offset, section, cursor)
    }

    pub fn resolve(&self, offset: u32, section: u16, cursor: &Cursor<'_>) -> Result<Option<Pc>, ReadError> {
        let Some(index) = usize::from(section).checked_sub(1) else { return Ok(None) };
        let start =
            self.around.sections.get(index).ok_or_else(|| cursor.error(format!("there is no section {section}")))?;
        Ok(Some(Pc(start + u64::from(offset))))
    }

    pub fn add_subsections(&mut self, mut cursor: Cursor<'m>) -> Result<(), ReadError> {
        while !cursor.rest().is_empty() {
            let (kind, contents) = subsection(&mut cursor)?;
            match kind {
                DEBUG_S_SYMBOLS => self.symbols.push(contents),
                DEBUG_S_STRINGTABLE if !self.around.is_linked => self.around.strings = contents.rest(),
                DEBUG_S_FILECHKSMS => self.add_files(contents)?,
                DEBUG_S_INLINEELINES => self.add_inlinees(contents)?,
                DEBUG_S_CROSSSCOPEIMPORTS => self.imports.add(contents)?,
                DEBUG_S_LINES => {
                    if let Some(start) = self.address(&mut { contents })? {
                        let table = LineTable { bytes: contents, rows: OnceCell::new() };
                        self.line_tables.entry(start).or_default().push(table);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_files(&mut self, mut cursor: Cursor<'m>) -> Result<(), ReadError> {
        let start = cursor.offset();
        while !cursor.rest().is_empty() {
            self.files.insert((cursor.offset() - start) as u32, (cursor.le32()?, OnceCell::new()));
            let checksum_and_kind = usize::from(cursor.u8()?) + 1;
            cursor.take(checksum_and_kind)?;
            cursor.take((start.wrapping_sub(cursor.offset()) % 4).min(cursor.rest().len()))?;
        }
        Ok(())
    }

    fn add_inlinees(&mut self, mut cursor: Cursor<'m>) -> Result<(), ReadError> {
        let lists_more_files = cursor.le32()? == 1;
        while !cursor.rest().is_empty() {
            let [id, file, line] = words(&mut cursor)?;
            if *self.inlinees.entry(id).or_insert((file, line)) != (file, line) {
                self.ambiguous_inlinees.insert(id);
            }
            let more = if lists_more_files { cursor.le32()? as usize } else { 0 };
            cursor.take(more.saturating_mul(4))?;
        }
        Ok(())
    }

    /// With the build's folder in front.
    pub fn full_path(&self, file: u32) -> Option<Name> {
        name(Cursor::at(self.around.strings, self.files.get(&file)?.0 as usize, "a path")).ok()
    }

    /// Of the files that have been named so far.
    pub fn full_paths(&self) -> FullPaths {
        let mut paths = FullPaths::default();
        for (&file, (_, shown)) in &self.files {
            if let Some((shown, full)) = shown.get().and_then(|shown| Some((shown, self.full_path(file)?))) {
                paths.add(shown.clone(), full);
            }
        }
        paths
    }

    /// Relative to the build's folder, if it lies under that.
    pub fn file(&self, file: u32) -> Option<Name> {
        if let Some(known) = self.files.get(&file).and_then(|(_, path)| path.get()) {
            return Some(known.clone());
        }
        let Some(path) = self.full_path(file) else {
            self.report(&BAD_FILE, format!("there is no file at offset {file:#x} of the checksums"));
            return None;
        };
        let inside = self.build_folder.as_ref().and_then(|folder| {
            let rest = path.strip_prefix(folder.trim_end_matches(SEPARATORS))?.strip_prefix(SEPARATORS)?;
            Some(rest.trim_start_matches("./").into())
        });
        Some(self.files[&file].1.get_or_init(|| inside.unwrap_or(path)).clone())
    }

    /// The rows of the code at `range`. `copy` counts the functions that were folded there.
    ///
    /// A compiler gives a procedure one table or several. An assembler writes one for a whole section, which may start earlier.
    pub fn rows(&self, range: PcRange, copy: usize, allowance: &mut usize) -> Result<Vec<LineRow>, ReadError> {
        let first = self.line_tables.range(..=range.start).next_back().map_or(range.start, |(&start, _)| start);
        let mut rows = Vec::new();
        for (&start, tables) in self.line_tables.range(first..range.end) {
            let table = &tables[copy.min(tables.len() - 1)];
            let all = table.rows.get_or_init(|| self.table_rows(table.bytes, start)).as_ref().map_err(Clone::clone)?;
            let (from_there, before) = (&all[all.partition_point(|row| row.range.end <= range.start)..], rows.len());
            let within = from_there.iter().take_while(|row| row.range.start < range.end);
            rows.extend(within.map(|row| LineRow { range: row.range.intersect(range), ..row.clone() }));
            *allowance = allowance.saturating_sub(1 + rows.len() - before);
            if *allowance == 0 {
                break;
            }
        }
        Ok(rows)
    }

    fn table_rows(&self, mut table: Cursor<'_>, start: Pc) -> Result<Vec<LineRow>, ReadError> {
        table.take(6)?;
        let (has_columns, length, mut starts) = (table.le16()? & 1 == 1, table.le32()?, Vec::new());
        while !table.rest().is_empty() {
            self.add_block(&mut table, start, has_columns, &mut starts)?;
        }
        starts.sort_by_key(|&(pc, _)| pc);
        let code = PcRange::new(start.0, start.0 + u64::from(length));
        let ends: Vec<Pc> = starts.iter().skip(1).map(|&(pc, _)| pc).chain([code.end]).collect();
        let row = |((start, position), end)| LineRow { range: PcRange { start, end }.intersect(code), position };
        Ok(starts.into_iter().zip(ends).map(row).filter(|row| !row.range.is_empty()).collect())
    }

    /// The rows of one file.
    fn add_block(
        &self,
        table: &mut Cursor<'_>,
        start: Pc,
        has_columns: bool,
        rows: &mut Vec<(Pc, Position)>,
    ) -> Result<(), ReadError> {
        let [file, count, _] = words(table)?;
        let (file, mut lines) = (self.file(file), table.section((count as usize).saturating_mul(8), "a line table")?);
        for _ in 0..count {
            let [offset, line] = words(&mut lines)?;
            let column = if has_columns { table.le32()? & 0xffff } else { 0 };
            rows.push((Pc(start.0 + u64::from(offset)), position(file.clone(), line & MAX_LINE, column)));
        }
        Ok(())
    }
}
