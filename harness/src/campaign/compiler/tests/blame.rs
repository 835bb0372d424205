//! Blame with real compilers, on the kept findings.

use super::compilers::{checker, compiler};
use crate::campaign::{Checker, FindingFolder, KnownSignatures, Signature, Verdict};
use crate::language::c::C;
use crate::language::rust::Rust;
use crate::program::Case;
use crate::testing::root;

fn kept(name: &str) -> FindingFolder {
    FindingFolder::load(&root().join("corpus/found").join(name)).unwrap()
}

fn signatures(verdict: &Verdict) -> Vec<&str> {
    verdict.failures.iter().map(|failure| failure.signature.as_str()).collect()
}

/// The findings are of later compilers than these, so this also holds a signature steady from one version to the next.
#[test]
#[ignore = "needs clang-22 and rustc"]
fn each_finding_keeps_its_cause_in_another_version() {
    let clang = [
        "stale-field",
        "loop-invariant",
        "branch-not-taken",
        "removed-addition",
        "unused-bits",
        "removed-argument",
        "negative-remainder",
        "later-constant",
        "counter-one-too-far",
    ];
    let (in_c, in_rust) = (
        checker(compiler(&C, "clang-22 -O2"), "clang version 22"),
        checker(compiler(&Rust, "rustc -Copt-level=2"), "rustc"),
    );
    let of_clang = clang.map(|name| (format!("clang-{name}"), &in_c));
    for (name, checker) in of_clang
        .into_iter()
        .chain(["copy-shares-original", "narrow-shift"].map(|name| (format!("rustc-{name}"), &in_rust)))
    {
        let finding = kept(&name);
        let verdict = checker.check(&[finding.parse_case().unwrap()]).unwrap().remove(0);
        let blame = verdict
            .failure(&finding.failure.signature)
            .unwrap_or_else(|| panic!("{name}: {:?}", signatures(&verdict)))
            .blame
            .as_ref()
            .unwrap();
        assert_eq!(blame.pass, finding.failure.blame.unwrap().pass, "{name}");
        assert!(blame.sure && !blame.before.is_empty() && !blame.after.is_empty(), "{name}: {blame:?}");
    }
}

/// The fault shows only once instructions are selected with optimisation, long after the pass that makes it.
#[test]
#[ignore = "needs clang-22"]
fn the_pass_that_lets_a_fault_show_serves_only_earlier_lists() {
    let case = [kept("clang-stale-expression").parse_case().unwrap()];
    let with_known = |list: &str| {
        let known = KnownSignatures::parse(list.as_bytes()).unwrap();
        checker(compiler(&C, "clang-22 -O2"), "clang version 22").with_known(known).check(&case).unwrap().remove(0)
    };
    let (silenced, other) = (with_known("c.wrong-value.x86-isel"), with_known("c.wrong-value.gvn\nc.wrong-value"));
    assert_eq!(signatures(&silenced), ["c.wrong-value.simplifycfg.record-dropped"]);
    assert_eq!((silenced.silenced.len(), other.silenced.len()), (1, 0));
    let earlier = Signature::new(["c", "wrong-value", "x86-isel"]);
    let failure = checker(compiler(&C, "clang-22 -O2"), "clang version 22").confirm(&case[0], &earlier).unwrap();
    assert!(!failure.unwrap().blame.unwrap().sure);
}

#[test]
#[ignore = "needs clang-22"]
fn the_interpreter_runs_the_modules_of_generated_programs() {
    let checker =
        checker(compiler(&C, "clang-22 -O2"), "clang version 22").with_generation(crate::program::Generation::LATEST);
    let cases: Vec<Case> = (0..12).map(|seed| checker.generate(seed, 40)).collect();
    let blames: Vec<_> = checker
        .check(&cases)
        .unwrap()
        .into_iter()
        .flat_map(|verdict| verdict.failures)
        .filter_map(|failure| failure.blame)
        .collect();
    assert!(blames.len() > 3 && blames.iter().all(|blame| blame.evidence.contains("module was run")), "{blames:#?}");
}

#[test]
#[ignore = "needs gcc 12"]
fn gcc_is_sure_only_of_a_record_that_a_pass_drops_or_moves() {
    let verdict = checker(compiler(&C, "gcc-12 -O2"), "gcc")
        .check(&[kept("gcc-later-constant").parse_case().unwrap()])
        .unwrap()
        .remove(0);
    assert_eq!(signatures(&verdict), ["c.wrong-value.unsure.one-constant"]);
    let blame = verdict.failures[0].blame.as_ref().unwrap();
    assert!(!blame.sure && blame.after.iter().any(|line| line.contains("DEBUG b2 => NULL")), "{blame:?}");
}
