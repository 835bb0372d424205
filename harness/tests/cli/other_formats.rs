//! CodeView, Go's table and Breakpad files through the commands, with the tools that make and read them.

use std::fs;

use crate::{Ran, SCOPESMITH, Sandbox, root};

/// Holds `three.exe` with its PDB, whose name it gives.
fn with_image() -> (Sandbox, String) {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.ok("encode a.case --format codeview --dialect file=image -o three.exe");
    let mut names =
        fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let pdb = names.find(|name| name.ends_with(".pdb")).unwrap();
    (sandbox, pdb)
}

fn tools(sandbox: &Sandbox) {
    let tools = std::env::var_os("SCOPESMITH_TOOLS").map_or_else(|| root().join("target/tools"), Into::into);
    std::os::unix::fs::symlink(tools, sandbox.path("tools")).unwrap();
}

#[test]
fn an_image_finds_its_own_pdb_and_no_other() {
    let (sandbox, pdb) = with_image();
    let stack = sandbox.ok("at three.exe 0x14000100d").replace("0x14000100d", "0x100d");
    assert!(stack.contains("inline triple at thin.c:4 vars x"), "{stack}");
    assert_eq!(sandbox.ok(&format!("at {pdb} 0x100d")), stack);
    let (image, bytes) = (fs::read(sandbox.path("three.exe")).unwrap(), fs::read(sandbox.path(&pdb)).unwrap());
    fs::remove_file(sandbox.path(&pdb)).unwrap();
    sandbox.run("dump three.exe").has(2, "was not found; give its folder with --debug-dir");

    let record = image.windows(4).position(|bytes| bytes == b"RSDS").unwrap();
    let guid = &image[record + 4..][..16];
    let [first, second, third] = [0..4, 4..6, 6..8].map(|field| guid[field].iter().rev());
    let key: String = first.chain(second).chain(third).chain(&guid[8..]).map(|byte| format!("{byte:02X}")).collect();
    sandbox.write(&format!("store/{pdb}/{key}1/{pdb}"), &bytes);
    sandbox.run("dump three.exe --debug-dir store").has(0, "inline triple");

    let mut other = bytes.clone();
    other[bytes.windows(16).position(|window| window == guid).unwrap()] ^= 1;
    sandbox.write(&pdb, other);
    sandbox.run("dump three.exe").has(2, "is from another build");
    sandbox.write(&pdb, &bytes[..bytes.len() / 2]);
    sandbox.run("dump three.exe").has(2, "is cut short");
}

#[test]
fn a_golden_from_dwarf_judges_codeview_whole_and_a_symbol_file_by_its_frames() {
    let (sandbox, _) = with_image();
    sandbox.ok("check a.out --golden a.scopes --bless");
    assert!(!sandbox.ok("check three.exe --golden a.scopes").contains("not checked"));
    sandbox.ok("encode a.case --format breakpad -o a.sym");
    sandbox.run("check a.sym --golden a.scopes").has(0, "not checked: the golden's variables");
    sandbox.edit("a.sym", "INLINE 1 5", "INLINE 1 6");
    sandbox.run("check a.sym --golden a.scopes").has(1, "inline triple from thin.c:6");
    sandbox.run("dump a.out --debug-format codeview").has(2, "no CodeView");
    sandbox.run("dump a.sym --debug-format dwarf").has(2, "holds no dwarf");
}

#[test]
fn a_converters_spelling_of_names_is_no_difference_and_a_wrong_frame_still_is() {
    let sandbox = Sandbox::new();
    let golden = r#"scopesmith golden 1
function "push<char *>" in ns::Stack
  inline "operator long unsigned int" from a.cc:3
function "push<int *>" in ns::Stack
  inline "grow<const int *>" from a.cc:4
function ~Box in Box
function ~Box in Box
  inline release from a.cc:5
function "{closure#0}" in "a::{impl#2}::fmt"
  inline "get<u8>" from a.rs:6
function folded
"#;
    let file = "MODULE Linux x86_64 0 a\nFILE 0 a.cc\nFILE 1 a.rs
INLINE_ORIGIN 0 Size::operator unsigned long() const\nINLINE_ORIGIN 1 void grow<int const*>()
INLINE_ORIGIN 2 _Z7releasev\nINLINE_ORIGIN 3 <a::Map>::get::<u8>
FUNC 10 4 0 void ns::Stack::push<char*>(char*)\nINLINE 0 3 0 0 10 2
FUNC 20 4 0 void ns::Stack::push<int*>(int*)\nINLINE 0 4 0 1 20 2
FUNC 30 4 0 Box::~Box()\nFUNC 40 4 0 Box::~Box()\nINLINE 0 5 0 2 40 2
FUNC 50 4 0 <a::T as core::fmt::Debug>::fmt::{{closure}}\nINLINE 0 6 1 3 50 2
PUBLIC 60 0 folded\n";
    sandbox.write("a.scopes", golden);
    let check = |file: &str| {
        sandbox.write("a.sym", file);
        sandbox.run("check a.sym --golden a.scopes")
    };
    check(file).has(0, "not checked: template arguments").has(0, "the lines of 1 functions");
    for (right, wrong) in [
        ("INLINE 0 4 0 1 20 2\n", ""),
        ("INLINE 0 5 0 2 40 2\n", ""),
        ("INLINE 0 6 1", "INLINE 0 7 1"),
        ("void grow<", "void shrink<"),
        ("ns::Stack::push<int*>", "ns::Queue::push<int*>"),
        ("PUBLIC 60 0 folded\n", ""),
        ("FUNC 50 4 0 <a::T as core::fmt::Debug>::fmt::{{closure}}\nINLINE 0 6 1 3 50 2", "PUBLIC 50 0 a::{{closure}}"),
        // One instance's call has moved to the other.
        (
            "10 2\nFUNC 20 4 0 void ns::Stack::push<int*>(int*)\nINLINE 0 4 0 1 20 2",
            "10 2\nINLINE 0 4 0 1 12 2\nFUNC 20 4 0 ns::Stack::push<int*>()",
        ),
    ] {
        assert!(file.contains(right));
        check(&file.replace(right, wrong)).has(1, "it differs");
    }
}

#[test]
fn an_abi_tag_is_no_difference_on_any_operator() {
    let sandbox = Sandbox::new();
    for name in ["operator()", "operator[]", "operator<", "operator<<", "operator->", "operator new[]", "plain"] {
        sandbox.write("a.scopes", format!("scopesmith golden 1\nfunction main\n  inline \"{name}\" from a.cc:3\n"));
        for (printed, code) in [(name, 0), ("operator+", 1)] {
            let origin = format!("INLINE_ORIGIN 0 S::{printed}[abi:ne180100](int)");
            sandbox.write(
                "a.sym",
                format!("MODULE Linux x86_64 0 a\nFILE 0 a.cc\n{origin}\nFUNC 10 4 0 main\nINLINE 0 3 0 0 10 2\n"),
            );
            sandbox.run("check a.sym --golden a.scopes").has(code, "");
        }
    }
}

#[test]
fn a_right_converter_passes_and_one_that_drops_a_depth_does_not() {
    let sandbox = Sandbox::new();
    // A converter made of `at`: one function and one line for each pc, since nothing asks for more.
    let script = r#"[ "$1" = --version ] && exit; echo MODULE Linux x86_64 0 a
        seq $((0x400100)) $((0x401100)) | "$0" at "$1" --frames-only | awk "$2""#;
    let program = r#"function flush(  i) { if (!n) return
            printf "FILE %d %s\nFUNC %s 1 0 %s\n", ++id, file[1], pc, name[n]; innermost = id
            for (i = n - 1; i > SKIPPED; i--) printf "FILE %d %s\nINLINE_ORIGIN %d %s\nINLINE %d %d %d %d %s 1\n",
                ++id, file[i + 1], id, name[i], n - 1 - i, line[i + 1], id, id, pc
            print pc, 1, line[1] + 0, innermost; n = 0 }
        /^0x/ { flush(); pc = substr($1, 4) } $3 == "at" { name[++n] = $2; split($4, at, ":"); file[n] = at[1]; line[n] = at[2] }
        END { flush() }"#;
    for (skipped, code, text) in [("0", 0, "3 passed"), ("1", 1, "dwarf.missing-frame")] {
        sandbox.write("program.awk", program.replace("SKIPPED", skipped));
        let converter = script.replace("\"$0\"", &shlex::try_quote(SCOPESMITH).unwrap());
        sandbox.write(
            "convert.sh",
            converter.replace("\"$2\"", &format!("-f '{}'", sandbox.path("program.awk").display())),
        );
        sandbox
            .run("test-consumer --tool dump_syms --command 'sh convert.sh' --cases 3 --size 15 --no-reduce --out found")
            .has(code, text);
    }
}

#[test]
#[ignore = "needs llvm-22, lldb-22, pdb-addr2line and blazesym"]
fn outside_readers_get_our_files_right_but_for_their_known_faults() {
    let sandbox = Sandbox::new();
    tools(&sandbox);
    let campaign =
        |flags: &str| sandbox.run(&format!("test-consumer --no-reduce --out found --cases 6 --tool {flags}"));
    campaign("pdb-addr2line --command tools/bin/pdb-addr2line").has(0, "6 passed");
    campaign("pdb-addr2line --command tools/bin/pdb-addr2line --dialect inlinee-ids=imported").has(0, "6 passed");
    campaign("json --command tools/bin/blazesym-json --format breakpad --dialect other-records=no").has(0, "6 passed");
    campaign("llvm-gsymutil --command llvm-gsymutil-22").has(0, "6 passed");
    let plain = "--format codeview --dialect row-ends=next,site-record=plain,start-file=own,row-starts=separate,caller-rows=split,variables=none";
    for (tool, symptom) in
        [("llvm-symbolizer --command llvm-symbolizer-22", "wrong-line"), ("lldb --command lldb-22", "missing-frame")]
    {
        campaign(&format!("{tool} {plain},unchanged-line=restated")).has(0, "6 passed");
        campaign(&format!("{tool} {plain},unchanged-line=omitted"))
            .has(1, &format!("codeview.{symptom}.unchanged-line-omitted"));
    }
}

#[test]
#[ignore = "needs clang-22, lld-link-22 and Go"]
fn one_golden_serves_each_debug_format_of_a_real_program() {
    let sandbox = Sandbox::new();
    let source = "namespace ns { static inline __attribute__((always_inline)) int triple(int x) { return x * 3; }
        int plus(int y) { int z = triple(y); { int w = z + 1; return w; } } long plus(long y) { return triple(y) - 1; } }
        int main() { return ns::plus(1) + ns::plus(2L); }";
    sandbox.write("a.cpp", source);
    let tool = |program: &str, arguments: &str| Ran::of(&mut sandbox.command(program, arguments)).has(0, "");
    tool("clang-22", "-g -c a.cpp -o linux.o");
    sandbox.ok("check linux.o --golden a.scopes --bless");
    for (level, mode) in [("-O0", ""), ("-O2", "--allow-missing")] {
        tool("clang-22", &format!("--target=x86_64-pc-windows-msvc -g {level} -c a.cpp -o a.obj"));
        tool("lld-link-22", "/debug /nodefaultlib /entry:main /subsystem:console a.obj /out:a.exe");
        tool("llvm-lib-22", "a.obj /out:a.lib");
        for file in ["a.obj", "a.lib", "a.exe", "a.pdb"] {
            sandbox.ok(&format!("check {file} --golden a.scopes {mode}"));
        }
    }
    sandbox.run("dump a.exe --function ?plus@ns@@YAJJ@Z").has(0, "function plus in ns");
    let windows =
        "test-compiler --lang cpp --no-run --command 'clang-22 --target=aarch64-pc-windows-msvc -O2' --cases 20";
    sandbox.run(windows).has(0, "20 passed");

    sandbox.write("a.go", "package main\nfunc twice[T int | int8](x T) T { return x * 2 }\n//go:noinline\nfunc run(x int) int { return twice(x) }\nfunc main() { run(1) }");
    tool("go", "build -o whole a.go");
    tool("go", "build -ldflags=-w -o stripped a.go");
    sandbox.ok("check whole --golden go.scopes --bless");
    sandbox.run("check stripped --golden go.scopes --function main.run").has(0, "not checked: the golden's variables");
    sandbox.ok("check stripped --golden go.scopes --allow-missing");
    for flags in ["", "-race"] {
        sandbox.ok(&format!(
            "test-compiler --lang go --command 'go build {flags} \"-gcflags=-N -l\"' --cases 20 --skip breakpoints --out plain"
        ));
        let summary: serde_json::Value = serde_json::from_str(&sandbox.read("plain/summary.json")).unwrap();
        let [judged, all] = ["values", "values-in-scope"].map(|name| summary["figures"][name].as_u64().unwrap());
        assert!(all > 1000 && 100 * judged > 99 * all, "{flags}: {judged} of {all}");
    }
    let optimised = sandbox.run("test-compiler --lang go --command 'go build -gcflags=-l=4' --cases 20 --no-reduce");
    optimised.has(1, "go.variable-not-in-scope").has(1, " 0 table probes wrong (0.0%)");
}
