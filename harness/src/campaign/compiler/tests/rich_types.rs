//! Types that nest: each is read right from real compilers, and a false description of it is caught.

use super::compilers::{checker, compiler, editing_assembly, verdict_on};
use crate::campaign::{Checker, Figure, SavedCases, Verdict};
use crate::language::c::C;
use crate::testing::root;

fn in_main(body: &str) -> String {
    format!("fn main() {{; {body}; probe 1; }}")
}

fn signatures(verdict: &Verdict) -> Vec<&str> {
    verdict.failures.iter().map(|failure| failure.signature.as_str()).collect()
}

#[test]
#[ignore = "needs gcc"]
fn a_false_description_of_each_kind_of_type_is_caught() {
    for (body, sed, signature) in [
        ("let x = 1bool", r"s/0x2\t# DW_AT_encoding/0x5/", "c.wrong-type.encoding"),
        ("let x = 2.5f32", r"s/0x4\t# DW_AT_encoding/0x5/", "c.wrong-type.encoding"),
        ("let x = 2.5f64", r"/# DW_OP_fbreg/{n;s/-24$/-28/}", "c.wrong-value"),
        ("let x = shl(1u128, 100u128)", r"/# DW_OP_fbreg/{n;s/-32$/-31/}", "c.wrong-value"),
        ("let x = 2uenum", r"s/0x2\t# DW_AT_const_value/0x63/", "c.wrong-type.enumerators"),
        ("let x = array(1, 2, 3)", r"s/0x2\t# DW_AT_upper_bound/0x3/", "c.wrong-type.size"),
        ("let x = struct(bits(1u8, 2), bits(5u8, 3))", r"s/0x3\t# DW_AT_bit_offset/0x2/", "c.wrong-value"),
        ("let x = struct(struct(1, 2), 3)", r"s/0x4\t# DW_AT_data_member_location/0/", "c.wrong-type.fields"),
        (
            "let x = vla(7, input(2)); work address(x)",
            r"/# DW_AT_upper_bound/,+3{/# DW_OP_fbreg/{n;s/$/+8/}}",
            "c.wrong-value",
        ),
        (
            "let x = 1; block {; let x = 2; probe 2; }",
            r"/DW_TAG_lexical_block\)/{n;n;s/.*# DW_AT_high_pc/.quad 1/}",
            "c.wrong-value.namesake",
        ),
    ] {
        let [honest, liar] = ["", sed].map(|sed| verdict_on(editing_assembly("-O0", sed), &in_main(body)));
        assert_eq!((signatures(&honest), signatures(&liar)), (vec![], vec![signature]), "{body}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn the_sign_of_a_zero_is_not_blamed_on_the_debug_information() {
    let verdict = verdict_on(compiler(&C, "gcc -ffast-math"), &in_main("let x = f64(input(0)); let y = sub(0f64, x)"));
    assert_eq!((signatures(&verdict), verdict.figures[&Figure::ValuesAmbiguous.into()]), (vec![], 1));
}

#[test]
#[ignore = "needs gcc"]
fn an_argument_that_gcc_has_removed_keeps_its_type() {
    for (ty, first, local) in [("i128", "-8", "a"), ("f32", "2.5", "f64(a)"), ("f32", "2.5", "mul(a, a)")] {
        let program = format!(
            "local fn f(a: {ty}, n) {{; let b = {local}; probe 1; work n; probe 2; }}; \
             fn main() {{; call f({first}{ty}, input(1)); call f(-1{ty}, input(2)); probe 3; }}"
        );
        let verdict = verdict_on(compiler(&C, "gcc -O2"), &program);
        assert!(verdict.failures.is_empty() && verdict.figures[&Figure::Values.into()] >= 10, "{verdict:?}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn an_enum_without_enumerators_says_nothing_false() {
    let silent = editing_assembly("-O0", r"s/0x1c\t# \(DW_AT_const_value\)/0x3b/");
    let verdict = verdict_on(silent, &in_main("let x = 2uenum"));
    assert_eq!((signatures(&verdict), verdict.figures[&Figure::Values.into()]), (vec![], 1));
}

#[test]
#[ignore = "needs gcc"]
fn every_wrong_value_of_a_program_is_listed() {
    let liar = editing_assembly("-O0", r"/# DW_OP_fbreg/{n;s/-20$/-24/;t;s/-24$/-20/}");
    let verdict = verdict_on(liar, &in_main("let x = 1; let y = 2; probe 2; set y = 3"));
    let wrong = verdict.failures.iter().flat_map(|failure| &failure.wrong_values);
    assert_eq!(wrong.map(|value| value.expression.as_str()).collect::<Vec<_>>(), ["x1", "x1", "y1", "y1"]);
}

#[test]
#[ignore = "needs clang-22"]
fn the_cases_from_public_reports_fail_with_optimisation_and_only_then() {
    let saved = SavedCases::load(&[root().join("corpus/reported")], &C).unwrap();
    let (paths, cases): (Vec<String>, Vec<_>) = saved.cases.into_iter().unzip();
    let check = |command| checker(compiler(&C, command), "1").without_blame().check(&cases).unwrap();
    assert!(check("clang-22 -O0").iter().all(|verdict| verdict.checked > 0 && verdict.failures.is_empty()));
    let mut caught = 0;
    for (path, verdict) in paths.iter().zip(check("clang-22 -O2")) {
        if std::fs::read_to_string(path).unwrap().contains("'clang-22 -O2'") {
            assert!(signatures(&verdict).contains(&"c.wrong-value"), "{path}");
            caught += 1;
        }
    }
    assert!(caught >= 8);
}
