//! DWARF that lies in other files than the program.

use super::{Workshop, cases};

const BUILD: &str = "-g -O2 -no-pie main.c other.c trace.c -o prog";

/// `script` leaves part of the program's DWARF in `companion`, which must then be read, or named if it is missing.
fn check(script: &str, companion: &str, named_as: &str) {
    let workshop = Workshop::new();
    workshop.run(&script.replace("BUILD", BUILD));
    workshop.check_against_run("prog", "prog");
    let functions = workshop.functions("prog");
    assert!(functions.iter().flat_map(|function| function.variables()).any(|variable| &*variable.name == "square"));

    workshop.run(&format!("mv {companion} away"));
    let refusal = workshop.refusal("prog");
    assert!(refusal.contains(named_as) && refusal.contains("--debug-dir"), "{refusal}");
}

const DETACH: &str = "objcopy --only-keep-debug prog prog.dbg; strip prog";

cases! { "needs gcc, clang-22, llvm-22, binutils and dwz", check:
    dwo("gcc -gsplit-dwarf BUILD", "prog-other.dwo", "prog-other.dwo");
    dwp("clang-22 -gsplit-dwarf BUILD; llvm-dwp-22 -e prog -o prog.dwp; rm *.dwo", "prog.dwp", "main.dwo");
    dwp_gnu("gcc -gsplit-dwarf -gdwarf-4 BUILD; dwp -e prog; rm *.dwo", "prog.dwp", "main.dwo");
    debug_link(&format!("gcc -Wl,--build-id=none BUILD; {DETACH}; objcopy --add-gnu-debuglink=prog.dbg prog"), "prog.dbg", "prog.dbg");
    build_id(
        &format!("gcc -Wl,--build-id=0xabcdef01 BUILD; {DETACH}; mkdir -p .build-id/ab; mv prog.dbg .build-id/ab/cdef01.debug"),
        ".build-id",
        ".build-id/ab/cdef01.debug"
    );
    dwz("gcc BUILD; cp prog twin; dwz -m common.debug prog twin", "common.debug", "common.debug");
    dwz_standard("gcc BUILD; cp prog twin; dwz --dwarf-5 -m common.debug prog twin", "common.debug", "common.debug");
}

#[test]
#[ignore = "needs g++ and dwz"]
fn dwz_changes_nothing() {
    let workshop = Workshop::new();
    workshop
        .run("gcc -g -O2 shapes.cpp trace.c -lstdc++ -o plain; cp plain prog; cp plain twin; dwz -m common prog twin");
    assert_eq!(workshop.functions("prog"), workshop.functions("plain"));
}

#[test]
#[ignore = "needs gcc and binutils"]
fn a_companion_from_another_build_is_refused() {
    let workshop = Workshop::new();
    workshop.run(&format!(
        "gcc {BUILD}; {DETACH}; objcopy --add-gnu-debuglink=prog.dbg prog; gcc -g main.c other.c trace.c -o prog.dbg
         gcc -g -gsplit-dwarf -c main.c other.c; cp other.dwo main.dwo"
    ));
    for file in ["prog", "main.o"] {
        assert!(workshop.refusal(file).contains("is from another build"), "{file}");
    }
}

#[test]
#[ignore = "needs gcc, clang-22 and binutils"]
fn a_file_without_dwarf_says_why() {
    let workshop = Workshop::new();
    workshop.run(
        "gcc -c main.c -o bare.o; ar rc bare.a bare.o; gcc -g -flto -c main.c -o lto.o; gcc -g -gsplit-dwarf -c main.c
         clang-22 --target=x86_64-pc-windows-msvc -c main.c -o main.obj",
    );
    for (file, hint) in
        [("bare.o", "-g"), ("bare.a", "-g"), ("lto.o", "-flto"), ("main.dwo", "give the program"), ("main.obj", "-g")]
    {
        let refusal = workshop.refusal(file);
        assert!(refusal.starts_with("no debug information") && refusal.contains(hint), "{file}: {refusal}");
    }
}
