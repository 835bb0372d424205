//! The moments at which a run is stopped, and what is kept of it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{CallId, LineId};
use super::heap::HeapLayout;
use super::reading::StackReadings;
use crate::campaign::Skip;
use crate::model::Pc;
use crate::tracer::ThreadNumber;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment {
    pub thread: ThreadNumber,
    pub call: CallId,
    /// From 1.
    pub nth: u64,
}

pub enum Schedule {
    /// So many first hits of each site, and then each a quarter later than the last.
    Sample { first_hits: u64 },
    /// Each with how many frames to read.
    Moments(BTreeMap<Moment, usize>),
}

pub struct CallStop {
    pub moment: Moment,
    /// Only in a sample: how often the thread has now run this instruction.
    pub site_hit: u64,
    pub stack: StackReadings,
    pub allocated_bytes: Option<u64>,
    pub heap: Option<HeapLayout>,
}

#[derive(Default)]
pub struct RecordedRun {
    /// In the order of the run.
    pub stops: Vec<CallStop>,
    pub counts: FxHashMap<(ThreadNumber, CallId), u64>,
    /// The lines with an indirect call that is no longer counted.
    pub too_hot: FxHashSet<LineId>,
    /// Only in a sample: the sites that have run, by their image's index and return address, each with why it has no stops.
    pub sites_run: BTreeMap<(usize, Pc), Option<Skip>>,
}
