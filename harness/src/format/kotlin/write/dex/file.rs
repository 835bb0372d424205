//! Writes a dex file of one class that passes Android's structural checks.

use super::assemble::assemble;
use super::events;
use super::ids::{ANNOTATION_ELEMENT, Ids, OBJECT};
use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::kotlin::dex::{
    ACC_STATIC, CHECKSUM_OFFSET, ENDIAN_TAG, FILE_SIZE_OFFSET, HEADER_SIZE, SIGNATURE_OFFSET, SMAP_ANNOTATION,
    VALUE_STRING,
};
use crate::format::kotlin::write::contents::{ClassContents, MethodContents, References, operand_count};
use crate::program::Op;

const ACC_PUBLIC_FINAL: u32 = 0x11;
const VISIBILITY_SYSTEM: u8 = 2;

/// The kinds of item, as the map list numbers them.
#[derive(Clone, Copy)]
enum SectionKind {
    Header = 0,
    StringId = 1,
    TypeId = 2,
    PrototypeId = 3,
    MethodId = 5,
    ClassDefinition = 6,
    Map = 0x1000,
    TypeList = 0x1001,
    AnnotationSet = 0x1003,
    ClassData = 0x2000,
    Code = 0x2001,
    StringData = 0x2002,
    DebugInfo = 0x2003,
    Annotation = 0x2004,
    AnnotationDirectory = 0x2006,
}

/// Bytes, and the map of the items in them. Items of one kind must follow one another.
#[derive(Default)]
struct Output {
    bytes: ByteWriter,
    /// Kind, count and offset.
    map: Vec<[u32; 3]>,
}

impl Output {
    /// Starts an item and gives its offset.
    fn item(&mut self, kind: SectionKind) -> u32 {
        if !matches!(
            kind,
            SectionKind::ClassData | SectionKind::StringData | SectionKind::DebugInfo | SectionKind::Annotation
        ) {
            self.bytes.align(4);
        }
        let offset = self.bytes.len32();
        match self.map.last_mut() {
            Some([last, count, _]) if *last == kind as u32 => *count += 1,
            _ => self.map.push([kind as u32, 1, offset]),
        }
        offset
    }

    /// Writes the low 16 bits of each.
    fn halves(&mut self, numbers: &[u32]) {
        for &number in numbers {
            self.bytes.u16(number as u16);
        }
    }

    fn item_of(&mut self, kind: SectionKind, words: &[u32]) -> u32 {
        let offset = self.item(kind);
        self.bytes.u32s(words);
        offset
    }
}

/// Where the id tables point.
struct Offsets {
    strings: Vec<u32>,
    parameter_lists: Vec<u32>,
    annotations: u32,
    class_data: u32,
}

pub fn write(image: &ClassContents<'_>, may_restart: bool) -> Result<Vec<u8>, Inexpressible> {
    let ids = Ids::collect(image);
    if ids.strings.len() > u16::MAX.into() {
        return Err(Inexpressible("more strings than 16-bit indexes reach"));
    }
    // The id tables come first but point into the data, so they are written twice.
    let (strings, parameter_lists) = (vec![0; ids.strings.len()], vec![0; ids.prototypes.len()]);
    let mut out = id_tables(image, &ids, &Offsets { strings, parameter_lists, annotations: 0, class_data: 0 });
    let data_start = out.bytes.len();
    let offsets = write_data(image, &ids, may_restart, &mut out);
    let map_offset = out.item(SectionKind::Map);
    let map = std::mem::take(&mut out.map);
    out.bytes.u32s(&[map.len() as u32]);
    out.bytes.u32s(map.as_flattened());

    let size = out.bytes.len32();
    let mut header = ByteWriter::default();
    header.u32s(&[size, HEADER_SIZE as u32, ENDIAN_TAG, 0, 0, map_offset]);
    for kind in SectionKind::StringId as u32..=SectionKind::ClassDefinition as u32 {
        header.u32s(map.iter().find(|section| section[0] == kind).map_or(&[0, 0], |section| &section[1..]));
    }
    header.u32s(&[size - data_start as u32, data_start as u32]);
    let mut file = out.bytes.into_bytes();
    file[..data_start].copy_from_slice(&id_tables(image, &ids, &offsets).bytes);
    file[FILE_SIZE_OFFSET..HEADER_SIZE].copy_from_slice(&header);
    let signature = sha1_smol::Sha1::from(&file[FILE_SIZE_OFFSET..]).digest().bytes();
    file[SIGNATURE_OFFSET..FILE_SIZE_OFFSET].copy_from_slice(&signature);
    let checksum = adler2::adler32_slice(&file[SIGNATURE_OFFSET..]);
    file[CHECKSUM_OFFSET..SIGNATURE_OFFSET].copy_from_slice(&checksum.to_le_bytes());
    Ok(file)
}

fn id_tables(image: &ClassContents<'_>, ids: &Ids<'_>, offsets: &Offsets) -> Output {
    let mut out = Output::default();
    out.item(SectionKind::Header);
    out.bytes.raw(b"dex\n035\0").pad_to(HEADER_SIZE, 0);
    for &offset in &offsets.strings {
        out.item_of(SectionKind::StringId, &[offset]);
    }
    for &descriptor in &ids.types {
        out.item_of(SectionKind::TypeId, &[descriptor]);
    }
    for (prototype, &parameters) in ids.prototypes.iter().zip(&offsets.parameter_lists) {
        out.item_of(SectionKind::PrototypeId, &[prototype.shorty, prototype.result, parameters]);
    }
    for method in &ids.methods {
        out.item_of(SectionKind::MethodId, &[method.prototype << 16 | method.class, method.name]);
    }
    let (parent, interfaces, file, static_values) = (ids.type_index(OBJECT), 0, ids.string(image.file), 0);
    out.item_of(SectionKind::ClassDefinition, &[ids.class, ACC_PUBLIC_FINAL, parent, interfaces, file]);
    out.bytes.u32s(&[offsets.annotations, offsets.class_data, static_values]);
    out
}

fn write_data(image: &ClassContents<'_>, ids: &Ids<'_>, may_restart: bool, out: &mut Output) -> Offsets {
    let (mut strings, mut parameter_lists, mut debug_infos) = (Vec::new(), Vec::new(), Vec::new());
    for string in &ids.strings {
        strings.push(out.item(SectionKind::StringData));
        out.bytes.uleb(string.encode_utf16().count() as u64);
        out.bytes.raw(&cesu8::to_java_cesu8(string)).u8(0);
    }
    for parameters in ids.prototypes.iter().map(|prototype| &prototype.parameters) {
        let count = parameters.len() as u32;
        parameter_lists.push(if count == 0 { 0 } else { out.item_of(SectionKind::TypeList, &[count]) });
        out.halves(parameters);
    }
    for method in &image.methods {
        debug_infos.push(out.item(SectionKind::DebugInfo));
        events::write(method, ids, may_restart, &mut out.bytes);
    }
    let code = image.methods.iter().zip(debug_infos).map(|(method, debug)| write_code(image, method, ids, debug, out));
    let mut members: Vec<(u32, u32)> = ids.method_indexes.iter().copied().zip(code).collect();
    members.sort_unstable();
    let class_data = out.item(SectionKind::ClassData);
    let (static_fields, fields, virtual_methods) = (0, 0, 0);
    for count in [static_fields, fields, members.len() as u32, virtual_methods] {
        out.bytes.uleb(count);
    }
    let mut previous = 0;
    for (index, code) in members {
        for field in [index - std::mem::replace(&mut previous, index), ACC_PUBLIC_FINAL | ACC_STATIC, code] {
            out.bytes.uleb(field);
        }
    }
    let annotations = image.smap.as_ref().map_or(0, |smap| write_smap(smap, ids, out));
    Offsets { strings, parameter_lists, annotations, class_data }
}

fn write_code(
    image: &ClassContents<'_>,
    method: &MethodContents<'_>,
    ids: &Ids<'_>,
    debug_info: u32,
    out: &mut Output,
) -> u32 {
    let offset = out.item(SectionKind::Code);
    let (machine, tries) = (method.machine, 0);
    out.halves(&[machine.slot_count(), machine.parameters, operand_count(method.routine), tries]);
    out.bytes.u32s(&[debug_info, method.addresses.last().map_or(0, |last| last.end.0 as u32)]);
    for (op, range, distance) in method.operations() {
        let (callee, string) = match *op {
            Op::Call { callee, .. } => (image.index_of(callee), 0),
            Op::Probe(_) => (image.methods.len(), ids.string(&method.probe_name(range))),
            _ => (0, 0),
        };
        let links = References { distance, method: ids.method_indexes[callee] as u16, string: string as u16 };
        assemble(machine, op, links, &mut out.bytes);
    }
    offset
}

/// Gives the offset of the class's annotation directory.
fn write_smap(smap: &str, ids: &Ids<'_>, out: &mut Output) -> u32 {
    let annotation = out.item(SectionKind::Annotation);
    out.bytes.u8(VISIBILITY_SYSTEM);
    for field in [ids.type_index(SMAP_ANNOTATION), 1, ids.string(ANNOTATION_ELEMENT)] {
        out.bytes.uleb(field);
    }
    let extra_bytes = 1;
    out.bytes.u8(extra_bytes << 5 | VALUE_STRING);
    out.halves(&[ids.string(smap)]);
    let set = out.item_of(SectionKind::AnnotationSet, &[1, annotation]);
    out.item_of(SectionKind::AnnotationDirectory, &[set, 0, 0, 0])
}
