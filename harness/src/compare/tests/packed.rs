use proptest::prelude::*;

use super::*;
use crate::compare::packed::PackedTree;
use crate::model::{Declaration, ScopeId};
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
        assert_eq!(PackedGolden::new(&golden).to_text(), golden.tree.to_golden(golden.addresses));
    }
}

#[test]
fn packed_functions_are_paired_as_unpacked_ones_are() {
    let pieces = ["f pcs 0..1", "f symbol s pcs 0..1", "f symbol t pcs 0..1", "f pcs 0..1\n var x", "f in K pcs 0..1"];
    let subset = |bits: usize| {
        let chosen = pieces.iter().enumerate().filter(|(index, _)| (bits >> index) & 1 == 1);
        tree(&chosen.map(|(_, piece)| format!("function {piece}\n")).collect::<String>())
    };
    let trees: Vec<ScopeTree> = (0..1 << pieces.len()).map(subset).collect();
    for expected in &trees {
        for found in &trees {
            let [packed_expected, packed_found] = [expected, found].map(PackedTree::new);
            let differences = pairs::differing_functions(&packed_expected, &packed_found, Addresses::Given, usize::MAX);
            assert_eq!(differences.explained, crate::compare::exact(expected, found));
        }
    }
}
