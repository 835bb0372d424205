//! Line programs and headers, written byte by byte from the format's description.

use super::{decode, fired};
use crate::container::ReadOptions;
use crate::format::DebugInfo;
use crate::format::ark::read::AbcFile;
use crate::format::ark::write::handmade::PoolOperand::{self, Number, Text};
use crate::format::ark::write::handmade::{HandmadeFile, seal};
use crate::model::Pc;

const FILE: PoolOperand = Text("m.ts");
const ANY: PoolOperand = Text("any");

/// A method of ten one-byte instructions.
fn file(opcodes: &[u8], pool: &[PoolOperand]) -> Vec<u8> {
    HandmadeFile::new(&[0xd5; 10]).program(opcodes, pool).bytes()
}

/// The rows after the method's own and its first line.
fn rows(bytes: &[u8], library_end_local: bool) -> String {
    let tables =
        AbcFile::read(bytes, ReadOptions { library_end_local, ..ReadOptions::default() }).unwrap().tables().unwrap();
    tables.lines().skip(2).collect::<Vec<_>>().join(", ").replace('\t', " ")
}

#[test]
fn a_method_as_es2abc_writes_it() {
    let opcodes = [9, 1, 4, 0, 4, 1, 4, 3, 4, 2, 1, 2, 0x10, 0x0b, 1, 5, 0, 5, 1, 5, 3, 5, 2, 0];
    let locals = ["4funcObj", "4newTarget", "x", "this"].map(|name| [Text(name), ANY, ANY]);
    let bytes = file(&opcodes, &[&[FILE, Number(8)], locals.as_flattened(), &[1, 21, 5, 1].map(Number)].concat());
    assert_eq!(rows(&bytes, false), "L 9 20, C 9 5, V 8 10 0 4funcObj, V 8 10 1 4newTarget, V 8 10 3 x, V 8 10 2 this");
    let part = decode(&bytes);
    assert_eq!(part.findings, []);
    assert_eq!(
        [7, 8, 9].map(|pc| part.functions[0].view(Pc(pc))[0].to_string()),
        [
            "function func_main_0 at m.ts:?",
            "function func_main_0 at m.ts:? vars this (local), x (local)",
            "function func_main_0 at m.ts:21:6 vars this (local), x (local)",
        ]
    );
}

#[test]
fn the_two_rules_for_end_local() {
    let pool = [FILE, Text("a"), ANY, Text("b"), ANY, Number(2), Number(3), Number(4)];
    let bytes = file(&[9, 3, 0, 3, 0, 1, 5, 0, 1, 5, 0, 1, 0], &pool);
    assert_eq!(rows(&bytes, false), "V 0 5 0 a, V 0 2 0 b");
    assert_eq!(rows(&bytes, true), "V 0 9 0 a, V 0 5 0 b");
    assert_eq!(fired(&bytes), ["readers-disagree"]);
}

#[test]
fn each_fault_gets_its_finding_and_the_rest_is_read() {
    #[track_caller]
    fn check(opcodes: &[u8], pool: &[PoolOperand], expected_rows: &str, rules: &[&str]) {
        let bytes = file(opcodes, pool);
        assert_eq!((rows(&bytes, false).as_str(), &fired(&bytes)[..]), (expected_rows, rules));
    }
    let pool = [FILE, Text("a"), ANY, Number(4), Number(1), Number(2)];
    check(&[9, 3, 0, 1, 0], &pool, "V 0 4 0 a", &["unterminated-local"]);
    check(&[9, 3, 0, 5, 0, 1, 0], &pool, "V 0 4 0 a", &["end-local-at-zero"]);
    check(&[9, 5, 1, 3, 0, 1, 5, 0, 0], &pool, "V 0 4 0 a", &["unmatched-end-local"]);
    check(&[9, 3, 0, 1, 5, 0, 1, 5, 0, 0], &pool, "V 0 4 0 a", &["unmatched-end-local", "readers-disagree"]);
    check(&[9, 3, 0, 1, 5, 0, 1, 6, 0, 1, 5, 0, 0], &pool, "V 0 4 0 a, V 5 7 0 a", &["restart-local"]);
    check(&[7, 9, 3, 0, 1, 5, 0, 0], &pool, "V 0 4 0 a", &["leading-marker"]);
    check(&[9, 7, 3, 0, 1, 8, 5, 0, 0], &pool, "V 0 4 0 a", &[]);
    // The accumulator and the last argument are in the frame; what lies next to them is not.
    check(&[9, 3, 0x7f, 1, 5, 0x7f, 0], &pool, "V 0 4 -1 a", &[]);
    check(&[9, 3, 6, 1, 5, 6, 0], &pool, "V 0 4 6 a", &[]);
    check(&[9, 3, 0x7e, 1, 5, 0x7e, 0], &pool, "V 0 4 -2 a", &["register-out-of-range"]);
    check(&[9, 3, 7, 1, 5, 7, 0], &pool, "V 0 4 7 a", &["register-out-of-range"]);

    let one_local = [9, 3, 0, 1, 5, 0, 0];
    check(&one_local, &[FILE, Text("a"), ANY, Number(11)], "V 0 11 0 a", &["pc-out-of-range"]);
    check(&one_local, &[FILE, Number(0), ANY, Number(4)], "V 0 4 0 ", &["malformed"]);
    check(&one_local, &[FILE, Text("a"), Number(0), Number(4)], "V 0 4 0 a", &["readers-disagree"]);
    check(&one_local[1..], &pool[1..], "V 0 4 0 a", &["readers-disagree"]);
    check(&[9, 0x2f, 0x0b, 0], &[FILE], "L 2 0", &["malformed"]);
}

#[test]
fn versions_that_cannot_be_read_say_why() {
    let with_version = |version: [u8; 4]| {
        let mut bytes = HandmadeFile::new(&[0x65]).bytes();
        bytes[12..16].copy_from_slice(&version);
        seal(&mut bytes);
        bytes
    };
    for (version, words) in [
        ([0, 1, 0, 7], "version 0.1.0.7 is the static format"),
        ([0, 0, 0, 2], "from before API level 9"),
        ([11, 0, 1, 0], "version 11.0.1.0 was withdrawn"),
        ([24, 0, 0, 0], "version 24.0.0.0 is unknown"),
    ] {
        let error = AbcFile::read(&with_version(version), ReadOptions::default()).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert_eq!(fired(&with_version([13, 0, 1, 0])), [""; 0]);
    assert_eq!(fired(&with_version([13, 0, 2, 0])), ["unknown-version"]);
}

#[test]
fn the_size_and_the_checksum_are_checked() {
    let mut bytes = HandmadeFile::new(&[0x65]).bytes();
    let error = AbcFile::read(&bytes[..bytes.len() - 1], ReadOptions::default()).err().unwrap().to_string();
    assert!(error.contains("it is cut"), "{error}");
    assert_eq!(fired(&[&bytes[..], &[0]].concat()), ["file-size"]);
    bytes[60] ^= 1;
    assert_eq!(fired(&bytes), ["checksum"]);
}

#[test]
fn a_long_program_that_many_methods_share_is_refused() {
    let opcodes = [&[9][..], &[7; 20_000], &[0]].concat();
    let add = |handmade: HandmadeFile, _| handmade.method("f", &[0x65]).program(&opcodes, &[FILE]);
    let bytes = (0..100).fold(HandmadeFile::new(&[0x65]), add).bytes();
    let error = AbcFile::read(&bytes, ReadOptions::default()).err().unwrap().to_string();
    assert!(error.contains("beyond the limit"), "{error}");
}
