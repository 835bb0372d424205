//! Programs that compute: their text, their rules, their meaning and their generator.

use super::parse;
use crate::program::interpret::RunError;
use crate::program::{Case, Value};

pub fn case(functions: &str) -> Result<Case, String> {
    parse(&format!("scopesmith case 2\nfile a.c\n{}", functions.replace("; ", "\n")))
}

fn shown(value: &Value) -> String {
    match value {
        Value::Scalar(scalar) | Value::BitField(scalar, _) => scalar.digits(),
        Value::Parts(parts) => format!("[{}]", parts.iter().map(shown).collect::<Vec<_>>().join(", ")),
        Value::Variant(index, held) => format!("#{index}({})", held.as_deref().map(shown).unwrap_or_default()),
        Value::Pointer(_, pointee) => format!("->{}", shown(pointee)),
    }
}

/// The values at each visit, with `|` between frames, innermost first.
pub fn visits(functions: &str) -> Vec<String> {
    let show = |(_, value): &(_, Value)| shown(value);
    let visits = case(functions).unwrap().program.interpret().unwrap().visits.into_iter();
    let frames = visits.map(|visit| visit.frames.into_iter().map(|frame| frame.variables.iter().map(show).collect()));
    frames.map(|frames| frames.map(|values: Vec<_>| values.join(" ")).collect::<Vec<_>>().join(" | ")).collect()
}

#[test]
fn operators_wrap_round_towards_zero_and_keep_signs() {
    for (expression, value) in [
        ("add(255u8, 2u8)", "1"),
        ("sub(-128i8, 1i8)", "127"),
        ("mul(18446744073709551615u64, 18446744073709551615u64)", "1"),
        ("neg(-9223372036854775808i64)", "-9223372036854775808"),
        ("not(1u16)", "65534"),
        ("div(-7, 2)", "-3"),
        ("rem(-7, 2)", "-1"),
        ("shr(-8i8, 1i8)", "-4"),
        ("shr(248u8, 1u8)", "124"),
        ("shl(1, 31)", "-2147483648"),
        ("u32(-1i8)", "4294967295"),
        ("i8(input(200u8))", "-56"),
        ("lt(255u8, 1u8)", "0"),
        ("lt(-1i8, 1i8)", "1"),
        ("both(256i64, 2u8)", "1"),
        ("select(0, 1u8, 2u8)", "2"),
    ] {
        assert_eq!(visits(&format!("fn main() {{; let x = {expression}; probe 1; }}")), [value], "{expression}");
    }
}

#[test]
fn every_visit_has_every_frames_variables_as_they_are_then() {
    let program = "inline fn bump(p: pointer(u8), s: struct(u8, i32)) returns i32 {; \
          set pointee(p) = add(pointee(p), 100u8); set field(s, 1) = 9; probe 1; return field(s, 1); }; \
        fn main() {; let x = 100u8; let pair = struct(1u8, 2); \
          for i = 5 until 0 step -2 {; if eq(i, 1) {; break; }; let r = call bump(address(x), pair); \
            set memory(add(i, 16)) = u32(r); }; \
          let cell = memory(3); probe 2; }";
    assert_eq!(visits(program), ["->200 [1, 9] | 200 [1, 2] 5", "->44 [1, 9] | 44 [1, 2] 3", "44 [1, 2] 9"]);
}

#[test]
fn a_lambda_changes_the_variable_around_it() {
    let program = "inline fn run() takes body(1) {; invoke body(4); }; \
        fn main() {; let x = 1; call run(); with main$1(it) {; set x = add(x, it); probe 1; }; probe 2; }";
    assert_eq!(visits(program), ["5 4 |  | 5", "5"]);
}

#[test]
fn a_program_without_a_meaning_has_no_truth() {
    let error = |body: &str| case(&format!("fn main() {{; {body}; }}")).unwrap().program.interpret().unwrap_err();
    assert_eq!(error("for i = 0u8 until 255u8 step 2 {; }"), RunError::CounterOverflow);
    assert_eq!(error("for i = 0 until 2000000000 {; }"), RunError::TooLong);
}

#[test]
fn what_some_language_leaves_undefined_is_refused() {
    for (body, error) in [
        ("work add(1, 1u8)", "`add` cannot take (i32, u8)"),
        ("work div(1, 0)", "`div` needs a constant on the right"),
        ("let n = 1; work rem(1, n)", "`rem` needs a constant on the right"),
        ("work shl(1u8, 8u8)", "`shl` needs a constant on the right"),
        ("work 256u8", "a number that fits its type"),
        ("let x = 1; set x = 1u8", "expected a value of type i32"),
        ("for i = 0 until 3 {; set i = 1; }", "i cannot change here"),
        ("let n = 3; for i = 0 until n {; set n = 1; }", "n cannot change here"),
        ("let x = 1; let p = address(x); work x", "x cannot be named while there is a pointer to it"),
        ("let s = struct(1); work field(s, 1)", "s has no field 1"),
        ("break", "`break` needs a loop"),
        ("return 1", "`return` has a value just where"),
        (&format!("work {}1{}", "neg(".repeat(100), ")".repeat(100)), "expressions nest more than 64 deep"),
    ] {
        let found = case(&format!("fn main() {{; {body}; }}")).unwrap_err();
        assert!(found.contains(error), "{body}: {found}");
    }
}

#[test]
fn a_return_from_a_lambda_inside_a_finally_block_ends_the_caller() {
    let text = "scopesmith case 3\nfile a.kt\ninline fn f() takes body(0) {\ntry {\nprobe 1\n} finally {\ninvoke body()\n}\n}\n\
        fn main() {\ncall f()\nwith main$1() {\nreturn\n}\nprobe 2\n}";
    assert_eq!(text.parse::<crate::Case>().unwrap().program.interpret().unwrap().visits.len(), 1);
}
