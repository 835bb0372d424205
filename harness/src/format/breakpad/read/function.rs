//! Reads one `FUNC` with the records under it.
//!
//! ```text
//! FUNC 1000 20 0 main
//! INLINE 0 9 1 0 1004 10        depth 0: origin 0 is called from line 9 of file 1, at 0x1004..0x1014
//! INLINE 1 5 1 1 1008 4         depth 1: origin 1 is called from line 5, at 0x1008..0x100c
//! 1008 4 2 1                    the innermost frame is on line 2 of file 1 there
//! ```
//!
//! A record does not name its caller. That is whichever record of the depth before has the pc, so the calls are placed depth by
//! depth. Converters cut one call into several records, so those with the same caller, callee and position are joined.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::names::source_name;
use crate::container::demangle::{self, without_clone};
use crate::format::breakpad::rules::*;
use crate::model::{
    Finding, Function, LineRow, MAX_DEPTH, Name, Pc, PcRange, Position, RangeSet, Rule, Scope, ScopeId, ScopeKind,
};

/// A range may be cut up by those of its callers, but not into more pieces than this on average.
const PIECES_PER_RANGE: usize = 16;
const UNNAMED_FUNCTIONS: [&str; 3] = ["<name omitted>", "<unknown>", ""];

/// The files and the inlined functions, by their numbers.
#[derive(Default)]
pub struct NumberedNames {
    pub files: FxHashMap<u32, Name>,
    pub origins: FxHashMap<u32, Name>,
}

struct InlineRange {
    depth: usize,
    range: PcRange,
    name: Name,
    call: Position,
}

pub struct FunctionReader<'n> {
    names: &'n NumberedNames,
    function: Function,
    calls: Vec<InlineRange>,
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
    pub fn new(names: &'n NumberedNames, range: PcRange, printed: &str) -> Self {
        let (source, whole) = (source_name(printed), without_clone(printed));
        // A mangled name, or one with its parameters, tells overloads apart.
        let is_signature = whole.contains('(') || demangle::linkage_name(whole).is_some();
        let symbol = (is_signature && whole != source.name.as_str()).then(|| whole.into());
        let function = Function { container: source.container, symbol, ..Function::new(source.name, range.into()) };
        let mut reader = Self { names, function, calls: Vec::new(), findings: Vec::new() };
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
    fn numbered(&mut self, names: &FxHashMap<u32, Name>, number: &str, what: &str) -> Option<Option<Name>> {
        // Google's converter writes -1 for a file that it does not know.
        let name = u32::try_from(number.parse::<i64>().ok()?).ok().and_then(|number| names.get(&number));
        if name.is_none() {
            self.report(&UNKNOWN_NUMBER, || format!("there is no {what} {number}"));
        }
        Some(name.cloned())
    }

    fn position(&mut self, rest: &mut &str) -> Option<Position> {
        let line = u32::try_from(word(rest).parse::<i64>().ok()?).ok().filter(|&line| line > 0);
        Some(Position { file: self.numbered(&self.names.files, word(rest), "file")?, line, column: None })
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
        let row = LineRow { range: range(&mut rest)?, position: self.position(&mut rest)? };
        rest.is_empty().then(|| self.function.lines.push(row))
    }

    fn add_call(&mut self, mut rest: &str) -> Option<()> {
        let (depth, call) =
            (word(&mut rest).parse().ok().filter(|&depth| depth < MAX_DEPTH - 1)?, self.position(&mut rest)?);
        let name = self.numbered(&self.names.origins, word(&mut rest), "inlined function")?;
        loop {
            let range = range(&mut rest)?;
            name.iter().for_each(|name| self.check_name(name, range));
            self.calls.push(InlineRange { depth, range, name: name.clone().unwrap_or_default(), call: call.clone() });
            if rest.is_empty() {
                return Some(());
            }
        }
    }

    /// A function with cold code has one `FUNC` for each piece, and Google's converter lists all its calls under each.
    /// Empty ranges go too.
    pub fn drop_calls_of_other_pieces(&mut self, all_pieces: impl FnOnce() -> RangeSet) {
        let (own, all) = (self.function.ranges(), LazyCell::new(all_pieces));
        let is_elsewhere = |pc: Pc| !own.contains(pc) && all.contains(pc);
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
        rows.iter_mut().for_each(|row| row.range = row.range.intersect(whole));
        LineRow::make_disjoint(&mut rows)
            .into_iter()
            .for_each(|pc| self.report(&OVERLAP, || format!("{pc} has two lines")));
        self.function.lines = rows;
        self.place_calls(whole);
        findings.append(&mut self.findings);
        self.function
    }

    fn place_calls(&mut self, whole: PcRange) {
        let mut calls = std::mem::take(&mut self.calls);
        calls.sort_by_key(|own| (own.depth, own.range.start));
        let (mut scopes, mut ranges, mut allowance) =
            (BTreeMap::new(), vec![Vec::new()], PIECES_PER_RANGE * calls.len() + 1024);
        // The ranges of the depth before, in order, each with its call.
        let mut callers = vec![(whole, ScopeId::ROOT)];
        for (depth, level) in calls.chunk_by(|a, b| a.depth == b.depth).enumerate() {
            let (mut placed, mut end) = (Vec::new(), Pc(0));
            for InlineRange { depth: stated, range, name, call } in level {
                if range.start < end {
                    self.report(&OVERLAP, || format!("{} has two calls of depth {stated}", range.start));
                }
                let (own, before) =
                    (PcRange { start: range.start.max(end).min(range.end), end: range.end }, placed.len());
                let around = callers[callers.partition_point(|(outer, _)| outer.end <= own.start)..].iter();
                for &(outer, parent) in
                    around.take_while(|(outer, _)| outer.start < own.end && *stated == depth && !own.is_empty())
                {
                    let id = *scopes.entry((parent, name, call)).or_insert_with(|| {
                        ranges.push(Vec::new());
                        self.function.push(Scope {
                            call: call.clone(),
                            ..Scope::new(parent, ScopeKind::Inline, name.clone(), RangeSet::default())
                        })
                    });
                    ranges[id.index()].push(own.intersect(outer));
                    placed.push((own.intersect(outer), id));
                }
                if placed[before..].iter().map(|(piece, _)| piece.len()).sum::<u64>() < own.len() {
                    self.report(&OUTSIDE_PARENT, || {
                        format!("the call of {name} covers {range}, and no caller covers all of that")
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
        self.function
            .scopes
            .iter_mut()
            .zip(&mut ranges)
            .skip(1)
            .for_each(|(scope, ranges)| scope.ranges = RangeSet::drain(ranges));
    }
}
