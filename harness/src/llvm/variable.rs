//! Which of a variable's records hold at one moment, and for which bits.
//!
//! The last record that has run holds, and ends every earlier one that shares a bit with it. Say a struct has had records
//! for its bits 0..64, 64..96 and 32..64, in that order. Then the last two hold, and bits 0..32 have no value.
//!
//! A `#dbg_assign` gives a value, or else the variable's stack slot. The slot holds for a byte if the last store to it is
//! the record's own, or is a later one that belongs to no record. A store that belongs to another variable changes nothing.

use std::ops::Range;

use super::IrError;
use super::frame::{IrFrame, RecordRun, Store};
use super::interpreter::Interpreter;

use super::operands::IrValue;
use super::record::{DebugRecord, evaluate, is_gone};
use super::tokens::IrTokens;
use crate::observe::{Piece, PieceSource};
use crate::stop::{Address, NoValue};

/// Some bits of a variable, and where they are.
#[derive(Clone, Debug)]
pub struct Span {
    pub bits: Range<u64>,
    pub source: Result<PieceSource, NoValue>,
    /// The bit of the variable at which the source starts.
    pub(super) first_bit: u64,
    /// The index of the run that says so.
    pub run: usize,
}

impl Span {
    /// The spans are in order. What they leave out has no value.
    pub fn pieces<'a>(spans: impl IntoIterator<Item = &'a Self>) -> Result<Vec<Piece>, NoValue> {
        let (mut pieces, mut end) = (Vec::new(), 0);
        for Self { bits, source, first_bit, .. } in spans {
            if end < bits.start {
                pieces.push(Piece { source: PieceSource::Nothing, bits: Some(bits.start - end), skipped_bits: 0 });
            }
            let (source, skipped_bits) = (source.clone()?, bits.start - first_bit);
            pieces.push(Piece { source, bits: Some(bits.end - bits.start), skipped_bits });
            end = bits.end;
        }
        Ok(pieces)
    }

    /// Lays it over the others, which stay in order.
    fn cover(self, spans: &mut Vec<Self>) {
        let mut rest = Vec::new();
        for old in spans.drain(..) {
            let sides =
                [old.bits.start..old.bits.end.min(self.bits.start), old.bits.start.max(self.bits.end)..old.bits.end];
            rest.extend(sides.into_iter().filter(|bits| !bits.is_empty()).map(|bits| Self { bits, ..old.clone() }));
        }
        rest.push(self);
        rest.sort_by_key(|span| span.bits.start);
        *spans = rest;
    }
}

impl<'m, 't> Interpreter<'m, 't> {
    pub(super) fn run_record(&mut self, record: DebugRecord<'t>) -> Result<(), IrError> {
        let frame = self.frame()?;
        let operands = self.values_in(frame, &record);
        let run = RecordRun { record, line: frame.line, time: self.effects, step: self.steps, operands };
        let key = (record.variable, self.module.metadata.link(record.location, "inlinedAt"));
        self.frame_mut()?.records.entry(key).or_default().push(run);
        Ok(())
    }

    fn values_in(&self, frame: &IrFrame<'m, 't>, record: &DebugRecord<'t>) -> Option<Vec<IrValue>> {
        let value = |text| self.operands_in(frame).typed(&mut IrTokens(text)).ok();
        record.operand_list()?.into_iter().map(value).collect()
    }

    /// What the record says, with its operands as they were when it ran.
    pub(super) fn source_of(&self, frame: &IrFrame<'m, 't>, run: &RecordRun<'t>) -> Result<PieceSource, NoValue> {
        match run.operands.clone().or_else(|| self.values_in(frame, &run.record)) {
            Some(operands) => match run.record.source(&operands, &self.memory, false) {
                Err(NoValue::BadLocation(..)) if self.mends_types => run.record.source(&operands, &self.memory, true),
                source => source,
            },
            None => Ok(PieceSource::Nothing),
        }
    }

    fn home_of(&self, frame: &IrFrame<'m, 't>, run: &RecordRun<'t>) -> Option<Address> {
        let home = run.record.home.filter(|home| !is_gone(home.address))?;
        let base = self.operands_in(frame).typed(&mut IrTokens(home.address)).ok()?.address();
        match evaluate(&IrTokens(home.expression).items().collect::<Vec<_>>(), &[base.0], &self.memory) {
            Ok(PieceSource::Memory(address)) => Some(address),
            _ => None,
        }
    }

    /// For a variable of `size` bits.
    pub(super) fn spans(&self, frame: &IrFrame<'m, 't>, runs: &[RecordRun<'t>], size: u64) -> Vec<Span> {
        // A declared stack slot holds throughout the function, whatever other records say.
        let is_slot = |run: &RecordRun<'_>| run.record.is_declaration && run.record.operand_list().is_some();
        let (declared, others): (Vec<usize>, Vec<usize>) = (0..runs.len()).partition(|&index| is_slot(&runs[index]));
        let is_last_of_all = |&index: &usize| runs[index].record.fragment().is_none();
        let start = others.iter().rposition(is_last_of_all).unwrap_or(0);
        let (mut spans, mut stores) = (Vec::new(), None);
        for &index in others[start..].iter().chain(&declared) {
            let run = &runs[index];
            let bits = run.record.fragment().unwrap_or(0..size);
            let is_ended = !is_slot(run) && runs[index + 1..].iter().any(|later| later.overlaps(&bits));
            let source = if is_ended { Ok(PieceSource::Nothing) } else { self.source_of(frame, run) };
            let whole = Span { bits: bits.clone(), source, first_bit: bits.start, run: index };
            whole.clone().cover(&mut spans);
            let Some((address, home)) = self.home_of(frame, run).zip(run.record.home) else { continue };
            let stores = stores.get_or_insert_with(|| frame.stores_to(run.record.variable));
            for (offset, start) in (0..).zip((bits.start..bits.end.min(size)).step_by(8)) {
                let holds = |store: &Store| store.assignment.map_or(store.step > run.step, |id| id == home.assignment);
                if stores
                    .iter()
                    .copied()
                    .rfind(|store| store.addresses.contains(&address.plus(offset)))
                    .is_some_and(holds)
                {
                    let (bits, source) = (start..bits.end.min(start + 8), Ok(PieceSource::Memory(address)));
                    Span { bits, source, ..whole.clone() }.cover(&mut spans);
                }
            }
        }
        spans
    }
}
