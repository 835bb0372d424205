//! Writes the rows. The format has no columns, blocks, variables or lambdas; a frame's file is
//! its method's; and a call with several ranges becomes several calls.

use std::collections::BTreeMap;

use gimli::RunTimeEndian;

use super::binary;
use super::table::{BODY_START, CALL_START, CALLEE_BASE, Method, MethodPointer, Row, Table, TableFile, WordSize};
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, Choice, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Function, Name, Pc, PcRange, Place, Position, Scope, ScopeId, ScopeKind, ScopeTree};
use crate::program::{Case, Code, Dialect, Program};

static CONTAINER: Choice =
    Choice::new("cacao.container", &["binary", "text"], "Which of the two containers holds the table.");
static WORD: Choice = Choice::new("cacao.word", &["64", "32"], "The bits in a word.");
static BYTE_ORDER: Choice = Choice::new("cacao.byte-order", &["little", "big"], "The order of the bytes in a number.");
static ROWS: Choice =
    Choice::new("cacao.rows", &["forward", "reversed"], "`reversed` has the last row first, as the VM's memory does.");
static CALL_PC: Choice = Choice::new(
    "cacao.call-start",
    &["body", "line"],
    "The pc of the -2 row: the body's, as the VM writes it, or the line's, as its description says and its lookup \
    cannot read.",
);
static AFTER_CALL: Choice = Choice::new(
    "cacao.after-call",
    &["always", "needed"],
    "Whether the caller's line follows -1 even where another row takes the same pc, as the VM writes it.",
);
static POINTERS: Choice =
    Choice::new("cacao.pointers", &["low", "high"], "Method pointers lie below or above the code.");

pub static ENCODER: Encoder = Encoder {
    name: "cacao",
    extension: "lines",
    choices: &[&CONTAINER, &WORD, &BYTE_ORDER, &ROWS, &CALL_PC, &AFTER_CALL, &POINTERS],
    takes_effect: |_, _| true,
    plan,
};

const INSTRUCTION_BYTES: u64 = 4;
const METHODINFO_BYTES: u64 = 0x40;

struct CacaoBackend<'a> {
    program: &'a Program,
    code: &'a Code,
    dialect: &'a Dialect,
    /// For each function and instruction.
    addresses: Vec<Vec<PcRange>>,
    /// For each function and scope.
    sources: Vec<Vec<ScopeSource>>,
}

/// What the tree does not say about a scope.
#[derive(Clone)]
struct ScopeSource {
    file: Name,
    /// Where it stands, even if its body is empty.
    start: Pc,
}

fn word_size(dialect: &Dialect) -> WordSize {
    if WORD.is(dialect, "32") { WordSize::Four } else { WordSize::Eight }
}

/// Sets a 32-bit address's top bit, and a bit beyond 32 in a 64-bit one, to catch careless casts.
fn code_start(dialect: &Dialect) -> u64 {
    if word_size(dialect) == WordSize::Four { 0x8000_1000 } else { 0x1_0000_1000 }
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let (mut truth, mut probes, mut sources) = (ScopeTree::default(), Vec::new(), Vec::new());
    let mut placed = Vec::new();
    let mut start = Pc(code_start(&case.dialect));
    for routine in &code.routines {
        let addresses = routine.addresses(start, |op| if op.is_bookkeeping() { 0 } else { INSTRUCTION_BYTES });
        let mut scopes: Vec<ScopeSource> = routine
            .scopes
            .iter()
            .map(|scope| ScopeSource { file: case.program.files[scope.file.0].clone(), start })
            .collect();
        for (instruction, range) in routine.instructions.iter().zip(&addresses).rev() {
            scopes[instruction.scope.index()].start = range.start;
        }
        truth.functions.push(routine.place(&addresses));
        probes.extend(routine.probe_sites(&addresses));
        sources.push(scopes);
        start = addresses.last().map_or(start, |range| range.end);
        placed.push(addresses);
    }
    let target = CacaoBackend { program: &case.program, code, dialect: &case.dialect, addresses: placed, sources };
    Ok(Plan { truth, probes, backend: Box::new(target) })
}

/// A function whose scopes are all calls of one range, and each scope's source.
struct Calls {
    function: Function,
    sources: Vec<ScopeSource>,
}

impl Calls {
    fn split(truth: &Function, sources: &[ScopeSource]) -> Self {
        let mut function =
            Function { lines: truth.lines.clone(), ..Function::new(truth.name().clone(), truth.ranges().clone()) };
        let mut split_sources = vec![sources[0].clone()];
        // For each true frame, its pieces in ascending order.
        let mut pieces: Vec<Vec<(PcRange, ScopeId)>> = vec![Vec::new(); truth.scopes.len()];
        pieces[0].extend(truth.ranges().span().map(|code| (code, ScopeId::ROOT)));
        for id in truth.scope_ids().filter(|&id| truth[id].is_frame()) {
            let Some(caller) = truth[id].parent.map(|parent| truth.frame_of(parent)) else { continue };
            let (scope, source) = (&truth[id], &sources[id.index()]);
            let empty = [PcRange { start: source.start, end: source.start }];
            let ranges = if scope.ranges.is_empty() { &empty } else { scope.ranges.ranges() };
            for &range in ranges {
                let around = &pieces[caller.index()];
                let nearest = around.partition_point(|(piece, _)| piece.start <= range.start).saturating_sub(1);
                let Some(&(window, parent)) = around.get(nearest) else { continue };
                let start = range.start.clamp(window.start, window.end);
                let range = PcRange { start, end: range.end.clamp(start, window.end) };
                let call = Position { file: Some(sources[caller.index()].file.clone()), ..scope.call.clone() };
                let piece = function
                    .push(Scope { call, ..Scope::new(parent, ScopeKind::Inline, scope.name.clone(), range.into()) });
                split_sources.push(ScopeSource { start, ..source.clone() });
                pieces[id.index()].push((range, piece));
            }
        }
        function.erase_columns();
        Self { function, sources: split_sources }
    }

    fn range(&self, id: ScopeId) -> PcRange {
        let start = self.sources[id.index()].start;
        self.function[id].ranges.span().unwrap_or(PcRange { start, end: start })
    }
}

impl CacaoBackend<'_> {
    fn calls<'s>(&'s self, truth: &'s ScopeTree) -> impl Iterator<Item = Calls> + 's {
        truth.functions.iter().zip(&self.sources).map(|(function, sources)| Calls::split(function, sources))
    }
}

impl Backend for CacaoBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        Ok(ScopeTree { functions: self.calls(truth).map(|calls| calls.function).collect() })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let erasures = Erasures { columns: true, variables: true, lambdas: true, ..Erasures::default() };
        let place = &|_, _| Place::Computed;
        let placed = self.code.routines.iter().zip(&self.addresses);
        placed.zip(&expected.functions).try_for_each(|((routine, addresses), function)| {
            TaggedCode { program: self.program, routine, addresses, erasures, place }.check(function)
        })
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let first = if POINTERS.is(self.dialect, "high") { code_start(self.dialect) + 0x4000_0000 } else { 0x1000 };
        let mut methods = Methods { first, pointers: BTreeMap::new(), list: Vec::new() };
        let mut tables = Vec::new();
        for calls in self.calls(truth) {
            let method = methods.pointer(&calls, ScopeId::ROOT);
            let (children, code) = (calls.function.children(), calls.range(ScopeId::ROOT));
            let mut writer = RowWriter {
                calls: &calls,
                children,
                dialect: self.dialect,
                methods: &mut methods,
                rows: Vec::new(),
                pc: code.start,
            };
            writer.body(ScopeId::ROOT);
            if writer.rows.iter().any(|row| i32::try_from(row.line).is_err()) {
                return Err(Inexpressible("a line number does not fit 31 bits"));
            }
            tables.push(Table { method, code, reversed: ROWS.is(self.dialect, "reversed"), rows: writer.rows });
        }
        let image = TableFile { word_size: word_size(self.dialect), methods: methods.list, tables };
        if CONTAINER.is(self.dialect, "text") {
            return Ok(image.to_string().into_bytes().into());
        }
        let endian = if BYTE_ORDER.is(self.dialect, "big") { RunTimeEndian::Big } else { RunTimeEndian::Little };
        binary::write(&image, endian).map(Encoded::from).ok_or(Inexpressible("an address does not fit the word"))
    }
}

struct Methods {
    first: u64,
    pointers: BTreeMap<(Name, Name), MethodPointer>,
    list: Vec<Method>,
}

impl Methods {
    fn pointer(&mut self, calls: &Calls, id: ScopeId) -> MethodPointer {
        let key = (calls.function[id].name.clone(), calls.sources[id.index()].file.clone());
        *self.pointers.entry(key).or_insert_with_key(|(name, file)| {
            let pointer = MethodPointer(self.first + self.list.len() as u64 * METHODINFO_BYTES);
            self.list.push(Method { pointer, name: name.clone(), file: file.clone() });
            pointer
        })
    }
}

struct RowWriter<'a> {
    calls: &'a Calls,
    children: Vec<Vec<ScopeId>>,
    dialect: &'a Dialect,
    methods: &'a mut Methods,
    rows: Vec<Row>,
    /// Everything below this has its rows.
    pc: Pc,
}

impl RowWriter<'_> {
    fn body(&mut self, id: ScopeId) {
        let mut children = std::mem::take(&mut self.children[id.index()]);
        children.sort_by_key(|&child| self.calls.range(child));
        for child in children {
            self.lines_until(self.calls.range(child).start);
            self.call(child);
        }
        self.lines_until(self.calls.range(id).end);
    }

    fn lines_until(&mut self, end: Pc) {
        let lines = &self.calls.function.lines;
        let window = PcRange { start: self.pc, end };
        let from_here = &lines[lines.partition_point(|row| row.range.end <= window.start)..];
        for row in from_here.iter().take_while(|row| !row.range.intersect(window).is_empty()) {
            let line = i64::from(row.position.line.unwrap_or(0));
            if self.rows.last().is_none_or(|last| last.line != line) {
                self.rows.push(Row { line, word: row.range.start.max(window.start).0 });
            }
        }
        self.pc = self.pc.max(end);
    }

    fn call(&mut self, id: ScopeId) {
        let (line, body) = (i64::from(self.calls.function[id].call.line.unwrap_or(0)), self.pc.0);
        let row_of_call = self.rows.pop_if(|last| last.line == line && CALL_PC.is(self.dialect, "line"));
        self.rows.push(Row { line: CALL_START.into(), word: row_of_call.map_or(body, |row| row.word) });
        self.body(id);
        self.rows.push(Row { line: i64::from(CALLEE_BASE) - line, word: self.methods.pointer(self.calls, id).0 });
        self.rows.push(Row { line: BODY_START.into(), word: body });
        if AFTER_CALL.is(self.dialect, "always") {
            self.rows.push(Row { line, word: self.pc.0 });
        }
    }
}
