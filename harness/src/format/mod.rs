//! The formats. Each is one folder; this file is the one list of them.

pub mod archive;
pub mod ark;
mod cacao;
pub mod dwarf;
pub mod kotlin;
mod lookup;
pub mod members;
mod reader;
mod select;
mod writer;

use rayon::prelude::*;

use crate::model::Rule;

pub use lookup::Lookup;
pub use reader::{Addressing, Arena, Companions, Decoder, Part, PartId, ReadError, ReadOptions, Reader, Source, Want};
pub use select::{SelectionError, Selector};
pub use writer::{Choice, Encoded, Encoder, Format, Inexpressible, Plan, Target, check_choice};

/// Every encoder, in the order of reports.
fn encoders() -> impl Iterator<Item = &'static Encoder> {
    [dwarf::ENCODERS, kotlin::ENCODERS, cacao::ENCODERS, ark::ENCODERS].into_iter().flatten().copied()
}

/// Every decoder, in the order in which they are asked to recognise a file.
pub fn decoders() -> impl Iterator<Item = &'static Decoder> {
    [kotlin::DECODERS, ark::DECODERS, dwarf::DECODERS, cacao::DECODERS]
        .into_iter()
        .flatten()
        .copied()
        .chain([&archive::DECODER])
}

/// Opens a file of any format, which is detected from its content.
pub fn open(source: Source<'_>) -> Result<Box<dyn Reader + '_>, ReadError> {
    if source.bytes.is_empty() {
        return Err(ReadError::Unrecognised("the file is empty".into()));
    }
    match decoders().find(|decoder| (decoder.recognises)(source.bytes)) {
        Some(decoder) => (decoder.open)(source),
        None => {
            let known: Vec<&str> = decoders().map(|decoder| decoder.description).collect();
            Err(ReadError::Unrecognised(format!(
                "the bytes at offset 0 start no known format; expected {}",
                known.join("; ")
            )))
        }
    }
}

/// Decodes every part, in parallel, and joins them in order.
pub fn read_all(reader: &dyn Reader, want: Want) -> Result<Part, ReadError> {
    if reader.part_count() == 1 {
        return reader.read(PartId(0), want);
    }
    Part::join((0..reader.part_count()).into_par_iter().map(|part| reader.read(PartId(part), want)).collect::<Vec<_>>())
}

/// Every lint rule, by name. Formats may share a name for the same fault.
pub fn rules() -> Vec<&'static Rule> {
    let mut rules: Vec<&Rule> = decoders().flat_map(|decoder| decoder.rules).copied().collect();
    rules.sort_by_key(|rule| (rule.name, *rule));
    rules.dedup();
    rules
}
