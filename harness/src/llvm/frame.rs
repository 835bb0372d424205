//! One call that is under way, with the records and the stores that it has run.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::IrError;
use super::metadata::MetadataId;
use super::module::IrFunction;
use super::operands::{IrValue, NamedValues};
use super::record::DebugRecord;
use crate::stop::Address;

pub struct IrFrame<'m, 't> {
    pub function: &'m IrFunction<'t>,
    /// The line that runs next. In a caller, the call.
    pub line: usize,
    /// The first line of its block.
    pub block: usize,
    pub values: NamedValues<'t>,
    /// The debug records that have run, by their variable and the inlined call that they lie in.
    pub records: FxHashMap<(MetadataId, Option<MetadataId>), Vec<RecordRun<'t>>>,
    /// Those that it has run itself, oldest first.
    pub stores: Vec<Store>,
}

impl<'m, 't> IrFrame<'m, 't> {
    pub fn new(function: &'m IrFunction<'t>, values: NamedValues<'t>) -> Self {
        Self { function, line: 0, block: 0, values, records: FxHashMap::default(), stores: Vec::new() }
    }

    /// All but those that belong to another variable's records.
    pub fn stores_to(&self, variable: MetadataId) -> Vec<&Store> {
        let lines = self.function.body().lines.iter().filter(|line| line.contains("assign("));
        let records = lines.filter_map(|line| DebugRecord::parse(line)).filter(|record| record.variable == variable);
        let assignments: Vec<MetadataId> = records.filter_map(|record| Some(record.home?.assignment)).collect();
        self.stores.iter().filter(|store| store.assignment.is_none_or(|id| assignments.contains(&id))).collect()
    }

    pub fn text(&self) -> Result<&'t str, IrError> {
        self.function.body().lines.get(self.line).copied().ok_or(IrError::Misbehaves("runs out of a function"))
    }
}

#[derive(Clone, Debug)]
pub struct Store {
    pub addresses: Range<Address>,
    pub assignment: Option<MetadataId>,
    pub step: usize,
}

/// One time that a record has run.
#[derive(Clone, Debug)]
pub struct RecordRun<'t> {
    pub record: DebugRecord<'t>,
    /// Its place among the lines of its function.
    pub line: usize,
    /// How many probes and volatile accesses came before it.
    pub time: usize,
    pub step: usize,
    /// `None` if one was not computed yet.
    pub operands: Option<Vec<IrValue>>,
}

impl RecordRun<'_> {
    pub fn overlaps(&self, bits: &Range<u64>) -> bool {
        self.record.fragment().is_none_or(|fragment| fragment.start < bits.end && bits.start < fragment.end)
    }
}
