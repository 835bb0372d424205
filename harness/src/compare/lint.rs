//! What `lint` makes of one file's findings.

use crate::model::Finding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LintVerdict {
    /// It may still have warnings.
    Passes,
    Fails,
    /// The file describes no function, which must never look like a pass.
    NothingChecked,
}

/// Removes the findings of the `allowed` rules, and judges the rest.
pub fn judge_findings(findings: &mut Vec<Finding>, function_count: usize, allowed: &[&str]) -> LintVerdict {
    findings.retain(|finding| !allowed.contains(&finding.rule()));
    if findings.iter().any(Finding::is_error) {
        LintVerdict::Fails
    } else if function_count == 0 {
        LintVerdict::NothingChecked
    } else {
        LintVerdict::Passes
    }
}
