//! Reads a PDB's own streams, which say where each module's symbols are and which code is whose. A part is one module.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::ids::IndexedRecords;
use super::imports::{self, Exports};
use super::module::{Module, Surroundings, subsection};
use super::msf::{Msf, words};
use super::record::{Record, name};
use super::{allowance, is_mangled, symbols};
use crate::bytes::{Cursor, ReadError};
use crate::container::symbols::{Symbol, Symbols};
use crate::format::codeview::records::{DEBUG_S_CROSSSCOPEEXPORTS, S_PUB32, SIGNATURE};
use crate::format::codeview::rules::MALFORMED;
use crate::format::{Addressing, DebugInfo, Part, PartId, Want};
use crate::model::{IntervalIndex, Name, Pc, PcRange};

const INFO_STREAM: u16 = 1;
const TYPES_STREAM: u16 = 2;
const MODULES_STREAM: u16 = 3;
const IDS_STREAM: u16 = 4;
const NO_STREAM: u16 = u16::MAX;
/// The places, in the list of optional streams, of the table that moves code after linking and of the section headers.
const OMAP: usize = 4;
const SECTION_HEADERS: usize = 5;
const CONTRIBUTIONS_V2: u32 = 0xeffe_0000 + 20_140_516;
const IS_CODE: u32 = 0x2000_0020;
/// How many folded functions at one address are searched for a name.
const MAX_FOLDED: usize = 64;

pub struct Pdb<'a> {
    msf: Msf<'a>,
    /// The GUID and the age, which an image repeats.
    pub identity: ([u8; 16], u32),
    modules: Vec<ModuleEntry>,
    /// By name in small letters. Only imports need it.
    modules_by_name: OnceLock<FxHashMap<String, usize>>,
    /// Each piece of code has its module and its end.
    by_pc: IntervalIndex<(usize, Pc)>,
    /// Why it has no debug information, if no module has lines.
    lack: Option<ReadError>,
    sections: Vec<u64>,
    strings: Cow<'a, [u8]>,
    /// The streams of the public symbols' index and of their records.
    publics: [u16; 2],
    ids: OnceLock<Result<IndexedRecords<'a>, ReadError>>,
    types: OnceLock<IndexedRecords<'a>>,
    sorted_publics: OnceLock<Vec<(Pc, u32)>>,
    public_records: OnceLock<Cow<'a, [u8]>>,
}

struct ModuleEntry {
    name: Name,
    stream: u16,
    /// The sizes of its symbols, of an older kind of lines, and of its subsections.
    sizes: [u32; 3],
    exports: OnceLock<Exports>,
}

impl<'a> Pdb<'a> {
    /// Its pcs will count from `base`.
    pub fn open(bytes: &'a [u8], base: u64) -> Result<Self, ReadError> {
        let msf = Msf::open(bytes)?;
        let (guid, strings) = info(&msf).map_err(|error| error.inside("in the PDB's first stream"))?;
        let by_pc = std::iter::empty().collect();
        let (modules, sections, publics, ids, types, sorted_publics, public_records) = Default::default();
        let mut pdb = Self {
            msf,
            identity: (guid, 0),
            modules,
            modules_by_name: OnceLock::new(),
            by_pc,
            lack: None,
            sections,
            strings,
            publics,
            ids,
            types,
            sorted_publics,
            public_records,
        };
        pdb.read_modules(base).map_err(|error| error.inside("in the PDB's list of modules"))?;
        if !pdb.modules.iter().any(|module| module.sizes[0] > 4 && module.sizes[1..] != [0, 0]) {
            let cause = "the PDB has no lines; it is stripped, or nothing was compiled with -g or /Z7";
            pdb.lack = Some(ReadError::NoDebugInfo(cause.into()));
        }
        Ok(pdb)
    }

    fn read_modules(&mut self, base: u64) -> Result<(), ReadError> {
        let stream = self.msf.stream(MODULES_STREAM)?;
        if stream.is_empty() {
            return Ok(());
        }
        let mut cursor = Cursor::at(&stream, 0, "the header");
        let [_, _, age, _, publics, records, modules, contributions, map, files, servers, _, optional, names, _, _] =
            words(&mut cursor)?;
        (self.identity.1, self.publics) = (age, [publics as u16, records as u16]);
        let mut modules = cursor.section(modules as usize, "a module's entry")?;
        let mut contributions = cursor.section(contributions as usize, "a contribution")?;
        [map, files, servers, names].into_iter().try_for_each(|size| cursor.take(size as usize).map(drop))?;
        let optional = cursor.take(optional as usize)?.as_chunks().0;
        let optional = |place: usize| {
            optional.get(place).map(|&index| u16::from_le_bytes(index)).filter(|&index| index != NO_STREAM)
        };
        if optional(OMAP).is_some() {
            return Err(ReadError::Unsupported(
                "a tool has moved the code after linking, and its OMAP table is not read".into(),
            ));
        }
        let headers = optional(SECTION_HEADERS).map(|index| self.msf.stream(index)).transpose()?.unwrap_or_default();
        let start = |header: &[u8; 40]| Ok(base + u64::from(Cursor::at(header, 12, "a section").le32()?));
        self.sections = headers.as_chunks().0.iter().map(start).collect::<Result<_, ReadError>>()?;
        while !modules.rest().is_empty() {
            let [.., stream, symbols, old_lines, subsections, _, _, _, _] = words::<16>(&mut modules)?;
            let name = String::from_utf8_lossy(modules.until_nul()?).into();
            modules.until_nul()?;
            modules.take((modules.offset().wrapping_neg() % 4).min(modules.rest().len()))?;
            self.modules.push(ModuleEntry {
                name,
                stream: (stream >> 16) as u16,
                sizes: [symbols, old_lines, subsections],
                exports: OnceLock::new(),
            });
        }
        let (more, mut code) = (if contributions.le32().ok() == Some(CONTRIBUTIONS_V2) { 4 } else { 0 }, Vec::new());
        while !contributions.rest().is_empty() {
            let [section, offset, size, flags, module, _, _] = words(&mut contributions)?;
            contributions.take(more)?;
            let module = usize::from(module as u16);
            if flags & IS_CODE != 0
                && module < self.modules.len()
                && let Some(start) = self.address(offset, section as u16)
            {
                let range = PcRange::new(start.0, start.0 + u64::from(size));
                code.push((range, (module, range.end)));
            }
        }
        self.by_pc = code.into_iter().collect();
        Ok(())
    }

    fn address(&self, offset: u32, section: u16) -> Option<Pc> {
        Some(Pc(self.sections.get(usize::from(section).checked_sub(1)?)? + u64::from(offset)))
    }

    fn records(&self, stream: u16) -> Result<IndexedRecords<'a>, ReadError> {
        let bytes = self.msf.stream(stream)?;
        let start = Cursor::at(&bytes, 4, "a table's header").le32().unwrap_or(0);
        Ok(IndexedRecords::new(bytes, start as usize))
    }

    /// The id that the module of this name has under this number of its own.
    fn exported(&self, module: &str, number: u32) -> Option<u32> {
        let by_name = self.modules_by_name.get_or_init(|| {
            self.modules.iter().enumerate().map(|(index, module)| (module.name.to_lowercase(), index)).collect()
        });
        let ModuleEntry { stream, sizes, exports, .. } = &self.modules[*by_name.get(&module.to_lowercase())?];
        let read = || {
            let start = (sizes[0] as usize).saturating_add(sizes[1] as usize);
            let bytes = self.msf.slice(*stream, start, sizes[2] as usize).unwrap_or_default();
            let (mut cursor, mut exports) = (Cursor::at(&bytes, 0, "the subsections"), Exports::default());
            while let Ok((kind, contents)) = subsection(&mut cursor) {
                if kind == DEBUG_S_CROSSSCOPEEXPORTS {
                    imports::add_exports(&mut exports, contents);
                }
            }
            exports
        };
        exports.get_or_init(read).get(&number).copied()
    }

    /// The public symbol whose record starts at `offset`: its address, and where its name starts.
    fn public(&self, offset: u32) -> Option<(Pc, Cursor<'_>)> {
        let records = self.public_records.get_or_init(|| self.msf.stream(self.publics[1]).unwrap_or_default());
        let record = Record::read(&mut Cursor::at(records, offset as usize, "a symbol")).ok();
        let mut fields = record.filter(|record| record.kind == S_PUB32)?.after(4).ok()?;
        Some((self.address(fields.le32().ok()?, fields.le16().ok()?)?, fields))
    }

    fn sorted_publics(&self) -> &[(Pc, u32)] {
        let read = || {
            let [hashes, size] =
                words(&mut Cursor::at(&self.msf.slice(self.publics[0], 0, 8).ok()?, 0, "a header")).ok()?;
            let offsets = self.msf.slice(self.publics[0], 28 + hashes as usize, size as usize).ok()?;
            let offsets = offsets.as_chunks().0.iter().map(|&offset| u32::from_le_bytes(offset));
            let mut publics: Vec<(Pc, u32)> =
                offsets.filter_map(|offset| Some((self.public(offset)?.0, offset))).collect();
            publics.sort_by_key(|&(pc, _)| pc);
            Some(publics)
        };
        self.sorted_publics.get_or_init(|| read().unwrap_or_default())
    }

    fn mangled_name(&self, pc: Pc, plain: &str) -> Option<Name> {
        let publics = self.sorted_publics();
        let here =
            publics[publics.partition_point(|&(start, _)| start < pc)..].iter().take_while(|&&(start, _)| start == pc);
        let names = here.take(MAX_FOLDED).filter_map(|&(_, offset)| name(self.public(offset)?.1).ok());
        names.filter(|symbol| is_mangled(symbol)).min_by_key(|symbol| !symbol.contains(plain))
    }
}

/// The GUID, and the table of strings, which is one of the streams that have a name.
fn info<'a>(msf: &Msf<'a>) -> Result<([u8; 16], Cow<'a, [u8]>), ReadError> {
    let stream = msf.stream(INFO_STREAM)?;
    let mut cursor = Cursor::at(&stream, 12, "the list of named streams");
    let (guid, size) = (cursor.array()?, cursor.le32()?);
    let (names, [count, _]) = (cursor.take(size as usize)?, words(&mut cursor)?);
    for _bit_set in 0..2 {
        let length = cursor.le32()? as usize;
        cursor.take(length.saturating_mul(4))?;
    }
    for _ in 0..count {
        let [name, index] = words(&mut cursor)?;
        if names.get(name as usize..).is_some_and(|name| name.starts_with(b"/names\0")) {
            return Ok((guid, msf.slice(index as u16, 12, usize::MAX)?));
        }
    }
    Ok((guid, Cow::default()))
}

impl DebugInfo for Pdb<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.modules.len()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let ModuleEntry { name, stream, sizes, .. } = &self.modules[part.0];
        if *stream == NO_STREAM {
            return Ok(Part::default());
        }
        let (bytes, ids) = (
            self.msf.stream(*stream).map_err(|error| error.inside(&format!("in the module {name}")))?,
            self.ids.get_or_init(|| self.records(IDS_STREAM)).as_ref().map_err(Clone::clone)?,
        );
        let types = || self.types.get_or_init(|| self.records(TYPES_STREAM).unwrap_or_default()) as &IndexedRecords<'_>;
        // The first name costs a pass over all public symbols.
        let symbol = |pc, plain: &str| if want.qualified_names { self.mangled_name(pc, plain) } else { None };
        let around = Surroundings {
            ids,
            types: &types,
            strings: &self.strings,
            sections: &self.sections,
            symbol: &symbol,
            exported: &|module, number| self.exported(module, number),
            is_linked: true,
        };
        let (mut module, mut cursor) = (Module::new(around), Cursor::at(&bytes, 0, "the module's stream"));
        let mut read_tables = || {
            let mut symbols = cursor.section(sizes[0] as usize, "the symbols")?;
            if sizes[1] > 0 || (sizes[0] > 0 && symbols.le32()? != SIGNATURE) {
                return Err(symbols.error("the module is not in CodeView's format of 2002 or later"));
            }
            module.symbols.push(symbols);
            module.add_subsections(cursor.section(sizes[2] as usize, "the subsections")?)
        };
        read_tables().unwrap_or_else(|error| module.report(&MALFORMED, error.to_string()));
        let mut part = symbols::decode(module, want, allowance(bytes.len()));
        for finding in &mut part.findings {
            finding.entry = Some(name.clone());
        }
        Ok(part)
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        let mut parts = Vec::new();
        self.by_pc.for_each_at(pc, |&(module, _)| parts.push(PartId(module)));
        parts
    }

    /// A public symbol has no size, so it reaches to the next one or to the end of its piece of code.
    fn symbols(&self) -> Symbols {
        let symbol = |&(start, offset): &(Pc, u32)| {
            let mut end = None;
            _ = self.by_pc.try_for_each_at(start, |&(_, piece_end)| {
                end = Some(piece_end);
                ControlFlow::Break(())
            });
            Some(Symbol { range: PcRange { start, end: end? }, name: name(self.public(offset)?.1).ok()? })
        };
        Symbols::of(self.sorted_publics().iter().filter_map(symbol))
    }

    fn remarks(&self) -> Vec<String> {
        self.lack.iter().map(|lack| format!("only its symbols are read; {lack}")).collect()
    }

    fn why_only_symbols(&self) -> Option<&ReadError> {
        self.lack.as_ref()
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        let is_wanted =
            |offset: u32| self.public(offset).and_then(|(_, at)| name(at).ok()).is_some_and(|symbol| is_meant(&symbol));
        self.sorted_publics().iter().filter(|&&(_, offset)| is_wanted(offset)).map(|&(pc, _)| pc).collect()
    }

    fn has_exact_blocks(&self) -> bool {
        false
    }
}
