//! Files for other machines, and files that are not linked.

use super::{Workshop, cases};
use crate::model::{Function, RangeSet};

fn build(target: &str, flags: &str, link: &str) -> Workshop {
    let workshop = Workshop::new();
    let compile = format!("clang-22 --target={target} -ffreestanding -O2 -gdwarf {flags} -c");
    workshop.run(&format!("for name in main other trace; do {compile} $name.c -o $name.o; done; {link}"));
    workshop
}

/// What a file says that linking does not change: each function's calls, variables and source lines.
fn outline(functions: &[Function]) -> Vec<String> {
    let describe = |function: &Function| {
        let mut function = function.clone();
        function.canonicalize();
        let mut text = String::new();
        crate::model::print_function(&mut text, &function, crate::model::Addresses::Omitted);
        let lines: std::collections::BTreeSet<_> = function.lines.iter().map(|row| &row.position).collect();
        format!("{text}{lines:?}")
    };
    let mut outlines: Vec<String> = functions.iter().map(describe).collect();
    outlines.sort();
    outlines
}

fn check_disjoint(functions: &[Function]) {
    let all: RangeSet = functions.iter().flat_map(|function| function.ranges().iter()).collect();
    assert_eq!(all.len(), functions.iter().map(|function| function.ranges().len()).sum::<u64>());
}

/// Checks the program and one object against LLVM, and an archive of the objects against the program.
fn check(target: &str, flags: &str, link: &str, dwarf_file: &str) {
    let workshop = build(target, flags, link);
    workshop.check_against_llvm("prog", dwarf_file);
    if !flags.contains("-ffunction-sections") {
        workshop.check_against_llvm("main.o", "main.o");
    }
    workshop.run("llvm-ar-22 rc lib.a main.o other.o trace.o");
    let archived = workshop.functions("lib.a");
    check_disjoint(&archived);
    assert_eq!(outline(&archived), outline(&workshop.functions("prog")));
}

fn check_elf(target: &str, flags: &str) {
    check(target, flags, "ld.lld-22 --no-relax -e main main.o other.o trace.o -o prog", "prog");
}

cases! { "needs clang-22, lld-22 and llvm-22", check_elf:
    i386("i386-linux-gnu", "");
    arm_thumb("thumbv7-none-eabi", "-gdwarf-4 -fno-unwind-tables");
    aarch64_big_endian("aarch64_be-linux-gnu", "");
    powerpc_big_endian("powerpc-linux-gnu", "-gdwarf-3");
    mips_big_endian("mips-linux-gnu", "");
    s390x_big_endian("s390x-linux-gnu", "-gdwarf64");
    riscv64("riscv64-linux-gnu", "-ffunction-sections");
    loongarch64("loongarch64-linux-gnu", "-ffunction-sections");
    function_sections("x86_64-linux-gnu", "-gdwarf-4 -ffunction-sections");
    split_in_object("x86_64-linux-gnu", "-gsplit-dwarf=single");
    line_tables_in_sections("x86_64-linux-gnu", "-gline-tables-only -ffunction-sections");
}

const LINK_MACH_O: &str =
    "ld64.lld-22 -arch arm64 -platform_version macos 13 13 main.o other.o trace.o -o prog; dsymutil-22 prog";
const DSYM: &str = "prog.dSYM/Contents/Resources/DWARF/prog";
const LINK_PE: &str = "lld-link-22 -debug:dwarf -entry:main -subsystem:console -safeseh:no main.o other.o trace.o -out:prog.exe; mv prog.exe prog";
const LINK_WASM: &str = "wasm-ld-22 --no-entry --export-all main.o other.o trace.o -o prog";

cases! { "needs clang-22, lld-22 and llvm-22", check:
    mach_o_dwarf4("arm64-apple-macos13", "-gdwarf-4", LINK_MACH_O, DSYM);
    mach_o_dwarf5("arm64-apple-macos13", "-gdwarf-5", LINK_MACH_O, DSYM);
    pe_64("x86_64-w64-mingw32", "-Dmain=start -gdwarf-5", &LINK_PE.replace(":main", ":start"), "prog");
    pe_32("i686-pc-windows-msvc", "", LINK_PE, "prog");
    wasm("wasm32", "", LINK_WASM, "prog");
    wasm_line_tables("wasm32", "-gline-tables-only", LINK_WASM, "prog");
}

#[test]
#[ignore = "needs clang-22"]
fn the_sections_of_a_bpf_object_get_addresses_of_their_own() {
    let functions = build("bpf", "-ffunction-sections", "true").functions("other.o");
    assert_eq!(functions.len(), 2);
    check_disjoint(&functions);
}

#[test]
#[ignore = "needs clang-22 and lld-22"]
fn dead_functions_are_left_out_where_address_0_is_code() {
    let link = "echo 'SECTIONS { .text 0 : { *(.text.main) *(.text*) } .rodata : { *(.rodata*) } /DISCARD/ : { *(.ARM.exidx*) } }' > first.ld
        echo 'SECTIONS { .text 0 : { LONG(0) *(.text*) } .rodata : { *(.rodata*) } /DISCARD/ : { *(.ARM.exidx*) } }' > vectors.ld
        for script in first vectors; do ld.lld-22 --gc-sections -e main -T $script.ld main.o other.o trace.o -o $script; done
        ld.lld-22 --gc-sections -e main main.o other.o trace.o -o prog";
    let workshop = build("thumbv7-none-eabi", "-ffunction-sections", link);
    let expected = outline(&workshop.functions("prog"));
    assert!(!expected.concat().contains("outer_dead"));
    for file in ["first", "vectors"] {
        assert_eq!(outline(&workshop.functions(file)), expected, "{file}");
    }
}

#[test]
#[ignore = "needs gcc and binutils"]
fn an_object_of_several_units_reads_as_its_program_does() {
    let workshop = Workshop::new();
    workshop.run(
        "gcc -g -O2 -gz -c main.c other.c trace.c; ld -r main.o other.o trace.o -o all.o; gcc all.o -o prog
         ar rcT thin.a main.o other.o trace.o",
    );
    for file in ["all.o", "thin.a"] {
        let functions = workshop.functions(file);
        check_disjoint(&functions);
        assert_eq!(outline(&functions), outline(&workshop.functions("prog")));
    }
}

#[test]
#[ignore = "needs clang-22, lld-22 and llvm-22"]
fn mach_o_files_that_cannot_be_read_say_what_to_do() {
    let workshop = build("arm64-apple-macos13", "", LINK_MACH_O);
    workshop.run(
        "rm -r prog.dSYM; clang-22 --target=x86_64-apple-macos13 -g -c main.c -o intel.o
         llvm-lipo-22 -create main.o -output one.o; llvm-lipo-22 -create main.o intel.o -output two.o",
    );
    assert!(workshop.refusal("prog").contains("prog.dSYM, which was not found"));
    assert_eq!(workshop.functions("two.o"), workshop.functions("intel.o"));
    assert_eq!(workshop.functions("one.o"), workshop.functions("main.o"));
}
