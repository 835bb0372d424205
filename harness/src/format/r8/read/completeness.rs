//! Notices that a mapping has been cut short, as by a failed upload.
//!
//! R8's header states the SHA-256 of all that follows it. Build tools append other mappings, so the file is whole if its text
//! has that hash up to the end or up to any unindented line. What an editor changes in saving does not count: line endings, blank
//! lines, spaces at a line's end and tabs at its start.

use sha2::{Digest, Sha256};

use crate::format::r8::rules::{CUT_SHORT, WRONG_HASH};
use crate::model::Finding;

const HASH_COMMENT: &[u8] = b"# pg_map_hash: SHA-256 ";

#[derive(Default)]
pub struct Completeness {
    /// A stated hash that the text has not had yet, and the text since it was stated.
    awaited: Option<([u8; 32], Sha256)>,
    has_wrong_hash: bool,
}

fn stated_hash(line: &[u8]) -> Option<[u8; 32]> {
    let (pairs, _) = line.strip_prefix(HASH_COMMENT)?.as_chunks::<2>();
    let bytes = pairs.iter().map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok());
    bytes.collect::<Option<Vec<u8>>>()?.try_into().ok()
}

impl Completeness {
    pub fn add_line(&mut self, line: &[u8]) {
        let line = line.trim_ascii_end();
        let Some(first) = line.first() else { return };
        if !first.is_ascii_whitespace() {
            self.compare_hash();
            if let Some(stated) = stated_hash(line) {
                self.has_wrong_hash |= self.awaited.replace((stated, Sha256::new())).is_some();
                return;
            }
        }
        let Some((_, text)) = &mut self.awaited else { return };
        let tabs = line.iter().take_while(|&&byte| byte == b'\t').count();
        for _ in 0..tabs {
            text.update(b"    ");
        }
        text.update(&line[tabs..]);
        text.update(b"\n");
    }

    fn compare_hash(&mut self) {
        self.awaited.take_if(|(stated, text)| text.clone().finalize()[..] == stated[..]);
    }

    /// `unended` is what follows the last line ending. It has been added as a line too.
    pub fn finish(mut self, unended: &[u8]) -> Option<Finding> {
        self.compare_hash();
        let lacks_hashed_text = self.awaited.is_some();
        if !unended.trim_ascii().is_empty() && (lacks_hashed_text || !is_whole_line(unended)) {
            return Some(Finding::new(&CUT_SHORT, "the mapping is cut short: it ends in the middle of a line"));
        }
        let message =
            "the mapping is cut short or has been edited: it does not have the hash in its `pg_map_hash` line";
        (lacks_hashed_text || self.has_wrong_hash).then(|| Finding::new(&WRONG_HASH, message))
    }
}

/// As far as its shape tells. A member's new name may still lack letters.
fn is_whole_line(line: &[u8]) -> bool {
    let is_indented = line.first().is_some_and(u8::is_ascii_whitespace);
    let line = String::from_utf8_lossy(line.trim_ascii());
    if let Some(comment) = line.strip_prefix('#') {
        return !comment.trim_start().starts_with('{') || comment.ends_with('}');
    }
    let Some((old, new)) = line.rsplit_once("->") else { return false };
    let is_member = is_indented || old.trim().contains(' ');
    if is_member { !new.is_empty() } else { new.ends_with(':') }
}
