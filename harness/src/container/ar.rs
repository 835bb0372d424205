//! Static libraries: `ar` archives of object files, whole or thin.

use object::read::archive::{ArchiveFile, ArchiveMember};

use super::addresses::SectionAddresses;
use super::object_file;
use super::search::Openings;
use super::source::Source;
use crate::bytes::ReadError;
use crate::model::Name;

pub fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"!<arch>\n") || bytes.starts_with(b"!<thin>\n")
}

pub struct Member<'a> {
    pub name: Name,
    pub object: Result<object::File<'a>, ReadError>,
    /// Where its code goes. The members follow one another, so that a pc means one of them.
    pub base: u64,
}

/// The object files in `archive`, which is the source or one slice of it.
pub fn members<'a>(source: Source<'a>, archive: &'a [u8], openings: &Openings) -> Result<Vec<Member<'a>>, ReadError> {
    let (mut members, mut next_address, mut next_offset) = (Vec::new(), 0, 0);
    for member in ArchiveFile::parse(archive).map_err(|error| ReadError::at(0, error))?.members() {
        let member = member.map_err(|error| ReadError::at(next_offset, error))?;
        let name = Name::from(String::from_utf8_lossy(member.name()));
        let (offset, size) = member.file_range();
        next_offset = offset.saturating_add(size);
        let object = match member_bytes(source, archive, &member, &name) {
            Ok(contents) if !object_file::recognises(contents) => continue,
            contents => contents.and_then(|contents| openings.parse(contents)),
        };
        let base = next_address;
        if let Ok(object) = &object {
            next_address = SectionAddresses::new(object, base).end;
        }
        members.push(Member { name, object, base });
    }
    Ok(members)
}

fn member_bytes<'a>(
    source: Source<'a>,
    archive: &'a [u8],
    member: &ArchiveMember<'a>,
    name: &Name,
) -> Result<&'a [u8], ReadError> {
    if member.is_thin() {
        let missing = || ReadError::MissingCompanion(format!("the thin archive's member {name} was not found"));
        return source.companions.find(name).first().copied().ok_or_else(missing);
    }
    member
        .data(archive)
        .map_err(|error| ReadError::Malformed { offset: member.file_range().0, cause: error.to_string() })
}
