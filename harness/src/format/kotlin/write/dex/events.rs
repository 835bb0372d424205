//! Writes a method's lines and locals as a program for the debug state machine.

use super::ids::Ids;
use crate::bytes::ByteWriter;
use crate::format::kotlin::dex::{
    ADVANCE_LINE, ADVANCE_PC, END_LOCAL, END_SEQUENCE, FIRST_SPECIAL, LINE_BASE, LINE_RANGE, RESTART_LOCAL,
    SET_PROLOGUE_END, START_LOCAL,
};
use crate::format::kotlin::write::contents::MethodContents;
use crate::model::Pc;

/// At one pc they come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event<'a> {
    Line { index: usize, line: u32 },
    End { slot: u32 },
    Start { slot: u32, name: &'a str },
}

/// As D8 does, it opens the locals of one pc in order of register, and names parameters in the header.
pub fn write(method: &MethodContents<'_>, ids: &Ids<'_>, may_restart: bool, out: &mut ByteWriter) {
    let machine = method.machine;
    let end = method.addresses.last().map_or(Pc(0), |last| last.end);
    let first_parameter = machine.slot_count() - machine.parameters;
    let mut last_names: Vec<Option<&str>> = vec![None; machine.slot_count() as usize];
    let mut events: Vec<(Pc, Event<'_>)> = method
        .lines
        .iter()
        .enumerate()
        .map(|(index, entry)| (entry.pc, Event::Line { index, line: entry.line }))
        .collect();
    for local in &method.locals {
        let (slot, name) = (local.slot, &*local.name);
        match last_names.get_mut(slot as usize) {
            Some(named @ None) if local.range.start == Pc(0) && slot >= first_parameter => *named = Some(name),
            _ => events.push((local.range.start, Event::Start { slot, name })),
        }
        if local.range.end < end {
            events.push((local.range.end, Event::End { slot }));
        }
    }
    events.sort_unstable();

    let (mut pc, mut line) = (Pc(0), method.lines.first().map_or(0, |entry| entry.line));
    out.uleb(line);
    out.uleb(machine.parameters);
    for name in &last_names[first_parameter as usize..] {
        out.uleb(name.map_or(0, |name| ids.string(name) + 1));
    }
    out.u8(SET_PROLOGUE_END);
    let int = ids.type_index("I");
    for (at, event) in events {
        let distance = at.0 - std::mem::replace(&mut pc, at).0;
        let (opcode, slot) = match event {
            Event::Line { line: next, .. } => {
                position(out, distance, i64::from(next) - i64::from(std::mem::replace(&mut line, next)));
                continue;
            }
            Event::End { slot } => (END_LOCAL, slot),
            Event::Start { slot, name } => {
                let last = last_names.get_mut(slot as usize).and_then(|last| last.replace(name));
                (if may_restart && last == Some(name) { RESTART_LOCAL } else { START_LOCAL }, slot)
            }
        };
        advance(out, distance);
        out.u8(opcode);
        out.uleb(slot);
        if let (START_LOCAL, Event::Start { name, .. }) = (opcode, event) {
            out.uleb(ids.string(name) + 1);
            out.uleb(int + 1);
        }
    }
    out.u8(END_SEQUENCE);
}

fn advance(out: &mut ByteWriter, distance: u64) {
    if distance > 0 {
        out.u8(ADVANCE_PC);
        out.uleb(distance);
    }
}

fn position(out: &mut ByteWriter, distance: u64, mut lines: i64) {
    if !(0..LINE_RANGE.into()).contains(&(lines - i64::from(LINE_BASE))) {
        out.u8(ADVANCE_LINE);
        out.sleb(std::mem::take(&mut lines));
    }
    let in_place = FIRST_SPECIAL + (lines - i64::from(LINE_BASE)) as u8;
    let special = u8::try_from(u64::from(in_place) + distance * u64::from(LINE_RANGE)).unwrap_or_else(|_| {
        advance(out, distance);
        in_place
    });
    out.u8(special);
}
