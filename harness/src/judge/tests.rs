//! Each test is two texts: what is true, and what is shown.

use super::*;
use crate::model::Name;
use crate::stop::Limit;

const TRUTH: &str = "function leaf at util.h:1:5 to 1:12 first-line 1
  parameter a: i32 = 3
  parameter b: u8 = 4
  local inner: i32 = out-of-scope
function middle at util.h:2:5 to 2:12 first-line 2
  local s: struct(S, ?) {f0: i32, f1: u8} = {1, 2}
  local p: pointer(i32, 8) = pointer(frame 1 s 0, 1)
function entry at program.h:3:5 to 3:12 first-line 2
  local late: i32 = not-set
";

const SHOWN: &str = "inline leaf at /src/util.h:1:5
  parameter a: i32 = 3
  parameter b: u8 = 4
function middle at util.h:2:7
  local s at 0x70: struct(S, 8) {f0: i32 at 0, f1: u8 at 32} = {1, 2}
  local p: pointer(i32, 8) = pointer(0x70, 1)
function entry at program.h:3:12
  local late: i32 = 99
unwinding complete
";

const OPTIMISING: Optimisations =
    Optimisations { merges_code: false, makes_tail_calls: true, splits_functions: true, inlines_library: false };

fn with_context<T>(optimisations: Optimisations, others: &OtherStacks, run: impl FnOnce(&JudgeContext<'_>) -> T) -> T {
    let naming = Naming {
        source_name: |name| name.split('.').next().unwrap(),
        is_lambda: |_| false,
        is_bridge: |name| name.ends_with(".bridge"),
        is_resumer: |name| name == "resume",
        is_source_variable: |name| name != "this",
    };
    let allowances =
        Allowances { optimisations, naming, guesses_call_lines: false, numbers_scopes: false, widens_blocks: false };
    let functions = ["leaf", "middle", "entry"].map(|name| Some(Name::from(name)));
    run(&JudgeContext { allowances, functions: &functions, merged: &[], other_stacks: &|| others })
}

fn stop(text: &str) -> Stop {
    text.parse().unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn judged(shown: &str) -> StopVerdict {
    let verdict =
        with_context(OPTIMISING, &OtherStacks::default(), |context| judge(&stop(shown), &stop(TRUTH), context));
    for outcome in verdict.rulings.iter().flat_map(|ruling| &ruling.parts) {
        if let CheckOutcome::Wrong(kind) = outcome {
            assert!(verdict.errors.iter().any(|error| error.kind == *kind), "{kind:?} has no error in\n{shown}");
        }
    }
    verdict
}

fn edited(from: &str, to: &str) -> StopVerdict {
    assert!(SHOWN.contains(from), "{from}");
    judged(&SHOWN.replacen(from, to, 1))
}

fn errors(verdict: &StopVerdict) -> String {
    let names = verdict.errors.iter().map(|error| format!("{} {}", error.kind.name(), error.detail).trim().to_owned());
    names.collect::<Vec<_>>().join(", ")
}

fn parts(verdict: &StopVerdict, check: Check, variable: Option<&str>) -> Vec<CheckOutcome> {
    let ruling = verdict.rulings.iter().find(|ruling| ruling.check == check && ruling.variable.as_deref() == variable);
    ruling.unwrap().parts.clone()
}

#[test]
fn a_true_stop_is_right_in_every_kind_of_check() {
    let verdict = judged(SHOWN);
    assert_eq!(errors(&verdict), "");
    assert!(verdict.rulings.iter().flat_map(|ruling| &ruling.parts).all(|part| *part == CheckOutcome::Right));
    let is_of_stop = |check: &Check| !matches!(check, Check::Instructions | Check::Breakpoints | Check::DeadLines);
    for check in <Check as strum::IntoEnumIterator>::iter().filter(is_of_stop) {
        assert!(verdict.rulings.iter().any(|ruling| ruling.check == check), "{check}");
    }
}

#[test]
fn the_callers_of_a_resumed_coroutine_have_no_values_to_lose() {
    let leaf = "function leaf at util.h:1:5\n  parameter a: i32 = 3\n  parameter b: u8 = 4\n";
    for (caller, suspended, rulings) in [("resume", 2, 2), ("other", 0, 4)] {
        let verdict = judged(&format!("{leaf}function {caller} at a.h:1\nunwinding complete\n"));
        let values = verdict.rulings.iter().filter(|ruling| ruling.check == Check::Value).count();
        assert_eq!((verdict.suspended_values, values), (suspended, rulings), "{caller}");
    }
}

#[test]
fn each_falsehood_is_one_error_of_its_kind() {
    for (from, to, expected) in [
        ("a: i32 = 3", "a: i32 = 5", "wrong-value"),
        ("{1, 2}", "{1, 7}", "wrong-value"),
        ("pointer(0x70, 1)", "pointer(0x74, 2)", "wrong-value"),
        ("= 3", "= bad-location(ill-typed, why)", "bad-location ill-typed"),
        ("= 99", "= bad-location(malformed, why)", "bad-location malformed"),
        ("a: i32 = 3", "a: i16 = 9", "wrong-type size"),
        ("a: i32", "a: u32", "wrong-type encoding"),
        ("a: i32", "a: void", "wrong-type kind"),
        ("pointer(i32, 8)", "pointer(u32, 8)", "wrong-type encoding"),
        ("pointer(i32, 8)", "pointer(i32, 4)", "wrong-type size"),
        ("pointer(i32, 8)", "reference(i32, 8)", "wrong-type kind"),
        ("struct(S, 8)", "struct(T, 8)", "wrong-type name"),
        ("struct(S, 8)", "struct(S, 16)", "wrong-type size"),
        ("struct(S, 8)", "union(S, 8)", "wrong-type kind"),
        ("f1: u8", "f2: u8", "wrong-type fields"),
        ("u8 at 32", "u8 at 8", "wrong-type fields"),
        ("parameter b", "local b", "wrong-parameters role"),
        ("local p", "parameter p", "wrong-parameters role"),
        ("a: i32 = 3\n  parameter b: u8 = 4", "b: u8 = 4\n  parameter a: i32 = 3", "wrong-parameters order"),
        ("= 4\n", "= 4\n  local inner: i32 = 0\n", "variable-not-in-scope"),
        ("= 4\n", "= 4\n  local late: i32 = 0\n", "foreign-variable in-function"),
        ("util.h:2:7", "util.h:2:13", "wrong-column"),
        ("unwinding complete", "unwinding failed not-in-code", "wrong-unwind"),
        ("program.h:3:12\n  local late: i32 = 99", "?:? left-out", "missing-frame range"),
    ] {
        assert_eq!(errors(&edited(from, to)), expected, "{to}");
    }
}

#[test]
fn what_is_not_false_is_excused_by_its_reason() {
    use CheckOutcome::{Ambiguous, Lost, Right, Unsupported};
    for (from, to, variable, expected) in [
        ("= 3", "= optimized-out", "a", &[Lost][..]),
        ("  parameter a: i32 = 3\n", "", "a", &[Lost]),
        ("{1, 2}", "{optimized-out, 2}", "s", &[Lost, Right]),
        ("= 3", "= unsupported(memory)", "a", &[Unsupported(Limit::Memory)]),
        // The store may have been put off.
        ("pointer(0x70, 1)", "pointer(0x70, 0)", "p", &[Right]),
        (
            " at 0x70: struct(S, 8) {f0: i32 at 0, f1: u8 at 32} = {1, 2}\n  local p: pointer(i32, 8) = pointer(0x70, 1)",
            " = optimized-out\n  local p: pointer(i32, 8) = pointer(0x70, 0)",
            "p",
            &[Ambiguous],
        ),
        ("= 4\n", "= 4\n  local this: i32 = 0\n  local inner hoisted: i32 = 0\n", "a", &[Right]),
        ("  parameter a", "  local a: i32 = 3\n  parameter a hidden", "a", &[Right]),
    ] {
        let verdict = edited(from, to);
        assert_eq!(
            (errors(&verdict).as_str(), &*parts(&verdict, Check::Value, Some(variable))),
            ("", expected),
            "{to}"
        );
    }
}

#[test]
fn a_variable_is_known_by_its_declaration() {
    let truth = stop("function entry at a.c:9\n local x line 5: i32 = 2\n local x line 1 hidden: i32 = 1");
    let errors_with = |outer: i32| {
        let shown =
            stop(&format!("function entry at a.c:9\n local x line 1 hidden: i32 = {outer}\n local x line 5: i32 = 2"));
        errors(&with_context(OPTIMISING, &OtherStacks::default(), |context| judge(&shown, &truth, context)))
    };
    assert_eq!([errors_with(1), errors_with(2)], ["", "wrong-value"]);
}

/// Frames as `name file:line`, innermost first. A `|` follows each physical frame but the last.
fn stack(text: &str) -> String {
    let physical = |frames: &str| {
        let (inlined, last) = frames.rsplit_once(", ").unwrap_or(("", frames));
        let inlined = inlined.split_terminator(", ").map(|frame| ("inline", frame));
        let lines =
            inlined.chain([("function", last)]).map(|(kind, frame)| format!("{kind} {}\n", frame.replace(' ', " at ")));
        lines.collect::<String>()
    };
    text.split(" | ").map(physical).collect()
}

#[test]
fn false_frames_are_told_from_lost_ones() {
    for (shown, expected) in [
        ("leaf util.h:1, middle util.h:2, entry program.h:3", "rrr"),
        ("leaf util.h:1, middle.part.0 util.h:2 | entry program.h:3", "rrr"),
        ("leaf util.h:1, middle util.h:2, middle util.h:2, entry program.h:3", "rrr"),
        ("leaf util.h:1 | entry program.h:3", "rlr"),
        ("leaf util.h:1, middle util.h:?, entry program.h:3", "rlr"),
        ("entry program.h:?", "lll"),
        ("leaf util.h:2, middle util.h:2, entry program.h:3", "wrong-line in-function"),
        ("leaf my_util.h:1, middle util.h:2, entry program.h:3", "wrong-file in-function"),
        ("leaf util.h:1, middle util.h:3, entry program.h:3", "wrong-call-line in-function"),
        ("leaf util.h:1, middle util.h:2, entry util.h:3", "wrong-call-file in-function"),
        ("leaf util.h:1 | middle util.h:2 | entry program.h:4", "wrong-line in-function"),
        ("leaf util.h:1, entry program.h:3", "missing-frame"),
        ("middle util.h:2, entry program.h:3", "missing-frame"),
        ("middle util.h:2, leaf util.h:1, entry program.h:3", "frame-order"),
        ("leaf util.h:1, other util.h:2, entry program.h:3", "false-frame"),
        ("leaf util.h:1, leaf util.h:7, middle util.h:2, entry program.h:3", "false-frame"),
        ("leaf util.h:1, middle util.h:2, entry program.h:3, main main.c:1", "false-frame"),
    ] {
        let verdict = judged(&stack(shown));
        let letters =
            parts(&verdict, Check::Frames, None).into_iter().map(|part| format!("{part:?}").to_lowercase().remove(0));
        assert_eq!(if verdict.errors.is_empty() { letters.collect() } else { errors(&verdict) }, expected, "{shown}");
    }
}

#[test]
fn another_places_stack_is_excused_only_where_code_may_be_merged() {
    let shown = stop(&stack("leaf util.h:8, middle util.h:2, entry program.h:3"));
    let others = OtherStacks { at_probes: vec![stop(&TRUTH.replace("1:5 to 1:12", "8"))], at_calls: Vec::new() };
    let status = |merges_code, others| {
        let optimisations = Optimisations { merges_code, ..OPTIMISING };
        with_context(optimisations, others, |context| judge(&shown, &stop(TRUTH), context)).segments[0].status
    };
    let none = OtherStacks::default();
    let statuses = [status(true, &others), status(false, &others), status(true, &none)];
    assert_eq!(statuses, [SegmentStatus::Ambiguous, SegmentStatus::Wrong, SegmentStatus::Wrong]);
}

#[test]
fn each_physical_frame_gets_its_part_of_the_truth_or_none() {
    let aligned = |optimisations, shown: &str, truth: &str| {
        let (shown, truth) = (stop(&stack(shown)), stop(&stack(truth)));
        let alignment = with_context(optimisations, &OtherStacks::default(), |context| align(&shown, &truth, context));
        let depths: Vec<_> = alignment.segments.iter().map(|segment| &segment.depths).collect();
        format!("{depths:?}{}", if alignment.is_certain { "" } else { " in doubt" })
    };
    let truth = "leaf a:1 | middle a:2 | entry a:3";
    for (shown, expected) in [
        (truth, "[0..1, 1..2, 2..3]"),
        ("leaf a:1, middle a:2 | entry a:3", "[0..2, 2..3]"),
        ("leaf a:1 | entry a:3", "[0..1, 2..3]"),
        ("leaf a:1 | middle.bridge a:9 | middle a:2, entry a:3", "[0..1, 1..3]"),
        ("leaf a:1 | middle a:2 | library a:9 | entry a:3", "[0..1, 1..2]"),
        ("leaf a:1 | middle a:7 | entry a:3", "[0..1, 1..2] in doubt"),
    ] {
        assert_eq!(aligned(OPTIMISING, shown, truth), expected, "{shown}");
    }
    // Either call of `middle` may have been a tail call.
    let (shown, twice) = ("leaf a:1 | middle a:2 | entry a:3", "leaf a:1 | middle a:2 | middle a:2 | entry a:3");
    assert_eq!(aligned(OPTIMISING, shown, twice), "[0..1] in doubt");
    assert_eq!(aligned(Optimisations::default(), "leaf a:1 | entry a:3", truth), "[0..1, 2..3] in doubt");
}
