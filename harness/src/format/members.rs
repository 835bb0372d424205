//! What archives and folders share: one bad member is a finding, and the others are still read.

use super::Part;
use crate::bytes::ReadError;
use crate::model::{Finding, Name, Rule};

pub static UNREADABLE_ENTRY: Rule =
    Rule::unreadable("unreadable-entry", "A file in an archive or a folder is cut, corrupt or not what its name says.");

/// Names the member in its findings. A failure to read it becomes one.
pub fn attribute(member: &Name, contents: Result<Part, ReadError>) -> Part {
    let mut part = match contents {
        Ok(part) => part,
        // The caller objects if no member at all has any.
        Err(ReadError::NoDebugInfo(_)) => Part::default(),
        Err(error) => {
            Part { functions: Vec::new(), findings: vec![Finding::new(&UNREADABLE_ENTRY, error.to_string())] }
        }
    };
    for finding in &mut part.findings {
        finding.entry = Some(match &finding.entry {
            Some(inner) => [member, "!/", inner].concat().into(),
            None => member.clone(),
        });
    }
    part
}
