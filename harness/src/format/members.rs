//! What archives and folders share: one bad member is a finding, and the others are still read.

use super::{Arena, Part, ReadError, Source, Want, archive};
use crate::model::{Finding, Name, Rule};

pub static UNREADABLE_ENTRY: Rule =
    Rule::unreadable("unreadable-entry", "A file in an archive or a folder is cut, corrupt or not what its name says.");

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// Decodes an archive's entry, which may not be an archive itself.
pub(super) fn read_bytecode(outer: Source<'_>, bytes: &[u8], want: Want) -> Result<Part, ReadError> {
    if archive::is_archive(bytes) {
        return Err(ReadError::Unsupported("it is named as bytecode but is an archive".into()));
    }
    let arena = Arena::default();
    super::read_all(&*super::open(Source { bytes, arena: &arena, ..outer })?, want)
}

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
