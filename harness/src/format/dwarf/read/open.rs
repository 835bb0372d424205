//! Finds the object files with DWARF in the input: itself, the one packed inside it, or an archive's members.

use rayon::prelude::*;

use super::objects::DwarfObject;
use super::sections::SectionSet;
use crate::bytes::ReadError;
use crate::container::{Openings, Source, ar, mini_debug_info, object_file};
use crate::format::members;
use crate::model::Finding;

/// The images, of which there is at least one, and what is wrong outside their units.
pub fn images<'a>(source: Source<'a>, bytes: &'a [u8]) -> Result<(Vec<DwarfObject<'a>>, Vec<Finding>), ReadError> {
    if ar::recognises(bytes) {
        return of_archive(source, bytes);
    }
    let open = |object| DwarfObject::open(source, object, 0, &Openings::default());
    let (image, findings) = match open(object_file::parse(bytes)?) {
        Err(lack @ (ReadError::NoDebugInfo(_) | ReadError::MissingCompanion(_))) => {
            let inner = mini_debug_info::unpack(&object_file::parse(bytes)?, source.arena)?;
            open(inner.filter(|inner| SectionSet::Main.is_in(inner)).ok_or(lack)?)?
        }
        other => other?,
    };
    Ok((vec![image], findings))
}

fn of_archive<'a>(source: Source<'a>, bytes: &'a [u8]) -> Result<(Vec<DwarfObject<'a>>, Vec<Finding>), ReadError> {
    let openings = Openings::default();
    let open = |ar::Member { name, object, base }| {
        (name, object.and_then(|object| DwarfObject::open(source, object, base, &openings)))
    };
    let opened: Vec<_> = ar::members(source, bytes, &openings)?.into_par_iter().map(open).collect();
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
