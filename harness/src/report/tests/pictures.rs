//! What a picture marks: all that is wrong, and nothing else.

use super::*;
use crate::model::{Pc, State, Visible};

/// The name of each row that has the class.
fn rows(suite: Suite, class: &str) -> Vec<String> {
    let page = report([suite], Ok(false)).render(ReportKind::Html);
    let has_class = |row: &&str| row.split('"').next().unwrap().split(' ').any(|word| word == class);
    let name = |row: &str| row.split_once("<b>").unwrap().1.split_once("</b>").unwrap().0.to_owned();
    page.split("<div class=\"row ").skip(1).filter(has_class).map(name).collect()
}

#[test]
fn exactly_the_rows_that_differ_are_marked() {
    for (old, new, marked) in [
        ("0x20..0x28", "0x24..0x28", &["inner"][..]),
        ("a.c:5:3", "a.c:6:3", &["inner"]),
        ("reg 2", "reg 3", &["x"]),
        (" scope 0x18..0x20", "", &["x"]),
        ("var x", "param x", &["x"]),
        ("a.c:2:1", "a.c:2:2", &["lines"]),
        ("    inline inner", "  inline inner", &["inner"]),
        ("    inline inner from a.c:5:3 pcs 0x20..0x28\n", "", &["inner"]),
        ("var i", "var j", &["i", "j"]),
    ] {
        let suite = || checked(&tree(MAIN), &tree(&MAIN.replace(old, new)), &Sources::None);
        assert_eq!(rows(suite(), "differs"), marked, "{new}");
        assert_eq!(rows(suite(), "first"), marked[..1], "{new}");
    }
}

#[test]
fn what_an_optimiser_dropped_is_not_marked_as_wrong() {
    let expected = Golden::parse(golden(MAIN).as_bytes()).unwrap();
    let (differences, _) = compare::allow_missing(&expected, &tree(&MAIN.replace("var x", "var y")));
    let verdict = Failure::unless_same("", differences).map(|()| String::new());
    let suite = || Suite::of_check(Path::new("a"), &verdict, true, "", &Sources::None);
    assert_eq!((rows(suite(), "differs"), rows(suite(), "lost")), (vec!["y".into()], vec!["x".into()]));
}

fn answer_at(pc: u64, found_tree: &str) -> campaign::ToolFailure {
    let expected = tree(MAIN).functions[0].view(Pc(pc));
    let (expected_tree, found_tree) = (Some(golden(MAIN)), Some(golden(found_tree)));
    campaign::ToolFailure {
        pc: Some(Pc(pc)),
        found: expected.clone(),
        expected,
        expected_tree,
        found_tree,
        ..wrong_answer()
    }
}

#[test]
fn a_debugger_is_held_only_to_the_pc_at_which_it_stopped() {
    let mut failure = answer_at(0x14, "function main pcs 0x14..0x15");
    failure.found[0].variables.push(Visible::new("x", State::Available));
    assert_eq!(rows(campaign_with("gdb", failure, false), "differs"), ["x"]);

    let mut failure = answer_at(0x20, "function main pcs 0x20..0x21");
    failure.found[0].function = "invented".into();
    let mut marked = rows(campaign_with("gdb", failure, false), "differs");
    marked.sort();
    assert_eq!(marked, ["inner", "invented"]);
}

#[test]
fn a_symbolizer_is_not_blamed_for_blocks_variables_columns_or_folders() {
    let seen =
        "function main pcs 0x10..0x40\n  inline outer from /build/a.c:9 pcs 0x14..0x30\n  line 0x10..0x40 /build/a.c:2";
    let mut failure = answer_at(0x20, seen);
    for frame in &mut failure.expected {
        frame.variables.clear();
    }
    failure.found = failure.expected[1..].into();
    assert_eq!(rows(campaign_with("addr2line", failure, false), "differs"), ["inner"]);
}

#[test]
fn any_tree_can_be_drawn() {
    let deep: String =
        (1..model::MAX_DEPTH).map(|depth| format!("{}inline f from a.c:1 pcs 0..1\n", " ".repeat(depth))).collect();
    for text in [
        "function f pcs none\n  var x".into(),
        "function f pcs 0..0xffffffffffffffff\n  var x scope 0xfffffffffffffffe..0xffffffffffffffff at reg 1".into(),
        "function f pcs 4..8\n  inline g from ?:? pcs 0..2,0x100..0x101".into(),
        format!("function f pcs 0..1\n{deep}"),
    ] {
        let functions = tree(&text).functions;
        let rows = functions[0].scopes.len() + functions[0].variables().count();
        let page = functions_page("a", functions, 0, &Sources::None);
        assert_eq!(page.matches(" id=\"c0-r").count(), rows);
        assert!(
            !["NaN", "inf%", ":-"].iter().any(|bad| page.split_once("<body>").unwrap().1.contains(bad)),
            "{text:.80}"
        );
    }
}
