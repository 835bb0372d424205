//! `test-consumer --tool dap` and `test-program --dap`.

mod broken;
mod real;
mod stand_in;

use serde_json::Value;

use self::stand_in::{Change, stand_in};
use crate::Sandbox;

const CAMPAIGN: &str = "--compiler 'gcc -O0' --seed 11 --cases 1 --jobs 1 --no-reduce --out found";

fn is_nth(count: &mut usize, nth: usize) -> bool {
    *count += 1;
    *count == nth
}

/// Gives the fifth of the program's variables that is a plain number another text.
fn change_value(message: &mut Value, count: &mut usize, text: &str) {
    for variable in message.pointer_mut("/body/variables").and_then(Value::as_array_mut).into_iter().flatten() {
        let is_programs =
            variable["name"].as_str().unwrap().len() == 2 && variable["value"].as_str().unwrap().parse::<i32>().is_ok();
        if is_programs && is_nth(count, 5) {
            variable["value"] = text.into();
        }
    }
}

/// The third stack's frames.
fn frames<'m>(message: &'m mut Value, count: &mut usize) -> Option<&'m mut Vec<Value>> {
    let frames = message.pointer_mut("/body/stackFrames")?.as_array_mut()?;
    is_nth(count, 3).then_some(frames)
}

fn replace_request(message: &mut Value, old: &str, new: &str) {
    if message["type"] == "request" && message["command"] == old {
        message["command"] = new.into();
    }
}

fn forget_breakpoints(message: &mut Value, command: &str) {
    if message["type"] == "request" && message["command"] == command {
        message["arguments"]["breakpoints"] = Value::Array(Vec::new());
    }
}

#[track_caller]
fn assert_caught(changes: &[(&str, Change)]) {
    for &(signature, change) in changes {
        let sandbox = Sandbox::new();
        let ran =
            sandbox.run(&format!("test-consumer --tool dap --command '{}' {CAMPAIGN}", stand_in(&sandbox, change)));
        let ran = ran.has(1, &format!("FAILED dap.{signature}"));
        let symptom = signature.split('.').next().unwrap();
        assert!(ran.stdout.lines().all(|line| !line.starts_with("FAILED") || line.contains(symptom)), "{}", ran.stdout);
    }
}

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn a_stand_in_that_changes_nothing_passes_every_kind_of_check() {
    let sandbox = Sandbox::new();
    let command = format!("test-consumer --tool dap --command '{}' {CAMPAIGN}", stand_in(&sandbox, |_, _| {}));
    sandbox.run(&command).has(0, "1 cases: 1 passed");
    let summary: Value = serde_json::from_str(&sandbox.read("found/summary.json")).unwrap();
    for figure in ["values", "frames", "breakpoints", "steps"] {
        assert!(summary["figures"][figure].as_u64() > Some(1), "{figure}: {summary}");
    }
    assert!(sandbox.ok("report found").lines().any(|row| row.contains("values right") && row.contains("100%")));
}

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn a_stand_in_that_changes_one_value_is_caught() {
    assert_caught(&[
        ("wrong-value", |message, count| change_value(message, count, "12345")),
        ("optimized-out", |message, count| change_value(message, count, "<optimized out>")),
        ("unreadable-value", |message, count| change_value(message, count, "many")),
    ]);
}

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn a_stand_in_that_changes_one_frame_is_caught() {
    assert_caught(&[
        ("missing-frame", |message, count| _ = frames(message, count).map(|all| all.remove(2))),
        ("wrong-line", |message, count| _ = frames(message, count).map(|all| all[1]["line"] = 999.into())),
        ("wrong-function", |message, count| _ = frames(message, count).map(|all| all[1]["name"] = "other".into())),
    ]);
}

#[test]
#[ignore = "needs gcc and lldb-dap-22"]
fn a_stand_in_that_changes_where_it_stops_is_caught() {
    assert_caught(&[
        ("wrong-stop", |message, count| {
            if message["event"] == "stopped" && message["body"]["reason"] != "step" && is_nth(count, 6) {
                *message = Value::Null;
            }
        }),
        ("missed-breakpoint.function", |message, _| forget_breakpoints(message, "setFunctionBreakpoints")),
        ("missed-breakpoint.line", |message, _| forget_breakpoints(message, "setBreakpoints")),
        ("wrong-step.over.ends-inside", |message, _| replace_request(message, "next", "stepIn")),
        ("wrong-step.out.ends-inside", |message, _| replace_request(message, "stepOut", "next")),
        ("wrong-step.into.goes-too-far", |message, _| replace_request(message, "stepIn", "next")),
    ]);
}
