//! Files in which many units share one large thing: a split file, a table, a string.

use std::collections::BTreeSet;

use gimli::constants::*;
use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SectionKind, SymbolFlags, SymbolKind, SymbolScope};

use super::rules_fired;
use crate::bytes::ReadError;
use crate::container::{Arena, ReadOptions, Source};
use crate::format::{self, DebugInfo, Encoded, Part, PartId, Want};

/// Abbreviation codes.
const UNIT: u8 = 1;
const SKELETON: u8 = 2;
const SPLIT_UNIT: u8 = 3;
const UNIT_WITH_LINES: u8 = 4;
const FUNCTION: u8 = 5;
const FUNCTION_WITH_SHARED_NAME: u8 = 6;
const COPY: u8 = 7;
const LINK: u8 = 8;

fn abbreviation(code: u8, tag: DwTag, attributes: &[(DwAt, DwForm)]) -> Vec<u8> {
    let mut bytes = vec![code, tag.0 as u8, u8::from(tag == DW_TAG_compile_unit)];
    for number in attributes.iter().flat_map(|(name, form)| [name.0, form.0]).chain([0, 0]) {
        gimli::leb128::write::unsigned(&mut bytes, number.into()).unwrap();
    }
    bytes
}

fn abbreviations() -> Vec<u8> {
    let (low, high) = ((DW_AT_low_pc, DW_FORM_addr), (DW_AT_high_pc, DW_FORM_data4));
    let (id, origin) = ((DW_AT_GNU_dwo_id, DW_FORM_data8), (DW_AT_abstract_origin, DW_FORM_ref_addr));
    [
        abbreviation(UNIT, DW_TAG_compile_unit, &[]),
        abbreviation(SKELETON, DW_TAG_compile_unit, &[id, (DW_AT_GNU_dwo_name, DW_FORM_strp)]),
        abbreviation(SPLIT_UNIT, DW_TAG_compile_unit, &[id]),
        abbreviation(UNIT_WITH_LINES, DW_TAG_compile_unit, &[low, high, (DW_AT_stmt_list, DW_FORM_sec_offset)]),
        abbreviation(FUNCTION, DW_TAG_subprogram, &[low, high]),
        abbreviation(FUNCTION_WITH_SHARED_NAME, DW_TAG_subprogram, &[low, high, (DW_AT_name, DW_FORM_strp)]),
        abbreviation(COPY, DW_TAG_subprogram, &[low, high, origin]),
        abbreviation(LINK, DW_TAG_subprogram, &[origin]),
        vec![0],
    ]
    .concat()
}

fn words(numbers: impl IntoIterator<Item = usize>) -> Vec<u8> {
    numbers.into_iter().flat_map(|number| (number as u32).to_le_bytes()).collect()
}

/// An entry whose attributes each take four bytes. An id takes two of these.
fn entry<const N: usize>(code: u8, attributes: [usize; N]) -> Vec<u8> {
    [vec![code], words(attributes)].concat()
}

fn with_length(body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    [words([body.len()]), body].concat()
}

const UNIT_HEADER_SIZE: usize = 11;

/// A version 4 unit whose abbreviations are at `table`.
fn unit_at(table: usize, root: &[u8], children: &[u8]) -> Vec<u8> {
    with_length(&[&[4, 0], &words([table]), &[4], root, children, &[0]])
}

fn unit(root: &[u8], children: &[u8]) -> Vec<u8> {
    unit_at(0, root, children)
}

fn object(sections: &[(&str, &[u8])]) -> Object<'static> {
    let mut object = Object::new(BinaryFormat::Elf, Architecture::I386, Endianness::Little);
    for (name, bytes) in sections {
        let section = object.add_section(Vec::new(), (*name).into(), SectionKind::Debug);
        object.append_section_data(section, bytes, 1);
    }
    object
}

fn program(info: &[u8], more: &[(&str, &[u8])]) -> Object<'static> {
    object(&[&[(".debug_info", info), (".debug_abbrev", &abbreviations())], more].concat())
}

fn read<T>(
    bytes: Vec<u8>,
    companions: &[(&str, &[u8])],
    action: impl FnOnce(&dyn DebugInfo) -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    let companions = companions.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect();
    let (files, arena) = (&Encoded { bytes, companions }, &Arena::default());
    let options = ReadOptions::default();
    action(&*format::open(Source { name: "prog", bytes: &files.bytes, companions: files, arena, options })?)
}

fn everything(info: &dyn DebugInfo) -> Result<Part, ReadError> {
    format::read_all(info, Want::TREE_AND_LINT)
}

fn first(info: &dyn DebugInfo) -> Result<Part, ReadError> {
    info.read(PartId(0), Want::TREE_AND_LINT)
}

/// Enough units that the share of each is small.
const MANY: usize = 8000;

/// The rules that fire on the first unit, and how many functions it has.
fn outcome(object: &Object<'_>) -> (BTreeSet<&'static str>, usize) {
    let part = read(object.write().unwrap(), &[], first).unwrap();
    (rules_fired(&part), part.functions.len())
}

/// What is read whole by two units must be cut off for many.
#[track_caller]
fn check_cut_off(functions: usize, with_units: impl Fn(usize) -> Object<'static>) {
    assert_eq!(outcome(&with_units(2)), ([].into(), functions));
    assert_eq!(outcome(&with_units(MANY)).0, ["over-limit"].into());
}

fn skeletons(ids: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let info: Vec<u8> = ids.into_iter().flat_map(|id| unit(&entry(SKELETON, [id, 0, 0]), &[])).collect();
    program(&info, &[(".debug_str", b"a.dwo\0")]).write().unwrap()
}

/// Its functions start at the address `id`.
fn split_unit(id: usize, functions: usize) -> Vec<u8> {
    unit(&entry(SPLIT_UNIT, [id, 0]), &entry(FUNCTION, [id, 1]).repeat(functions))
}

fn split_file(info: &[u8], more: &[(&str, &[u8])]) -> Vec<u8> {
    object(&[&[(".debug_info.dwo", info), (".debug_abbrev.dwo", &abbreviations())], more].concat()).write().unwrap()
}

/// Each of `slots` holds an id, or 0. `extent` gives the start and the size of that member's units.
fn package(info: &[u8], slots: &[usize], extent: impl Fn(usize) -> [usize; 2]) -> Vec<u8> {
    let (ids, table_size) = (|| slots.iter().copied().filter(|&id| id != 0), abbreviations().len());
    let mut rows = 1..;
    let index = [
        words([2, 2, ids().count(), slots.len()]),
        words(slots.iter().flat_map(|&id| [id, 0])),
        words(slots.iter().map(|&id| if id == 0 { 0 } else { rows.next().unwrap() })),
        words([DW_SECT_V2_INFO.0 as usize, DW_SECT_V2_ABBREV.0 as usize]),
        words(ids().flat_map(|id| [extent(id)[0], 0])),
        words(ids().flat_map(|id| [extent(id)[1], table_size])),
    ];
    split_file(info, &[(".debug_cu_index", &index.concat())])
}

/// The slots of the ids from 1 to `count`, each in its first choice.
fn slots(count: usize) -> Vec<usize> {
    (0..(2 * count).next_power_of_two()).map(|id| if id <= count { id } else { 0 }).collect()
}

#[test]
fn each_skeleton_finds_its_own_unit_among_many() {
    let info: Vec<u8> = (1..=MANY).flat_map(|id| split_unit(id, 1)).collect();
    let size = info.len() / MANY;
    let packaged = package(&info, &slots(MANY), |id| [(id - 1) * size, size]);
    for companion in [("a.dwo", &split_file(&info, &[])[..]), ("prog.dwp", &packaged)] {
        let part = read(skeletons((1..=MANY).rev()), &[companion], everything).unwrap();
        let starts = part.functions.iter().map(|function| function.ranges().first().unwrap().0 as usize);
        assert!(starts.eq((1..=MANY).rev()) && part.findings.is_empty(), "{}", companion.0);
    }
}

#[test]
fn only_a_few_skeletons_may_stand_for_one_large_unit() {
    for (count, functions, is_read) in [(64, 8000, true), (65, 8000, false), (MANY, 1, true)] {
        let info = split_unit(1, functions);
        let packaged = package(&info, &slots(1), |_| [0, info.len()]);
        for companion in [("a.dwo", &split_file(&info, &[])[..]), ("prog.dwp", &packaged)] {
            let part = read(skeletons(vec![1; count]), &[companion], first).unwrap();
            let expected = if is_read { ([].into(), functions) } else { (["over-limit"].into(), 0) };
            assert_eq!((rules_fired(&part), part.functions.len()), expected, "{count} in {}", companion.0);
        }
    }
}

#[test]
fn a_package_whose_members_overlap_is_refused() {
    let with_members = |count| {
        let info: Vec<u8> = (1..=count).flat_map(|id| split_unit(id, 1)).collect();
        read(skeletons(1..=count), &[("prog.dwp", &package(&info, &slots(count), |_| [0, info.len()]))], everything)
    };
    assert_eq!(with_members(16).unwrap().functions.len(), 16);
    assert!(with_members(17).unwrap_err().to_string().contains("the members overlap"));
}

#[test]
fn the_search_of_a_packages_index_is_short() {
    // Every id's first choice is slot 0.
    let slots: Vec<usize> = (1..=512).map(|place| if place <= 300 { place * 512 } else { 0 }).collect();
    let find = |id| {
        let info = split_unit(id, 1);
        let extent = |other| [0, if other == id { info.len() } else { 0 }];
        read(skeletons([id]), &[("prog.dwp", &package(&info, &slots, extent))], everything)
    };
    assert_eq!(find(slots[255]).unwrap().functions.len(), 1);
    assert!(matches!(find(slots[256]), Err(ReadError::MissingCompanion(_))));
}

#[test]
fn only_a_few_members_of_an_archive_may_name_one_file() {
    let sound = program(&unit(&[UNIT], &entry(FUNCTION, [1, 1])), &[]).write().unwrap();
    let link = [&b"a.o\0"[..], &crc32fast::hash(&sound).to_le_bytes()].concat();
    let mut stripped = object(&[(".gnu_debuglink", &link)]).write().unwrap();
    stripped.resize(stripped.len().next_multiple_of(2), 0);
    for (magic, contents) in [(b"!<thin>\n", &[][..]), (b"!<arch>\n", &stripped)] {
        let member = [format!("{:48}{:<10}`\n", "a.o/", contents.len()).as_bytes(), contents].concat();
        let with_members = |count| read([magic, &member.repeat(count)[..]].concat(), &[("a.o", &sound)], everything);
        assert_eq!(with_members(64).unwrap().functions.len(), 64);
        assert!(with_members(65).unwrap_err().to_string().contains("the limit of 64 times"));
    }
}

#[test]
fn only_a_few_abbreviation_tables_may_overlap() {
    let with_tables = |count: u8| {
        let filler = |number: u8| abbreviation(100 + number, DW_TAG_base_type, &[]);
        let tables: Vec<u8> = (1..count).flat_map(filler).chain(abbreviations()).collect();
        let unit = |table: u8| unit_at(usize::from(table) * filler(0).len(), &[UNIT], &entry(FUNCTION, [1, 1]));
        let info: Vec<u8> = (0..count).flat_map(unit).collect();
        outcome(&object(&[(".debug_info", &info), (".debug_abbrev", &tables)]))
    };
    assert_eq!(with_tables(16), ([].into(), 1));
    assert_eq!(with_tables(17), (["malformed-dwarf"].into(), 0));
}

/// A version 2 table with a row at each address below `rows`.
fn line_table(rows: usize) -> Vec<u8> {
    const NEXT_ADDRESS: u8 = 11;
    let (opcode_base, operand_counts) = (10, [0, 1, 1, 1, 1, 0, 0, 0, 1]);
    let header = with_length(&[&[1, 1, 0, 1, opcode_base], &operand_counts, b"\0a.s\0\0\0\0\0"]);
    with_length(&[&[2, 0], &header, &[DW_LNS_copy.0], &vec![NEXT_ADDRESS; rows], &[0, 1, DW_LNE_end_sequence.0]])
}

#[test]
fn a_long_line_table_is_read_for_its_one_unit_and_cut_off_for_many() {
    let (user, table) = (unit(&entry(UNIT_WITH_LINES, [1, 1, 0]), &entry(FUNCTION, [1, 1])), line_table(200_000));
    check_cut_off(1, |count| program(&user.repeat(count), &[(".debug_line", &table)]));
    let info = [user, unit(&[UNIT], &[]).repeat(MANY)].concat();
    assert_eq!(outcome(&program(&info, &[(".debug_line", &table)])), ([].into(), 1));
}

#[test]
fn symbols_that_many_units_cover_are_cut_off() {
    const COUNT: usize = 200;
    check_cut_off(COUNT, |units| {
        let info = unit(&entry(UNIT_WITH_LINES, [0, COUNT, 0]), &[]).repeat(units);
        let mut object = program(&info, &[(".debug_line", &line_table(COUNT))]);
        let text = object.section_id(StandardSection::Text);
        object.append_section_data(text, &[0; COUNT], 1);
        for value in 0..COUNT as u64 {
            let (name, kind, scope) = (vec![b'f'; 1000], SymbolKind::Text, SymbolScope::Compilation);
            let (section, flags) = (SymbolSection::Section(text), SymbolFlags::None);
            object.add_symbol(Symbol { name, value, size: 1, kind, scope, weak: false, section, flags });
        }
        object
    });
}

#[test]
fn a_long_string_that_many_units_share_is_cut_off() {
    let string = [&vec![b'x'; 500_000][..], b".pcm\0"].concat();
    let named = unit(&[UNIT], &entry(FUNCTION_WITH_SHARED_NAME, [1, 1, 0]));
    for (user, functions) in [(&named, 1), (&unit(&entry(SKELETON, [1, 0, 0]), &[]), 0)] {
        check_cut_off(functions, |count| program(&user.repeat(count), &[(".debug_str", &string)]));
    }
    let bytes = program(&named.repeat(MANY), &[(".debug_str", &string)]).write().unwrap();
    assert_eq!(read(bytes, &[], first).unwrap().functions[0].name().len(), 0);
}

#[test]
fn a_long_chain_of_origins_that_many_units_share_is_cut_off() {
    const LINKS: usize = 20_000;
    check_cut_off(1, |count| {
        let user = |origin| unit(&[UNIT], &entry(COPY, [1, 1, origin]));
        let link = |index: usize| user(0).len() * count + UNIT_HEADER_SIZE + 1 + index * entry(LINK, [0]).len();
        let chain = (1..=LINKS).flat_map(|next| entry(LINK, [link(next)])).chain(entry(FUNCTION, [2, 1]));
        program(&[user(link(0)).repeat(count), unit(&[UNIT], &chain.collect::<Vec<_>>())].concat(), &[])
    });
}
