//! Bounds the variables of a whole file, since any number of methods may share a module or an environment.
//!
//! All is settled when the file is opened, so what a method shows does not depend on which others have been read.

use crate::model::Name;

/// For the module and closure variables of all methods, counted once for each run of code that sees them.
const BASE_ALLOWANCE: u64 = 1 << 22;
/// About a hundred times what real files need.
const ALLOWANCE_PER_BYTE: u64 = 4;
/// For merging namesakes, which the methods divide by their weights.
const BASE_MERGE_WORK: u64 = 1 << 28;
const MERGE_WORK_PER_BYTE: u64 = 1024;
const MAX_MERGE_WORK_PER_METHOD: u64 = 1 << 27;

/// What these variables count for. A long name counts more, since it is compared and printed each time.
pub fn weight<'n>(names: impl IntoIterator<Item = &'n Name>) -> u64 {
    const BYTES_PER_VARIABLE: u64 = 64;
    names.into_iter().map(|name| 1 + name.len() as u64 / BYTES_PER_VARIABLE).sum()
}

pub struct Limits {
    pub allowance: u64,
    /// The methods of this weight and above are left without their shared variables, so that the others fit.
    too_heavy: Option<u64>,
    merge_work_per_weight: u64,
}

impl Limits {
    pub fn new(file_size: usize, mut weights: Vec<u64>) -> Self {
        let allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * file_size as u64;
        weights.sort_unstable();
        let mut left = allowance;
        let too_heavy = weights.into_iter().find(|&weight| left.checked_sub(weight).map(|rest| left = rest).is_none());
        let merge_work = BASE_MERGE_WORK + MERGE_WORK_PER_BYTE * file_size as u64;
        Self { allowance, too_heavy, merge_work_per_weight: merge_work / (allowance - left).max(1) }
    }

    pub fn admits(&self, weight: u64) -> bool {
        self.too_heavy.is_none_or(|limit| weight < limit)
    }

    /// Beyond this, namesakes in environments stay separate variables, which shows the same at every pc.
    pub fn merge_work(&self, weight: u64) -> u64 {
        weight.saturating_mul(self.merge_work_per_weight).min(MAX_MERGE_WORK_PER_METHOD)
    }
}
