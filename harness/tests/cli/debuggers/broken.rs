//! Debuggers that hang, die or send nonsense.

use crate::Sandbox;

/// It leaves a process behind that is neither its child nor in its group, and notes the numbers of both.
const START: &str = r#"[ $# = 0 ] || exit
(setsid sleep 600 </dev/null >/dev/null 2>&1 & echo $! >>pids); echo $$ >>pids
say() { printf 'Content-Length: %d\r\n\r\n%s' ${#1} "$1"; }
"#;
const GREETING: &str = r#"say '{"type":"response","request_seq":1,"success":true,"body":{"supportsInstructionBreakpoints":true}}'
"#;

#[track_caller]
fn assert_ends(script: &str, code: i32, text: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("debugger.sh", [START, script].concat());
    sandbox.write("a.c", "int main(void) { volatile int x = 0; return x; }");
    for command in [
        "test-consumer --tool dap --compiler cc --cases 1 --no-reduce --command",
        "test-program a.c --command 'cc -g' --dap",
    ] {
        sandbox.run(&format!("{command} 'sh debugger.sh' --timeout 3s --out found")).has(code, text);
        for pid in sandbox.read("pids").lines() {
            let stat = std::fs::read_to_string(format!("/proc/{pid}/stat"));
            assert!(stat.map_or(true, |stat| stat.contains(") Z")), "{pid} still runs after {script}");
        }
    }
}

#[test]
fn one_that_never_speaks_the_protocol_is_an_error() {
    assert_ends(
        "echo no such interpreter >&2",
        2,
        "(no such interpreter). The command must start it in the Debug Adapter Protocol",
    );
    assert_ends("echo GNU gdb; sleep 600", 2, "`GNU gdb` is no header of the protocol");
    assert_ends(
        r#"say '{"type":"response","request_seq":1,"success":true}'; sleep 600"#,
        2,
        "no breakpoints on instructions",
    );
}

#[test]
fn one_that_refuses_the_program_is_an_error() {
    let refusal = r#"say '{"type":"response","request_seq":2,"success":false,"message":"not permitted"}'; sleep 600"#;
    assert_ends(&[GREETING, refusal].concat(), 2, "refused the request `launch`: not permitted");
}

#[test]
fn one_that_dies_is_a_finding() {
    assert_ends(&[GREETING, "kill -9 $$"].concat(), 1, ".crash.");
}

#[test]
fn one_that_talks_without_end_is_a_finding() {
    assert_ends(
        &[GREETING, r#"while :; do say '{"type":"event","event":"output"}'; sleep 0.01; done"#].concat(),
        1,
        ".timeout.",
    );
}

#[test]
fn one_that_sends_nonsense_or_only_pretends_is_a_finding() {
    assert_ends(&[GREETING, "say '{]'; sleep 600"].concat(), 1, ".unreadable");
    let pretence = r#"say '{"type":"event","event":"initialized"}'
        say '{"type":"event","event":"stopped","body":{"reason":"entry","threadId":1}}'; sleep 600"#;
    assert_ends(&[GREETING, pretence].concat(), 1, "has not started the program");
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    for (arguments, cause) in [
        ("--tool dap --command x", "--compiler"),
        ("--tool dap --compiler cc", "--command"),
        ("--tool gdb --compiler cc", "go with --tool dap"),
        ("--tool dap --command x --compiler cc --dialect default", "cannot be used with"),
        ("--tool dap --command x --compiler kotlinc", "needs native code"),
        ("--tool dap --command no-such-debugger --compiler cc", "cannot run no-such-debugger"),
    ] {
        Sandbox::new().run(&format!("test-consumer {arguments}")).has(2, cause);
    }
}
