//! Reads the dynamic relocations that linkers pack for Android, with `--pack-dyn-relocs=android`.
//!
//! The section is `APS2` and then signed LEB128 numbers: a count, a first address, and groups. A group's flags say which
//! fields its members share, and those stand once in its head. Addresses and addends are differences from the one before.
//!
//! ```text
//! 2 0x100        two relocations, from address 0x100 on
//! 2 11 8 8       a group of two, with addends, that share the step 8 and the type 8
//! 0x40 -0x10     the pointer at 0x108 is 0x40, and that at 0x110 is 0x30
//! ```

use gimli::{EndianSlice, LittleEndian, leb128};
use object::{Object, ObjectSection, SectionFlags, elf};

const SHARES_INFO: u64 = 1;
const SHARES_STEP: u64 = 2;
const SHARES_ADDEND: u64 = 4;
const HAS_ADDENDS: u64 = 8;

/// The address and the value of each pointer into the program itself that the loader fills in. A damaged table ends early.
pub fn relative_pointers(object: &object::File<'_>) -> Vec<(u64, u64)> {
    let is_packed = |section: &object::Section<'_, '_>| {
        matches!(section.flags(), SectionFlags::Elf { sh_type: elf::SHT_ANDROID_RELA, .. })
    };
    let Some(table) = object.sections().find(is_packed).and_then(|section| section.data().ok()) else {
        return Vec::new();
    };
    let mut pointers = Vec::new();
    unpack(table, if object.is_64() { 32 } else { 8 }, &mut pointers);
    pointers
}

/// A relocation's info has its type in the low `type_bits`, and above them its symbol, if any.
fn unpack(table: &[u8], type_bits: u32, pointers: &mut Vec<(u64, u64)>) -> Option<()> {
    let mut numbers = EndianSlice::new(table.strip_prefix(b"APS2")?, LittleEndian);
    let mut next = || leb128::read::signed(&mut numbers).ok().map(i64::cast_unsigned);
    // Members that share everything take no bytes. No linker writes long runs of those, as addends differ.
    let (mut left, mut address, mut addend) = (next()?.min(16 * table.len() as u64), next()?, 0_u64);
    while left > 0 {
        let (size, flags) = (next()?, next()?);
        left = left.checked_sub(size)?;
        let step = if flags & SHARES_STEP != 0 { Some(next()?) } else { None };
        let info = if flags & SHARES_INFO != 0 { Some(next()?) } else { None };
        let (has_addends, shares_addend) = (flags & HAS_ADDENDS != 0, flags & SHARES_ADDEND != 0);
        addend = if has_addends { addend.wrapping_add(if shares_addend { next()? } else { 0 }) } else { 0 };
        for _ in 0..size {
            address = address.wrapping_add(step.or_else(&mut next)?);
            let has_symbol = info.or_else(&mut next)? >> type_bits != 0;
            if has_addends && !shares_addend {
                addend = addend.wrapping_add(next()?);
            }
            if !has_symbol {
                pointers.push((address, addend));
            }
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pointers(numbers: &[i64]) -> Vec<(u64, u64)> {
        let (mut table, mut pointers) = (b"APS2".to_vec(), Vec::new());
        for &number in numbers {
            leb128::write::signed(&mut table, number).unwrap();
        }
        unpack(&table, 32, &mut pointers);
        pointers
    }

    #[test]
    fn each_kind_of_group_is_read_and_symbols_are_left_out() {
        let (shared_step, nothing_shared) = ([2, 11, 8, 8, 0x40, -0x10], [2, 8, 0x10, 1 << 32 | 1, 1, 8, 8, 1]);
        let shared_addend = [1, 13, 8, 0x100, -0x20];
        assert_eq!(
            pointers(&[&[5, 0x100][..], &shared_step, &nothing_shared, &shared_addend].concat()),
            [(0x108, 0x40), (0x110, 0x30), (0x128, 0x32), (0x108, 0x132)]
        );
    }

    #[test]
    fn a_short_table_cannot_list_without_end() {
        assert_eq!(pointers(&[i64::MAX, 0, i64::MAX, 15, 8, 8, 0]), []);
    }
}
