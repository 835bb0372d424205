//! Reads the CodeView of unlinked objects, alone or in a library. A part is one object.

use object::{Object, ObjectSection, ObjectSymbol, RelocationKind, RelocationTarget, SymbolKind};
use rustc_hash::FxHashMap;

use super::ids::IndexedRecords;
use super::module::{Module, Surroundings};
use super::record::name;
use super::{allowance, is_mangled, symbols};
use crate::bytes::{Cursor, ReadError};
use crate::container::SectionAddresses;
use crate::container::symbols::Symbols;
use crate::format::codeview::records::{DEBUG_S_SYMBOLS, FIRST_TYPE_INDEX, LF_PRECOMP, LF_TYPESERVER2, SIGNATURE};
use crate::format::codeview::rules::MALFORMED;
use crate::format::{Addressing, DebugInfo, Part, PartId, Want, members};
use crate::model::{Name, Pc};

/// Sections may share their bytes, but not so that they hold more than the file many times over.
const MAX_BYTES: usize = 1 << 30;

pub struct CoffObject<'a> {
    /// The `.debug$S` sections, relocated as if all code were section 1.
    sections: Vec<Vec<u8>>,
    ids: IndexedRecords<'a>,
    functions: FxHashMap<Pc, Name>,
    symbols: Symbols,
}

/// Each with its name in a library.
pub struct CoffObjects<'a>(pub Vec<(Option<Name>, Result<CoffObject<'a>, ReadError>)>);

impl<'a> CoffObject<'a> {
    /// Its code is placed from `base` on.
    pub fn open(object: &object::File<'a>, base: u64, file_size: usize) -> Result<Self, ReadError> {
        let (addresses, mut sections, mut size) = (SectionAddresses::new(object, base), Vec::new(), 0);
        for section in object.sections().filter(|section| section.name() == Ok(".debug$S")) {
            let offset = section.file_range().map_or(0, |(offset, _)| offset);
            let mut bytes = section.data().map_err(|error| ReadError::at(offset, error))?.to_vec();
            for (at, relocation) in section.relocations() {
                size += 1;
                let RelocationTarget::Symbol(target) = relocation.target() else { continue };
                let symbol = object.symbol_by_index(target).map_err(|error| ReadError::at(offset, error))?;
                let cut = || ReadError::at(offset + at, "a relocation lies outside its section, or beyond 4 GiB");
                let (field, address) =
                    (bytes.get_mut(at as usize..).ok_or_else(cut)?, addresses.address_of(object, &symbol));
                match relocation.kind() {
                    RelocationKind::SectionOffset => {
                        let field = field.first_chunk_mut().ok_or_else(cut)?;
                        let sum = address.unwrap_or(0).checked_add(u32::from_le_bytes(*field).into());
                        *field = sum.and_then(|sum| u32::try_from(sum).ok()).ok_or_else(cut)?.to_le_bytes();
                    }
                    RelocationKind::SectionIndex => {
                        *field.first_chunk_mut().ok_or_else(cut)? = [address.is_some().into(), 0]
                    }
                    // Only the tables for unwinding 32-bit x86 have others.
                    _ => {}
                }
            }
            size += bytes.len();
            if size > file_size.min(MAX_BYTES) {
                return Err(ReadError::at(offset, "the debug sections are larger than the file, or than 1 GiB"));
            }
            sections.push(bytes);
        }
        if sections.len() <= 1 && sections.iter().all(|section| only_names_compiler(section)) {
            return Err(ReadError::NoDebugInfo("it has no CodeView; compile with -g -gcodeview, or with /Z7".into()));
        }
        let is_function = |symbol: &object::Symbol<'_, '_>| symbol.kind() == SymbolKind::Text;
        let placed = |symbol: object::Symbol<'_, '_>| {
            Some((Pc(addresses.address_of(object, &symbol)?), symbol.name().ok()?.into()))
        };
        Ok(Self {
            sections,
            ids: ids(object)?,
            symbols: Symbols::new(object, &addresses),
            functions: object.symbols().filter(is_function).filter_map(placed).collect(),
        })
    }

    fn decode(&self, want: Want) -> Part {
        let (types, symbol) =
            (|| &self.ids, |pc, _: &str| self.functions.get(&pc).filter(|name| is_mangled(name)).cloned());
        let around = Surroundings {
            ids: &self.ids,
            types: &types,
            strings: &[],
            sections: &[0],
            symbol: &symbol,
            exported: &|_, _| None,
            is_linked: false,
        };
        let mut module = Module::new(around);
        for section in &self.sections {
            let mut cursor = Cursor::at(section, 0, "a .debug$S section");
            let read = match cursor.le32() {
                Ok(SIGNATURE) => module.add_subsections(cursor),
                _ => Err(cursor.error("a .debug$S section is not in CodeView's format of 2002 or later")),
            };
            read.unwrap_or_else(|error| module.report(&MALFORMED, error.to_string()));
        }
        symbols::decode(module, want, allowance(self.sections.iter().map(Vec::len).sum()))
    }
}

/// Compilers record their own name even without `-g`, in one subsection of symbols. With `-g`, files and strings follow it.
fn only_names_compiler(section: &[u8]) -> bool {
    let mut cursor = Cursor::at(section, 0, "a .debug$S section");
    let head = [cursor.le32(), cursor.le32(), cursor.le32()];
    matches!(head, [Ok(SIGNATURE), Ok(DEBUG_S_SYMBOLS), Ok(size)] if (section.len() - 12).abs_diff(size as usize) < 4)
}

fn ids<'a>(object: &object::File<'a>) -> Result<IndexedRecords<'a>, ReadError> {
    let section = [".debug$T", ".debug$P"].into_iter().find_map(|name| object.section_by_name(name));
    let bytes = section.map(|section| section.data()).transpose().map_err(|error| ReadError::at(0, error))?;
    let ids = IndexedRecords::new(bytes.unwrap_or_default().into(), 4);
    let elsewhere = match ids.get(FIRST_TYPE_INDEX) {
        Some(first) if first.kind == LF_TYPESERVER2 => name(first.after(20)?)?,
        Some(first) if first.kind == LF_PRECOMP => name(first.after(12)?)?,
        _ => return Ok(ids),
    };
    Err(ReadError::Unsupported(format!(
        "the names of its inlined functions are in {elsewhere}; link it, and give the PDB"
    )))
}

impl DebugInfo for CoffObjects<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.0.len()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let (member, object) = &self.0[part.0];
        let contents = object.as_ref().map(|object| object.decode(want)).map_err(Clone::clone);
        match member {
            Some(name) => Ok(members::attribute(name, contents)),
            None => contents,
        }
    }

    fn symbols(&self) -> Symbols {
        Symbols::of(self.0.iter().flat_map(|(_, object)| object).flat_map(|object| object.symbols.all()).cloned())
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        let functions = self.0.iter().flat_map(|(_, object)| object).flat_map(|object| &object.functions);
        functions.filter(|(_, name)| is_meant(name)).map(|(&pc, _)| pc).collect()
    }

    fn has_exact_blocks(&self) -> bool {
        false
    }
}
