//! Finds a variable of the source among the frames of a module that stands at a probe.

use super::frame::{IrFrame, RecordRun};
use super::interpreter::Interpreter;
use super::metadata::{Metadata, MetadataId};
use super::module::IrFunction;
use super::record::DebugRecord;
use super::variable::Span;
use crate::observe::PieceSource;
use crate::stop::{NoValue, StopVariable};

/// That of an array whose type has no length.
const UNKNOWN_BYTES: u64 = 4096;

/// One copy of a variable: that of one call, which may be inlined.
pub struct IrVariable<'a, 'm, 't> {
    interpreter: &'a Interpreter<'m, 't>,
    frame: &'a IrFrame<'m, 't>,
    /// Its id and that of the inlined call, if any record of it has run.
    key: Option<(MetadataId, Option<MetadataId>)>,
    /// Oldest first.
    pub runs: &'a [RecordRun<'t>],
    pub spans: Vec<Span>,
    /// Its size.
    pub bits: u64,
}

impl<'m, 't> Interpreter<'m, 't> {
    /// The variable of that name and line in a frame of `function`, which has `inner` others of that name inside it.
    /// `None` if there is no such frame.
    pub fn variable(&self, function: &str, inner: usize, wanted: &StopVariable) -> Option<IrVariable<'_, 'm, 't>> {
        let metadata = &self.module.metadata;
        let locations = self.frames.iter().rev().flat_map(|frame| {
            let innermost = frame.text().ok().and_then(|text| Metadata::attached(text, "!dbg "));
            innermost.into_iter().flat_map(|id| metadata.chain(id, "inlinedAt")).map(move |id| (frame, id))
        });
        let name_of = |id| metadata.field(metadata.subprogram(id)?, "name");
        let (frame, location) = locations.filter(|(_, id)| name_of(*id) == Some(function)).nth(inner)?;
        let call = metadata.link(location, "inlinedAt");
        let is_wanted = |(id, inlined_at): &&(MetadataId, Option<MetadataId>)| {
            *inlined_at == call
                && metadata.field(*id, "name") == Some(wanted.name.as_str())
                && metadata.field(*id, "line").and_then(|line| line.parse().ok()) == wanted.line
        };
        // rustc may describe a variable twice, in scopes that nest.
        let key = frame.records.keys().filter(is_wanted).max_by_key(|(id, _)| metadata.chain(*id, "scope").count());
        let runs = key.map_or(&[][..], |key| &frame.records[key]);
        let bits = 8 * wanted.ty.as_ref().and_then(|ty| ty.bytes()).unwrap_or(UNKNOWN_BYTES).min(UNKNOWN_BYTES);
        Some(IrVariable {
            interpreter: self,
            frame,
            key: key.copied(),
            runs,
            spans: self.spans(frame, runs, bits),
            bits,
        })
    }
}

impl<'m, 't> IrVariable<'_, 'm, 't> {
    /// The one that holds it, after inlining.
    pub fn function(&self) -> &'m IrFunction<'t> {
        self.frame.function
    }

    /// The line of that function at which the program stands.
    pub fn stop_line(&self) -> usize {
        self.frame.line
    }

    pub fn source_of(&self, run: &RecordRun<'t>) -> Result<PieceSource, NoValue> {
        self.interpreter.source_of(self.frame, run)
    }

    /// What each run would give if no other had followed it.
    pub fn spans_of_runs(&self) -> Vec<Span> {
        self.runs.iter().map(|run| self.span_of(run)).collect()
    }

    /// What each of its records would give if it ran now.
    pub fn spans_of_records(&self) -> Vec<Span> {
        let lines = self.function().body().lines.iter().filter(|line| self.has_record(line));
        let now = |record| RecordRun { record, line: self.stop_line(), time: 0, step: 0, operands: None };
        lines.filter_map(|line| DebugRecord::parse(line)).map(|record| self.span_of(&now(record))).collect()
    }

    fn span_of(&self, run: &RecordRun<'t>) -> Span {
        let bits = run.record.fragment().unwrap_or(0..self.bits);
        Span { source: self.source_of(run), first_bit: bits.start, bits, run: 0 }
    }

    /// Whether a line of its function is one of its records.
    pub fn has_record(&self, text: &str) -> bool {
        let call_of = |record: &DebugRecord<'_>| self.interpreter.module.metadata.link(record.location, "inlinedAt");
        DebugRecord::parse(text).is_some_and(|record| self.key == Some((record.variable, call_of(&record))))
    }
}
