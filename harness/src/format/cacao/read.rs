//! Rebuilds frames from the rows, in one pass forward.

use rustc_hash::FxHashMap;

use super::rules::{
    BODY_BEFORE_ROW, CALL_BEFORE_BODY, NOT_EXTENDED, OUT_OF_ORDER, OUTSIDE_CODE, UNBALANCED, UNKNOWN_METHOD,
};
use super::table::{BODY_START, CALL_START, CALLEE_BASE, Method, MethodPointer, Row, Table, TableFile};
use super::{binary, text};
use crate::bytes::ReadError;
use crate::container::Source;
use crate::format::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want};
use crate::model::{
    Finding, Function, IntervalIndex, LineRow, MAX_DEPTH, Name, Pc, PcRange, Position, RangeSet, Rule, Scope, ScopeId,
    ScopeKind,
};

pub static DECODER: Decoder = Decoder {
    description: "a negative line table",
    extensions: &["lines"],
    recognises: |bytes| bytes.starts_with(binary::MAGIC) || text::recognises(bytes),
    open,
    archived: Archived::Never,
};

struct Tables {
    image: TableFile,
    /// `None` for a pointer that two different methods claim.
    methods: FxHashMap<MethodPointer, Option<Method>>,
    by_pc: IntervalIndex<PartId>,
}

fn open(source: Source<'_>) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
    let image =
        if source.bytes.starts_with(binary::MAGIC) { binary::read(source.bytes)? } else { text::parse(source.bytes)? };
    if image.tables.iter().all(|table| table.rows.is_empty()) {
        return Err(ReadError::NoDebugInfo("the file holds no table with a row".into()));
    }
    let mut methods = FxHashMap::default();
    for method in &image.methods {
        methods.entry(method.pointer).or_insert_with(|| Some(method.clone())).take_if(|first| first != method);
    }
    let by_pc = image.tables.iter().enumerate().map(|(index, table)| (table.code, PartId(index))).collect();
    Ok(Box::new(Tables { image, methods, by_pc }))
}

impl DebugInfo for Tables {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.image.tables.len()
    }

    fn read(&self, part: PartId, _want: Want) -> Result<Part, ReadError> {
        Ok(Walk::new(self, &self.image.tables[part.0]).run())
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        let mut parts = Vec::new();
        self.by_pc.for_each_at(pc, |&part| parts.push(part));
        parts
    }

    fn tables(&self) -> Result<String, ReadError> {
        Ok(self.image.to_string())
    }
}

/// From `start` to the next mark, the code belongs to `scope` and stands at `line`.
struct Mark {
    start: Pc,
    scope: ScopeId,
    line: Option<u32>,
}

/// A call whose -2 row has been read.
struct OpenCall {
    scope: ScopeId,
    /// The first of its two marks: the caller's line, then the body's start. Later rows fill both in.
    first_mark: usize,
}

struct Walk<'t> {
    tables: &'t Tables,
    table: &'t Table,
    function: Function,
    /// Each scope's own file, and the marks that lie in it.
    files: Vec<Option<Name>>,
    extents: Vec<std::ops::Range<usize>>,
    marks: Vec<Mark>,
    open: Vec<OpenCall>,
    findings: Vec<Finding>,
    /// The number of the row being read, from 1, in the order written.
    row: usize,
}

impl<'t> Walk<'t> {
    fn new(tables: &'t Tables, table: &'t Table) -> Self {
        Self {
            tables,
            table,
            function: Function::new(Name::default(), table.code.into()),
            files: vec![None],
            extents: vec![Default::default()],
            marks: vec![Mark { start: table.code.start, scope: ScopeId::ROOT, line: None }],
            open: Vec::new(),
            findings: Vec::new(),
            row: 0,
        }
    }

    fn run(mut self) -> Part {
        self.name(ScopeId::ROOT, self.table.method);
        if self.table.code.is_empty() {
            self.report(&OUTSIDE_CODE, format!("the code range {} is empty", self.table.code));
        }
        while let Some(row) = self.next_row() {
            match row {
                (0.., pc) => {
                    let (start, scope) = (self.ascending(Pc(pc)), self.current());
                    self.marks.push(Mark { start, scope, line: known_line(row.0) });
                }
                (CALL_START, _) if self.open.len() >= MAX_DEPTH => {
                    self.report(&UNBALANCED, format!("calls nest more than {MAX_DEPTH} deep"));
                    break;
                }
                (CALL_START, pc) => self.open_call(Pc(pc)),
                (BODY_START, _) => self.report(&UNBALANCED, "no callee row comes before this -1".into()),
                (line, pointer) => self.close_call(CALLEE_BASE - line, MethodPointer(pointer)),
            }
        }
        if !self.open.is_empty() {
            self.report(&UNBALANCED, format!("{} calls are still open at the end", self.open.len()));
        }
        self.finish()
    }

    fn next_row(&mut self) -> Option<(i32, u64)> {
        let &Row { line, word } = self.table.rows.get(self.row)?;
        self.row += 1;
        if i32::try_from(line).is_err() {
            self.report(&NOT_EXTENDED, format!("the line field is {line:#x}"));
        }
        // The VM casts the field before it looks at it.
        Some((line as i32, word))
    }

    fn current(&self) -> ScopeId {
        self.open.last().map_or(ScopeId::ROOT, |call| call.scope)
    }

    /// A misplaced row takes effect as early as it can.
    fn ascending(&mut self, pc: Pc) -> Pc {
        let (code, previous) = (self.table.code, self.marks.last().map_or(pc, |mark| mark.start));
        if pc < code.start || pc > code.end {
            self.report(&OUTSIDE_CODE, format!("{pc} is outside {code}"));
        } else if pc < previous {
            self.report(&OUT_OF_ORDER, format!("{pc} follows {previous}"));
        }
        pc.min(code.end).max(previous)
    }

    fn open_call(&mut self, pc: Pc) {
        let (start, caller, first_mark) = (self.ascending(pc), self.current(), self.marks.len());
        let scope = self.function.push(Scope::new(caller, ScopeKind::Inline, Name::default(), RangeSet::default()));
        self.marks.extend([caller, scope].map(|scope| Mark { start, scope, line: None }));
        self.files.push(None);
        self.extents.push(first_mark + 1..usize::MAX);
        self.open.push(OpenCall { scope, first_mark });
    }

    fn close_call(&mut self, line: i32, callee: MethodPointer) {
        let Some(OpenCall { scope, first_mark }) = self.open.pop() else {
            return self.report(&UNBALANCED, "no -2 row opens this call".into());
        };
        self.name(scope, callee);
        self.function[scope].call.line = known_line(line);
        self.marks[first_mark].line = known_line(line);
        self.extents[scope.index()].end = self.marks.len();
        if self.table.rows.get(self.row).is_none_or(|next| next.line as i32 != BODY_START) {
            return self.report(&UNBALANCED, "no -1 row follows this callee row".into());
        }
        let body = Pc(self.next_row().map_or(0, |(_, pc)| pc));
        let earliest = self.marks[first_mark].start;
        let latest =
            self.marks.get(first_mark + 2).map_or(self.table.code.end.max(earliest), |first_row| first_row.start);
        if body < earliest || body > latest {
            self.report(
                &OUT_OF_ORDER,
                format!("the body starts at {body}, but its call at {earliest} and its rows at {latest}"),
            );
        }
        self.marks[first_mark + 1].start = body.clamp(earliest, latest);
    }

    fn name(&mut self, scope: ScopeId, pointer: MethodPointer) {
        let Some(Some(method)) = self.tables.methods.get(&pointer) else {
            return self.report(&UNKNOWN_METHOD, format!("{:#x} is not the pointer of one method", pointer.0));
        };
        self.function[scope].name = method.name.clone();
        self.files[scope.index()] = Some(method.file.clone()).filter(|file| !file.is_empty());
    }

    fn report(&mut self, rule: &'static Rule, message: String) {
        let finding = Finding::new(rule, format!("row {}: {message}", self.row));
        self.findings.push(finding.in_function(self.function.name().clone()));
    }

    /// Nothing records where a body ends: the next mark does, or the end of the code.
    fn finish(self) -> Part {
        let Self { mut function, files, extents, marks, mut findings, table, .. } = self;
        let start_of = |mark: usize| marks.get(mark).map_or(table.code.end, |mark| mark.start);
        let is_well_formed = findings.is_empty();
        for id in function.scope_ids().skip(1) {
            let extent = &extents[id.index()];
            function[id].ranges = PcRange { start: start_of(extent.start), end: start_of(extent.end) }.into();
            function[id].call.file = function[id].parent.and_then(|caller| files[caller.index()].clone());
            for (mark, rule, what) in [
                (extent.start - 1, &CALL_BEFORE_BODY, "between the -2 row and the body"),
                (extent.start, &BODY_BEFORE_ROW, "before the first row in the body"),
            ] {
                let pcs = PcRange { start: start_of(mark), end: start_of(mark + 1) };
                if is_well_formed && !pcs.is_empty() {
                    let message = format!("{pcs} lie {what} of {}", function[id].name);
                    findings.push(Finding::new(rule, message).in_function(function.name().clone()));
                }
            }
        }
        let row = |(index, mark): (usize, &Mark)| LineRow {
            range: PcRange { start: mark.start, end: start_of(index + 1) },
            position: Position { file: files[mark.scope.index()].clone(), line: mark.line, column: None },
        };
        function.lines = marks.iter().enumerate().map(row).filter(|row| !row.range.is_empty()).collect();
        Part { functions: vec![function], findings }
    }
}

fn known_line(line: i32) -> Option<u32> {
    u32::try_from(line).ok().filter(|&line| line != 0)
}
