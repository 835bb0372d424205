//! Wraps sections in an ELF file: a static program, an object, or a companion with no code.

use object::write::elf::{Encoder, FileHeader, FileHeaderLayout, ProgramHeader, Rel, SectionHeader, Sym};
use object::{Endianness, elf};

use super::dialect::ResolvedDialect;
use super::section::{NAMES, Section, SectionKind, Sections};
use crate::model::{Name, PcRange};

pub const LOAD_ADDRESS: u64 = 0x40_0000;
/// The code follows the file's headers, in the same segment.
const TEXT_OFFSET: u64 = 0x100;

/// Where the code starts.
pub fn text_address(style: &ResolvedDialect) -> u64 {
    if style.relocatable { 0 } else { LOAD_ADDRESS + TEXT_OFFSET }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ElfRole {
    Code,
    SplitUnit,
    AltFile,
}

pub struct Symbol {
    pub name: Name,
    pub range: PcRange,
}

/// The machine with the dialect's address size and byte order.
struct ElfMachine {
    id: elf::Machine,
    /// The relocation for an absolute value of 4 bytes, and of an address's size.
    absolute: [elf::RelocationType; 2],
    has_addends: bool,
}

impl ElfMachine {
    fn of(style: &ResolvedDialect) -> Self {
        let (id, absolute) = match (style.address_size, style.big_endian) {
            (8, false) => (elf::EM_X86_64, [elf::R_X86_64_32, elf::R_X86_64_64]),
            (8, true) => (elf::EM_S390, [elf::R_390_32, elf::R_390_64]),
            (_, false) => (elf::EM_386, [elf::R_386_32; 2]),
            (_, true) => (elf::EM_PPC, [elf::R_PPC_ADDR32; 2]),
        };
        Self { id, absolute, has_addends: id != elf::EM_386 }
    }
}

struct File {
    encoder: Encoder<Endianness>,
    bytes: Vec<u8>,
    /// All but the null one, so a section's index is one more than its place here.
    headers: Vec<SectionHeader>,
    /// The names of both sections and symbols.
    names: Vec<u8>,
}

pub fn write(style: &ResolvedDialect, purpose: ElfRole, mut sections: Sections, symbols: &[Symbol]) -> Vec<u8> {
    let machine = ElfMachine::of(style);
    let endian = if style.big_endian { Endianness::Big } else { Endianness::Little };
    let encoder = Encoder::new(endian, style.address_size == 8, machine.id);
    let size: usize = sections.0.iter().map(|section| section.len()).sum();
    let mut file =
        File { encoder, bytes: Vec::with_capacity(size + 2048), headers: Vec::new(), names: Vec::with_capacity(256) };
    file.bytes.resize(TEXT_OFFSET as usize, 0);
    file.names.push(0);

    let mut indexes = [0; NAMES.len()];
    for (kind, section) in sections.0.iter_mut().enumerate().filter(|(_, section)| !section.is_empty()) {
        if machine.has_addends {
            section.zero_relocated_fields();
        }
        let suffix = if purpose == ElfRole::SplitUnit { ".dwo" } else { "" };
        indexes[kind] = file.add(&[NAMES[kind], suffix], header_of(kind, style), section);
    }
    if purpose == ElfRole::Code {
        let symbol_table = file.add_symbols(style, &indexes, symbols);
        for (kind, section) in sections.0.iter_mut().enumerate() {
            file.add_relocations(&machine, kind, section, &indexes, symbol_table);
        }
    }
    let text_size = sections[SectionKind::Text].position();
    file.finish(&machine, (purpose == ElfRole::Code && !style.relocatable).then_some(text_size))
}

fn header_of(kind: usize, style: &ResolvedDialect) -> SectionHeader {
    let plain = SectionHeader { sh_type: elf::SHT_PROGBITS, sh_addralign: 1, ..SectionHeader::default() };
    if kind == SectionKind::Text as usize {
        SectionHeader { sh_flags: elf::SHF_ALLOC | elf::SHF_EXECINSTR, sh_addr: text_address(style), ..plain }
    } else if kind == SectionKind::BuildId as usize {
        SectionHeader { sh_type: elf::SHT_NOTE, sh_addralign: 4, ..plain }
    } else {
        plain
    }
}

impl File {
    fn name(&mut self, parts: &[&str]) -> u32 {
        let offset = self.names.len() as u32;
        for part in parts {
            self.names.extend_from_slice(part.as_bytes());
        }
        self.names.push(0);
        offset
    }

    fn align(&mut self, alignment: u64) -> u64 {
        let offset = (self.bytes.len() as u64).next_multiple_of(alignment.max(1));
        self.bytes.resize(offset as usize, 0);
        offset
    }

    /// Returns the section's index.
    fn add(&mut self, name: &[&str], header: SectionHeader, contents: &[u8]) -> u32 {
        let (sh_name, sh_offset) = (self.name(name), self.align(header.sh_addralign));
        self.bytes.extend_from_slice(contents);
        self.headers.push(SectionHeader { sh_name, sh_offset, sh_size: contents.len() as u64, ..header });
        self.headers.len() as u32
    }

    /// In an object, each section so far gets a symbol with the section's own index.
    fn add_symbols(&mut self, style: &ResolvedDialect, indexes: &[u32], symbols: &[Symbol]) -> u32 {
        let (mut table, encoder) = (Vec::new(), self.encoder);
        encoder.null_symbol(&mut table);
        let mut add = |section, st_name, st_info, range: PcRange| {
            let (st_other, st_shndx, st_value, st_size) =
                (Default::default(), elf::SHN_UNDEF, range.start.0, range.len());
            encoder.symbol(
                &mut table,
                &Sym { section: Some(section), st_name, st_info, st_other, st_shndx, st_value, st_size },
            );
        };
        let section_symbols = if style.relocatable { self.headers.len() as u32 } else { 0 };
        for index in 1..=section_symbols {
            add(index, 0, elf::SymbolInfo::new(elf::STB_LOCAL, elf::STT_SECTION), PcRange::new(0, 0));
        }
        for Symbol { name, range } in symbols {
            let info = elf::SymbolInfo::new(elf::STB_GLOBAL, elf::STT_FUNC);
            add(indexes[SectionKind::Text as usize], self.name(&[name]), info, *range);
        }
        self.add(&[".symtab"], self.encoder.symtab_section_header(0, section_symbols + 1), &table)
    }

    fn add_relocations(
        &mut self,
        machine: &ElfMachine,
        kind: usize,
        section: &mut Section,
        indexes: &[u32],
        symbols: u32,
    ) {
        let Some(relocations) = section.relocations.as_mut().filter(|list| !list.is_empty()) else { return };
        relocations.sort_by_key(|relocation| relocation.field.at);
        let mut table = Vec::new();
        for relocation in relocations {
            let entry = Rel {
                r_offset: relocation.field.at as u64,
                r_sym: indexes[relocation.target as usize],
                r_type: machine.absolute[usize::from(relocation.field.size == 8)],
                r_addend: relocation.addend as i64,
            };
            self.encoder.relocation(&mut table, machine.has_addends, &entry);
        }
        let header = self.encoder.relocation_section_header(machine.has_addends);
        let prefix = if machine.has_addends { ".rela" } else { ".rel" };
        self.add(&[prefix, NAMES[kind]], SectionHeader { sh_link: symbols, sh_info: indexes[kind], ..header }, &table);
    }

    /// `loaded` is the size of the code, if the file is a program.
    fn finish(mut self, machine: &ElfMachine, loaded: Option<u64>) -> Vec<u8> {
        let encoder = self.encoder;
        let names_index = self.add(&[".strtab"], encoder.strtab_section_header(), &[]);
        self.bytes.extend_from_slice(&self.names);
        for header in &mut self.headers {
            if header.sh_type == elf::SHT_SYMTAB {
                header.sh_link = names_index;
            } else if header.sh_type == elf::SHT_STRTAB {
                header.sh_size = self.names.len() as u64;
            }
        }
        let layout = FileHeaderLayout {
            e_phoff: loaded.map_or(0, |_| encoder.file_header_size()),
            segment_num: loaded.map_or(0, |_| 1),
            e_shoff: self.align(encoder.address_size()),
            section_num: names_index + 1,
            shstrtab_index: names_index,
        };
        encoder.null_section_header(&mut self.bytes, &layout);
        for header in &self.headers {
            encoder.section_header(&mut self.bytes, header);
        }

        let header = FileHeader {
            e_type: loaded.map_or(elf::ET_REL, |_| elf::ET_EXEC),
            e_machine: machine.id,
            e_entry: loaded.map_or(0, |_| LOAD_ADDRESS + TEXT_OFFSET),
            ..FileHeader::default()
        };
        let mut front = self.bytes.as_mut_slice();
        encoder.file_header(&mut front, &header, &layout).expect("the layout has few sections and one segment");
        if let Some(text_size) = loaded {
            let segment = ProgramHeader {
                p_type: elf::PT_LOAD,
                p_flags: elf::PF_R | elf::PF_X,
                p_offset: 0,
                p_vaddr: LOAD_ADDRESS,
                p_paddr: LOAD_ADDRESS,
                p_filesz: TEXT_OFFSET + text_size,
                p_memsz: TEXT_OFFSET + text_size,
                p_align: 0x1000,
            };
            encoder.program_header(&mut front, &segment);
        }
        self.bytes
    }
}
