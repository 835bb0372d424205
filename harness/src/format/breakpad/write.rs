//! Writes the `.sym` file that a converter would for a case.

use std::collections::BTreeMap;

use super::read::names::source_name;
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, Choice, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Function, Name, Pc, PcRange, Place, Position, ScopeTree};
use crate::program::{Case, Code, Op};

static RANGES: Choice = Choice::new(
    "breakpad.ranges",
    &["together", "apart"],
    "One record has all the ranges of a call, or each has its own.",
);
static ORDER: Choice = Choice::new(
    "breakpad.order",
    &["nested", "by-depth"],
    "Each call stands behind its caller, or behind all the calls of the depth before.",
);
static NUMBERS: Choice = Choice::new(
    "breakpad.numbers",
    &["dense", "sparse"],
    "Files and inlined functions are numbered from 0, or with gaps.",
);
static OTHER_RECORDS: Choice = Choice::new(
    "breakpad.other-records",
    &["no", "yes"],
    "`INFO`, `PUBLIC` and `STACK` records, and the `m` of folded functions.",
);
static LINE_ENDS: Choice = Choice::new("breakpad.line-ends", &["lf", "lf", "crlf"], "How the file's lines end.");

pub static ENCODER: Encoder = Encoder {
    name: "breakpad",
    extension: "sym",
    choices: &[&RANGES, &ORDER, &NUMBERS, &OTHER_RECORDS, &LINE_ENDS],
    takes_effect: |_, _| true,
    plan,
};

const FIRST_PC: u64 = 0x1000;

struct BreakpadBackend<'a> {
    case: &'a Case,
    code: &'a Code,
    /// By routine, then by instruction.
    addresses: Vec<Vec<PcRange>>,
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let is_one_field =
        |name: &Name| !name.is_empty() && name.trim() == name.as_str() && !name.contains(char::is_control);
    let mut frames = code
        .routines
        .iter()
        .flat_map(|routine| &routine.scopes)
        .map(|scope| &scope.name)
        .filter(|name| !name.is_empty());
    let is_plain = |name: &Name| is_one_field(name) && source_name(name).name == *name;
    if !frames.all(is_plain) || !case.program.files.iter().all(is_one_field) {
        return Err(Inexpressible("a name that a line of text cannot hold, or that reads as a signature"));
    }
    let addresses = code.addresses(Pc(FIRST_PC), 16, |op: &Op| if op.is_bookkeeping() { 0 } else { 3 });
    let placed = || code.routines.iter().zip(&addresses);
    let truth = ScopeTree { functions: placed().map(|(routine, addresses)| routine.place(addresses)).collect() };
    let probes = placed().flat_map(|(routine, addresses)| routine.probe_sites(addresses)).collect();
    Ok(Plan { truth, probes, backend: Box::new(BreakpadBackend { case, code, addresses }) })
}

/// Gives each name a number when it is first used.
struct Numbering {
    step: usize,
    numbers: BTreeMap<Name, usize>,
}

impl Numbering {
    fn of(&mut self, name: &Name) -> usize {
        let next = self.numbers.len() * self.step + self.step / 2;
        *self.numbers.entry(name.clone()).or_insert(next)
    }

    fn records(&self, keyword: &str) -> impl Iterator<Item = String> {
        let by_number: BTreeMap<_, _> = self.numbers.iter().map(|(name, number)| (number, name)).collect();
        by_number.into_iter().map(move |(number, name)| format!("{keyword} {number} {}", name.as_str()))
    }
}

impl BreakpadBackend<'_> {
    fn records(&self, function: &Function, files: &mut Numbering, origins: &mut Numbering) -> Vec<String> {
        let (dialect, depths) = (&self.case.dialect, function.depths());
        let hex = |range: PcRange| format!("{:x} {:x}", range.start.0, range.len());
        let mut place =
            |at: &Position| format!("{} {}", at.line.unwrap_or(0), files.of(&at.file.clone().unwrap_or_default()));
        let (whole, mark) = (
            function.ranges().span().map(hex).unwrap_or_default(),
            if OTHER_RECORDS.is(dialect, "yes") { "m " } else { "" },
        );
        let mut records = vec![format!("FUNC {mark}{whole} 0 {}", function.name().as_str())];
        let mut calls: Vec<_> = function.scope_ids().skip(1).collect();
        calls.sort_by_key(|id| if ORDER.is(dialect, "by-depth") { depths[id.index()] } else { 0 });
        for (depth, call) in calls.into_iter().map(|id| (depths[id.index()] - 1, &function[id])) {
            let (start, ranges) = (
                format!("INLINE {depth} {} {}", place(&call.call), origins.of(&call.name)),
                Vec::from_iter(call.ranges.iter().map(hex)),
            );
            let together = if RANGES.is(dialect, "together") { usize::MAX } else { 1 };
            records.extend(ranges.chunks(together).map(|some| format!("{start} {}", some.join(" "))));
        }
        records.extend(function.lines.iter().map(|row| format!("{} {}", hex(row.range), place(&row.position))));
        records
    }
}

impl Backend for BreakpadBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        Ok(ScopeTree { functions: truth.functions.iter().map(Function::with_only_frames).collect() })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let erasures = Erasures { columns: true, variables: true, lambdas: true, ..Erasures::default() };
        let (program, place) = (&self.case.program, &|_, _| Place::Computed);
        self.code.routines.iter().zip(&self.addresses).zip(&expected.functions).try_for_each(
            |((routine, addresses), function)| {
                TaggedCode { program, routine, addresses, erasures, place }.check(function)
            },
        )
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let (dialect, tree) = (&self.case.dialect, self.expected(truth)?.canonical());
        let step = if NUMBERS.is(dialect, "sparse") { 7 } else { 1 };
        let [mut files, mut origins] = [step; 2].map(|step| Numbering { step, numbers: BTreeMap::new() });
        let mut in_order: Vec<&Function> = tree.functions.iter().collect();
        in_order.sort_by_key(|function| function.ranges());
        let functions: Vec<String> =
            in_order.into_iter().flat_map(|function| self.records(function, &mut files, &mut origins)).collect();
        let has_others = OTHER_RECORDS.is(dialect, "yes");
        let mut records = vec![format!("MODULE Linux x86_64 {:033} case", 0)];
        if has_others {
            records.push("INFO GENERATOR scopesmith".into());
        }
        records.extend(files.records("FILE").chain(origins.records("INLINE_ORIGIN")).chain(functions));
        if has_others {
            records.push("PUBLIC 100 0 _start".into());
            records.push("STACK CFI INIT 100 10 .cfa: $rsp 8 + .ra: .cfa -8 + ^".into());
        }
        let end = if LINE_ENDS.is(dialect, "crlf") { "\r\n" } else { "\n" };
        Ok((records.join(end) + end).into_bytes().into())
    }
}
