//! Text inputs give the same result however an editor saved them.

use crate::Sandbox;
use crate::commands::pc_of_triple;

fn saved_variously(text: &str) -> Vec<Vec<u8>> {
    let crlf = text.replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{crlf}").encode_utf16().flat_map(bytes).collect();
    let upper_hex: String = text
        .split_inclusive([' ', '\n'])
        .map(|word| if word.starts_with("0x") { word.to_uppercase() } else { word.into() })
        .collect();
    let texts = [
        format!("\u{feff}{crlf}"),
        text.replace('\n', "\r"),
        text.replace("  ", "\t"),
        text.replace('\n', " \t\n\n"),
        format!("\n# née\n{}", text.trim_end()),
        upper_hex,
    ];
    texts.into_iter().map(String::into_bytes).chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]).collect()
}

/// Runs `command` with each spelling of the file `name`.
fn reads_the_same(sandbox: &Sandbox, name: &str, command: &str) {
    let expected = sandbox.ok(command);
    for bytes in saved_variously(&sandbox.read(name)) {
        sandbox.write(name, &bytes);
        assert_eq!(sandbox.ok(command), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

/// Non-ASCII names, and a Windows path with a space.
fn foreign_case(format: &str) -> Sandbox {
    let sandbox = Sandbox::with_three_deep(format);
    sandbox.edit("a.case", "file thin.c", r#"file "C:\\My Files\\größe.c""#);
    sandbox.edit("a.case", "let j", "let 結果");
    sandbox.ok(&format!("encode a.case --format {format} -o a.out"));
    sandbox
}

#[test]
fn cases() {
    reads_the_same(&foreign_case("cacao"), "a.case", "gen --case a.case");
}

#[test]
fn goldens() {
    let sandbox = foreign_case("dwarf");
    sandbox.ok("check a.out --golden outline --bless");
    assert!(
        sandbox.read("outline").contains("var 結果\n  inline tripleplus from größe.c:9"),
        "{}",
        sandbox.read("outline")
    );
    reads_the_same(&sandbox, "outline", "check a.out --golden outline");
    sandbox.ok("check a.out --golden exact --exact --bless");
    reads_the_same(&sandbox, "exact", "check a.out --golden exact --exact");
}

#[test]
fn text_tables() {
    let sandbox = foreign_case("cacao");
    sandbox.write("table", sandbox.ok("dump a.out --tables"));
    assert_eq!(sandbox.ok("dump table"), sandbox.ok("dump a.out"));
    reads_the_same(&sandbox, "table", "dump table");
}

#[test]
fn pc_lists() {
    let sandbox = Sandbox::with_three_deep("cacao");
    let pc = pc_of_triple(&sandbox);
    let expected = sandbox.ok(&format!("at a.out {pc} 0xabc"));
    for bytes in saved_variously(&format!("{pc:#x}\n  0xabc\n")) {
        assert_eq!(sandbox.pipe(bytes, "at a.out").has(0, "").stdout, expected);
    }
}
