//! Writes a module as a linker leaves it: a PE image, and a PDB with the streams that readers insist on.

use super::buffer::{Buffer, IMAGE_BASE, TEXT_OFFSET};
use super::module::WrittenModule;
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
    let mut contents = Buffer::default();
    contents.append(&module.symbols).append(&module.subsections).words(&[0]);
    let (strings, offsets) = module.strings();
    let digest = sha1_smol::Sha1::from([&contents.bytes[..], &module.ids.bytes, &strings.bytes].concat()).digest();
    let (guid, name) = (&digest.bytes()[..16], format!("case-{}.pdb", &digest.to_string()[..16]));
    let (image, sections) = image(code, entry, guid, &name);
    let mut info = Buffer::default();
    // A hash table with one named stream, and the mark of a PDB that has ids.
    info.words(&[20_000_404, 0, AGE]).raw(guid).words(&[7]).name("/names").words(&[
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
    let (mut globals, mut publics) = (Buffer::default(), Buffer::default());
    globals.words(&[u32::MAX, 0xeffe_0000 + 19_990_810, 0, 0]);
    publics.words(&[globals.size(), 0, 0, 0, 0, 0, 0]).append(&globals);
    let (types, ids) = (table(&module.types, 2), table(&module.ids, module.function_ids.len() as u32));
    let (modules, names) = (modules(module, code.len() as u32), string_table(&strings, &offsets));
    let streams =
        [Buffer::default(), info, types, modules, ids, names, globals, publics, Buffer::default(), sections, contents];
    Encoded { bytes: image, companions: vec![(name.into(), msf(&streams))] }
}

/// With the headers of its sections.
fn image(code: &[u8], entry: Pc, guid: &[u8], pdb: &str) -> (Vec<u8>, Buffer) {
    const DEBUG_ENTRY_BYTES: u32 = 28;
    let (code_size, mut record, mut sections, mut out) =
        (code.len() as u32, Buffer::default(), Buffer::default(), Buffer::default());
    record.raw(b"RSDS").raw(guid).words(&[AGE]).name(pdb);
    let (stored_code, data) =
        (code_size.next_multiple_of(FILE_ALIGNMENT), TEXT_OFFSET + code_size.next_multiple_of(TEXT_OFFSET));
    let stored_data = FILE_ALIGNMENT + stored_code;
    sections.raw(b".text\0\0\0").words(&[code_size, TEXT_OFFSET, stored_code, FILE_ALIGNMENT, 0, 0, 0, CODE_FLAGS]);
    sections.raw(b".rdata\0\0").words(&[
        DEBUG_ENTRY_BYTES + record.size(),
        data,
        FILE_ALIGNMENT,
        stored_data,
        0,
        0,
        0,
        DATA_FLAGS,
    ]);
    out.raw(b"MZ")
        .raw(&[0; 58])
        .words(&[64])
        .raw(b"PE\0\0")
        .halves(&[AMD64, 2])
        .words(&[0; 3])
        .halves(&[240, 0x22, 0x20b, 14]);
    out.words(&[stored_code, FILE_ALIGNMENT, 0, (entry.0 - IMAGE_BASE) as u32, TEXT_OFFSET])
        .raw(&IMAGE_BASE.to_le_bytes());
    out.words(&[TEXT_OFFSET, FILE_ALIGNMENT, 6, 0, 6, 0, data + TEXT_OFFSET, FILE_ALIGNMENT, 0]).halves(&[3, 0]);
    // The sizes of stack and heap, and the directories, of which the seventh is for debugging.
    out.words(&[1 << 20, 0, 1 << 12, 0, 1 << 20, 0, 1 << 12, 0, 0, 16])
        .words(&[0; 12])
        .words(&[data, DEBUG_ENTRY_BYTES])
        .words(&[0; 18]);
    out.append(&sections).align(FILE_ALIGNMENT as usize).raw(code).align(FILE_ALIGNMENT as usize);
    out.words(&[0, 0, 0, 2, record.size(), data + DEBUG_ENTRY_BYTES, stored_data + DEBUG_ENTRY_BYTES]).append(&record);
    out.align(FILE_ALIGNMENT as usize);
    (out.bytes, sections)
}

/// The stream of types or of ids, without a hash table.
fn table(records: &Buffer, count: u32) -> Buffer {
    let mut out = Buffer::default();
    out.words(&[20_040_203, 56, FIRST_TYPE_INDEX, FIRST_TYPE_INDEX + count, records.size()]).halves(&[NO_STREAM; 2]);
    out.words(&[4, 0x3ffff, 0, 0, 0, 0, 0, 0]).append(records);
    out
}

/// Its hash table is full, so a search that starts anywhere finds each string.
fn string_table(strings: &Buffer, offsets: &[u32]) -> Buffer {
    let (mut out, count) = (Buffer::default(), offsets.len() as u32);
    out.words(&[0xeffe_effe, 1, strings.size()]).append(strings).words(&[count]).words(offsets).words(&[count]);
    out
}

/// The stream that lists the one module, its code and its files.
fn modules(module: &WrittenModule<'_>, code_size: u32) -> Buffer {
    let [mut entry, mut contributions, mut map, mut files, mut optional, mut out] =
        std::array::from_fn(|_| Buffer::default());
    let (contribution, count, (strings, offsets)) =
        ([1, 0, code_size, CODE_FLAGS, 0, 0, 0], module.files.len() as u16, module.strings());
    entry.words(&[0]).words(&contribution).halves(&[0, MODULE]).words(&[
        module.symbols.size(),
        0,
        module.subsections.size(),
    ]);
    entry.halves(&[count, 0]).words(&[0; 3]).name("case.obj").name("case.obj").align(4);
    contributions.words(&[0xeffe_0000 + 19_970_605]).words(&contribution);
    map.halves(&[1, 1, 0x10d, 0, 0, 1, u16::MAX, u16::MAX]).words(&[0, code_size]);
    files.halves(&[1, count, 0, count]).words(&offsets).append(&strings).align(4);
    optional.halves(&[NO_STREAM; 5]).halves(&[SECTION_HEADERS]).halves(&[NO_STREAM; 5]);
    let names = string_table(&strings, &offsets);
    out.words(&[u32::MAX, 19_990_903, AGE]).halves(&[GLOBALS, 0x8e0b, PUBLICS, 0, RECORDS, 0]);
    out.words(&[entry.size(), contributions.size(), map.size(), files.size(), 0, 0, optional.size(), names.size()]);
    out.halves(&[0, AMD64, 0, 0]);
    for part in &[entry, contributions, map, files, names, optional] {
        out.append(part);
    }
    out
}

fn msf(streams: &[Buffer]) -> Vec<u8> {
    // One block must list those of the directory, which lists all others.
    let total: usize = streams.iter().map(|stream| stream.bytes.len()).sum();
    let size = if total < 1 << 22 { 512 } else { 4096 };
    let mut file = vec![0; size];
    let mut store = |bytes: &[u8]| -> Vec<u32> {
        let store_block = |block: &[u8]| {
            // The second and third of every `size` blocks map the free ones, of which there are none.
            file.resize(file.len() + if file.len() / size % size == 1 { 2 * size } else { 0 }, 0);
            file.extend(block);
            file.resize(file.len().next_multiple_of(size), 0);
            (file.len() / size - 1) as u32
        };
        bytes.chunks(size).map(store_block).collect()
    };
    let (mut directory, mut list, mut header) = (Buffer::default(), Buffer::default(), Buffer::default());
    directory.words(&[streams.len() as u32]).words(&streams.iter().map(Buffer::size).collect::<Vec<_>>());
    for stream in streams {
        directory.words(&store(&stream.bytes));
    }
    list.words(&store(&directory.bytes));
    let list = store(&list.bytes);
    header.raw(MSF_MAGIC).words(&[size as u32, 1, (file.len() / size) as u32, directory.size(), 0]).words(&list);
    file[..header.bytes.len()].copy_from_slice(&header.bytes);
    file
}
