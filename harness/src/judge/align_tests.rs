//! A stack is written as `leaf:1 middle:2 | entry:3`: each frame's function and line, with `|` after a physical frame.

use super::*;
use crate::model::Name;

const PLAIN: Optimisations =
    Optimisations { merges_code: false, makes_tail_calls: false, splits_functions: false, inlines_library: false };
const TAIL_CALLS: Optimisations = Optimisations { makes_tail_calls: true, ..PLAIN };
const TRUTH: &str = "leaf:1 | middle:2 | outer:3 | entry:4";

fn stop(stack: &str) -> Stop {
    let mut text = String::new();
    for physical in stack.split(" | ") {
        let frames: Vec<&str> = physical.split(' ').collect();
        for (index, frame) in frames.iter().enumerate() {
            let kind = if index + 1 == frames.len() { "function" } else { "inline" };
            let (function, line) = frame.split_once(':').unwrap();
            let coverage = if function == "unknown" { " undescribed" } else { "" };
            text += &format!("{kind} {function} at a.c:{line}{coverage}\n");
        }
    }
    text.parse().unwrap()
}

/// For each physical frame, the shown frames that count and the true depths that they hold.
fn aligned(optimisations: Optimisations, shown: &str, truth: &str) -> String {
    let naming = Naming {
        source_name: |name| name,
        is_lambda: |_| false,
        is_bridge: |_| false,
        is_resumer: |_| false,
        is_source_variable: |_| true,
    };
    let allowances =
        Allowances { optimisations, naming, guesses_call_lines: false, numbers_scopes: false, widens_blocks: false };
    let functions = ["leaf", "middle", "outer", "entry"].map(|name| Some(Name::from(name)));
    let others = OtherStacks::default();
    let context = JudgeContext { allowances, functions: &functions, merged: &[], other_stacks: &|| &others };
    let alignment = align(&stop(shown), &stop(truth), &context);
    let mut words: Vec<String> =
        alignment.segments.iter().map(|segment| format!("{:?}={:?}", segment.frames, segment.depths)).collect();
    if let Some(frame) = alignment.first_foreign {
        words.push(format!("foreign from {frame}"));
    }
    if !alignment.is_certain {
        words.push("in doubt".into());
    }
    words.join(", ")
}

#[test]
fn inlined_frames_hold_their_part_of_the_truth() {
    assert_eq!(aligned(PLAIN, "leaf:1 middle:2 outer:3 entry:4", TRUTH), "0..4=0..4");
    assert_eq!(aligned(PLAIN, "leaf:1 | middle:2 outer:3 | entry:4", TRUTH), "0..1=0..1, 1..3=1..3, 3..4=3..4");
}

#[test]
fn a_caller_may_be_gone_only_where_tail_calls_are_made() {
    let shown = "leaf:1 middle:2 | entry:4";
    assert_eq!(aligned(TAIL_CALLS, shown, TRUTH), "0..2=0..2, 2..3=3..4");
    assert_eq!(aligned(PLAIN, shown, TRUTH), "0..2=0..2, 2..3=3..4, in doubt");
}

#[test]
fn lines_tell_two_calls_of_one_function_apart() {
    let shown = "leaf:1 | middle:7 | entry:4";
    assert_eq!(aligned(TAIL_CALLS, shown, "leaf:1 | middle:2 | middle:7 | entry:4"), "0..1=0..1, 1..2=2..3, 2..3=3..4");
    assert_eq!(aligned(TAIL_CALLS, shown, "leaf:1 | middle:7 | middle:7 | entry:4"), "0..1=0..1, in doubt");
}

#[test]
fn the_first_half_of_a_split_function_holds_nothing() {
    let shown = "leaf:1 | leaf:9 middle:2 | outer:3 entry:4";
    assert_eq!(aligned(TAIL_CALLS, shown, TRUTH), "0..1=0..1, 2..3=1..2, 3..5=2..4");
    assert!(aligned(PLAIN, shown, TRUTH).ends_with("in doubt"));
}

#[test]
fn the_frames_end_where_the_programs_code_does() {
    assert_eq!(aligned(PLAIN, "leaf:1 middle:2 | qsort:5 | entry:4", TRUTH), "0..2=0..2, foreign from 2");
    assert_eq!(aligned(PLAIN, "unknown:1 | middle:2", TRUTH), "foreign from 0");
}

#[test]
fn nothing_is_placed_beyond_a_frame_that_fits_nowhere() {
    let shown = "leaf:1 | middle:2 | outer:8 | entry:4";
    assert_eq!(aligned(TAIL_CALLS, shown, TRUTH), "0..1=0..1, 1..2=1..2, 2..3=2..3, in doubt");
}
