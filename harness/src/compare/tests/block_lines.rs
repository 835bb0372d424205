use super::*;
use crate::model::Addresses;

const SOUND: &str = "function main pcs 0..12
  var x
  block pcs 2..8
    var t
    inline f from a.c:6 pcs 4..8
  line 0..2 a.c:4
  line 2..4 a.c:5
  line 4..8 f.h:90
  line 8..12 a.c:8";

#[test]
fn a_variable_may_not_reach_a_line_outside_its_block() {
    let text = blessed_with_block_lines(&tree(SOUND)).to_golden(Addresses::Omitted);
    assert_eq!(
        text,
        "scopesmith golden 2\n\nfunction main\n  var x\n  block lines 5-6\n    var t\n  inline f from a.c:6\n"
    );
    let leak = "in main: expected: t in scope on lines 5-6 found: t in scope on lines";
    for model in [Golden::parse(text.as_bytes()).unwrap(), golden(SOUND)] {
        for (from, to, expected) in [
            ("0..12", "0..12", String::new()),
            ("var t", "var t scope 4..8", String::new()),
            ("block pcs 2..8", "block pcs 2..9", format!("{leak} 5-8, on the path main")),
            ("block pcs 2..8\n    var t", "var t\n  block pcs 2..8", format!("{leak} 4-8, on the path main")),
        ] {
            let found = tree(&SOUND.replace(from, to));
            assert_eq!((brief(&leaks(&model, &found)), outlines(&model, &found)), (expected, vec![]));
        }
    }
}

#[test]
fn namesakes_keep_to_their_own_blocks() {
    let model = golden("function main\n block lines 4\n  var t\n block lines 8-9\n  var t");
    let found = |pcs: &str| {
        tree(&format!(
            "function main pcs 0..3\n block pcs {pcs}\n  var t\n line 0..1 a:4\n line 1..2 a:6\n line 2..3 a:8"
        ))
    };
    assert_eq!(["0..1", "2..3", "1..2", "0..3"].map(|pcs| leaks(&model, &found(pcs)).len()), [0, 0, 1, 1]);
}

#[test]
fn lines_ascend() {
    let error = Golden::parse(b"scopesmith golden 2\nfunction f\n block lines 7-5").unwrap_err();
    assert_eq!(error.to_string(), "3:14: expected a first and a last line, such as 5-7, found `7-5`");
}
