//! The types and statements of version 4: their meaning, and what is refused.

use super::computing::{case, visits};
use crate::program::interpret::RunError;

fn in_main(body: &str) -> Vec<String> {
    visits(&format!("fn main() {{; {body}; }}"))
}

#[test]
fn each_type_holds_what_c_and_rust_give_it() {
    for (expression, value) in [
        ("bool(256)", "1"),
        ("not(1bool)", "0"),
        ("i32(97char)", "97"),
        ("mul(1.5f32, -2.25f32)", "-3.375"),
        ("i32(-2.75f64)", "-2"),
        ("shl(3u128, 126u128)", "255211775190703847597530955573826158592"),
        ("shr(-8i128, 1i128)", "-4"),
        ("struct(bits(13u8, 3), bits(13i8, 3))", "[5, -3]"),
        ("array(tuple(1, 2u8), tuple(3, 4u8))", "[[1, 2], [3, 4]]"),
        ("class(class(1), 2)", "[[1], 2]"),
        ("variant(union(1, u8, i32), 1, 7)", "#1(7)"),
        ("variant(option(u8), 0)", "#0()"),
    ] {
        assert_eq!(in_main(&format!("let x = {expression}; probe 1")), [value], "{expression}");
    }
}

#[test]
fn a_part_changes_alone_and_a_copy_keeps_its_value() {
    let body = "let s = struct(array(1, 2), bits(0u8, 2)); let copy = s; \
        set element(field(s, 0), 3) = 9; set field(s, 1) = 7u8; let r = reference(field(s, 0)); probe 1";
    assert_eq!(in_main(body), ["[[1, 9], 3] [[1, 2], 0] ->[1, 9]"]);
}

#[test]
fn jumps_go_where_c_sends_them() {
    for (body, expected) in [
        ("let n = 5; do {; set n = add(n, 1); probe 1; } while lt(n, 3)", &["6"][..]),
        ("let n = 0; while lt(n, 3) {; set n = add(n, 1); if eq(n, 2) {; continue; }; probe 1; }", &["1", "3"]),
        ("let n = 0; do {; set n = add(n, 1); if n {; continue; }; probe 1; } while lt(n, 3); probe 2", &["3"]),
        ("label out {; for i = 0 until 9 {; probe 1; if i {; goto out; }; }; probe 2; }; probe 3", &["0", "1", ""]),
        (
            "let n = 0; switch 2; case 1, 2 {; set n = 1; } fallthrough; case 3 {; probe 1; }; default {; set n = 9; }; probe 2",
            &["1", "1"],
        ),
        ("switch variant(option(u8), 1, 7u8); case 1 as held {; probe 1; }; default {; probe 2; }", &["7"]),
    ] {
        assert_eq!(in_main(body), expected, "{body}");
    }
}

#[test]
fn each_call_of_a_recursion_has_its_own_variables() {
    let program = "fn down(n) {; if n {; call down(sub(n, 1)); return; }; probe 1; }; fn main() {; call down(2); }";
    assert_eq!(visits(program), ["0 | 1 | 2 | "]);
}

#[test]
fn an_endless_program_or_a_rounded_float_has_no_truth() {
    let error = |body: &str| case(&format!("fn main() {{; {body}; }}")).unwrap().program.interpret().unwrap_err();
    assert_eq!(error("call main()"), RunError::TooLong);
    assert_eq!(error("while 1 {; }"), RunError::TooLong);
    assert_eq!(error("let x = 0.0625f32; let y = mul(mul(x, x), x)"), RunError::InexactFloat);
}

#[test]
fn what_some_language_leaves_undefined_is_refused() {
    for (body, error) in [
        ("continue", "`continue` needs a loop"),
        ("goto out", "`goto` needs `label out`"),
        ("while 1 {; switch 1; default {; break; }; }", "and no `switch`"),
        ("switch 1; case 1 {; }; case 1 {; }; default {; }", "there is already a `case 1`"),
        ("switch 1f32; default {; }", "`switch` cannot take a f32"),
        ("work 0.1f32", "a float is a multiple of 1/256"),
        ("work shl(1f32, 1f32)", "`shl` cannot take (f32, f32)"),
        ("let u = variant(union(1, u8, i32), 1, 7); work field(u, 0)", "u has no field 0"),
        ("let x = struct(bits(1u8, 9))", "is no type"),
        ("let x = 1; let r = reference(x); set pointee(r) = 2", "cannot change through a reference"),
        ("let x = 1; block {; let x = x; }", "the new x cannot be set from the old"),
    ] {
        let found = case(&format!("fn main() {{; {body}; }}"))
            .and_then(|parsed| parsed.compile().map_err(|why| why.to_string()));
        assert!(found.as_ref().is_err_and(|found| found.contains(error)), "{body}: {:?}", found.err());
    }
}
