//! Programs built for this machine and run.

use super::{Workshop, cases};

/// Probes that gcc merged would have one pc and two true stacks.
const GCC: &str = "gcc -fno-crossjumping -fno-tree-tail-merge";
const CLANG: &str = "clang-22 -fuse-ld=lld";

fn check(script: &str) -> Workshop {
    let workshop = Workshop::new();
    workshop.run(script);
    workshop.check_against_run("prog", "prog");
    workshop.check_against_llvm("prog", "prog");
    workshop
}

fn check_c(compiler: &str, flags: &str) {
    let workshop = check(&format!("{compiler} -g {flags} -no-pie main.c other.c trace.c -o prog"));
    let has_dead = workshop.functions("prog").iter().any(|function| function.name().as_str() == "outer_dead");
    assert_eq!(has_dead, workshop.run("nm prog").contains("outer_dead"));
}

cases! { "needs gcc, clang-22, lld-22 and llvm-22", check_c:
    gcc_o0(GCC, "-O0");
    gcc_o2(GCC, "-O2");
    gcc_os(GCC, "-Os");
    gcc_lto(GCC, "-O2 -flto");
    gcc_split(GCC, "-O2 -gsplit-dwarf");
    gcc_split_gnu(GCC, "-O2 -gsplit-dwarf -gdwarf-4");
    gcc_zlib(GCC, "-O2 -gz");
    gcc_dwarf2(GCC, "-O2 -gdwarf-2");
    gcc_dwarf3(GCC, "-O2 -gdwarf-3");
    gcc_dwarf4(GCC, "-O2 -gdwarf-4");
    gcc_dwarf5(GCC, "-O3 -gdwarf-5 -g3");
    gcc_dwarf64(GCC, "-O2 -gdwarf64");
    gcc_line_tables(GCC, "-O2 -g1");
    gcc_dead_code(GCC, "-O2 -ffunction-sections -Wl,--gc-sections");
    gcc_dead_code_gold(GCC, "-O2 -gdwarf-4 -ffunction-sections -fuse-ld=gold -Wl,--gc-sections");
    clang_o0(CLANG, "-O0");
    clang_o2(CLANG, "-O2");
    clang_oz(CLANG, "-Oz");
    clang_lto(CLANG, "-O2 -flto");
    clang_thin_lto(CLANG, "-O2 -flto=thin");
    clang_split(CLANG, "-O2 -gsplit-dwarf");
    clang_split_gnu(CLANG, "-O2 -gsplit-dwarf -gdwarf-4");
    clang_split_inlining(CLANG, "-O2 -gsplit-dwarf -fsplit-dwarf-inlining -ffunction-sections");
    clang_zlib(CLANG, "-O2 -gz");
    clang_zstd(CLANG, "-O2 -gz=zstd");
    clang_dwarf2(CLANG, "-O2 -gdwarf-2");
    clang_dwarf3(CLANG, "-O2 -gdwarf-3");
    clang_dwarf4(CLANG, "-O2 -gdwarf-4");
    clang_dwarf5(CLANG, "-O3 -gdwarf-5 -gdwarf-aranges");
    clang_dwarf64(CLANG, "-O2 -gdwarf64");
    clang_dwarf64_split(CLANG, "-O2 -gdwarf64 -gsplit-dwarf");
    clang_line_tables(CLANG, "-O2 -gline-tables-only");
    clang_dead_code(CLANG, "-O2 -ffunction-sections -Wl,--gc-sections");
    clang_block_sections(CLANG, "-O2 -fbasic-block-sections=all");
}

/// LLVM does not read these.
#[test]
#[ignore = "needs gcc"]
fn gcc_zdebug_sections() {
    let workshop = Workshop::new();
    workshop
        .run(&format!("{GCC} -g -O2 -gz=zlib-gnu -no-pie main.c other.c trace.c -o prog; grep -q zdebug_info prog"));
    workshop.check_against_run("prog", "prog");
}

/// The qualified name and the symbol of the function with this plain name.
fn names_of(workshop: &Workshop, name: &str) -> (String, String) {
    let functions = workshop.functions("prog");
    let function = functions.iter().find(|function| function.name().as_str() == name).expect(name);
    (function.qualified_name().as_str().into(), function.symbol.as_deref().unwrap_or_default().into())
}

fn check_cpp(compiler: &str, flags: &str) {
    let workshop = check(&format!("{compiler} -g {flags} -no-pie shapes.cpp trace.c -lstdc++ -o prog"));
    let (name, symbol) = names_of(&workshop, "outer_draw");
    assert_eq!(name, "geometry::Square::outer_draw");
    assert_eq!(symbol, "_ZNK8geometry6Square10outer_drawEv");
    let (name, symbol) = names_of(&workshop, "outer_local");
    assert_eq!((&*name, &*symbol), ("geometry::outer_local", "_ZN8geometryL11outer_localEi"));
}

cases! { "needs g++, clang-22, lld-22 and llvm-22", check_cpp:
    gcc_cpp_o0(GCC, "-O0");
    gcc_cpp_o2(GCC, "-O2");
    gcc_cpp_lto(GCC, "-O2 -flto");
    gcc_cpp_type_units(GCC, "-O2 -fdebug-types-section -gsplit-dwarf");
    clang_cpp_o0(CLANG, "-O0");
    clang_cpp_o2(CLANG, "-O2");
    clang_cpp_type_units(CLANG, "-O2 -fdebug-types-section");
    clang_cpp_line_tables(CLANG, "-O2 -gline-tables-only");
}

fn check_rust(flags: &str) {
    let workshop = check(&format!("rustc -g {flags} -C relocation-model=static stacks.rs -o prog"));
    let (name, symbol) = names_of(&workshop, "outer_draw");
    assert_eq!(name, "stacks::geometry::Square::outer_draw");
    assert!(workshop.run("nm prog").lines().any(|line| line.ends_with(&format!(" {symbol}"))), "{symbol}");
}

cases! { "needs llvm-22", check_rust:
    rustc_opt0("-C opt-level=0");
    rustc_opt3("-C opt-level=3");
    rustc_packed("-C opt-level=3 -C split-debuginfo=packed -C symbol-mangling-version=v0");
}

#[test]
#[ignore = "needs gcc"]
fn folded_functions_each_keep_their_own_lines() {
    let workshop = Workshop::new();
    workshop.run(
        "printf 'int first(int x) {\n return x * 7; }\nint second(int x) {\n return x * 7; }\n' > fold.c
         gcc -g -O1 -ffunction-sections -nostdlib -fuse-ld=gold -Wl,--icf=all,-e,first fold.c -o prog",
    );
    let functions = workshop.functions("prog");
    let [first, second] = &functions[..] else { panic!("{functions:?}") };
    assert_eq!(first.ranges(), second.ranges());
    for function in [first, second] {
        let lines = if function.name().as_str() == "first" { 1..=2 } else { 3..=4 };
        assert!(!function.lines.is_empty());
        assert!(function.lines.iter().all(|row| lines.contains(&row.position.line.unwrap())), "{function:?}");
    }
}
