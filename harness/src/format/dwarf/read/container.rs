//! Finds the object files in the input: itself, the slice of a universal file, or an archive's members.

use object::FileKind;
use object::read::archive::{ArchiveFile, ArchiveMember};
use rayon::prelude::*;

use super::companions::Openings;
use super::headers::{parse, thin};
use super::image::Image;
use super::relocate::Layout;
use crate::format::{ReadError, Source, members};
use crate::model::{Finding, Name};

/// A class file shares the magic number of a universal file, and has its version where that has a count.
const FIRST_CLASS_FILE_VERSION: u8 = 45;

pub fn recognises(bytes: &[u8]) -> bool {
    is_object(bytes) || is_universal(bytes) || is_archive(bytes)
}

fn is_object(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0x7f, b'E', b'L', b'F', ..]
            | [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..]
            | [0xfe, 0xed, 0xfa, 0xce | 0xcf, ..]
            | [0, b'a', b's', b'm', ..]
            | [b'M', b'Z', ..]
    ) || matches!(FileKind::parse(bytes), Ok(FileKind::Coff | FileKind::CoffBig))
}

fn is_universal(bytes: &[u8]) -> bool {
    matches!(bytes, [0xca, 0xfe, 0xba, 0xbe | 0xbf, 0, 0, 0, ..FIRST_CLASS_FILE_VERSION, ..])
}

fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"!<arch>\n") || bytes.starts_with(b"!<thin>\n")
}

/// The images, of which there is at least one, and what is wrong outside their units.
pub fn open(source: Source<'_>) -> Result<(Vec<Image<'_>>, Vec<Finding>), ReadError> {
    let bytes = thin(source.bytes)?;
    if is_archive(bytes) {
        return open_archive(source, bytes);
    }
    let (image, findings) = Image::open(source, parse(bytes)?, 0, &Openings::default())?;
    Ok((vec![image], findings))
}

fn open_archive<'a>(source: Source<'a>, bytes: &'a [u8]) -> Result<(Vec<Image<'a>>, Vec<Finding>), ReadError> {
    let malformed = |offset, error: object::Error| ReadError::Malformed { offset, cause: error.to_string() };
    let (mut objects, openings) = (Vec::new(), Openings::default());
    let (mut next_address, mut next_offset) = (0, 0);
    for member in ArchiveFile::parse(bytes).map_err(|error| malformed(0, error))?.members() {
        let member = member.map_err(|error| malformed(next_offset, error))?;
        let name = Name::from(String::from_utf8_lossy(member.name()));
        let (offset, size) = member.file_range();
        next_offset = offset.saturating_add(size);
        let object = match member_bytes(source, bytes, &member, &name) {
            Ok(contents) if !is_object(contents) => continue,
            contents => contents.and_then(|contents| openings.parse(contents)),
        };
        let base = next_address;
        if let Ok(object) = &object {
            next_address = Layout::new(object, base).end;
        }
        objects.push((name, object, base));
    }
    let opened: Vec<_> = objects
        .into_par_iter()
        .map(|(name, object, base)| (name, object.and_then(|object| Image::open(source, object, base, &openings))))
        .collect();
    openings.check()?;
    let (mut images, mut findings) = (Vec::new(), Vec::new());
    for (name, result) in opened {
        let contents = match result {
            Err(missing @ ReadError::MissingCompanion(_)) => return Err(missing),
            Err(error) => Err(error),
            Ok((mut image, findings)) => {
                image.member = Some(name.clone());
                images.push(image);
                Ok(crate::format::Part { functions: Vec::new(), findings })
            }
        };
        findings.append(&mut members::attribute(&name, contents).findings);
    }
    match (images.is_empty(), findings.first()) {
        (false, _) => Ok((images, findings)),
        (true, Some(first)) => Err(ReadError::Malformed { offset: 0, cause: first.to_string() }),
        (true, None) => Err(ReadError::NoDebugInfo("no member of the archive has DWARF; compile with -g".into())),
    }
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
