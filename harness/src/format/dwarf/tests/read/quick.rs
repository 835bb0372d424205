//! Holds the quick way to stacks to the ordinary one. The tests of real compilers do so too, on every file that they build.

use std::path::Path;

use super::with_debug_info;
use crate::format::{self, DebugInfo, Format, Lookup, Want};
use crate::model::{Function, Pc};
use crate::program::{Case, DEFAULT_SIZE, GenerateOptions};
use crate::testing;

/// Asks at every pc where anything changes, and at a few of those. Gives the number of stacks that were compared.
pub fn count_agreeing(info: &dyn DebugInfo, functions: &[Function]) -> usize {
    let all: Vec<Pc> = functions.iter().flat_map(Function::boundaries).collect();
    let few: Vec<Pc> = all.iter().copied().step_by(37).collect();
    Lookup::assert_quick_stacks_agree(info, &all, true) + Lookup::assert_quick_stacks_agree(info, &few, false)
}

fn count_agreeing_in(name: &str, bytes: &[u8], companions: &Path) -> usize {
    let count = |info: &dyn DebugInfo| Ok(count_agreeing(info, &format::read_all(info, Want::FRAMES)?.functions));
    with_debug_info((name, bytes), companions, count).unwrap_or(0)
}

#[test]
fn both_ways_agree_in_every_dialect() {
    let (dwarf, count): (Format, _) = ("dwarf".parse().unwrap(), testing::case_count(200));
    let options = GenerateOptions { rare_dialects: true, ..GenerateOptions::everything(DEFAULT_SIZE) };
    let mut taken = 0;
    for seed in 0..count {
        let (encoded, folder) =
            (dwarf.encode(&Case::generate(seed, options)).unwrap().encoded, tempfile::tempdir().unwrap());
        for (name, bytes) in &encoded.companions {
            std::fs::write(folder.path().join(name.as_str()), bytes).unwrap();
        }
        taken += u64::from(count_agreeing_in("a.out", &encoded.bytes, folder.path()) > 0);
    }
    assert!(taken > count / 2, "the quick way was taken in only {taken} of {count} cases");
}

#[test]
fn both_ways_agree_on_a_real_file_with_any_byte_changed() {
    let folder = testing::root().join("corpus/dwarf-real");
    let mut bytes = std::fs::read(folder.join("gcc-O2.elf")).unwrap();
    assert!(count_agreeing_in("gcc-O2.elf", &bytes, &folder) >= 8, "the quick way is not taken");
    for index in 0..bytes.len() {
        let change = [1, 0x10, 0x80][index % 3];
        bytes[index] ^= change;
        count_agreeing_in("gcc-O2.elf", &bytes, &folder);
        bytes[index] ^= change;
    }
}
