//! `at` in a symbolizer's place: addresses from a crash, code without debug information, and programs of several languages.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::{Ran, SCOPESMITH, Sandbox, root};

const SYMBOL_FILE: &str = "MODULE Linux x86_64 0 x.so
FILE 0 /src/a.cc
INLINE_ORIGIN 0 ns::Box::get() const
FUNC 470 20 0 bystander
470 20 3 0
FUNC 1140 20 0 ns::crashed(int)
INLINE 0 9 0 0 1140 8
1140 8 2 0
1148 18 10 0
FUNC 1160 10 0 next
1160 10 14 0
PUBLIC 1160 0 next
PUBLIC 1180 0 _ZN2ns4bareEv
PUBLIC m 11a0 0 last
";

fn with_symbol_file() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.sym", SYMBOL_FILE);
    sandbox
}

fn answer(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.ok(&format!("at --json {arguments}"))).unwrap()
}

fn field_of_frames(answer: &Value, field: &str) -> Vec<String> {
    answer["frames"].as_array().unwrap().iter().map(|frame| frame[field].as_str().unwrap().into()).collect()
}

fn shell(sandbox: &Sandbox, script: &str) -> String {
    Ran::of(sandbox.command("sh", "-ec").arg(script)).has(0, "").stdout
}

fn address_of(sandbox: &Sandbox, file: &str, symbol: &str) -> u64 {
    let listed = shell(sandbox, &format!("nm {file}"));
    let line = listed.lines().find(|line| line.ends_with(&format!(" {symbol}"))).expect(symbol);
    u64::from_str_radix(line.split(' ').next().unwrap(), 16).unwrap()
}

#[test]
fn a_pc_that_is_padded_with_zeros_is_hexadecimal() {
    let sandbox = with_symbol_file();
    sandbox.run("at a.sym 0000000000001144").has(0, "function crashed");
    sandbox.pipe("00001144\n", "at a.sym").has(0, "function crashed");
    let wide: Vec<u8> = "\u{feff}\n00001144\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.pipe(wide, "at a.sym").has(0, "function crashed");
    sandbox.run("at a.sym 1144").has(0, "function bystander");
    sandbox.run("at a.sym --hex 1144").has(0, "function crashed");
    sandbox.run("at a.sym 114a").has(2, "--hex");
}

#[test]
fn a_bad_line_gets_an_error_and_the_next_an_answer() {
    let sandbox = with_symbol_file();
    let mut command = sandbox.command(SCOPESMITH, "at a.sym --json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut stdin, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, due) in [
        (&b"nonsense 0x470"[..], r#""line":1"#),
        (b"\xff\xfe", r#""line":2"#),
        (b"  #00 pc 0000000000001144  /lib/x.so", "native backtrace"),
        (b"0x1164", r#""function":"next""#),
    ] {
        stdin.write_all(&[line, b"\n"].concat()).unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert!(answer.contains(due), "{answer}");
    }
    drop(stdin);
    assert_eq!(child.wait().unwrap().code(), Some(2));
    let ran = sandbox.pipe("1\n\n  ff\n2\n", "at a.sym").has(2, "stdin:3:3: expected a pc");
    assert_eq!(ran.stdout, "0x1 is in no function\n0x2 is in no function\n");
}

#[test]
fn a_public_record_names_only_code_that_no_function_ends_before() {
    let sandbox = with_symbol_file();
    let symbol = json!({ "name": "ns::bare", "raw_name": "_ZN2ns4bareEv", "offset": 4 });
    assert_eq!(answer(&sandbox, "a.sym 0x1184"), json!({ "pc": 0x1184, "frames": [], "symbol": symbol }));
    assert_eq!(sandbox.ok("at a.sym 0x11b0"), "0x11b0 has no debug information\n  symbol last + 0x10\n");
    for pc in ["0x1164", "0x1174", "0x7f0000001184", "0x1184 --function next"] {
        assert_eq!(answer(&sandbox, &format!("a.sym {pc}"))["symbol"], Value::Null, "{pc}");
    }
    sandbox.write("bare.sym", "MODULE Linux x86_64 0 x.so\nPUBLIC 1000 0 only\n");
    assert!(sandbox.run("at bare.sym 0x1001").has(0, "symbol only + 0x1").stderr.contains("only its symbols are read"));
    for command in ["at bare.sym 0x10", "dump bare.sym", "lint bare.sym"] {
        sandbox.run(command).has(2, "no FUNC record");
    }
}

#[test]
fn addresses_of_a_process_are_moved_into_the_file() {
    let sandbox = with_symbol_file();
    let functions = |flags: &str| {
        let text =
            sandbox.pipe("0x70001160 0x70001160\n0x70001160\n", &format!("at a.sym --load-address 70000000 {flags}"));
        let names = text.stdout.lines().filter_map(|line| line.trim().strip_prefix("function ")?.split(' ').next());
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(functions(""), "next next next");
    assert_eq!(functions("--return-addresses"), "crashed crashed crashed");
    assert_eq!(functions("--return-addresses=callers"), "next crashed next");
    let moved = answer(&sandbox, "a.sym --load-address 0x70000000 --return-addresses 0x70001160");
    assert_eq!((&moved["pc"], &moved["pc_in_file"]), (&json!(0x7000_1160), &json!(0x115f)));
    sandbox.edit("a.sym", "x86_64", "arm");
    sandbox.run("at a.sym --return-addresses 0x1161").has(0, "function crashed");

    let image = Sandbox::with_three_deep("ark");
    image.run("at a.out --function main --return-addresses 1").has(2, "are for machine code");
    image.ok("encode a.case --format codeview --dialect file=image -o a.exe");
    image.run("at a.exe --load-address 0x7ff600000000 0x7ff60000100d").has(0, "inline triple");
}

#[test]
fn every_format_with_containers_gives_qualified_names() {
    let sandbox = with_symbol_file();
    assert_eq!(
        sandbox.ok("at a.sym --full-names 0x1140"),
        "0x1140\n  inline ns::Box::get at /src/a.cc:2\n  function ns::crashed at /src/a.cc:9\n"
    );
    assert_eq!(field_of_frames(&answer(&sandbox, "a.sym 0x1140"), "qualified_name"), ["ns::Box::get", "ns::crashed"]);
    std::os::unix::fs::symlink(root().join("corpus/r8/built"), sandbox.path("built")).unwrap();
    let pcs: String = (0..150).map(|pc| format!(" {pc}")).collect();
    for (file, frames) in [
        (
            "built/pcs.jar --mapping built/pcs.map --function shop.ShopKt.main",
            "  inline shop.UtilKt.check at Util.kt:13\n  inline shop.ShopKt.order at",
        ),
        (
            "built/classes.jar --function order",
            "  inline shop.UtilKt.each at Util.kt:4\n  function shop.ShopKt.order at",
        ),
    ] {
        sandbox.run(&format!("at {file} --full-names --frames-only{pcs}")).has(0, frames);
    }
}

#[test]
fn a_stack_that_lacks_a_call_of_the_file_gets_a_warning() {
    let sandbox = with_symbol_file();
    assert_eq!(sandbox.run("at a.sym 0x1140").stderr, "");
    sandbox.edit("a.sym", "INLINE 0 9", "INLINE 1 9");
    assert!(sandbox.run("at a.sym 0x1140").stderr.starts_with("warning: a.sym: ns.crashed: the call of get"));
    let case = root().join("corpus/dwarf/malformed/overlapping-siblings.case");
    sandbox.ok(&format!("encode '{}' --format dwarf -o a.out", case.display()));
    let pcs: String = (0x40_0100..0x40_0200).map(|pc| format!("{pc}\n")).collect();
    let ran = sandbox.pipe(pcs, "at a.out").has(0, "");
    assert!(ran.stderr.contains("so its stack lacks one"), "{}", ran.stderr);
}

const CRASHING: &str = r#"#include <dlfcn.h>
#include <cstdio>
#include "../include/box.h"
extern "C" int undescribed(void (*)());
__attribute__((noinline)) void ns::report() {
  Dl_info module;
  dladdr((void *)&undescribed, &module);
  printf("--load-address %p %p\n", module.dli_fbase, __builtin_return_address(0));
}
int main() {
  ns::Box<int>().open();
  return 0;
}
"#;
const BOX: &str = "namespace ns {\nvoid report();\ntemplate <class T> struct Box {\n__attribute__((always_inline)) void open() {\nreport();\n}\n};\n}\n";

#[test]
#[ignore = "needs g++, clang-22 and binutils"]
fn a_running_programs_return_address_gives_its_call_with_full_names() {
    let sandbox = Sandbox::new();
    sandbox.write("src/main.cc", CRASHING);
    sandbox.write("include/box.h", BOX);
    sandbox.write("bare.c", "int undescribed(void (*f)()) { return !f; }");
    let folder = sandbox.path("").canonicalize().unwrap().display().to_string();
    let mapped = format!("'-fdebug-prefix-map={folder}=.'");
    for (compiler, folder) in [
        ("g++ -pie -fPIE", format!("{folder}/")),
        ("clang++-22 -no-pie", format!("{folder}/")),
        (&format!("g++ {mapped}"), String::new()),
    ] {
        let arguments = shell(
            &sandbox,
            &format!("gcc -c bare.c; cd src; {compiler} -g -O1 main.cc ../bare.o -o ../a.out; ../a.out"),
        );
        let found = answer(&sandbox, &format!("a.out --full-names --return-addresses {arguments}"));
        assert_eq!(field_of_frames(&found, "qualified_name"), ["ns::Box<int>::open", "main"], "{compiler}");
        assert_eq!(field_of_frames(&found, "path"), [format!("{folder}include/box.h"), format!("{folder}src/main.cc")]);
        let plain = answer(&sandbox, &format!("a.out --return-addresses {arguments}"));
        assert_eq!(plain["frames"][1]["path"], found["frames"][1]["path"]);
        assert_eq!((&found["frames"][0]["line"], &found["frames"][1]["file"]), (&json!(5), &json!("main.cc")));
    }
    let bare = address_of(&sandbox, "a.out", "undescribed") + 4;
    shell(
        &sandbox,
        "objcopy --only-keep-debug a.out a.debug; strip -g a.out -o symbols; objcopy -S --add-gnu-debuglink=a.debug a.out linked",
    );
    for file in ["a.out", "symbols", "linked"] {
        sandbox.run(&format!("at {file} {bare}")).has(0, "  symbol undescribed + 0x4\n");
    }
    sandbox.run(&format!("at a.out {bare} --debug-format codeview")).has(2, "no CodeView");
    shell(&sandbox, "objcopy --add-gnu-debuglink=a.debug symbols; rm a.debug");
    assert!(sandbox.run(&format!("at symbols {bare}")).has(2, "a.debug").stdout.contains("symbol undescribed"));
}

#[test]
#[ignore = "needs clang-22 and lld-link-22"]
fn a_pdb_gives_full_names_and_public_symbols() {
    let sandbox = Sandbox::new();
    sandbox.write("include/box.h", BOX);
    sandbox.write("a.cc", "#include \"include/box.h\"\nint main() { ns::Box<int>().open(); }");
    sandbox.write("bare.cc", "namespace ns { void report() {} }");
    let clang = "clang-22 --target=x86_64-pc-windows-msvc -c";
    shell(
        &sandbox,
        &format!(
            "{clang} -g a.cc; {clang} bare.cc; lld-link-22 /debug /nodefaultlib /entry:main a.o bare.o /out:a.exe"
        ),
    );
    let text = sandbox.pipe((0x1000..0x1040).map(|pc| format!("{pc}\n")).collect::<String>(), "at a.pdb --full-names");
    text.has(0, "inline ns::Box<int>::open at \"/")
        .has(0, "/include/box.h\":5")
        .has(0, "symbol ?report@ns@@YAXXZ + 0x0");
}

const GO_LIBRARY: &str = "package main\nimport \"C\"\nvar sink int\n//go:noinline\nfunc work(x int) int {\nsink = x\nreturn x + 1\n}\n\
    //export Entry\nfunc Entry(x C.int) C.int { return C.int(work(int(x))) }\nfunc main() {}\n";

#[test]
#[ignore = "needs Go, gcc and binutils"]
fn gos_table_is_read_beside_the_dwarf_of_c() {
    let sandbox = Sandbox::new();
    sandbox.write("lib.go", GO_LIBRARY);
    sandbox.write("host.c", "int Entry(int);\nint main(int count) { return Entry(count); }");
    shell(
        &sandbox,
        "CGO_ENABLED=1 go build -buildmode=c-archive -ldflags=-w -o lib.a lib.go; gcc -g host.c lib.a -lpthread -o host",
    );
    let [main, work] = ["main", "main.work"].map(|symbol| address_of(&sandbox, "host", symbol));
    sandbox.run(&format!("at host {main} {work}")).has(0, "function main at host.c:2").has(0, "function main.work at");
    // A golden of the DWARF alone still holds, and one of both holds the Go code too.
    sandbox.ok("check host --golden c.scopes --bless --debug-format dwarf");
    sandbox.run("check host --golden c.scopes").has(0, "functions of Go's table, of which the golden has none");
    sandbox.ok("check host --golden both.scopes --bless");
    sandbox.edit("both.scopes", "function main.work", "function main.rest");
    sandbox.run("check host --golden both.scopes").has(1, "main.work");
}

#[test]
#[ignore = "needs Go"]
fn gos_table_is_found_without_build_information_or_a_section_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("a.go", "package main\nfunc twice(x int) int { return x * 2 }\n//go:noinline\nfunc work(x int) int { return twice(x) }\nfunc main() { work(1) }");
    shell(&sandbox, "GOOS=windows GOARCH=amd64 go build '-ldflags=-s -w' -o whole.exe a.go");
    let mut bytes = std::fs::read(sandbox.path("whole.exe")).unwrap();
    while let Some(at) = bytes.windows(14).position(|window| window == b"\xff Go buildinf:") {
        bytes[at] = 0;
    }
    sandbox.write("bare.exe", bytes);
    assert_eq!(sandbox.ok("dump bare.exe --function main.work"), sandbox.ok("dump whole.exe --function main.work"));
}
