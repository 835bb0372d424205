use proptest::prelude::*;

use super::*;
use crate::program::{Case, neutral_tree};
use crate::testing::seeded;

fn golden(text: &str) -> Result<Golden, String> {
    Golden::parse(format!("{GOLDEN_HEADER}{text}").as_bytes()).map_err(|error| error.to_string())
}

fn function(text: &str) -> Function {
    golden(text).unwrap().tree.functions()[0].clone()
}

fn text(function: &Function) -> String {
    let mut text = String::new();
    print_function(&mut text, function, Addresses::Given);
    text.trim().to_owned()
}

fn stack(function: &Function, pc: u64) -> String {
    function.view(Pc(pc)).iter().map(Frame::to_string).collect::<Vec<_>>().join(" < ")
}

fn any_ranges() -> impl Strategy<Value = Vec<PcRange>> {
    prop::collection::vec(
        (0..64u64, 0..64u64)
            .prop_map(|(start, length)| PcRange::new(start, (start + length % 12).saturating_sub(2).min(64))),
        0..8,
    )
}

fn bits(ranges: &[PcRange]) -> u64 {
    ranges.iter().flat_map(|range| range.start.0..range.end.0).fold(0, |bits, pc| bits | 1 << pc)
}

fn any_tree() -> impl Strategy<Value = ScopeTree> {
    any::<u64>().prop_map(|seed| neutral_tree(&Case::from_seed(seed).compile().unwrap()))
}

/// The view by its definition: walk down from the root, and let each variable hide those before it.
fn naive_view(function: &Function, pc: Pc) -> Vec<Frame> {
    let holds = |ranges: &RangeSet| ranges.iter().any(|range| range.contains(pc));
    let mut frames: Vec<(ScopeId, Frame)> = Vec::new();
    let mut next = Some(ScopeId::ROOT).filter(|&root| holds(&function[root].ranges));
    while let Some(id) = next {
        let scope = &function[id];
        if scope.is_frame() {
            frames.last_mut().into_iter().for_each(|(_, caller)| caller.position = scope.call.clone());
            let mut frame = Frame::new(FrameKind::of(scope.kind), &scope.name, None, None, None);
            if let ScopeKind::Lambda { lexical_parent: Some(parent) } = scope.kind {
                frame.variables = frames.iter().find(|(id, _)| *id == parent).unwrap().1.variables.clone();
                frame.variables.iter_mut().for_each(|variable| variable.inherited = true);
            }
            frames.push((id, frame));
        }
        let shown = &mut frames.last_mut().unwrap().1.variables;
        for variable in scope.variables.iter().filter(|variable| holds(&variable.in_scope)) {
            let place =
                variable.locations.iter().find(|location| holds(&location.ranges)).map(|location| location.place);
            shown.retain(|hidden| hidden.name != variable.name);
            shown.push(Visible {
                place,
                ..Visible::new(&variable.name, if place.is_some() { State::Available } else { State::OptimizedOut })
            });
        }
        shown.sort_by(|a, b| a.name.cmp(&b.name));
        next = function.scope_ids().find(|&child| function[child].parent == Some(id) && holds(&function[child].ranges));
    }
    if let Some((_, innermost)) = frames.last_mut() {
        innermost.position = function.lines.iter().find(|row| row.range.contains(pc)).unwrap().position.clone();
    }
    frames.into_iter().rev().map(|(_, frame)| frame).collect()
}

fn all_pcs(function: &Function) -> impl Iterator<Item = Pc> + use<> {
    (0..function.ranges().span().unwrap().end.0 + 2).map(Pc)
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn range_sets_agree_with_bit_sets(a in any_ranges(), b in any_ranges()) {
        let (x, y): (RangeSet, RangeSet) = (a.iter().copied().collect(), b.iter().copied().collect());
        let (a, b) = (bits(&a), bits(&b));
        for (set, expected) in [(x.clone(), a), (x.union(&y), a | b), (x.intersection(&y), a & b), (x.difference(&y), a & !b)] {
            prop_assert_eq!(bits(set.ranges()), expected);
            prop_assert!(set.ranges().windows(2).all(|pair| pair[0].end < pair[1].start));
            prop_assert_eq!((set.len(), set.is_empty()), (u64::from(expected.count_ones()), expected == 0));
            let span = PcRange::new(expected.trailing_zeros().into(), (64 - expected.leading_zeros()).into());
            prop_assert_eq!(set.span(), (expected != 0).then_some(span));
            prop_assert!((0..64).all(|pc| set.contains(Pc(pc)) == (expected >> pc & 1 == 1)));
            prop_assert_eq!(set.is_subset(&y), expected & !b == 0);
            prop_assert_eq!(set.partial_cmp(&y), set.ranges().partial_cmp(y.ranges()));
        }
    }

    #[test]
    fn the_interval_index_finds_what_a_scan_finds(ranges in any_ranges(), pc in 0..64u64) {
        let index: IntervalIndex<usize> = ranges.iter().copied().zip(0..).collect();
        let mut found = Vec::new();
        index.for_each_at(Pc(pc), |&value| found.push(value));
        found.sort_unstable();
        prop_assert_eq!(found, (0..ranges.len()).filter(|&at| ranges[at].contains(Pc(pc))).collect::<Vec<_>>());
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_tree_prints_and_parses_back(tree in any_tree()) {
        let tree = tree.canonical();
        prop_assert_eq!(Golden::parse(tree.to_string().as_bytes()), Ok(Golden { tree, addresses: Addresses::Given }));
    }

    #[test]
    fn the_indexed_view_is_the_naive_one_and_changes_only_at_boundaries(tree in any_tree()) {
        for function in &tree.functions {
            let (index, boundaries) = (FunctionIndex::new(function), function.boundaries());
            let mut before = index.view(function, Pc(0));
            for pc in all_pcs(function) {
                let view = index.view(function, pc);
                prop_assert_eq!(&view, &naive_view(function, pc));
                prop_assert!(view == before || (boundaries.contains(&pc) && boundaries.contains(&Pc(pc.0 - 1))));
                let bare: Vec<Frame> = view.iter().map(|frame| Frame { variables: Vec::new(), ..frame.clone() }).collect();
                prop_assert_eq!(index.frames(function, pc), bare);
                before = view;
            }
        }
    }

    #[test]
    fn canonical_order_and_erasing_blocks_and_identity_keep_every_view(tree in any_tree()) {
        for function in &tree.functions {
            let mut changed = function.clone();
            changed.canonicalize();
            changed.erase_blocks();
            changed.erase_variable_identity();
            prop_assert!(changed.scopes.iter().all(Scope::is_frame));
            let (before, after) = (FunctionIndex::new(function), FunctionIndex::new(&changed));
            for pc in all_pcs(function) {
                prop_assert_eq!(after.view(&changed, pc), before.view(function, pc));
            }
        }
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
fn a_finding_says_its_rule_its_weight_and_its_place() {
    static RULES: [Rule; 3] = [Rule::warning("odd", ""), Rule::error("wrong", ""), Rule::unreadable("cut", "")];
    let weigh = |rule| {
        let finding = Finding::new(rule, "");
        (format!("{} {}", finding.severity(), finding.rule()), finding.is_error(), finding.rule.loses_data)
    };
    assert_eq!(
        RULES.each_ref().map(weigh),
        [("warning odd".into(), false, false), ("error wrong".into(), true, false), ("error cut".into(), true, true)]
    );
    let finding = Finding { entry: Some("K.class".into()), ..Finding::new(&RULES[0], "no code") };
    assert_eq!(finding.to_string(), "K.class: no code");
    assert_eq!(finding.in_function("a b").to_string(), "K.class: \"a b\": no code");
}

#[test]
fn a_name_is_found_by_its_raw_text() {
    let names = std::collections::BTreeSet::from(["a b", "c"].map(Name::from));
    assert_eq!(["a b", "c", "\"a b\"", ""].map(|text| names.contains(text)), [true, true, false, false]);
}

#[test]
fn type_arguments_go_at_any_depth() {
    for (path, plain) in [
        ("ns::map<K, V>::at<T>", "ns::map::at"),
        ("f<a<b>, c<d<e> > >::g", "f::g"),
        ("ptr<T>::operator->", "ptr::operator->"),
        ("operator>><int>", "operator>>"),
    ] {
        assert_eq!(without_type_arguments(path), plain);
    }
}

#[test]
fn a_qualified_name_takes_its_languages_separator() {
    for (head, name) in
        [("f", "f"), ("f in p.K symbol \"()V\"", "p.K.f"), ("f in ns symbol _Z1f", "ns::f"), ("f in a::b", "a::b::f")]
    {
        assert_eq!(function(&format!("function {head}")).qualified_name().as_str(), name);
    }
}

#[test]
fn order_that_means_nothing_is_made_canonical() {
    let shuffled = "function z\nfunction f pcs 4..8,0..4
        var y at reg 2 pcs 6..8 at reg 1 pcs 2..4 at reg 2 pcs 0..2 at reg 9 pcs none
        var x at reg 2 pcs 4..8 at reg 3 pcs 0..4
        inline h from a:1 pcs 2..4
        inline g from a:1 pcs none
          inline j from a:2 pcs none
        inline g from a:1 pcs none
          inline i from a:2 pcs none
        line 0..2 a:1
        line 2..4 a:1
        line 4..5 ?:?
        line 5..6 a:1
        line 6..8 a:2";
    let sorted = "function f pcs 0x0..0x8
  var x at reg 3 pcs 0x0..0x4 at reg 2 pcs 0x4..0x8
  var y at reg 2 pcs 0x0..0x2,0x6..0x8 at reg 1 pcs 0x2..0x4
  inline g from a:1 pcs none
    inline i from a:2 pcs none
  inline g from a:1 pcs none
    inline j from a:2 pcs none
  inline h from a:1 pcs 0x2..0x4
  line 0x0..0x4 a:1
  line 0x5..0x6 a:1
  line 0x6..0x8 a:2";
    assert_eq!(text(&function(shuffled)), sorted);
}

#[test]
fn the_deeper_then_the_later_namesake_shadows() {
    let function = function(
        "function f pcs 0..8
           block pcs 4..6
             var x at reg 3
           var x at reg 1
           var x scope 2..6",
    );
    let place = |pc| function.view(Pc(pc))[0].variables.iter().map(|variable| variable.place).collect::<Vec<_>>();
    assert_eq!(
        [1, 2, 4, 6].map(place),
        [[Some(Place::Register(1))], [None], [Some(Place::Register(3))], [Some(Place::Register(1))]]
    );
}

#[test]
fn of_overlapping_calls_the_deeper_then_the_later_answers() {
    let function = function(
        "function f pcs 0..8
           inline a from s:1 pcs 0..6
             inline deep from s:2 pcs 4..5
           block pcs 2..6
             block pcs 2..6
               inline b from s:3 pcs 2..6",
    );
    assert_eq!([1, 2, 4].map(|pc| function.view(Pc(pc))[0].function.to_string()), ["a", "b", "deep"]);
}

#[test]
fn a_lambda_that_claims_to_be_written_in_itself_sees_nothing() {
    let mut function = function("function f pcs 0..1\n var x at reg 1\n lambda l from a:1 sees 1 pcs 0..1");
    let lambda = ScopeId::new(1);
    function[lambda].kind = ScopeKind::Lambda { lexical_parent: Some(lambda) };
    assert_eq!(stack(&function, 0), "lambda l at ?:? < function f at a:1 vars x");
}

#[test]
fn each_erasure_takes_only_its_own_fact() {
    const WHOLE: &str = "function f pcs 0x0..0x8\n  param p at reg 1 pcs 0x0..0x4\n  var q\n  lambda l from a:1:2 sees 1 pcs 0x2..0x4\n  line 0x0..0x8 a:3:4";
    let erased = |erase: fn(&mut Function)| {
        let mut function = function(WHOLE);
        erase(&mut function);
        text(&function)
    };
    assert_eq!(erased(Function::erase_columns), WHOLE.replace("a:1:2", "a:1").replace("a:3:4", "a:3"));
    assert_eq!(erased(Function::erase_parameters), WHOLE.replace("param", "var"));
    assert_eq!(erased(Function::erase_lambdas), WHOLE.replace("lambda", "inline").replace(" sees 1", ""));
    assert_eq!(erased(Function::erase_variables), WHOLE.replace("  param p at reg 1 pcs 0x0..0x4\n  var q\n", ""));
    assert_eq!(
        erased(Function::erase_optimized_out),
        WHOLE.replace("at reg 1 pcs 0x0..0x4\n  var q", "scope 0x0..0x4 at reg 1")
    );
}

#[test]
fn namesakes_become_layers_of_which_the_first_is_in_scope_wherever_any_was() {
    for (namesakes, layers) in [
        (
            "var x scope 0..4 at reg 1\n var x scope 2..3 at reg 2\n var x scope 6..8 at reg 1",
            "var x scope 0x0..0x4,0x6..0x8 at reg 1\n  var x scope 0x2..0x3 at reg 2",
        ),
        (
            "var x scope 0..4 at reg 1\n var x scope 2..9 at reg 2",
            "var x at reg 1 pcs 0x0..0x4 at reg 2 pcs 0x4..0x9\n  var x scope 0x2..0x4 at reg 2",
        ),
    ] {
        let mut function = function(&format!("function f pcs 0..9\n {namesakes}"));
        function.erase_variable_identity();
        assert_eq!(text(&function), format!("function f pcs 0x0..0x9\n  {layers}"));
    }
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
    let newer = Golden::parse(b"scopesmith golden 2\nanything").unwrap_err();
    assert!(newer.is_too_new && newer.message.starts_with("this is a version 2 golden file"));
}

#[test]
fn nesting_is_limited() {
    let block = |column: usize| "\t".repeat(column / 8) + &" ".repeat(column % 8) + "block\n";
    let nested = |depth: usize| golden(&format!("function f\n{}", (1..=depth).map(block).collect::<String>()));
    assert_eq!(nested(MAX_DEPTH).unwrap().addresses, Addresses::Omitted);
    assert!(nested(MAX_DEPTH + 1).unwrap_err().ends_with("scopes nest more than 2048 deep"));
}
