//! Native programs and object files. One may hold several debug formats, so each that lives in such files is asked in turn.

use super::symbols_only::SymbolsOnly;
use super::{Archived, DebugInfo, Decoder, archive, combined, go, object_decoders};
use crate::bytes::ReadError;
use crate::container::symbols::Symbols;
use crate::container::{Source, ar, mini_debug_info, object_file, universal, zip};

pub static DECODER: Decoder = Decoder {
    description: "an ELF, Mach-O, PE, COFF or wasm file, or an ar archive of them",
    extensions: &["o", "a", "dylib", "wasm"],
    recognises: |bytes| object_file::recognises(bytes) || universal::recognises(bytes) || ar::recognises(bytes),
    open,
    archived: Archived::Never,
};

fn open(source: Source<'_>) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
    let bytes = universal::choose(source.bytes, source.options.architecture)?;
    let mut lacks = Vec::new();
    for decoder in
        object_decoders().filter(|decoder| source.options.debug_format.is_none_or(|wanted| decoder.name == wanted))
    {
        match (decoder.open)(source, bytes) {
            Err(lack @ (ReadError::NoDebugInfo(_) | ReadError::MissingCompanion(_))) => lacks.push(lack),
            Ok(info) if source.options.adds_go_table && decoder.name != go::DECODER.name => {
                return Ok(combined::with_go_table(info, bytes));
            }
            other => return other,
        }
    }
    // A file that is named and missing says more than a format that is not there at all.
    let lack = lacks.into_iter().min_by_key(|lack| matches!(lack, ReadError::NoDebugInfo(_)));
    let lack = lack.expect("some format lives in object files");
    // A native launcher with a jar behind it.
    if zip::recognises(source.bytes)
        && let Ok(archive) = (archive::DECODER.open)(source)
    {
        return Ok(archive);
    }
    let Ok(outer) = object_file::parse(bytes) else { return Err(lack) };
    let inner = mini_debug_info::unpack(&outer, source.arena)?;
    if inner.is_some() || (source.options.accepts_only_symbols && !Symbols::of_file(&outer).all().is_empty()) {
        return Ok(Box::new(SymbolsOnly { outer, inner, lack }));
    }
    Err(lack)
}
