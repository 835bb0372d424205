//! Builds one function's scope tree from its tables.
//!
//! ```text
//! pcs    call   line        call   name   mark
//! 0..4   -1     9           0      mid    3
//! 4..5    0     5           1      leaf   4
//! 5..9    1     2
//! ```
//!
//! A call stores neither its caller nor its position, but the pc of its *mark*, an instruction that has both. `leaf`'s mark is
//! pc 4, which is in call 0 and on line 5. So `mid` calls it from line 5, and the function calls `mid` from line 9.

use rustc_hash::FxHashMap;

use super::table::{FunctionRecord, GoTable};
use crate::format::go::rules::{BAD_MARK, MALFORMED};
use crate::model::{Finding, Function, LineRow, MAX_DEPTH, Pc, PcRange, Position, RangeSet, Scope, ScopeId, ScopeKind};

fn malformed(message: impl ToString) -> Finding {
    Finding::new(&MALFORMED, message.to_string())
}

pub fn decode(table: &GoTable<'_>, index: usize) -> Result<Function, Finding> {
    let record = table.function(index).ok_or_else(|| malformed(format!("the record of function {index} is cut")))?;
    let name = table.name(record.name).ok_or_else(|| malformed(format!("function {index} has no name")))?;
    let mut function = Function::new(name.clone(), RangeSet::default());
    let mut fill = || {
        function.lines = lines(table, &record)?;
        // The tables end where the code does, before its padding.
        let code =
            PcRange { end: function.lines.last().map_or(record.range.end, |last| last.range.end), ..record.range };
        function[ScopeId::ROOT].ranges = code.into();
        add_calls(table, &record, &table.values(record.calls, code).map_err(malformed)?, &mut function)
    };
    fill().map_err(|finding| finding.in_function(name)).map(|()| function)
}

fn lines(table: &GoTable<'_>, record: &FunctionRecord) -> Result<Vec<LineRow>, Finding> {
    let [files, lines] =
        [record.files, record.lines].map(|offset| table.values(offset, record.range).map_err(malformed));
    let (lines, mut paths, mut rows) = (lines?, FxHashMap::default(), Vec::new());
    for (range, number) in files? {
        let file = paths.entry(number).or_insert_with(|| table.file(record.unit, number));
        let from_there = lines[lines.partition_point(|(pcs, _)| pcs.end <= range.start)..].iter();
        rows.extend(from_there.take_while(|(pcs, _)| pcs.start < range.end).map(|&(pcs, line)| {
            let position =
                Position { file: file.clone(), line: line.try_into().ok().filter(|&line| line > 0), column: None };
            LineRow { range: pcs.intersect(range), position }
        }));
    }
    Ok(rows)
}

fn add_calls(
    table: &GoTable<'_>,
    record: &FunctionRecord,
    runs: &[(PcRange, i32)],
    function: &mut Function,
) -> Result<(), Finding> {
    let call_at = |pc: Pc| runs.get(runs.partition_point(|(range, _)| range.end <= pc)).map_or(-1, |&(_, call)| call);
    // Each call that is known, with its depth.
    let (mut scopes, mut ranges) = (FxHashMap::from_iter([(-1, (ScopeId::ROOT, 0))]), vec![Vec::new()]);
    for &(range, innermost) in runs {
        let (mut new, mut index) = (Vec::new(), innermost);
        while !scopes.contains_key(&index) {
            let call = table.call(record, index).and_then(|call| Some((table.name(call.name)?, call.mark)));
            let (name, mark) =
                call.ok_or_else(|| malformed(format!("at {}, its inlined call {index} has no name", range.start)))?;
            if !function.ranges().contains(mark) || new.len() >= MAX_DEPTH {
                return Err(Finding::new(&BAD_MARK, format!("the call of {name} has its mark at {mark}")));
            }
            new.push((index, name, mark));
            index = call_at(mark);
        }
        for (index, name, mark) in new.into_iter().rev() {
            let (parent, depth) = scopes[&call_at(mark)];
            if depth + 1 >= MAX_DEPTH {
                return Err(malformed(format!("its calls nest more than {MAX_DEPTH} deep")));
            }
            let call = function.position_at(mark).cloned().unwrap_or_default();
            let id = function.push(Scope { call, ..Scope::new(parent, ScopeKind::Inline, name, RangeSet::default()) });
            scopes.insert(index, (id, depth + 1));
            ranges.push(Vec::new());
        }
        ranges[scopes[&innermost].0.index()].push(range);
    }
    for id in function.scope_ids().rev().filter(|&id| id != ScopeId::ROOT) {
        function[id].ranges = RangeSet::drain(&mut ranges[id.index()]);
        if let Some(parent) = function[id].parent {
            ranges[parent.index()].extend(function[id].ranges.iter());
        }
    }
    Ok(())
}
