//! Writes a module as an object, which a linker takes.

use object::write::{Object, Relocation, Symbol, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope, pe,
};

use super::module::WrittenModule;
use super::stream::RecordStream;
use crate::bytes::{ByteWriter, Field};
use crate::format::Inexpressible;
use crate::format::codeview::records::{DEBUG_S_STRINGTABLE, DEBUG_S_SYMBOLS, SIGNATURE};
use crate::model::{Function, PcRange};

pub fn write(module: &WrittenModule<'_>, functions: &[Function], code: &[u8]) -> Result<Vec<u8>, Inexpressible> {
    let mut object = Object::new(BinaryFormat::Coff, Architecture::X86_64, Endianness::Little);
    let (mut symbols, mut types) = (RecordStream::default(), ByteWriter::default());
    symbols.bytes.u32(SIGNATURE).u32(DEBUG_S_SYMBOLS);
    // In front of the module's symbols stands their signature, where the subsection's length has to go.
    let length = Field { at: symbols.bytes.len(), size: 4 };
    symbols.append(&module.symbols);
    symbols.bytes.set_length(length);
    symbols.append(&module.subsections);
    symbols.subsection(DEBUG_S_STRINGTABLE, &module.strings().0);
    types.u32(SIGNATURE).raw(&module.types.bytes).raw(&module.ids.bytes);
    let sections = [
        (".text", SectionKind::Text, code),
        (".debug$S", SectionKind::Debug, &symbols.bytes),
        (".debug$T", SectionKind::Debug, &types),
    ];
    let [text, debug, _] = sections.map(|(name, kind, bytes)| {
        let section = object.add_section(Vec::new(), name.into(), kind);
        object.append_section_data(section, bytes, 4);
        section
    });
    for function in functions {
        let (name, range) = (function.name().as_bytes().into(), function.ranges().span().unwrap_or(PcRange::new(0, 0)));
        let (section, kind, scope) = (SymbolSection::Section(text), SymbolKind::Text, SymbolScope::Linkage);
        object.add_symbol(Symbol {
            name,
            value: range.start.0,
            size: range.len(),
            kind,
            scope,
            weak: false,
            section,
            flags: SymbolFlags::None,
        });
    }
    let (symbol, too_large) = (object.section_symbol(text), |_| Inexpressible("the object is too large"));
    for &offset in &symbols.addresses {
        for (offset, typ) in [(offset, pe::IMAGE_REL_AMD64_SECREL), (offset + 4, pe::IMAGE_REL_AMD64_SECTION)] {
            let relocation =
                Relocation { offset: offset as u64, symbol, addend: 0, flags: RelocationFlags::Coff { typ } };
            object.add_relocation(debug, relocation).map_err(too_large)?;
        }
    }
    object.write().map_err(too_large)
}
