//! The file header: version, size, checksum and the indexes.

use std::fmt;
use std::ops::Range;

use super::input::{FileBytes, Index, Offset};
use crate::bytes::ReadError;
use crate::format::ark::{HEADER_SIZE, MAGIC, VERSION_OFFSET, rules};
use crate::model::Finding;

const SIZE_OFFSET: u64 = 16;
const REGION_HEADER_REST: usize = 16;

struct Version([u8; 4]);

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, feature, build] = self.0;
        write!(out, "{major}.{minor}.{feature}.{build}")
    }
}

impl Version {
    fn check(&self, findings: &mut Vec<Finding>) -> Result<(), ReadError> {
        let what = match self.0 {
            [9, 0, 0, 0] | [11, 0, 2, 0] | [12, 0, 0..=6, 0] | [13, 0, 0..=1, 0] => return Ok(()),
            [11, 0, 0..=1, 0] => "was withdrawn, and upstream rejects it too",
            [9..=13, ..] => {
                let message = format!("version {self} is unknown; the file is read as those of versions 9 to 13 are");
                findings.push(Finding::new(&rules::UNKNOWN_VERSION, message));
                return Ok(());
            }
            [0, 0, ..] => "is the static format, or a dynamic one from before API level 9",
            [0, ..] => "is the static format",
            _ => "is unknown",
        };
        Err(ReadError::Unsupported(format!(
            "Ark bytecode version {self} {what}; only versions 9 to 13 of the dynamic format are supported"
        )))
    }
}

pub struct Header {
    foreign: Range<u32>,
    pub classes: Index,
    pub line_programs: Index,
    /// Sorted by start.
    regions: Vec<Region>,
}

/// The methods that lie in `range` resolve their 16-bit ids through `entities`.
struct Region {
    range: Range<u32>,
    entities: Index,
}

/// Checks the version, the size and the checksum, and returns the bytes that the header claims.
pub fn check_envelope<'a>(bytes: &'a [u8], findings: &mut Vec<Finding>) -> Result<&'a [u8], ReadError> {
    let input = FileBytes::new(bytes);
    let mut cursor = input.header();
    let mut words = || {
        cursor.take(MAGIC.len())?;
        Ok((cursor.le32()?, Version(cursor.array()?), cursor.le32()?))
    };
    let (checksum, version, size) = words().map_err(|error: ReadError| error.inside("the header"))?;
    version.check(findings)?;
    let mismatch = || format!("the header gives the file's size as {size} bytes, and it has {}", bytes.len());
    let Some(claimed) = bytes.get(..size as usize) else {
        return Err(ReadError::Malformed { offset: bytes.len() as u64, cause: format!("it is cut: {}", mismatch()) });
    };
    if size < HEADER_SIZE {
        return Err(ReadError::Malformed { offset: SIZE_OFFSET, cause: mismatch() });
    }
    if claimed.len() < bytes.len() {
        findings.push(Finding::new(&rules::FILE_SIZE, mismatch()));
    }
    let actual = adler2::adler32_slice(&claimed[VERSION_OFFSET..]);
    if actual != checksum {
        let message = format!("the header's checksum is {checksum:#010x}, and the file's is {actual:#010x}");
        findings.push(Finding::new(&rules::CHECKSUM, message));
    }
    Ok(claimed)
}

impl Header {
    pub fn read(input: &FileBytes<'_>) -> Result<Self, ReadError> {
        let mut cursor = input.header();
        cursor.take(SIZE_OFFSET as usize + 4)?;
        let foreign_start = cursor.le32()?;
        let foreign = foreign_start..foreign_start.saturating_add(cursor.le32()?);
        let classes = Index::read(&mut cursor)?;
        let line_programs = Index::read(&mut cursor)?;
        // Literal arrays are reached through instructions; version 13 has no index of them.
        Index::read(&mut cursor)?;
        let region_headers = Index::read(&mut cursor)?;
        let mut regions = Vec::new();
        for _ in 0..region_headers.count {
            if regions.is_empty() {
                cursor = input.at(region_headers.start)?;
            }
            let range = cursor.le32()?..cursor.le32()?;
            let _classes = Index::read(&mut cursor)?;
            regions.push(Region { range, entities: Index::read(&mut cursor)? });
            cursor.take(REGION_HEADER_REST)?;
        }
        regions.sort_by_key(|region| region.range.start);
        Ok(Self { foreign, classes, line_programs, regions })
    }

    /// Whether the record is only a reference to something in another file.
    pub fn is_foreign(&self, record: Offset) -> bool {
        self.foreign.contains(&record.0)
    }

    /// The method, string or literal array that an instruction of `method` means by `id`.
    pub fn resolve(&self, input: &FileBytes<'_>, method: Offset, id: u16) -> Result<Offset, ReadError> {
        let before = &self.regions[..self.regions.partition_point(|region| region.range.start <= method.0)];
        let region = before.last().filter(|region| region.range.contains(&method.0));
        region.ok_or_else(|| method.error("the method lies in no region"))?.entities.get(input, id.into())
    }
}
