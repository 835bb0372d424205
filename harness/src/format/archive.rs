//! Reads the bytecode in a zip archive (`.jar`, `.aar`, `.apk` or `.hap`) as one input.

use super::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want, decoders, members};
use crate::bytes::ReadError;
use crate::container::zip::{self, Entry};
use crate::container::{Arena, Source};

pub static DECODER: Decoder = Decoder {
    description: "a jar, aar, apk or hap archive",
    extensions: &["jar", "aar", "apk", "hap"],
    recognises: zip::recognises,
    open: |source| Ok(Box::new(Archive::open(source)?)),
    archived: Archived::Never,
};

struct Archive<'a> {
    source: Source<'a>,
    /// An entry that is read in parts stays open. Any other is unpacked when it is read.
    entries: Vec<(Entry<'a>, Option<Box<dyn DebugInfo + 'a>>)>,
    /// Each part's entry, and its id there.
    parts: Vec<(usize, PartId)>,
}

fn archived_decoders() -> impl Iterator<Item = &'static Decoder> {
    decoders().filter(|decoder| decoder.archived != Archived::Never)
}

fn decoder_for(name: &str) -> Option<&'static Decoder> {
    archived_decoders().find(|decoder| zip::has_extension(name, decoder.extensions))
}

impl<'a> Archive<'a> {
    fn open(source: Source<'a>) -> Result<Self, ReadError> {
        let (mut entries, mut parts) = (Vec::new(), Vec::new());
        for entry in zip::entries(source.bytes, source.arena, &|name| decoder_for(name).is_some())? {
            let decoder = decoder_for(&entry.name).filter(|decoder| decoder.archived == Archived::InParts);
            // Whatever fails here is reported when the entry is read as one part.
            let opened = decoder.and_then(|decoder| {
                let bytes = entry.unpack().ok().filter(|bytes| (decoder.recognises)(bytes))?;
                (decoder.open)(Source { bytes: source.arena.keep(bytes), ..source }).ok()
            });
            let count = opened.as_ref().map_or(1, |opened| opened.part_count());
            parts.extend((0..count).map(|part| (entries.len(), PartId(part))));
            entries.push((entry, opened));
        }
        if entries.is_empty() {
            let extensions: Vec<&str> = archived_decoders().flat_map(|decoder| decoder.extensions).copied().collect();
            let (last, others) = extensions.split_last().unwrap_or((&"", &[]));
            return Err(ReadError::NoDebugInfo(format!(
                "the archive holds no .{} or .{last} entry",
                others.join(", .")
            )));
        }
        Ok(Self { source, entries, parts })
    }

    fn read_whole(&self, entry: &Entry<'_>, want: Want) -> Result<Part, ReadError> {
        let (bytes, arena) = (&entry.unpack()?, &Arena::default());
        if zip::recognises(bytes) {
            return Err(ReadError::Unsupported("it is named as bytecode but is an archive".into()));
        }
        super::read_all(&*super::open(Source { bytes, arena, ..self.source })?, want)
    }
}

impl DebugInfo for Archive<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.parts.len()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let (entry, inner) = self.parts[part.0];
        let (entry, opened) = &self.entries[entry];
        let contents = opened.as_ref().map_or_else(|| self.read_whole(entry, want), |opened| opened.read(inner, want));
        Ok(members::attribute(&entry.name, contents))
    }

    fn tables(&self) -> Result<String, ReadError> {
        let list = |entry: &Entry<'_>| {
            let bytes = &entry.unpack()?;
            Ok(format!("# {}\n{}", entry.name, super::open(Source { bytes, ..self.source })?.tables()?))
        };
        self.entries.iter().map(|(entry, _)| list(entry)).collect()
    }
}
