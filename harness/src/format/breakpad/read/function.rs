//! Reads one `FUNC` with the records under it.
//!
//! ```text
//! FUNC 1000 20 0 main
//! INLINE 0 9 1 0 1004 10        depth 0: origin 0 is called from line 9 of file 1, at 0x1004..0x1014
//! INLINE 1 5 1 1 1008 4         depth 1: origin 1 is called from line 5, at 0x1008..0x100c
//! 1008 4 2 1                    the innermost frame is on line 2 of file 1 there
//! ```
//!
//! Files from 2021 have an older layout, in which the origin has a file and the call has none. The call is then in its caller's file.
//!
//! A record does not name its caller. That is whichever record of the depth before has the pc, so the calls are placed depth by
//! depth. Converters cut one call into several records, so those with the same caller, callee and position are joined.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::names::source_name;
use crate::container::demangle::{self, SourceName, without_clone};
use crate::format::breakpad::rules::*;
use crate::model::{
    Declaration, Finding, Function, LineRow, MAX_DEPTH, Name, Pc, PcRange, Position, RangeSet, Rule, Scope, ScopeId,
    ScopeKind,
};

/// A range may be cut up by those of its callers, but not into more pieces than this on average.
const PIECES_PER_RANGE: usize = 16;
const UNNAMED_FUNCTIONS: [&str; 3] = ["<name omitted>", "<unknown>", ""];

/// The files and the inlined functions, by their numbers.
#[derive(Default)]
pub struct NumberedNames {
    pub files: FxHashMap<u32, Name>,
    pub origins: FxHashMap<u32, InlinedFunction>,
    /// Some origin has a file, as in the older layout.
    pub has_older_layout: bool,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct InlinedFunction {
    pub source: SourceName,
    /// Its number, in the older layout.
    pub file: Option<u32>,
}

impl InlinedFunction {
    /// From what follows the number in `INLINE_ORIGIN NUMBER [FILE] NAME`, with whether it has a file. -1 is an unknown one.
    pub fn parse(rest: &str) -> (Self, bool) {
        let mut name = rest;
        match word(&mut name).parse::<i64>() {
            Ok(file) if !name.is_empty() => (Self { source: source_name(name), file: file.try_into().ok() }, true),
            _ => (Self { source: source_name(rest), file: None }, false),
        }
    }
}

struct InlineRange<'n> {
    depth: usize,
    range: PcRange,
    /// `None` if it is not listed.
    callee: Option<&'n InlinedFunction>,
    call: Position,
    /// The record is in the older layout.
    lacks_file: bool,
}

pub struct FunctionReader<'n> {
    names: &'n NumberedNames,
    function: Function,
    calls: Vec<InlineRange<'n>>,
    /// Each call gets a declaration that names its container.
    names_containers: bool,
    findings: Vec<Finding>,
}

pub fn quoted(line: &str) -> Name {
    line.chars().take(80).collect::<String>().into()
}

/// Splits off the first word.
pub fn word<'l>(rest: &mut &'l str) -> &'l str {
    let first;
    (first, *rest) = rest.split_once([' ', '\t']).map_or((*rest, ""), |(first, rest)| (first, rest.trim_start()));
    first
}

pub fn range(rest: &mut &str) -> Option<PcRange> {
    let [start, size] = [word(rest), word(rest)].map(|number| u64::from_str_radix(number, 16).ok());
    Some(PcRange::new(start?, start?.checked_add(size?)?))
}

/// The range and the name in what follows `FUNC`: `[m] ADDRESS SIZE PARAMETER_SIZE NAME`, where `m` marks folded code.
pub fn head(rest: &str) -> Option<(PcRange, &str)> {
    let mut rest = rest.strip_prefix("m ").unwrap_or(rest);
    let range = range(&mut rest)?;
    u64::from_str_radix(word(&mut rest), 16).ok().map(|_| (range, rest))
}

impl<'n> FunctionReader<'n> {
    pub fn new(names: &'n NumberedNames, range: PcRange, printed: &str, names_containers: bool) -> Self {
        let (source, whole) = (source_name(printed), without_clone(printed));
        // A mangled name, or one with its parameters, tells overloads apart.
        let is_signature = whole.contains('(') || demangle::linkage_name(whole).is_some();
        let symbol = (is_signature && whole != source.name.as_str()).then(|| whole.into());
        let function = Function { container: source.container, symbol, ..Function::new(source.name, range.into()) };
        let mut reader = Self { names, function, calls: Vec::new(), names_containers, findings: Vec::new() };
        reader.check_name(printed, range);
        reader
    }

    /// Each rule is reported once for a function.
    fn report(&mut self, rule: &'static Rule, message: impl FnOnce() -> String) {
        if self.findings.iter().all(|earlier| earlier.rule != rule) {
            self.findings.push(Finding::new(rule, message()).in_function(self.function.qualified_name()));
        }
    }

    fn check_name(&mut self, name: &str, range: PcRange) {
        if UNNAMED_FUNCTIONS.contains(&name) {
            self.report(&UNNAMED, || format!("the frame at {range} has no name"));
        }
    }

    /// `None` if the word is no number, and `Some(None)` if no name has that number.
    fn numbered<T>(&mut self, names: &'n FxHashMap<u32, T>, number: &str, what: &str) -> Option<Option<&'n T>> {
        // Google's converter writes -1 for a file that it does not know.
        let name = u32::try_from(number.parse::<i64>().ok()?).ok().and_then(|number| names.get(&number));
        if name.is_none() {
            self.report(&UNKNOWN_NUMBER, || format!("there is no {what} {number}"));
        }
        Some(name)
    }

    fn position(&mut self, rest: &mut &str, has_file: bool) -> Option<Position> {
        let line = u32::try_from(word(rest).parse::<i64>().ok()?).ok().filter(|&line| line > 0);
        let file = if has_file { self.numbered(&self.names.files, word(rest), "file")?.cloned() } else { None };
        Some(Position { file, line, column: None })
    }

    /// An `INLINE` record, or a line.
    pub fn add(&mut self, line: &str) {
        let read = match line.strip_prefix("INLINE") {
            Some(rest) => self.add_call(rest.trim_start()),
            None => self.add_line(line),
        };
        if read.is_none() {
            self.report(&MALFORMED_LINE, || format!("{} is no whole record", quoted(line)));
        }
    }

    fn add_line(&mut self, mut rest: &str) -> Option<()> {
        let row = LineRow { range: range(&mut rest)?, position: self.position(&mut rest, true)? };
        if !rest.is_empty() {
            return None;
        }
        self.function.lines.push(row);
        Some(())
    }

    fn add_call(&mut self, mut rest: &str) -> Option<()> {
        // Ranges are pairs, so the older layout has an odd number of fields.
        let lacks_file = self.names.has_older_layout && rest.split_ascii_whitespace().count() % 2 == 1;
        let (depth, call) = (word(&mut rest).parse::<usize>().ok()?, self.position(&mut rest, !lacks_file)?);
        if depth >= MAX_DEPTH - 1 {
            self.report(&MALFORMED_LINE, || {
                format!("its calls nest more than {MAX_DEPTH} deep; those inside were not read")
            });
            return Some(());
        }
        let callee = self.numbered(&self.names.origins, word(&mut rest), "inlined function")?;
        loop {
            let range = range(&mut rest)?;
            if let Some(callee) = callee {
                self.check_name(&callee.source.name, range);
            }
            self.calls.push(InlineRange { depth, range, callee, call: call.clone(), lacks_file });
            if rest.is_empty() {
                return Some(());
            }
        }
    }

    /// A function with cold code has one `FUNC` for each piece, and Google's converter lists all its calls under each.
    /// Empty ranges go too.
    pub fn drop_calls_of_other_pieces<'p>(&mut self, all_pieces: impl FnOnce() -> Option<&'p RangeSet>) {
        let (here, all) = (self.function.ranges(), LazyCell::new(all_pieces));
        let is_elsewhere = |pc: Pc| !here.contains(pc) && all.is_some_and(|all| all.contains(pc));
        self.calls.retain(|InlineRange { range, .. }| {
            !(range.is_empty() || is_elsewhere(range.start) && is_elsewhere(Pc(range.end.0 - 1)))
        });
    }

    pub fn finish(mut self, findings: &mut Vec<Finding>) -> Function {
        let whole = self.function.ranges().span().unwrap_or(PcRange::new(0, 0));
        let mut rows = std::mem::take(&mut self.function.lines);
        if let Some(row) = rows.iter().find(|row| !row.range.is_empty() && row.range.intersect(whole) != row.range) {
            self.report(&LINE_OUTSIDE_FUNCTION, || format!("a line covers {}, and the function {whole}", row.range));
        }
        for row in &mut rows {
            row.range = row.range.intersect(whole);
        }
        if let Some(pc) = LineRow::make_disjoint(&mut rows) {
            self.report(&OVERLAP, || format!("{pc} has two lines"));
        }
        self.function.lines = rows;
        self.place_calls(whole);
        findings.append(&mut self.findings);
        self.function
    }

    /// The file of the function's first line that lies in no call.
    fn file_outside_calls(&self) -> Option<Name> {
        let called: RangeSet = self.calls.iter().map(|call| call.range).collect();
        self.function.lines.iter().find(|row| !called.contains(row.range.start))?.position.file.clone()
    }

    fn container_of<'s>(&self, source: &'s SourceName) -> Option<&'s Name> {
        if self.names_containers { source.container.as_ref() } else { None }
    }

    fn add_scope(&mut self, parent: ScopeId, source: &SourceName, call: &Position) -> ScopeId {
        let declaration = Declaration::in_container(self.container_of(source).cloned());
        let bare = Scope::new(parent, ScopeKind::Inline, source.name.clone(), RangeSet::default());
        self.function.push(Scope { call: call.clone(), declaration, ..bare })
    }

    fn place_calls(&mut self, whole: PcRange) {
        // By scope: its pcs, and in the older layout its file.
        let mut ranges = vec![Vec::new()];
        let mut files = vec![if self.names.has_older_layout { self.file_outside_calls() } else { None }];
        let (mut calls, unlisted) = (std::mem::take(&mut self.calls), InlinedFunction::default());
        calls.sort_by_key(|call| (call.depth, call.range.start));
        let (mut scopes, mut allowance) = (BTreeMap::new(), PIECES_PER_RANGE * calls.len() + 1024);
        // The ranges of the depth before, in order, each with its call.
        let mut callers = vec![(whole, ScopeId::ROOT)];
        for (depth, level) in calls.chunk_by(|a, b| a.depth == b.depth).enumerate() {
            let (mut placed, mut end) = (Vec::new(), Pc(0));
            for InlineRange { depth: stated, range, callee, call, lacks_file } in level {
                let InlinedFunction { source, file } = callee.unwrap_or(&unlisted);
                if range.start < end {
                    self.report(&OVERLAP, || format!("{} has two calls of depth {stated}", range.start));
                }
                let (unclaimed, before) =
                    (PcRange { start: range.start.max(end).min(range.end), end: range.end }, placed.len());
                let around = callers[callers.partition_point(|(outer, _)| outer.end <= unclaimed.start)..].iter();
                for &(outer, parent) in around
                    .take_while(|(outer, _)| outer.start < unclaimed.end && *stated == depth && !unclaimed.is_empty())
                {
                    let container = self.container_of(source);
                    let id = *scopes.entry((parent, &source.name, container, call)).or_insert_with(|| {
                        let in_file = if *lacks_file { &files[parent.index()] } else { &call.file };
                        let call = Position { file: in_file.clone(), ..call.clone() };
                        ranges.push(Vec::new());
                        files.push(file.and_then(|number| self.names.files.get(&number).cloned()));
                        self.add_scope(parent, source, &call)
                    });
                    ranges[id.index()].push(unclaimed.intersect(outer));
                    placed.push((unclaimed.intersect(outer), id));
                }
                if placed[before..].iter().map(|(piece, _)| piece.len()).sum::<u64>() < unclaimed.len() {
                    self.report(&OUTSIDE_PARENT, || {
                        format!("the call of {} covers {range}, and no caller covers all of that", source.name)
                    });
                }
                end = end.max(range.end);
            }
            allowance = allowance.saturating_sub(placed.len());
            if allowance == 0 {
                self.report(&MALFORMED_LINE, || "its calls cut one another into too many pieces".into());
                break;
            }
            callers = placed;
        }
        for (scope, ranges) in self.function.scopes.iter_mut().zip(&mut ranges).skip(1) {
            scope.ranges = RangeSet::drain(ranges);
        }
    }
}
