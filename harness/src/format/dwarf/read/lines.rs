//! A unit's line table: its files, and the rows that fall in each function.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};

use gimli::{ColumnType, LineProgramHeader, Reader as _, Section as _};
use rustc_hash::FxHashMap;

use super::log::Log;
use super::paths;
use super::sections::Slice;
use super::units::Unit;
use crate::format::dwarf::rules::{LINE_FILE_OUT_OF_RANGE, MALFORMED_DWARF};
use crate::model::{FullPaths, IntervalIndex, LineRow, Name, Pc, PcRange, Position, RangeSet};

/// A position that holds until the next row's address. Zero is an unknown line or column.
#[derive(Clone, Copy)]
struct Row {
    address: Pc,
    file: u32,
    line: u32,
    column: u32,
}

impl Row {
    #[inline]
    fn of(next: &gimli::LineRow) -> Self {
        Self {
            address: Pc(next.address()),
            file: u32::try_from(next.file_index()).unwrap_or(u32::MAX),
            line: next.line().and_then(|line| u32::try_from(line.get()).ok()).unwrap_or(0),
            column: match next.column() {
                ColumnType::Column(column) => u32::try_from(column.get()).unwrap_or(0),
                ColumnType::LeftEdge => 0,
            },
        }
    }
}

struct Sequence {
    range: PcRange,
    /// Where its rows are. The last of them only marks the end.
    rows: std::ops::Range<usize>,
    /// The line of its very first row, which is most often that of a function's head.
    first_line: u32,
}

pub struct LineTable<'f> {
    unit: Unit<'f>,
    header: Option<LineProgramHeader<Slice<'f>, usize>>,
    /// The table exists, but its header cannot be read.
    is_broken: bool,
    /// Made on first use, by index.
    files: Vec<OnceCell<Option<Name>>>,
    /// Of the files so far, if they are wanted.
    pub full_paths: Option<RefCell<FullPaths>>,
    rows: Vec<Row>,
    /// In order of address.
    sequences: Vec<Sequence>,
    index: IntervalIndex<usize>,
    /// How many functions have claimed each address that several sequences cover.
    claims: FxHashMap<Pc, usize>,
    has_reported_file: bool,
    /// The rows that start a statement, in order of address. `rows` has only the last row at each.
    statements: OnceCell<Vec<Row>>,
}

impl<'f> LineTable<'f> {
    /// Keeps the sequences that start at or above `floor`.
    pub fn new(unit: Unit<'f>, floor: u64, log: &mut Log) -> Self {
        Self::read(unit, Some(floor), log)
    }

    /// A table that only names files.
    pub fn without_rows(unit: Unit<'f>, log: &mut Log) -> Self {
        Self::read(unit, None, log)
    }

    fn read(unit: Unit<'f>, floor: Option<u64>, log: &mut Log) -> Self {
        let (mut header, mut rows, mut sequences) = (None, Vec::new(), Vec::new());
        // Parsing the header alone may take as long as the table is.
        if let Some(offset) = unit.root.line_table
            && log.spend(floor.and(table_size(unit)).unwrap_or(0) / 8)
        {
            let what = "the unit's line table";
            let program = unit.dwarf.debug_line.program(offset, unit.raw.header.address_size(), None, None);
            let program = log.check(program, unit.root_die().id(), what);
            if let (Some(program), None) = (&program, floor) {
                header = log.spend_bytes(program.header().header_length()).then(|| program.header().clone());
            } else if let Some((program, floor)) = program.zip(floor) {
                rows.reserve(program.header().raw_program_buf().len() / 6);
                let mut machine = program.rows();
                let result = run(&mut machine, floor, &mut rows, &mut sequences);
                if log.check(result, unit.root_die().id(), what) == Some(false) {
                    log.report(&MALFORMED_DWARF, unit.root_die().id(), format_args!("{what} stops inside a sequence"));
                }
                header = Some(machine.header().clone());
            }
        }
        sequences.sort_by_key(|sequence| sequence.range.start);
        Self {
            unit,
            is_broken: header.is_none() && unit.root.line_table.is_some(),
            files: vec![OnceCell::new(); header.as_ref().map_or(0, |header| header.file_names().len() + 1)],
            full_paths: None,
            header,
            rows,
            index: sequences.iter().enumerate().map(|(index, sequence)| (sequence.range, index)).collect(),
            sequences,
            claims: FxHashMap::default(),
            has_reported_file: false,
            statements: OnceCell::new(),
        }
    }

    pub fn header(&self) -> Option<&LineProgramHeader<Slice<'f>>> {
        self.header.as_ref()
    }

    /// Whether `index` is past the file table. Before version 5, 0 stands for no file.
    pub fn lacks_file(&self, index: u64) -> bool {
        match &self.header {
            Some(header) => (index != 0 || header.version() >= 5) && header.file(index).is_none(),
            None => index != 0 && !self.is_broken,
        }
    }

    #[inline]
    pub fn file(&self, index: u64, log: &mut Log) -> Option<Name> {
        let slot = self.files.get(usize::try_from(index).ok()?)?;
        let read = || {
            let header =
                self.header.as_ref().filter(|header| (index != 0 || header.version() >= 5) && !log.is_spent())?;
            let path = path_of(self.unit, header, header.file(index)?, log);
            let (comp_dir, path) = log.check(path, self.unit.root_die().id(), "a file name in the line table")?;
            let shown = Name::from(paths::display(&comp_dir, &path));
            log.spend(shown.len());
            if let Some(full_paths) = &self.full_paths
                && !paths::is_absolute(&shown)
            {
                full_paths.borrow_mut().add(shown.clone(), paths::full(&comp_dir, &path).into());
            }
            (!shown.is_empty()).then_some(shown)
        };
        slot.get_or_init(read).clone()
    }

    /// Whether a row starts inside `range`.
    pub fn has_row_in(&self, range: PcRange) -> bool {
        let next = self.sequences.get(self.sequences.partition_point(|sequence| sequence.range.start < range.start));
        let mut found = next.is_some_and(|sequence| sequence.range.start < range.end);
        self.index.for_each_at(range.start, |&index| {
            let Sequence { rows, range: whole, .. } = &self.sequences[index];
            let rows = &self.rows[rows.clone()];
            let next = rows.get(rows.partition_point(|row| row.address < range.start));
            found |= next.is_some_and(|row| row.address < range.end.min(whole.end));
        });
        found
    }

    /// The rows of the function that covers `ranges` and whose code starts in functions declared on `opening_lines`.
    pub fn rows_of(&mut self, ranges: &RangeSet, opening_lines: &[u64], log: &mut Log) -> Vec<LineRow> {
        let mut found = Vec::new();
        for mut rest in ranges.iter() {
            while !rest.is_empty() && log.spend(1) {
                if let Some(index) = self.sequence_at(rest.start, opening_lines, log) {
                    self.copy_rows(index, rest, &mut found, log);
                    rest.start = self.sequences[index].range.end;
                } else {
                    let next = self.sequences.partition_point(|sequence| sequence.range.start <= rest.start);
                    rest.start = self.sequences.get(next).map_or(rest.end, |sequence| sequence.range.start);
                }
            }
        }
        found
    }

    /// Where in `ranges` the table says that a statement starts.
    pub fn statements_in(&self, ranges: &RangeSet, log: &mut Log) -> Vec<(Pc, Position)> {
        let all = self.statements.get_or_init(|| self.read_statements().unwrap_or_default());
        let mut found = Vec::new();
        for range in ranges.iter() {
            let from_start = &all[all.partition_point(|row| row.address < range.start)..];
            for row in from_start.iter().take_while(|row| row.address < range.end) {
                found
                    .push((row.address, position(self.file(row.file.into(), log), row.line.into(), row.column.into())));
            }
        }
        log.spend(found.len());
        found
    }

    /// The first reading of the table has reported what is wrong with it.
    fn read_statements(&self) -> Option<Vec<Row>> {
        let (offset, address_size) = (self.unit.root.line_table?, self.unit.raw.header.address_size());
        let mut machine = self.unit.dwarf.debug_line.program(offset, address_size, None, None).ok()?.rows();
        let (floor, mut start, mut rows) = (self.sequences.first()?.range.start, None, Vec::new());
        while let Ok(Some((_, next))) = machine.next_row() {
            let is_kept = *start.get_or_insert(Pc(next.address())) >= floor;
            if next.end_sequence() {
                start = None;
            } else if is_kept && next.is_stmt() {
                rows.push(Row::of(next));
            }
        }
        rows.sort_by_key(|row| row.address);
        Some(rows)
    }

    /// Several sequences cover one address where functions were folded, or dead ones lie at address 0.
    fn sequence_at(&mut self, pc: Pc, opening_lines: &[u64], log: &mut Log) -> Option<usize> {
        let (mut first, mut others) = (None, Vec::new());
        self.index.for_each_at(pc, |&index| if first.is_none() { first = Some(index) } else { others.push(index) });
        if others.is_empty() || !log.spend(others.len()) {
            return first;
        }
        others.splice(..0, first);
        // The one that starts nearest, and then the one that opens nearest below one of those declarations.
        let distance = |&index: &usize| {
            let Sequence { range, first_line, .. } = self.sequences[index];
            (pc.0 - range.start.0, opening_lines.iter().map(|&line| u64::from(first_line).wrapping_sub(line)).min())
        };
        let best = others.iter().map(distance).min()?;
        others.retain(|index| distance(index) == best);
        // Failing that, functions and sequences are taken to come in the same order.
        let claims = self.claims.entry(pc).or_default();
        *claims += 1;
        others.get((*claims - 1) % others.len()).copied()
    }

    fn copy_rows(&mut self, sequence: usize, window: PcRange, found: &mut Vec<LineRow>, log: &mut Log) {
        let all = self.sequences[sequence].rows.clone();
        let rows = &self.rows[all.clone()];
        let first = all.start + rows.partition_point(|row| row.address <= window.start).saturating_sub(1);
        let end = all.start + rows.partition_point(|row| row.address < window.end).min(rows.len() - 1);
        log.spend(end - first);
        found.reserve(end - first);
        let mut previous = None;
        for index in first..end {
            let Row { address, file, line, column } = self.rows[index];
            let range = PcRange { start: address, end: self.rows[index + 1].address }.intersect(window);
            if previous.replace((file, line, column)) == Some((file, line, column))
                && let Some(continued) = found.last_mut()
            {
                continued.range.end = range.end;
                continue;
            }
            let name = self.file(file.into(), log);
            if name.is_none() && !self.has_reported_file && self.lacks_file(file.into()) {
                self.has_reported_file = true;
                let what = format_args!("the line table's row at {address} names file {file}, which it does not list");
                log.report(&LINE_FILE_OUT_OF_RANGE, self.unit.root_die().id(), what);
            }
            found.push(LineRow { range, position: position(name, line.into(), column.into()) });
        }
    }
}

/// `None` if the unit has no table, or its size cannot be right.
pub fn table_size(unit: Unit<'_>) -> Option<usize> {
    let mut table = *unit.dwarf.debug_line.reader();
    table.skip(unit.root.line_table?.0).ok()?;
    Some(table.read_initial_length().ok()?.0).filter(|&size| size <= table.len())
}

pub fn position(file: Option<Name>, line: u64, column: u64) -> Position {
    Position { file, line: known(line), column: known(column) }
}

/// A line or a column, unless it is the 0 that stands for an unknown one.
pub fn known(number: u64) -> Option<u32> {
    u32::try_from(number).ok().filter(|&number| number != 0)
}

type LineStateMachine<'f> = gimli::LineRows<Slice<'f>, gimli::IncompleteLineProgram<Slice<'f>>>;

/// Says whether the last sequence was ended.
fn run(
    machine: &mut LineStateMachine<'_>,
    floor: u64,
    rows: &mut Vec<Row>,
    sequences: &mut Vec<Sequence>,
) -> gimli::Result<bool> {
    let (mut start, mut first_line) = (0, 0);
    while let Some((_, next)) = machine.next_row()? {
        let row = Row::of(next);
        match rows[start..].last_mut() {
            // Of several rows at one address, the last holds.
            Some(last) if last.address >= row.address => *last = Row { address: last.address, ..row },
            Some(_) => rows.push(row),
            None => {
                first_line = row.line;
                rows.push(row);
            }
        }
        if next.end_sequence() {
            let range = PcRange { start: rows[start].address, end: rows[rows.len() - 1].address };
            if range.is_empty() || range.start.0 < floor {
                rows.truncate(start);
            } else {
                sequences.push(Sequence { range, rows: start..rows.len(), first_line });
            }
            start = rows.len();
        }
    }
    Ok(start == rows.len())
}

/// The build folder, and the file's path as seen from there.
fn path_of<'f>(
    unit: Unit<'f>,
    header: &LineProgramHeader<Slice<'f>>,
    file: &gimli::FileEntry<Slice<'f>>,
    log: &mut Log,
) -> gimli::Result<(Cow<'f, str>, String)> {
    let mut comp_dir = unit.comp_dir(log);
    let mut text = |value| unit.string(value, log).map(String::from_utf8_lossy);
    if comp_dir.is_empty() {
        comp_dir = header.directory(0).map(&mut text).transpose()?.unwrap_or_default();
    }
    let folder = file.directory(header).map(&mut text).transpose()?.unwrap_or_default();
    // Folder 0 is the build folder itself, and must not be added to it again where it is relative.
    let folder = if file.directory_index() == 0 && folder == comp_dir { "" } else { &folder };
    let path = paths::join(folder, &text(file.path_name())?);
    Ok((comp_dir, path))
}
