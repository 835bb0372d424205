use proptest::prelude::*;

use super::*;
use crate::compare::packed::PackedTree;
use crate::model::{Declaration, Scope, ScopeId};
use crate::program::{Case, neutral_tree};
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn a_generated_tree_unpacks_to_itself(seed: u64) {
        let tree = neutral_tree(&Case::from_seed(seed).compile().unwrap());
        prop_assert_eq!(PackedTree::new(&tree).unpack(), tree);
    }
}

const RARE: &str = "function f in K symbol s pcs 0..1,0xfffffffffffffff0..0xffffffffffffffff
  param a module scope none at static pcs 5..6 at constant pcs 7..8,9..10 at computed pcs 1..2
  var b closure at env 4294967295 1 at frame -9223372036854775808 pcs 0..1
  var c local at reg 4294967295 at frame 9223372036854775807 pcs 3..4
  block lines 1-4294967295
  inline \"\" from ?:? pcs none
    lambda f from f:0:0 sees 2 pcs 0..1
    lambda a from ?:4294967295:4294967295 pcs 0..1
  line 0..0xffffffffffffffff a:1";

#[test]
fn rare_facts_and_extreme_numbers_survive() {
    let mut tree = tree(RARE);
    let function = &mut tree.functions[0];
    let (container, file) = (Some("K".into()), Some("a.c".into()));
    let declaration = Declaration { container, file, line: Some(u64::MAX), is_artificial: true, is_virtual: false };
    function[ScopeId::ROOT].declaration = Some(declaration.into());
    function[ScopeId::new(2)].declaration = Some(Declaration { is_virtual: true, ..Declaration::default() }.into());
    function[ScopeId::ROOT].variables[0].is_artificial = true;
    function[ScopeId::ROOT].variables[1].may_be_callees = true;
    assert_eq!(NamePool::default().pack(&tree).unpack(), tree);
}

#[test]
fn a_packed_golden_prints_as_its_tree_does() {
    for golden in [BUILT, WRITTEN, RARE, ""].map(golden) {
        assert_eq!(text(&PackedGolden::new(&golden)), golden.tree.to_golden(golden.addresses));
    }
}

#[test]
fn each_fact_that_is_never_printed_still_makes_a_difference() {
    let changes: [fn(&mut Scope); 4] = [
        |scope| scope.declaration = Some(Declaration::default().into()),
        |scope| scope.variables[0].is_artificial = true,
        |scope| scope.variables[0].may_be_callees = true,
        |scope| scope.call.line = Some(1),
    ];
    for change in changes {
        let mut changed = tree(RARE);
        change(&mut changed.functions[0][ScopeId::ROOT]);
        assert_eq!(exact(&tree(RARE), &changed).len(), 1);
    }
}

#[test]
fn equal_functions_are_paired_first_and_the_other_namesakes_in_order() {
    let functions = [
        ('f', "function f pcs 0..1\n"),
        ('s', "function f symbol s pcs 0..1\n"),
        ('t', "function f symbol t pcs 0..1\n"),
        ('x', "function f pcs 0..1\n var x\n"),
        ('K', "function f in K pcs 0..1\n"),
    ];
    let text_of = |letter| functions.iter().find(|(other, _)| *other == letter).unwrap().1;
    let function_of = |letter| tree(text_of(letter)).functions.remove(0);
    let packed = |letters: &str| PackedTree::new(&ScopeTree { functions: letters.chars().map(function_of).collect() });
    let letter_of = |function: &Option<Function>| match function {
        Some(function) => functions.iter().find(|(letter, _)| function_of(*letter) == *function).unwrap().0,
        None => '-',
    };
    // Each pair is the expected function and the found one.
    for (expected, found, pairs) in [
        ("fxstK", "fxstK", ""),
        ("fx", "xf", ""),
        ("f", "s", ""),
        ("s", "f", "sf"),
        ("s", "t", "st"),
        ("st", "t", "s-"),
        ("f", "st", "-t"),
        ("fs", "fs", ""),
        ("ff", "f", "f-"),
        ("f", "ff", "-f"),
        ("fx", "x", "f-"),
        ("xs", "fs", "xf"),
        // A symbol that is not expected is not shown either.
        ("x", "s", "xf"),
        ("st", "x", "sx t-"),
        ("f", "K", "f- -K"),
        ("", "fK", "-f -K"),
    ] {
        let differences = pairs::differing_functions(&packed(expected), &packed(found), Addresses::Given, usize::MAX);
        let pair = |difference: &Difference| {
            String::from_iter([letter_of(&difference.expected_function), letter_of(&difference.found_function)])
        };
        let paired: Vec<String> = differences.explained.iter().map(pair).collect();
        assert_eq!(paired.join(" "), pairs, "{expected} against {found}");
    }
}
