use std::process::Stdio;
use std::time::Duration;

use super::BARE;
use crate::{Ran, SCOPESMITH, Sandbox};

const SOURCE: &str = "volatile int input = 3, sink;
__attribute__((noinline)) void note(int value) { sink = value; }
int main(void) {
    int kept = input;
    note(kept);
    note(kept + 1);
    return STATUS;
}
";

#[test]
fn what_is_no_program_of_this_machine_is_refused() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.write("script", "#!/bin/sh\n");
    sandbox.write("a.c", SOURCE);
    let mut other_machine = std::fs::read(SCOPESMITH).unwrap();
    other_machine[18] = 183;
    sandbox.write("arm", other_machine);
    for (arguments, cause) in [
        ("missing", "No such file"),
        (".", "this is a folder"),
        ("script", "Name its interpreter"),
        ("a.c", "Sources need --command"),
        ("arm", "the architecture Aarch64"),
        ("a.out argument", "its arguments after `--`"),
        ("a.out --reference missing", "missing: No such file"),
        ("a.case --command cc", "--command builds C"),
        ("a.c --command no-such-compiler", "cannot run no-such-compiler"),
    ] {
        sandbox.run(&format!("test-program {arguments}")).has(2, cause);
    }
    assert!(sandbox.ok("test-program -h").contains("run several times, with its side effects"));
}

#[test]
#[ignore = "needs gcc, clang-22 and ptrace"]
fn a_reference_that_is_no_truth_is_refused() {
    let sandbox = Sandbox::with_source("a.c", SOURCE);
    sandbox.write("moved/a.c", format!("\n{SOURCE}"));
    sandbox.write("edited/a.c", SOURCE.replace("= input", "= input + 1"));
    sandbox.write("b.c", SOURCE);
    for (program, reference, cause) in [
        ("gcc -g -O2 a.c", "gcc -g -O1 a.c", "the reference is optimised"),
        ("gcc -g -O2 a.c", "clang-22 -g -O2 a.c", "the reference is optimised"),
        ("gcc -g -O2 a.c", "gcc a.c", "reference has no debug information"),
        ("gcc -g -O2 a.c", "gcc -g1 a.c", "no debug information for its variables"),
        ("gcc -O2 a.c", "gcc -g a.c", "program has no debug information"),
        ("gcc -g -O2 a.c", "gcc -g b.c", "different sources: they have no function in common"),
        ("gcc -g -O2 a.c", "gcc -g edited/a.c", "a.c differs from"),
        ("gcc -g -O2 a.c", "gcc -g -fdebug-prefix-map=moved=gone moved/a.c", "in the program, and on line"),
        ("clang-22 -g -O2 a.c", "clang-22 -g edited/a.c", "different checksums for a.c"),
        (
            "gcc -g -O2 a.c",
            "gcc -g -USTATUS -DSTATUS=1 a.c",
            "one exited with status 0, and the other exited with status 1",
        ),
        ("gcc -g -O2 a.c", "gcc -g -m32 a.c", "the architecture I386"),
        ("gcc -g -O2 a.c", "gcc -g -c a.c", "not linked"),
    ] {
        for (command, output) in [(program, "program"), (reference, "reference")] {
            let (compiler, flags) = command.split_once(' ').unwrap();
            let start = if flags.contains("-c ") || flags.contains("-m32") { "-nostdlib -w" } else { BARE };
            sandbox.tool(&format!("{compiler} -DSTATUS=0 {start} {flags} -o {output}"));
        }
        sandbox.run("test-program program --reference reference").has(2, cause);
    }
    sandbox.run("test-program a.c --command gcc").has(2, "the program does not build").has(2, "STATUS");
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn runs_that_differ_are_refused() {
    let source = "#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <unistd.h>
        void *volatile kept; void *idle(void *unused) { return unused; }
        int main(int argc, char **argv) {
            int kind = getchar();
            if (kind == 'o') printf(\"%d\\n\", getpid());
            if (kind == 'a') kept = malloc(BUILD + 1);
            if (kind == 't' && BUILD) { pthread_t id; pthread_create(&id, 0, idle, 0); pthread_join(id, 0); }
        }";
    let sandbox = Sandbox::with_source("a.c", source);
    sandbox.tool("gcc -g -static -O2 -DBUILD=1 a.c -o a");
    sandbox.tool("gcc -g -static -DBUILD=0 a.c -o reference");
    for (input, cause) in
        [("o", "line 1 of the output is"), ("a", "allocates 2 bytes, and the reference 1"), ("t", "one has 2 threads")]
    {
        sandbox.pipe(input, "test-program a --reference reference --stdin /dev/stdin").has(2, cause);
    }
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn a_crash_is_no_pass_and_says_what_was_covered() {
    let sandbox = Sandbox::with_source("a.c", "int main(void) { return *(volatile int *)0; }");
    sandbox.tool(&format!("gcc {BARE} a.c -o a"));
    let ran = sandbox.run("test-program a --out out --report r.json").has(2, "crashed with the signal SIGSEGV");
    assert!(ran.stdout.contains("4 instructions"), "{ran:?}");
    assert!(sandbox.read("r.json").contains(r#""status": "error""#));
    sandbox.run("report out").has(1, "");
}

#[test]
#[ignore = "needs ptrace"]
fn an_exit_status_is_no_crash_and_a_long_run_shows_progress() {
    let ran = Sandbox::new().run("test-program sh -- -c 'sleep 5.3; exit 3'").has(0, "other processes");
    assert!(ran.stderr.starts_with("5 s: checking unwinding: "), "{ran:?}");
}

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let has_held = (0..600).any(|_| holds() || (std::thread::sleep(Duration::from_millis(50)), false).1);
    assert!(has_held, "{what}");
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn no_traced_process_outlives_the_test() {
    let source = "#include <stdio.h>\n#include <unistd.h>
        int main(int argc, char **argv) {
            if (fork() == 0) { setsid(); FILE *file = fopen(\"part\", \"w\"); fprintf(file, \"%d\", getpid()); fclose(file); rename(\"part\", \"id\"); for (;;) pause(); }
            while (argc > 1 || access(\"id\", F_OK)) usleep(1000);
        }";
    let sandbox = Sandbox::with_source("a.c", source);
    sandbox.tool("gcc -static a.c -o a");
    let require_end = || {
        let status = format!("/proc/{}/stat", sandbox.read("id"));
        wait_until("the child still runs", || {
            std::fs::read_to_string(&status).map_or(true, |text| text.contains(") Z"))
        });
        std::fs::remove_file(sandbox.path("id")).unwrap();
    };
    sandbox.ok("test-program a");
    require_end();
    let ran = sandbox.run("test-program a --timeout 3 -- forever").has(2, "timed out");
    assert!(ran.stdout.contains("instructions"), "{ran:?}");
    require_end();
    for (signal, code) in [("-TERM", Some(2)), ("-KILL", None)] {
        let mut command = sandbox.command(SCOPESMITH, "test-program a -- forever");
        let mut running = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("the child has not started", || sandbox.path("id").exists());
        sandbox.tool(&format!("sh -c 'kill {signal} {}'", running.id()));
        assert_eq!(running.wait().unwrap().code(), code);
        require_end();
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_machine_that_forbids_ptrace_is_named() {
    let source = "#include <linux/filter.h>\n#include <linux/seccomp.h>\n#include <sys/prctl.h>\n#include <sys/syscall.h>\n#include <unistd.h>
        int main(int argc, char **argv) {
            struct sock_filter code[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ptrace, 0, 1),
                BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
            prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
            prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){4, code});
            return argc > 1 && execv(argv[1], argv + 1);
        }";
    let sandbox = Sandbox::with_source("a.c", source);
    sandbox.tool("gcc a.c -o forbid");
    let mut command = sandbox.command(sandbox.path("forbid").to_str().unwrap(), "");
    Ran::of(command.args([SCOPESMITH, "test-program", "forbid"])).has(2, "this machine forbids ptrace");
}
