//! What linkers, other languages and other systems' tools really write.

use crate::Sandbox;

const THIN: &str = "volatile int port;
static inline __attribute__((always_inline)) int triple(int x) { return port * x; }
int helper(int a) { port = a; return triple(a + 1); }
int main(int argc, char **argv) { return triple(argc) + helper(argc); }
";

fn built(files: &[(&str, &str)], script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().chain(&[("thin.c", THIN)]).for_each(|(name, text)| sandbox.write(name, text));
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
    for linker in ["gcc -fuse-ld=bfd", "gcc -fuse-ld=gold", "gcc -fuse-ld=gold -gsplit-dwarf", "clang-22 -fuse-ld=lld"]
    {
        let sandbox =
            built(&[("dead.c", &dead), ("live.c", live)], &format!("{linker} -g -O1 -Wl,--gc-sections dead.c live.c"));
        assert_eq!(functions(&sandbox.ok("dump a.out")), ["main"], "{linker}");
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
    let sandbox =
        built(&[("twins.c", &source)], "clang-22 -g -O2 -ffunction-sections -fuse-ld=lld -Wl,--icf=all twins.c");
    // lld keeps the entries of one, and the line rows of both.
    let dump = sandbox.ok("dump a.out --function left");
    assert!(dump.contains("twins.c:3") && !dump.contains("twins.c:9"), "{dump}");
}

#[test]
#[ignore = "needs rustc"]
fn one_golden_serves_every_level_of_a_rust_program_and_still_holds_its_own_variables() {
    let source =
        "#[inline(never)] fn count(text: &str) -> usize { let words: Vec<_> = text.split(' ').collect(); words.len() }
        fn main() { println!(\"{}\", count(&std::env::args().collect::<String>())); }";
    let sandbox = built(&[("a.rs", source)], "rustc -g a.rs -o slow; rustc -g -O a.rs -o fast");
    sandbox.ok("check slow --golden a.scopes --bless");
    sandbox.ok("check fast --golden a.scopes --allow-missing");
    sandbox.write("a.scopes", sandbox.read("a.scopes").replace("var text\n", "var other\n"));
    sandbox.run("check fast --golden a.scopes --allow-missing").has(1, "no variable text in count");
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
}
