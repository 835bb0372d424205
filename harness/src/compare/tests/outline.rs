use super::*;

#[test]
fn an_outline_has_no_addresses_columns_folders_blocks_or_copies() {
    let twice = format!(
        "{BUILT}\n  inline outer from /build/src/a.c:9:30 pcs 14..16\n    var x\n    var never scope none\n  inline gone from a.c:3 pcs none"
    );
    let blessed =
        blessed_outline(&tree(&twice.replace("gone from a.c", "gone from c.c"))).to_golden(Addresses::Omitted);
    assert_eq!(blessed, format!("{GOLDEN_HEADER}\n{WRITTEN}"));
}

#[test]
fn an_outline_keeps_lambdas_and_what_has_code_inside_it() {
    let built = "function f pcs 0..9\n block pcs none\n  inline g from a:1 pcs none\n   block pcs none\n    inline h from a:2 pcs 1..3\n     lambda l from a:3 sees 2 pcs 1..2";
    let expected = "function f\n  inline g from a:1\n    inline h from a:2\n      lambda l from a:3 sees 2\n";
    assert_eq!(blessed_outline(&tree(built)).to_golden(Addresses::Omitted), format!("{GOLDEN_HEADER}\n{expected}"));
}

#[test]
fn calls_are_copies_only_if_path_kind_callee_line_and_lexical_parent_agree() {
    let frames = |first: &str, second: &str| {
        let built = format!("function f pcs 0..2\n inline g from a:1 pcs 0..2\n  {first} pcs 0..1\n{second} pcs 1..2");
        blessed_outline(&tree(&built)).functions[0].scopes.len()
    };
    assert_eq!(frames("inline h from a:2:5", "  inline h from a:2:9"), 3);
    for (first, second) in [
        ("inline h from a:2", " inline h from a:2"),
        ("inline h from a:2", "  lambda h from a:2"),
        ("inline h from a:2", "  inline i from a:2"),
        ("inline h from a:2", "  inline h from a:3"),
        ("inline h from a:2", "  inline h from b:2"),
        ("lambda h from a:2 sees 1", "  lambda h from a:2 sees 2"),
    ] {
        assert_eq!(frames(first, second), 4, "{first} and {second}");
    }
}

#[test]
fn the_default_mode_passes_a_rebuild_and_fails_a_change() {
    for model in [BUILT, WRITTEN, &WRITTEN.replace("a.c", "src/a.c").replace("var x", "param x")] {
        let check = |from: &str, to: &str| brief(&outlines(&golden(model), &tree(&BUILT.replace(from, to))));
        for (from, to) in [
            ("", ""),
            ("/build/src/", "C:\\\\tmp\\\\src\\\\"),
            ("/build/src/", ""),
            (":11", ":2"),
            ("..12", "..13"),
            (" at reg 4", ""),
            ("function main", "function main in K"),
        ] {
            let quoted = if to.contains(':') && from.contains('/') { format!("\"{to}a.c\"") } else { to.into() };
            let from = if quoted == to { from.into() } else { format!("{from}a.c") };
            assert_eq!(check(&from, &quoted), "", "{from} to {to}");
        }
        assert_eq!(
            check("b.h:5", "b.h:6"),
            "in main: expected: inline inner from b.h:5 found: inline inner from b.h:6"
        );
        assert_eq!(check("b.h", "c.h"), "in main: expected: inline inner from b.h:5 found: inline inner from c.h:5");
        assert_eq!(check("      var t at reg 3\n", ""), "in main: expected: var t found: nothing here");
        assert_ne!(check("inline inner", "lambda inner"), "");
    }
}

#[test]
fn two_files_of_one_name_are_told_apart() {
    let built = |first: &str, second: &str| {
        tree(&format!("function f pcs 0..4\n inline g from {first}:1 pcs 0..1\n inline h from {second}:2 pcs 1..2"))
    };
    let blessed = blessed_outline(&built("/x/net/util.h", "/x/fs/util.h")).to_golden(Addresses::Omitted);
    assert!(blessed.ends_with("  inline h from fs/util.h:2\n  inline g from net/util.h:1\n"), "{blessed}");
    let passes = |golden_text: &str, first, second| {
        outlines(&Golden::parse(golden_text.as_bytes()).unwrap(), &built(first, second)).is_empty()
    };
    assert!(passes(&blessed, "../net/util.h", "./fs/util.h"));
    assert!(!passes(&blessed, "/x/fs/util.h", "/x/net/util.h"));
    assert!(!passes(&blessed, "/x/net/util.h", "/x/net/util.h"));
    assert!(!passes(&blessed.replace("fs/", "").replace("net/", ""), "net/util.h", "fs/util.h"));
    assert!(!passes(&blessed, "util.h", "fs/util.h"));
    let nested = blessed_outline(&built("util.h", "lib/util.h")).to_golden(Addresses::Omitted);
    assert!(passes(&nested, "util.h", "lib/util.h") && !passes(&nested, "lib/util.h", "util.h"));
    assert!(passes(&nested.replace("from util.h", "from ./util.h"), "util.h", "lib/util.h"));
}

#[test]
fn a_tree_matches_its_own_golden_however_its_file_names_end() {
    let files = ["gcc", "lib/gcc/", "lib/lib/gcc/", "x/gcc/.", "x/g++/", "/", ".", "gcc/.."];
    for (first, second) in files.iter().flat_map(|first| files.map(|second| (first, second))) {
        let built = tree(&format!(
            "function f pcs 0..4\n inline g from {first}:1 pcs 0..1\n inline h from {second}:2 pcs 1..2"
        ));
        let blessed = Golden::parse(blessed_outline(&built).to_golden(Addresses::Omitted).as_bytes()).unwrap();
        assert_eq!(brief(&outlines(&blessed, &built)), "", "{first} and {second}");
        assert_eq!(brief(&allow_missing(&blessed, &built).0), "", "{first} and {second}");
    }
}

#[test]
fn dots_and_doubled_slashes_name_no_folder() {
    let built = tree("function f pcs 0..1\n inline g from /x/inc/b.h:1 pcs 0..1");
    for (file, passes) in [("../inc/b.h", true), ("inc/./b.h", true), ("inc//b.h", true), ("../src/b.h", false)] {
        let model = golden(&format!("function f\n inline g from {file}:1"));
        assert_eq!(outlines(&model, &built).is_empty(), passes, "{file}");
    }
}

#[test]
fn a_class_counts_where_the_golden_gives_one_and_storage_always() {
    for (model, found, passes) in [
        ("function f in K", "function f in K pcs 0..1", true),
        ("function f in K", "function f pcs 0..1", false),
        ("function f\nfunction f in K", "function f pcs 0..1\nfunction f in K pcs 1..2", true),
        ("function f\nfunction f in K", "function f pcs 0..1\nfunction f in L pcs 1..2", false),
        ("function f\n var x closure", "function f pcs 0..1\n var x closure", true),
        ("function f\n var x closure", "function f pcs 0..1\n var x local", false),
    ] {
        assert_eq!(outlines(&golden(model), &tree(found)).is_empty(), passes, "{model} against {found}");
    }
}

#[test]
fn overloads_stay_apart_and_clones_merge() {
    let pair = |first: &str, second: &str| {
        tree(&format!("function f symbol {first} pcs 0..1\n var a\nfunction f symbol {second} pcs 1..2\n var b"))
    };
    assert_eq!(blessed_outline(&pair("s", "s")).functions.len(), 1);
    assert_eq!(blessed_outline(&pair("s", "t")).functions.len(), 2);
    assert_eq!(blessed_outline(&tree("function f pcs 0..1\nfunction g pcs 1..2")).functions.len(), 2);
    assert_eq!(
        brief(&outlines(&golden("function f in K\n var a"), &tree("function f in L pcs 0..1\n var a"))).lines().count(),
        2
    );
}
