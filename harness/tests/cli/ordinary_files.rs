//! What linkers, other languages and other systems' tools really write.

use crate::Sandbox;

const THIN: &str = "volatile int port;
static inline __attribute__((always_inline)) int triple(int x) { return port * x; }
int helper(int a) { port = a; return triple(a + 1); }
int main(int argc, char **argv) { return triple(argc) + helper(argc); }
";

fn built(files: &[(&str, &str)], script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in files.iter().chain(&[("thin.c", THIN)]) {
        sandbox.write(name, text);
    }
    crate::Ran::of(sandbox.command("sh", "-ec").arg(script)).has(0, "");
    sandbox
}

fn functions(dump: &str) -> Vec<&str> {
    dump.lines().filter_map(|line| line.strip_prefix("function ")?.split(' ').next()).collect()
}

#[test]
#[ignore = "needs gcc, gold and lld"]
fn discarded_functions_do_not_land_on_live_code() {
    let dead = |number| format!("void dead{number}(int a) {{ {} }}\n", "sink += a; ".repeat(130));
    let dead = format!("extern volatile int sink;\n{}", (1..=4).map(dead).collect::<String>());
    let live = "volatile int sink; int main(int argc, char **argv) { return sink + argc; }";
    let linkers = ["gcc -fuse-ld=bfd", "gcc -fuse-ld=gold", "clang-22 -fuse-ld=gold", "clang-22 -fuse-ld=lld"];
    let dialects = ["", "-gsplit-dwarf", "-gdwarf-4 -ffunction-sections", "-gsplit-dwarf -ffunction-sections"];
    for linker in linkers.into_iter().flat_map(|linker| dialects.map(|dialect| format!("{linker} {dialect}"))) {
        let sandbox =
            built(&[("dead.c", &dead), ("live.c", live)], &format!("{linker} -g -O1 -Wl,--gc-sections dead.c live.c"));
        let dump = sandbox.ok("dump a.out");
        assert!(functions(&dump) == ["main"] && !dump.contains("dead.c"), "{linker}: {dump}");
    }
}

#[test]
#[ignore = "needs clang-22 and lld"]
fn folded_functions_that_start_in_a_call_keep_their_own_lines() {
    let twin = |side| {
        format!(
            "static inline __attribute__((always_inline)) void put_{side}(int value) {{\nport = value;\n}}\n\
             __attribute__((noinline)) void {side}(int a) {{\nput_{side}(a);\n}}\n"
        )
    };
    let source = format!(
        "volatile int port;\n{}{}int main(int a, char **b) {{ left(a); right(a); }}",
        twin("left"),
        twin("right")
    );
    // lld keeps the entries of one, and the line rows of both.
    for flags in ["-fuse-ld=lld", "-fuse-ld=lld -gsplit-dwarf", "-fuse-ld=gold", "-fuse-ld=gold -gsplit-dwarf"] {
        let script = format!("clang-22 -g -O2 -ffunction-sections {flags} -Wl,--icf=all twins.c");
        let dump = built(&[("twins.c", &source)], &script).ok("dump a.out --function left");
        assert!(dump.contains("twins.c:3") && !dump.contains("twins.c:9"), "{flags}: {dump}");
    }
}

#[test]
#[ignore = "needs clang-22, lld and llvm-22"]
fn each_architecture_of_a_universal_file_finds_its_own_part_of_the_dsym() {
    let sandbox = built(
        &[],
        "for arch in x86_64 arm64; do
            clang-22 --target=$arch-apple-macos12 -g -O1 -c thin.c -o $arch.o
            ld64.lld-22 -arch $arch -platform_version macos 12 12 -e _main $arch.o -o $arch
            dsymutil-22 --flat $arch
        done
        mkdir -p both.dSYM/Contents/Resources/DWARF
        llvm-lipo-22 -create x86_64 arm64 -output both
        llvm-lipo-22 -create x86_64.dwarf arm64.dwarf -output both.dSYM/Contents/Resources/DWARF/both",
    );
    for arch in ["x86_64", "arm64"] {
        let thin = sandbox.ok(&format!("dump {arch}.dwarf"));
        for input in [format!("both --arch {arch}"), format!("both.dSYM --arch {arch}"), arch.to_owned()] {
            assert_eq!(sandbox.ok(&format!("dump {input}")), thin);
        }
    }
    assert!(sandbox.run("lint both").has(0, "errors: 0").stderr.contains("(x86_64, arm64), only x86_64 is read"));
    sandbox.run("dump both --arch i386").has(2, "no i386 code; it has x86_64, arm64");
}

#[test]
#[ignore = "needs gcc and xz"]
fn mini_debug_info_names_functions_or_holds_dwarf_and_yields_to_a_debug_file() {
    let sandbox = built(
        &[],
        "gcc -g -Wl,--export-dynamic-symbol=main thin.c -o whole
        objcopy --only-keep-debug whole whole.debug
        objcopy -S --keep-symbol=helper whole.debug names
        cp whole.debug dwarf; xz names dwarf; head -c 200 names.xz > cut.xz
        for inside in names dwarf cut; do
            objcopy -S --add-gnu-debuglink=whole.debug --add-section .gnu_debugdata=$inside.xz whole with-$inside
        done
        mkdir aside; mv whole.debug aside",
    );
    let whole = sandbox.ok("dump whole");
    assert_eq!(
        [sandbox.ok("dump with-dwarf"), sandbox.ok("dump with-names --debug-dir aside")],
        [whole.clone(), whole.clone()]
    );
    let named = sandbox.run("dump with-names").has(0, "");
    assert!(named.stderr.contains("only the function names") && named.stderr.contains("whole.debug"));
    let heads =
        |dump: &str| dump.lines().filter(|line| line.starts_with("function")).map(String::from).collect::<Vec<_>>();
    assert_eq!(heads(&named.stdout), heads(&whole));
    for judging in ["lint with-names", "check with-names --golden a.scopes --bless"] {
        sandbox.run(judging).has(2, "whole.debug");
    }
    sandbox.run("dump with-cut").has(2, "section .gnu_debugdata");
}

#[test]
#[ignore = "needs g++"]
fn every_name_that_nm_or_dump_prints_selects_a_function() {
    let source = r#"extern volatile int port;
        struct Shape { Shape(int); virtual ~Shape(); int operator()(long) const; };
        Shape::Shape(int a) { port = a; }
        Shape::~Shape() { port = 2; }
        int Shape::operator()(long a) const { if (port) __builtin_abort(); return a; }
        template <class... T> __attribute__((noinline)) static int sum(T &&...all) { return (port + ... + all); }
        extern "C" int plain(int a) { return sum(a, 2L); }
        extern "C" int twin(int) __attribute__((alias("plain")));
        __asm__(".symver plain, old@V1");"#;
    let sandbox = built(&[("a.cc", source)], "g++ -g -O2 -c a.cc; nm a.o > names; nm -C a.o >> names");
    let (names, dump) = (sandbox.read("names"), sandbox.ok("dump a.o"));
    let of_code = names.lines().filter_map(|line| line.get(17..)?.strip_prefix(['t', 'T', 'W'])).map(str::trim);
    let selected = |name: &str| sandbox.ok(&format!("dump a.o --function {}", shlex::try_quote(name).unwrap()));
    assert!(
        of_code
            .chain(["\"operator()\""])
            .map(selected)
            .filter(|selection| dump.contains(selection.lines().nth(2).unwrap()))
            .count()
            > 20
    );
    assert_eq!([selected("twin"), selected("old@V1")], [selected("plain"), selected("plain")]);
}

#[test]
#[ignore = "needs gcc"]
fn a_with_statement_is_a_block() {
    let source = "void f(int a) { a++; { int inner = a; a += inner; } a--; }";
    let script = r"gcc -g -dA -S a.c; gcc -c a.s -o block.o
        sed -E 's/0xb\t# .TAG: DW_TAG_lexical_block.*/0x22/' a.s | gcc -c -x assembler - -o with.o
        readelf -wi with.o | grep -q DW_TAG_with_stmt";
    let sandbox = built(&[("a.c", source)], script);
    assert!(sandbox.run("dump with.o").has(0, "var inner").stdout == sandbox.ok("dump block.o"));
}

#[test]
#[ignore = "needs gcc"]
fn block_lines_notice_a_block_that_has_grown() {
    let source = "int f(int a) {\nif (a) {\nint inner = a;\na += inner;\n}\na--;\nreturn a;\n}";
    let script = r"gcc -g -c a.c -o sound.o; gcc -g -c -fcf-protection -gdwarf-4 a.c -o moved.o
        gcc -g -dA -S a.c -o - | sed '/DW_TAG_lexical_block)/{n;n;s/\t# DW_AT_high_pc/+4/}' | gcc -c -x assembler - -o leaky.o";
    let sandbox = built(&[("a.c", source)], script);
    sandbox.ok("check sound.o --golden a.scopes --bless");
    sandbox.run("check sound.o --golden a.scopes --block-lines").has(2, "bless it with --block-lines");
    sandbox.run("check sound.o --golden a.scopes --block-lines --bless").has(0, "blessed");
    sandbox.ok("check moved.o --golden a.scopes --block-lines");
    sandbox.ok("check leaky.o --golden a.scopes");
    sandbox.run("check leaky.o --golden a.scopes --block-lines").has(1, "inner in scope on lines 3-6");
}

#[test]
#[ignore = "needs gcc and a JDK"]
fn a_file_without_debug_information_is_an_error_in_every_format() {
    let script = r#"gcc thin.c -o elf; gcc -c thin.c; ar rc lib.a thin.o
        javac -g:none A.java; jar cf a.jar A.class; mkdir folder; cp A.class folder"#;
    let sandbox = built(&[("A.java", "class A { int f(int a) { int b = a; return b; } }")], script);
    sandbox.write("table", "scopesmith linetable 1\nword 4\nmethod 1 f F\ntable 1 0..8\n");
    for file in ["elf", "thin.o", "lib.a", "A.class", "a.jar", "folder", "table"] {
        for command in ["lint", "dump", "check --bless --golden a.scopes"] {
            sandbox.run(&format!("{command} {file}")).has(2, "no debug information");
        }
    }
}

#[test]
#[ignore = "needs clang-22, lld and llvm-22"]
fn a_dsym_is_found_by_its_uuid_whatever_its_name() {
    let sandbox = built(
        &[],
        "mkdir -p Demo.app/Contents/MacOS cargo/deps
        for level in 1 0; do
            clang-22 --target=arm64-apple-macos12 -g -O$level -c thin.c
            ld64.lld-22 -arch arm64 -platform_version macos 12 12 -e _main thin.o -o cargo/deps/demo-$level
            dsymutil-22 cargo/deps/demo-$level
        done
        rm thin.o; cp cargo/deps/demo-1 cargo/demo; cp cargo/deps/demo-0 cargo/other; ln -s deps/demo-1.dSYM cargo/demo.dSYM
        cp cargo/demo Demo.app/Contents/MacOS/Demo; cp -r cargo/deps/demo-1.dSYM Demo.app.dSYM",
    );
    let whole = sandbox.ok("dump cargo/deps/demo-1");
    assert_eq!(sandbox.ok("dump cargo/demo"), whole);
    assert_eq!(sandbox.ok("dump Demo.app/Contents/MacOS/Demo"), whole);
    sandbox.run("dump cargo/other").has(2, "not found");
}

#[test]
#[ignore = "needs clang-22, lld and binutils"]
fn a_pe_file_may_be_compressed_or_link_to_its_debug_file() {
    let sandbox = built(
        &[],
        "clang-22 --target=x86_64-windows-msvc -gdwarf -O1 -c thin.c -o thin.obj
        lld-link-22 /debug:dwarf /entry:main /nodefaultlib thin.obj /out:whole.exe
        objcopy --compress-debug-sections whole.exe packed.exe; objdump -h packed.exe | grep -q zdebug_info
        objcopy --strip-debug --add-gnu-debuglink=whole.exe whole.exe bare.exe",
    );
    let whole = sandbox.ok("dump whole.exe");
    assert!(whole.contains("inline triple"));
    assert_eq!([sandbox.ok("dump packed.exe"), sandbox.ok("dump bare.exe")], [whole.clone(), whole]);
}

#[test]
#[ignore = "needs gcc"]
fn view_pairs_change_no_location() {
    for flags in ["", "-gsplit-dwarf"] {
        let script = format!(
            "gcc -g -O2 {flags} thin.c -o plain; gcc -g -O2 {flags} -gvariable-location-views=incompat5 thin.c -o views"
        );
        let sandbox = built(&[], &script);
        assert_eq!(sandbox.ok("dump views"), sandbox.ok("dump plain"));
    }
}

#[test]
#[ignore = "needs clang-22"]
fn a_relocation_that_is_not_applied_is_an_error() {
    built(&[], "clang-22 --target=lanai -g -c thin.c").run("lint thin.o").has(1, "unapplied-relocation");
}

#[test]
#[ignore = "needs gcc"]
fn an_exported_label_without_a_type_is_a_function_unless_it_is_inside_one() {
    let source = ".globl entry, typed, inner\nentry:\nnop\nret\n.type typed, @function\ntyped:\nnop\ninner:\nret\n.size typed, 2\n";
    let sandbox = built(&[("entry.s", source)], "gcc -g -shared -nostdlib entry.s");
    assert_eq!(functions(&sandbox.ok("dump a.out")), ["entry", "typed"]);
}

#[test]
#[ignore = "needs gfortran"]
fn members_of_common_blocks_and_namelists_are_variables() {
    let source = "subroutine area\ninteger :: width, steps\ncommon /sizes/ width\nnamelist /settings/ steps\n\
        read(*, nml=settings)\nwidth = steps\nend\n";
    assert!(built(&[("a.f90", source)], "gfortran -g -c a.f90").ok("at a.o 0x10").contains("vars steps, width\n"));
}

#[test]
#[ignore = "needs gcc"]
fn one_function_may_inline_another_that_was_not_asked_for() {
    let sandbox = built(&[], "gcc -g thin.c -o slow; gcc -g -O2 thin.c -o fast");
    sandbox.ok("check slow --golden a.scopes --bless");
    assert!(sandbox.ok("dump fast --function main").contains("inline helper"));
    sandbox.ok("check fast --golden a.scopes --allow-missing --function main");
}

#[test]
fn a_name_may_be_an_ending_or_a_cold_part_and_rusts_library_has_one_spelling() {
    let sandbox = Sandbox::new();
    let file = format!("/rustc/{}/library/core/a.rs", "5".repeat(40));
    sandbox.write(
        "a.case",
        format!("scopesmith case 1\nfile {file}\ninline fn f() {{\nprobe 1\n}}\nfn main.work() {{\ncall f()\n}}"),
    );
    sandbox.ok("encode a.case --format dwarf -o a.out");
    for name in ["work", "main.work", "main.work.cold"] {
        sandbox.run(&format!("dump a.out --function {name}")).has(0, "inline f");
    }
    sandbox.run("dump a.out --function ork").has(2, "no function");
    for spelling in [&file[1..], &file["/rustc/".len()..], "library/core/a.rs"] {
        sandbox.write("a.scopes", format!("scopesmith golden 1\nfunction main.work\n  inline f from {spelling}:5\n"));
        sandbox.ok("check a.out --golden a.scopes");
    }
}

#[test]
fn arks_classes_are_in_the_order_of_utf_16() {
    let sandbox = Sandbox::new();
    sandbox.write("a.case", "scopesmith case 1\nfile ｚ\nfn a() {\n}\nfile 😀\nfn main() {\ncall a()\n}\n");
    sandbox.ok("encode a.case --format ark -o a.abc");
    let bytes = std::fs::read(sandbox.path("a.abc")).unwrap();
    let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
    // After its length and `L`, a name starts with a surrogate's 0xed or with the 0xef of U+FF5A.
    let starts: Vec<u8> = (0..word(28)).map(|index| bytes[word(word(32) + 4 * index) + 2]).collect();
    assert_eq!(starts, [0xed, 0xef]);
    sandbox.run("lint a.abc").has(0, "warnings: 0");
    let mut swapped = bytes.clone();
    swapped[word(32)..][..8].rotate_left(4);
    sandbox.write("a.abc", swapped);
    sandbox.run("lint a.abc --allow ark-checksum").has(0, "ark-class-order");
}
