//! Finds where each class stands in a mapping, in one pass that keeps none of the text.
//!
//! An app's mapping has hundreds of megabytes, of which one trace needs a few classes. The index takes 24 bytes for each.

use std::hash::BuildHasher;
use std::io::{self, Read};
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::comments::{self, Version};
use super::completeness::Completeness;
use crate::model::Finding;

const CHUNK_BYTES: usize = 1 << 18;
/// A longer line is passed over here, and reported if its class is read.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Counts a mapping's classes in the file's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub u32);

#[derive(Default)]
pub struct Index {
    /// Of each class's first line, and last the end of the file.
    offsets: Vec<u64>,
    /// The hashes of the names, sorted.
    by_residual: Vec<(u32, ClassId)>,
    by_original: Vec<(u32, ClassId)>,
    /// Each version that the file declares, with the first class that it holds for.
    versions: Vec<(ClassId, Version)>,
    /// From the comment `# pg_map_id:`.
    pub map_id: Option<String>,
    /// The first line before any class that is no comment.
    pub stray_line: Option<String>,
    /// Why the file does not seem to be whole.
    pub damage: Option<Finding>,
}

fn hash(name: &[u8]) -> u32 {
    (FxBuildHasher.hash_one(name) >> 16) as u32
}

/// The original and the residual name in `original -> residual:`.
pub fn class_line(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let names = line.trim_ascii().strip_suffix(b":").filter(|names| !names.starts_with(b"#"))?;
    let arrow = memchr::memmem::find(names, b"->")?;
    let (original, residual) = (names[..arrow].trim_ascii(), names[arrow + 2..].trim_ascii());
    (!original.is_empty() && !residual.is_empty()).then_some((original, residual))
}

impl Index {
    pub fn scan(text: &mut dyn Read) -> io::Result<Self> {
        // The buffer starts at `offset` in the file, and holds the rest of a line from the chunk before.
        let (mut index, mut buffer, mut offset) = (Self::default(), Vec::new(), 0);
        let mut completeness = Completeness::default();
        loop {
            let kept = buffer.len();
            if text.take(CHUNK_BYTES as u64).read_to_end(&mut buffer)? == 0 {
                break;
            }
            let mut start = 0;
            for end in memchr::memchr2_iter(b'\n', b'\r', &buffer[kept..]).map(|end| kept + end) {
                index.add_line(&buffer[start..end], offset + start as u64, &mut completeness);
                start = end + 1;
            }
            let done = if buffer.len() - start > MAX_LINE_BYTES { buffer.len() } else { start };
            buffer.drain(..done);
            offset += done as u64;
        }
        index.add_line(&buffer, offset, &mut completeness);
        index.damage = completeness.finish(&buffer);
        offset += buffer.len() as u64;
        index.offsets.push(offset);
        index.by_residual.sort_unstable();
        index.by_original.sort_unstable();
        Ok(index)
    }

    fn add_line(&mut self, line: &[u8], offset: u64, completeness: &mut Completeness) {
        let id = ClassId(self.offsets.len() as u32);
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        completeness.add_line(line);
        let line = line.trim_ascii();
        if let Some(comment) = line.strip_prefix(b"#") {
            // Nearly all comments are about a class or a member, and are left until that is read.
            if self.offsets.is_empty() || comment.windows(3).any(|three| three == b".ma") {
                let comment = String::from_utf8_lossy(comment);
                self.versions.extend(comments::declared_version(&comment).map(|version| (id, version)));
                self.map_id =
                    self.map_id.take().or_else(|| Some(comment.trim().strip_prefix("pg_map_id:")?.trim().into()));
            }
        } else if let Some((original, residual)) = class_line(line) {
            self.offsets.push(offset);
            self.by_original.push((hash(original), id));
            self.by_residual.push((hash(residual), id));
        } else if self.offsets.is_empty() && !line.is_empty() {
            self.stray_line.get_or_insert_with(|| String::from_utf8_lossy(line).into());
        }
    }

    pub fn class_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn extent(&self, ClassId(class): ClassId) -> Range<u64> {
        self.offsets[class as usize]..self.offsets[class as usize + 1]
    }

    pub fn version(&self, class: ClassId) -> Version {
        let declared = &self.versions[..self.versions.partition_point(|&(first, _)| first <= class)];
        declared.last().map_or_else(Version::default, |&(_, version)| version)
    }

    /// The classes that may have this name after shrinking, in the file's order.
    pub fn with_residual_name<'i>(&'i self, name: &str) -> impl Iterator<Item = ClassId> + use<'i> {
        candidates(&self.by_residual, name)
    }

    pub fn with_original_name(&self, name: &str) -> impl Iterator<Item = ClassId> {
        candidates(&self.by_original, name)
    }
}

fn candidates<'i>(sorted: &'i [(u32, ClassId)], name: &str) -> impl Iterator<Item = ClassId> + use<'i> {
    let wanted = hash(name.as_bytes());
    let from_there = &sorted[sorted.partition_point(|&(key, _)| key < wanted)..];
    from_there.iter().take_while(move |&&(key, _)| key == wanted).map(|&(_, id)| id)
}
