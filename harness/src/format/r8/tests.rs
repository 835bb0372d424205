use std::io::Cursor;

use sha2::{Digest, Sha256};

use super::MappingFile;
use crate::container::{Mapping, ShrunkMethod};
use crate::model::{Pc, PcRange};
use crate::testing::root;

const HEAD: &str = "# {\"id\":\"com.android.tools.r8.mapping\",\"version\":\"2.0\"}\napp.Main -> a:\n";

fn rules(text: &str) -> Vec<&'static str> {
    crate::decode(text.as_bytes()).unwrap().findings.iter().map(|finding| finding.rule()).collect()
}

#[test]
fn each_rule_fires_on_its_own_fault() {
    let (sound, id) = ("1:2:void f():3:4 -> b\n", "# {\"id\":\"com.android.tools.r8.");
    assert_eq!(rules(&format!("{HEAD}{sound}int x -> y\n# prose\n{id}ofTomorrow\"}}")), [""; 0]);
    for (lines, rule) in [
        ("1:2:void f(:3:4 -> b".to_owned(), "r8-malformed-line"),
        (format!("{sound}{id}outlineCallsite\"}}"), "r8-malformed-comment"),
        (format!("{id}outline\"}}"), "r8-malformed-comment"),
        (format!("{sound}app.Other -> a:"), "r8-duplicate-class"),
        ("2:1:void f():3:3 -> b".into(), "r8-reversed-range"),
        ("1:2:void f():3:9 -> b".into(), "r8-unequal-ranges"),
        (format!("{sound}2:3:void f():8:9 -> b"), "r8-ambiguous-position"),
        (format!("{sound}{id}outlineCallsite\",\"positions\":{{\"1\":9}}}}"), "r8-bad-outline-position"),
        (
            format!(
                "{sound}{id}rewriteFrame\",\"conditions\":[\"throws(LE;)\"],\"actions\":[\"removeInnerFrames(1)\"]}}"
            ),
            "r8-bad-rewrite",
        ),
    ] {
        assert_eq!(rules(&format!("{HEAD}{lines}\n")), [rule], "{lines}");
    }
    assert_eq!(rules(&format!("app.Main -> a:\n{sound}{id}outline\"}}")), ["r8-comment-needs-version"]);
}

#[test]
fn line_endings_and_indentation_change_nothing() {
    let text = std::fs::read_to_string(root().join("corpus/r8/built/pcs.map")).unwrap();
    let tree = |text: &str| (crate::decode(text.as_bytes()).unwrap().tree, rules(text));
    for other in
        [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace("    ", "\t"), format!("\u{feff}{text}")]
    {
        assert_eq!(tree(&other), tree(&text));
    }
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "wrong-variable-name variable-dropped variable-moved-to-parent wrong-surrounding-scope start-scope-ignored \
                  optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("r8"), erased);
}

fn with_hash(body: &str) -> String {
    let hash: String = Sha256::digest(body).iter().map(|byte| format!("{byte:02x}")).collect();
    format!("# compiler: R8\n# pg_map_hash: SHA-256 {hash}\n{body}")
}

#[test]
fn a_real_mapping_that_is_cut_anywhere_is_named_as_such() {
    let text = std::fs::read_to_string(root().join("corpus/r8/built/pcs.map")).unwrap();
    let damage = |text: &str| match MappingFile::open(Cursor::new(text)) {
        Ok(mapping) => mapping.damage().map(ToString::to_string),
        Err(error) => Some(error.to_string()),
    };
    let hash = text.find("# pg_map_hash").unwrap();
    for end in hash + text[hash..].find('\n').unwrap()..text.len() - 1 {
        assert!(damage(&text[..end]).is_some_and(|message| message.contains("cut short")), "{end}");
    }
    let other = "app.Other -> zz:\n    void f() -> a\n";
    for whole in [
        text.trim_end().into(),
        text.replace('\n', " \r\n\r\n"),
        text.clone() + other,
        text.clone() + &with_hash(other),
    ] {
        assert_eq!(damage(&whole), None);
    }
    assert!(damage(&(text.replace("measure", "weigh") + &with_hash(other))).is_some());
}

#[test]
fn a_cut_in_the_middle_of_a_line_is_an_error_even_without_a_hash() {
    let whole = with_hash("app.Main -> a:\n    1:1:void f():3:3 -> ab\n    void g() -> c\n");
    assert_eq!(rules(&whole[..whole.find("b\n    void g").unwrap()]), ["r8-cut-short"]);
    assert_eq!(rules(&whole[..whole.find("    void g").unwrap()]), ["r8-wrong-hash"]);
    for end in ["    1:2:void f(", "    void f() ->", "app.Other -> b", "# {\"id\":\"sourceF"] {
        assert!(rules(&format!("{HEAD}1:1:void g():3:3 -> c\n{end}")).contains(&"r8-cut-short"), "{end}");
    }
}

#[test]
fn unequal_ranges_give_no_line() {
    let tree = crate::decode(format!("{HEAD}1:6:void f():30:32 -> b\n").as_bytes()).unwrap().tree;
    let rows: Vec<_> = tree.functions[0].lines.iter().map(|row| (row.range, row.position.line)).collect();
    assert_eq!(rows, [(PcRange::new(1, 7), None)]);
}

#[test]
fn a_shrunk_overload_is_told_by_its_descriptor_and_then_by_its_lines() {
    let text = format!("{HEAD}1:2:void f():3:4 -> b\n3:4:void g():5:6 -> b\n1:2:void h(int):7:8 -> b\n");
    let mapping = MappingFile::open(Cursor::new(text)).unwrap();
    let restore = |descriptor: &str, line: u32| {
        let (name, descriptor, rows) = ("b".into(), descriptor.into(), [(PcRange::new(0, 4), line)]);
        let shrunk = ShrunkMethod { name: &name, descriptor: &descriptor, length: Pc(4), rows: &rows };
        let mut findings = Vec::new();
        let function = mapping.restore("a", &[shrunk], false, &mut findings).unwrap().remove(0).unwrap();
        (function.name().to_string(), findings.iter().any(|finding| finding.rule() == super::rules::AMBIGUOUS.name))
    };
    assert_eq!(restore("()V", 1), ("f".into(), false));
    assert_eq!(restore("()V", 3), ("g".into(), false));
    assert_eq!(restore("(I)V", 3), ("h".into(), false));
    assert_eq!(restore("(J)V", 3), ("g".into(), false));
    assert_eq!(restore("(J)V", 1), ("f".into(), true));
    // It has kept its name, and is not listed.
    assert_eq!(restore("(J)V", 9), ("b".into(), false));
}
