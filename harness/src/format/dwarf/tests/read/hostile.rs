//! Files that no compiler would write: cut, corrupt, or built to blow up.

use std::path::Path;

use object::write::{Object, Relocation};
use object::{Architecture, BinaryFormat, Endianness, SectionKind};

use super::{rules_fired, with_debug_info};
use crate::bytes::ReadError;
use crate::format::{self, Part, Want};
use crate::model::{Finding, MAX_DEPTH, Pc};
use crate::testing;

fn read(bytes: &[u8]) -> Result<Part, ReadError> {
    with_debug_info(("input", bytes), Path::new("/nonexistent"), |info| {
        for part in info.parts_at(Pc(0x10)) {
            info.read(part, Want { only_at: Some(Pc(0x10)), ..Want::FRAMES })?;
        }
        format::read_all(info, Want::TREE_AND_LINT)
    })
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(testing::root().join("corpus/dwarf-real").join(name)).unwrap()
}

#[test]
fn a_cut_file_is_refused() {
    let bytes = fixture("gcc-O2.elf");
    for length in (4..bytes.len()).step_by(7) {
        assert!(matches!(read(&bytes[..length]), Err(ReadError::Malformed { .. })), "cut at {length}");
    }
}

/// Numbers at the edges of their types, fixed in size and as LEB128.
const EXTREMES: [&[u8]; 6] = [
    &[0; 8],
    &[0xff; 8],
    &[0xff, 0xff, 0xff, 0x7f],
    &[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01],
    &[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00],
    &[0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x7f],
];

#[test]
fn damage_anywhere_is_survived_and_often_noticed() {
    for name in ["gcc-O2.elf", "clang-O2.o", "clang-O2.wasm"] {
        let sound = fixture(name);
        let (trials, mut noticed) = (testing::case_count(1000) as usize, 0);
        for trial in 0..trials {
            // A prime stride visits every byte, and each lap meets it with other damage.
            let (at, kind) = (trial * 7919 % sound.len(), (trial + trial / sound.len()) % (8 + EXTREMES.len()));
            let mut bytes = sound.clone();
            match kind.checked_sub(8) {
                None => bytes[at] ^= 1 << kind,
                Some(extreme) => {
                    for (byte, new) in bytes[at..].iter_mut().zip(EXTREMES[extreme]) {
                        *byte = *new;
                    }
                }
            }
            noticed += usize::from(read(&bytes).map_or(true, |part| part.findings.iter().any(Finding::is_error)));
        }
        assert!(noticed > trials / 10, "{name}: {noticed} of {trials}");
    }
}

/// Abbreviation codes, each a byte.
const UNIT: u8 = 1;
const FUNCTION: u8 = 2;
const BLOCK: u8 = 3;
const LISTED_BLOCK: u8 = 4;
const CALL: u8 = 5;
const GLOBAL: u8 = 6;
const BLOATED: u8 = 7;
const END: u8 = 0;

/// An object with one version 4 unit for each of `units`, which holds those entries.
fn object_with(units: &[&[u8]], ranges: &[u8]) -> Object<'static> {
    use gimli::constants::*;
    let mut abbreviations = Vec::new();
    let code = [(DW_AT_low_pc, DW_FORM_addr), (DW_AT_high_pc, DW_FORM_data1)];
    for (number, tag, attributes) in [
        (UNIT, DW_TAG_compile_unit, &[][..]),
        (FUNCTION, DW_TAG_subprogram, &code),
        (BLOCK, DW_TAG_lexical_block, &code),
        (CALL, DW_TAG_inlined_subroutine, &code),
        (GLOBAL, DW_TAG_variable, &[(DW_AT_location, DW_FORM_exprloc), (DW_AT_decl_line, DW_FORM_data1)]),
        (BLOATED, DW_TAG_variable, &[(DW_AT_external, DW_FORM_flag_present); 257]),
        (LISTED_BLOCK, DW_TAG_lexical_block, &[(DW_AT_ranges, DW_FORM_sec_offset)]),
    ] {
        abbreviations.extend([number, tag.0 as u8, DW_CHILDREN_yes.0]);
        abbreviations.extend(attributes.iter().flat_map(|(name, form)| [name.0 as u8, form.0 as u8]).chain([0, 0]));
    }
    let unit = |entries: &&[u8]| {
        let (version, table, address_size) = (4u16.to_le_bytes(), 0u32.to_le_bytes(), 4);
        let body = [&version[..], &table, &[address_size, UNIT], entries, &[END]].concat();
        [&(body.len() as u32).to_le_bytes()[..], &body].concat()
    };
    let info: Vec<u8> = units.iter().flat_map(unit).collect();
    let mut object = Object::new(BinaryFormat::Elf, Architecture::I386, Endianness::Little);
    for (name, bytes) in [(".debug_info", &info[..]), (".debug_abbrev", &abbreviations), (".debug_ranges", ranges)] {
        let section = object.add_section(Vec::new(), name.into(), SectionKind::Debug);
        object.append_section_data(section, bytes, 1);
    }
    object
}

/// A function or block over `0x10..0x20`, whose children follow.
fn scope(code: u8) -> [u8; 6] {
    [code, 0x10, 0, 0, 0, 0x10]
}

#[test]
fn a_broken_unit_is_a_finding_and_the_next_is_still_read() {
    let sound = [&scope(FUNCTION)[..], &[END]].concat();
    let unknown_code = 99;
    let part = read(&object_with(&[&[unknown_code], &sound], &[]).write().unwrap()).unwrap();
    assert_eq!(rules_fired(&part), ["malformed-dwarf"].into());
    assert!(part.findings[0].message.starts_with("DIE 0xc: "), "{:?}", part.findings);
    assert_eq!(part.functions.len(), 1);
}

#[test]
fn an_expression_of_the_greatest_length_is_a_finding() {
    let entries = [&[GLOBAL], EXTREMES[3], &[1, END]].concat();
    assert_eq!(
        rules_fired(&read(&object_with(&[&entries], &[]).write().unwrap()).unwrap()),
        ["malformed-dwarf"].into()
    );
}

#[test]
fn an_entry_with_too_many_attributes_is_a_finding() {
    let part = read(&object_with(&[&[BLOATED, END]], &[]).write().unwrap()).unwrap();
    assert!(part.findings[0].message.ends_with("the limit of 256 attributes"), "{:?}", part.findings);
}

#[test]
fn a_call_in_no_function_with_code_is_a_finding() {
    let empty_function = [FUNCTION, 0x10, 0, 0, 0, 0];
    for entries in [[&scope(CALL)[..], &[END]].concat(), [&empty_function[..], &scope(CALL), &[END; 2]].concat()] {
        let part = read(&object_with(&[&entries], &[]).write().unwrap()).unwrap();
        assert_eq!(rules_fired(&part), ["child-outside-parent"].into());
    }
}

#[test]
fn endless_nesting_is_cut_off() {
    let depth = 100_000;
    let entries = [scope(FUNCTION).to_vec(), scope(BLOCK).repeat(depth), vec![END; depth + 1]].concat();
    let part = read(&object_with(&[&entries], &[]).write().unwrap()).unwrap();
    assert_eq!(rules_fired(&part), ["over-limit"].into());
    assert_eq!(part.functions[0].scopes.len(), MAX_DEPTH);
}

#[test]
fn a_long_list_that_many_entries_share_is_cut_off() {
    let count = 20_000;
    let empty_range = [0x10u32.to_le_bytes(); 2].concat();
    let entries = [scope(FUNCTION).to_vec(), [LISTED_BLOCK, 0, 0, 0, 0, END].repeat(count), vec![END]].concat();
    let part = read(&object_with(&[&entries], &empty_range.repeat(count)).write().unwrap()).unwrap();
    assert_eq!(rules_fired(&part), ["over-limit"].into());
    assert!(part.functions[0].scopes.len() < count / 10);
}

#[test]
fn a_long_list_that_many_units_share_is_cut_off() {
    let empty_range = [0x10u32.to_le_bytes(); 2].concat();
    let entries = [scope(FUNCTION).to_vec(), [LISTED_BLOCK, 0, 0, 0, 0, END].repeat(20), vec![END]].concat();
    let rules_in_first_of = |units| {
        let bytes = object_with(&vec![&entries[..]; units], &empty_range.repeat(10_000)).write().unwrap();
        let first = |info: &dyn format::DebugInfo| info.read(format::PartId(0), Want::TREE_AND_LINT);
        rules_fired(&with_debug_info(("input", &bytes), Path::new("/nonexistent"), first).unwrap())
    };
    assert_eq!(rules_in_first_of(2), [].into());
    assert_eq!(rules_in_first_of(1000), ["over-limit"].into());
}

#[test]
fn sections_that_repeat_the_same_bytes_are_refused() {
    use object::{Object as _, ObjectSection as _};
    const HEADER_SIZE: usize = 40;
    const TABLE_OFFSET: std::ops::Range<usize> = 32..36;
    const HEADER_COUNT: usize = 48;
    let mut bytes = object_with(&[&[]], &[0; 4096]).write().unwrap();
    let index = object::File::parse(&*bytes).unwrap().section_by_name(".debug_ranges").unwrap().index().0;
    let table = u32::from_le_bytes(bytes[TABLE_OFFSET].try_into().unwrap()) as usize;
    let header = bytes[table + index * HEADER_SIZE..][..HEADER_SIZE].to_vec();
    bytes.extend(header.repeat(100));
    bytes[HEADER_COUNT] += 100;
    assert!(matches!(read(&bytes), Err(ReadError::Malformed { cause, .. }) if cause.contains("overlap")));
}

#[test]
fn a_relocation_of_an_unknown_type_is_reported() {
    let mut object = object_with(&[&[]], &[]);
    let text = object.section_id(object::write::StandardSection::Text);
    object.append_section_data(text, &[0x90], 1);
    let symbol = object.section_symbol(text);
    let lines = object.add_section(Vec::new(), ".debug_line".into(), SectionKind::Debug);
    object.append_section_data(lines, &[0; 4], 1);
    let flags = object::RelocationFlags::Elf { r_type: object::elf::R_386_GOTOFF };
    object.add_relocation(lines, Relocation { offset: 0, symbol, addend: 0, flags }).unwrap();
    assert_eq!(rules_fired(&read(&object.write().unwrap()).unwrap()), ["unapplied-relocation"].into());
}

#[test]
fn a_section_with_far_more_relocations_than_bytes_is_cut_off() {
    let rules_with = |count| {
        let mut object = object_with(&[&[]], &[]);
        let lines = object.add_section(Vec::new(), ".debug_line".into(), SectionKind::Debug);
        object.append_section_data(lines, &[0; 4], 1);
        let (symbol, flags) =
            (object.section_symbol(lines), object::RelocationFlags::Elf { r_type: object::elf::R_386_32 });
        for _ in 0..count {
            object.add_relocation(lines, Relocation { offset: 0, symbol, addend: 0, flags }).unwrap();
        }
        rules_fired(&read(&object.write().unwrap()).unwrap())
    };
    assert_eq!([rules_with(64), rules_with(100)], [[].into(), ["over-limit"].into()]);
}

#[test]
fn sections_that_unpack_to_too_much_together_are_refused() {
    let refusal_with = |count| {
        let mut object = object_with(&[&[]], &[]);
        for _ in 0..count {
            // Each is at its own limit, and has no data behind its header.
            let section = object.add_section(Vec::new(), ".zdebug_str".into(), SectionKind::Debug);
            object.append_section_data(section, &[&b"ZLIB"[..], &(16u64 << 20).to_be_bytes(), &[0]].concat(), 1);
        }
        read(&object.write().unwrap()).unwrap_err().to_string()
    };
    assert!(refusal_with(1).contains("section .zdebug_str"), "{}", refusal_with(1));
    assert!(refusal_with(16).contains("the debug sections claim to unpack to 2684"), "{}", refusal_with(16));
}
