//! Writes a module as an object, which a linker takes.

use object::write::{Object, Relocation, Symbol, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope, pe,
};

use super::buffer::Buffer;
use super::module::WrittenModule;
use crate::format::Inexpressible;
use crate::format::codeview::records::{DEBUG_S_STRINGTABLE, DEBUG_S_SYMBOLS, SIGNATURE};
use crate::model::{Function, PcRange};

pub fn write(module: &WrittenModule<'_>, functions: &[Function], code: &[u8]) -> Result<Vec<u8>, Inexpressible> {
    let mut object = Object::new(BinaryFormat::Coff, Architecture::X86_64, Endianness::Little);
    let (mut symbols, mut types) = (Buffer::default(), Buffer::default());
    // In front of the symbols stands the signature, where the subsection's header has to go.
    symbols.words(&[SIGNATURE, DEBUG_S_SYMBOLS]).append(&module.symbols).set(8, module.symbols.size() - 4);
    symbols.append(&module.subsections).subsection(DEBUG_S_STRINGTABLE, &module.strings().0);
    types.words(&[SIGNATURE]).append(&module.types).append(&module.ids);
    let sections = [
        (".text", SectionKind::Text, code),
        (".debug$S", SectionKind::Debug, &symbols.bytes),
        (".debug$T", SectionKind::Debug, &types.bytes),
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
