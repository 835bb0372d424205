use super::*;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_tree_prints_and_parses_back(tree in any_tree()) {
        let tree = tree.canonical();
        prop_assert_eq!(Golden::parse(tree.to_string().as_bytes()), Ok(Golden { tree, addresses: Addresses::Given }));
    }
}

/// Every construct of version 1, as it prints.
const EVERYTHING: &str = r#"function "a b" in ns::Shape symbol _Z1f pcs 0x0..0x10,0x20..0x30
  param p at frame -8
  var q closure scope 0x2..0x10 at env 1 2 pcs 0x2..0x4 at constant pcs 0x4..0x6 at computed pcs 0x8..0x9
  var r module at static
  inline g from "C:\\a.c":3:5 pcs 0x4..0xc
    var s local
    block pcs 0x4..0x8
      var t at reg 3
      lambda l from ?:? sees 2 pcs 0x4..0x6
    lambda m from a.c:1 pcs 0x8..0x9
  line 0x0..0x4 a.c:1:2
  line 0x4..0x10 ?:7"#;

#[test]
fn every_construct_of_a_golden_reads_back() {
    let function = function(EVERYTHING);
    assert_eq!(text(&function), EVERYTHING);
    assert_eq!(function.qualified_name().as_str(), "ns::Shape::a b");
    assert_eq!(function.depths(), [0, 1, 2, 3, 2]);
    assert_eq!(
        stack(&function, 5),
        "lambda l at ?:7 vars p, q (closure), r (module) < inline g at ?:? vars s (local) (optimized-out), t \
         < function \"a b\" at \"C:\\\\a.c\":3:5 vars p, q (closure), r (module)"
    );
    assert_eq!(
        format!("{:?} {:?} {}", function.name(), function.ranges(), RangeSet::default()),
        "\"a b\" 0x0..0x10,0x20..0x30 none"
    );
}

#[test]
fn json_has_what_the_text_has() {
    let json = serde_json::to_value(FunctionJson::from(&function(EVERYTHING))).unwrap();
    let lambda = r#"{"call":{"column":null,"file":null,"line":null},"kind":"lambda","lexical_parent":0,"name":"l","parent":2,"ranges":[{"end":6,"start":4}],"variables":[]}"#;
    assert_eq!(json["scopes"][3].to_string(), lambda);
    assert_eq!(json["scopes"][2]["variables"][0]["locations"][0]["place"], "reg 3");
    assert!(
        json["scopes"][0]["call"].is_null()
            && json["scopes"][2]["call"].is_null()
            && json["scopes"][2]["name"].is_null()
    );
    assert_eq!(json["lines"][0].to_string(), r#"{"column":2,"end":4,"file":"a.c","line":1,"start":0}"#);
}

#[test]
fn an_answer_reads_from_json_and_prints_back() {
    let json = r#"{"pc":7,"frames":[{"function":"g","kind":"inline","file":"a.c","line":4,"column":null,"variables":[{"name":"x","state":"optimized-out"},{"name":"y","state":"available","scope":"closure"}]}]}"#;
    let answer: Answer = serde_json::from_str(json).unwrap();
    assert_eq!(answer.frames[0].to_string(), "inline g at a.c:4 vars x (optimized-out), y (closure)");
    assert_eq!(serde_json::to_string(&answer).unwrap(), json);
}

#[test]
fn a_mistake_in_a_golden_is_reported_with_line_and_column() {
    for (text, error) in [
        ("  var x", "2:3: expected `function`, or a line indented under one, found `var`"),
        ("function f\n  inline g at a.c:1", "3:12: expected `from`, found `at`"),
        ("function f pcs 8..4", "2:16: a range must end after its start"),
        (
            "function f\n  var x\n    var y",
            "4:5: this line is indented unlike the others in its scope (a tab counts as 8 columns)",
        ),
        ("function f\n  lambda l from a:1 sees 2", "3:26: no frame lies 2 above this lambda"),
        ("function f\n  line 4..8 a:1\n  line 7..9 a:2", "4:8: line rows must ascend and not overlap"),
        (
            "function f\n  var x at r1",
            "3:12: expected `reg`, `frame`, `env`, `static`, `constant` or `computed`, found `r1`",
        ),
    ] {
        assert_eq!(golden(text).unwrap_err(), error);
    }
    let newer = Golden::parse(b"scopesmith golden 3\nanything").unwrap_err();
    assert!(newer.is_too_new && newer.message.starts_with("this is a version 3 golden file"));
}

#[test]
fn nesting_is_limited() {
    let block = |column: usize| "\t".repeat(column / 8) + &" ".repeat(column % 8) + "block\n";
    let nested = |depth: usize| golden(&format!("function f\n{}", (1..=depth).map(block).collect::<String>()));
    assert_eq!(nested(MAX_DEPTH).unwrap().addresses, Addresses::Omitted);
    assert!(nested(MAX_DEPTH + 1).unwrap_err().ends_with("scopes nest more than 2048 deep"));
}
