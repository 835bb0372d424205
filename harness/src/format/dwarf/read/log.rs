//! The findings of one DWARF unit, and the limit on the work that reading it may cause.

use std::fmt;

use super::die_id::DieId;
use crate::format::dwarf::rules::{MALFORMED_DWARF, OVER_LIMIT};
use crate::model::{Finding, Name, Rule};

/// Entries may share lists, strings and abstract instances, so a small unit can describe a huge tree. These bound
/// the ranges, rows and variables made from one unit.
const BASE_ALLOWANCE: usize = 1 << 22;
const ALLOWANCE_PER_BYTE: usize = 4;
/// Units may share too, so these are divided among them. They are generous, since a share is only an estimate.
const SHARED_BASE_ALLOWANCE: usize = 1 << 24;
const SHARED_ALLOWANCE_PER_BYTE: usize = 256;
/// This many bytes of text, or of an entry that is read again, count as one.
const BYTES_PER_STEP: usize = 16;

/// The sizes from which a unit's allowance follows. It does not depend on which other units have been read.
pub struct UnitSizes {
    /// The size of all the file's debug sections.
    pub file_bytes: usize,
    /// How many of those are put down to this unit.
    pub unit_bytes: usize,
    /// In the whole input, which may be an archive.
    pub unit_count: usize,
}

pub struct Log {
    findings: Vec<Finding>,
    allowance: usize,
}

impl Log {
    pub fn new(UnitSizes { file_bytes, unit_bytes, unit_count }: UnitSizes) -> Self {
        let alone = file_bytes.saturating_mul(ALLOWANCE_PER_BYTE).saturating_add(BASE_ALLOWANCE);
        let shared =
            unit_bytes.saturating_mul(SHARED_ALLOWANCE_PER_BYTE).saturating_add(SHARED_BASE_ALLOWANCE / unit_count);
        Self { findings: Vec::new(), allowance: alone.min(shared) }
    }

    #[cold]
    pub fn report(&mut self, rule: &'static Rule, die: DieId, what: fmt::Arguments<'_>) {
        let message = format!("{die}: {what}");
        if self.spend_bytes(message.len()) {
            self.findings.push(Finding::new(rule, message));
        }
    }

    /// The value, or `None` and a finding.
    pub fn check<T>(&mut self, result: Result<T, impl fmt::Display>, die: DieId, what: &str) -> Option<T> {
        result.map_err(|error| self.report(&MALFORMED_DWARF, die, format_args!("cannot read {what}: {error}"))).ok()
    }

    /// Takes from the allowance, and says whether any is left.
    pub fn spend(&mut self, amount: usize) -> bool {
        self.allowance = self.allowance.saturating_sub(amount);
        !self.is_spent()
    }

    pub fn spend_bytes(&mut self, count: usize) -> bool {
        self.spend(count / BYTES_PER_STEP)
    }

    /// How many bytes would use up the allowance.
    pub fn bytes_left(&self) -> usize {
        self.allowance.saturating_mul(BYTES_PER_STEP)
    }

    pub fn is_spent(&self) -> bool {
        self.allowance == 0
    }

    /// Whether there is nothing to report so far.
    pub fn is_clean(&self) -> bool {
        self.findings.is_empty() && !self.is_spent()
    }

    /// A mark for [`Self::name_function`].
    pub fn mark(&self) -> usize {
        self.findings.len()
    }

    /// Puts the findings since `mark` down to a function, unless one nested in it has them.
    pub fn name_function(&mut self, mark: usize, name: impl FnOnce() -> Name) {
        if self.findings.len() > mark && self.spend(self.findings.len() - mark) {
            let name = name();
            for finding in &mut self.findings[mark..] {
                finding.function.get_or_insert_with(|| name.clone());
            }
        }
    }

    pub fn finish(mut self, unit: DieId) -> Vec<Finding> {
        if self.is_spent() {
            let message = format!("{unit}: the unit expands to far more than its size; the rest of it was not read");
            self.findings.push(Finding::new(&OVER_LIMIT, message));
        }
        self.findings
    }
}
