//! Writes a module as a linker leaves it: a PE image, and a PDB with the streams that readers insist on.

use super::module::WrittenModule;
use super::stream::{IMAGE_BASE, TEXT_OFFSET};
use crate::bytes::ByteWriter;
use crate::format::Encoded;
use crate::format::codeview::records::{FIRST_TYPE_INDEX, MSF_MAGIC};
use crate::model::Pc;

const AMD64: u16 = 0x8664;
const CODE_FLAGS: u32 = 0x6000_0020;
const DATA_FLAGS: u32 = 0x4000_0040;
const FILE_ALIGNMENT: u32 = 0x200;
const AGE: u32 = 1;
/// The streams that follow the five with fixed numbers.
const NAMES: u16 = 5;
const GLOBALS: u16 = 6;
const PUBLICS: u16 = 7;
const RECORDS: u16 = 8;
const SECTION_HEADERS: u16 = 9;
const MODULE: u16 = 10;
const NO_STREAM: u16 = u16::MAX;

pub fn write(module: &WrittenModule<'_>, code: &[u8], entry: Pc) -> Encoded {
    let mut contents = ByteWriter::default();
    contents.raw(&module.symbols.bytes).raw(&module.subsections.bytes).u32(0);
    let (strings, offsets) = module.strings();
    let digest = sha1_smol::Sha1::from([&contents[..], &module.ids.bytes, &strings].concat()).digest();
    let (guid, name) = (&digest.bytes()[..16], format!("case-{}.pdb", &digest.to_string()[..16]));
    let (image, sections) = image(code, entry, guid, &name);
    let mut info = ByteWriter::default();
    // A hash table with one named stream, and the mark of a PDB that has ids.
    info.u32s(&[20_000_404, 0, AGE]).raw(guid).u32(7).nul_terminated("/names").u32s(&[
        1,
        1,
        1,
        1,
        0,
        0,
        NAMES.into(),
        0,
        20_140_508,
    ]);
    // Both indexes of global symbols are empty.
    let (mut globals, mut publics) = (ByteWriter::default(), ByteWriter::default());
    globals.u32s(&[u32::MAX, 0xeffe_0000 + 19_990_810, 0, 0]);
    publics.u32s(&[globals.len32(), 0, 0, 0, 0, 0, 0]).raw(&globals);
    let (types, ids) = (table(&module.types.bytes, 2), table(&module.ids.bytes, module.function_ids.len() as u32));
    let (modules, names) = (modules(module, code.len() as u32), string_table(&strings, &offsets));
    let streams = [
        ByteWriter::default(),
        info,
        types,
        modules,
        ids,
        names,
        globals,
        publics,
        ByteWriter::default(),
        sections,
        contents,
    ];
    Encoded { bytes: image, companions: vec![(name.into(), msf(&streams))] }
}

/// With the headers of its sections.
fn image(code: &[u8], entry: Pc, guid: &[u8], pdb: &str) -> (Vec<u8>, ByteWriter) {
    const DEBUG_ENTRY_BYTES: u32 = 28;
    let (code_size, mut record, mut sections, mut out) =
        (code.len() as u32, ByteWriter::default(), ByteWriter::default(), ByteWriter::default());
    record.raw(b"RSDS").raw(guid).u32(AGE).nul_terminated(pdb);
    let (stored_code, data) =
        (code_size.next_multiple_of(FILE_ALIGNMENT), TEXT_OFFSET + code_size.next_multiple_of(TEXT_OFFSET));
    let stored_data = FILE_ALIGNMENT + stored_code;
    sections.raw(b".text\0\0\0").u32s(&[code_size, TEXT_OFFSET, stored_code, FILE_ALIGNMENT, 0, 0, 0, CODE_FLAGS]);
    sections.raw(b".rdata\0\0").u32s(&[
        DEBUG_ENTRY_BYTES + record.len32(),
        data,
        FILE_ALIGNMENT,
        stored_data,
        0,
        0,
        0,
        DATA_FLAGS,
    ]);
    out.raw(b"MZ").raw(&[0; 58]).u32(64).raw(b"PE\0\0").u16s(&[AMD64, 2]).u32s(&[0; 3]).u16s(&[240, 0x22, 0x20b, 14]);
    out.u32s(&[stored_code, FILE_ALIGNMENT, 0, (entry.0 - IMAGE_BASE) as u32, TEXT_OFFSET]).u64(IMAGE_BASE);
    out.u32s(&[TEXT_OFFSET, FILE_ALIGNMENT, 6, 0, 6, 0, data + TEXT_OFFSET, FILE_ALIGNMENT, 0]).u16s(&[3, 0]);
    // The sizes of stack and heap, and the directories, of which the seventh is for debugging.
    out.u32s(&[1 << 20, 0, 1 << 12, 0, 1 << 20, 0, 1 << 12, 0, 0, 16])
        .u32s(&[0; 12])
        .u32s(&[data, DEBUG_ENTRY_BYTES])
        .u32s(&[0; 18]);
    out.raw(&sections).align(FILE_ALIGNMENT as usize).raw(code).align(FILE_ALIGNMENT as usize);
    out.u32s(&[0, 0, 0, 2, record.len32(), data + DEBUG_ENTRY_BYTES, stored_data + DEBUG_ENTRY_BYTES]).raw(&record);
    out.align(FILE_ALIGNMENT as usize);
    (out.into_bytes(), sections)
}

/// The stream of types or of ids, without a hash table.
fn table(records: &ByteWriter, count: u32) -> ByteWriter {
    let mut out = ByteWriter::default();
    out.u32s(&[20_040_203, 56, FIRST_TYPE_INDEX, FIRST_TYPE_INDEX + count, records.len32()]).u16s(&[NO_STREAM; 2]);
    out.u32s(&[4, 0x3ffff, 0, 0, 0, 0, 0, 0]).raw(records);
    out
}

/// Its hash table is full, so a search that starts anywhere finds each string.
fn string_table(strings: &ByteWriter, offsets: &[u32]) -> ByteWriter {
    let (mut out, count) = (ByteWriter::default(), offsets.len() as u32);
    out.u32s(&[0xeffe_effe, 1, strings.len32()]).raw(strings).u32(count).u32s(offsets).u32(count);
    out
}

/// The stream that lists the one module, its code and its files.
fn modules(module: &WrittenModule<'_>, code_size: u32) -> ByteWriter {
    let [mut entry, mut contributions, mut map, mut files, mut optional, mut out] =
        std::array::from_fn(|_| ByteWriter::default());
    let (contribution, count, (strings, offsets)) =
        ([1, 0, code_size, CODE_FLAGS, 0, 0, 0], module.files.len() as u16, module.strings());
    entry.u32(0).u32s(&contribution).u16s(&[0, MODULE]).u32s(&[
        module.symbols.bytes.len32(),
        0,
        module.subsections.bytes.len32(),
    ]);
    entry.u16s(&[count, 0]).u32s(&[0; 3]).nul_terminated("case.obj").nul_terminated("case.obj").align(4);
    contributions.u32(0xeffe_0000 + 19_970_605).u32s(&contribution);
    map.u16s(&[1, 1, 0x10d, 0, 0, 1, u16::MAX, u16::MAX]).u32s(&[0, code_size]);
    files.u16s(&[1, count, 0, count]).u32s(&offsets).raw(&strings).align(4);
    optional.u16s(&[NO_STREAM; 5]).u16(SECTION_HEADERS).u16s(&[NO_STREAM; 5]);
    let names = string_table(&strings, &offsets);
    out.u32s(&[u32::MAX, 19_990_903, AGE]).u16s(&[GLOBALS, 0x8e0b, PUBLICS, 0, RECORDS, 0]);
    out.u32s(&[
        entry.len32(),
        contributions.len32(),
        map.len32(),
        files.len32(),
        0,
        0,
        optional.len32(),
        names.len32(),
    ]);
    out.u16s(&[0, AMD64, 0, 0]);
    for part in &[entry, contributions, map, files, names, optional] {
        out.raw(part);
    }
    out
}

fn msf(streams: &[ByteWriter]) -> Vec<u8> {
    // One block must list those of the directory, which lists all others.
    let total: usize = streams.iter().map(|stream| stream.len()).sum();
    let size = if total < 1 << 22 { 512 } else { 4096 };
    let mut file = ByteWriter::default();
    file.pad_to(size, 0);
    let mut store = |bytes: &[u8]| -> Vec<u32> {
        let store_block = |block: &[u8]| {
            // The second and third of every `size` blocks map the free ones, of which there are none.
            if file.len() / size % size == 1 {
                file.pad_to(file.len() + 2 * size, 0);
            }
            file.raw(block).align(size);
            (file.len() / size - 1) as u32
        };
        bytes.chunks(size).map(store_block).collect()
    };
    let (mut directory, mut list, mut header) = (ByteWriter::default(), ByteWriter::default(), ByteWriter::default());
    directory.u32(streams.len() as u32).u32s(&streams.iter().map(ByteWriter::len32).collect::<Vec<_>>());
    for stream in streams {
        directory.u32s(&store(stream));
    }
    list.u32s(&store(&directory));
    let list = store(&list);
    header.raw(MSF_MAGIC).u32s(&[size as u32, 1, (file.len() / size) as u32, directory.len32(), 0]).u32s(&list);
    file[..header.len()].copy_from_slice(&header);
    file.into_bytes()
}
