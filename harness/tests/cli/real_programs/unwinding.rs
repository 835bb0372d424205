use super::BARE;
use crate::{Sandbox, root};

const CALLER: &str = "#include <pthread.h>
#include <signal.h>
void in_handler(int), first_row(void), return_address(long), wrong_slot(void), by_chance(void), rare_branch(int);
void rare_case(int), rare_part(int), second_round(void), own_address(void), lost_register(void), other_convention(void);
void *in_thread(void *);
int data_in_code(void);
int main(void) {
    pthread_t thread;
    signal(SIGUSR1, in_handler);
    raise(SIGUSR1);
    pthread_create(&thread, 0, in_thread, 0);
    pthread_join(thread, 0);
    first_row(), return_address(1), wrong_slot(), by_chance(), second_round();
    own_address(), lost_register(), other_convention();
    for (int left = 20000000; left >= 0; left--)
        rare_branch(left), rare_case(left), rare_part(left);
    if (data_in_code() != 0x50505050)
        raise(SIGABRT);
}
";

/// A trap at each of the 60 million calls would take far longer than the time-out.
#[test]
#[ignore = "needs gcc and ptrace"]
fn each_lie_in_a_table_is_caught_and_nothing_else() {
    let sandbox = Sandbox::with_source("a.c", CALLER);
    sandbox.write("lies.S", include_str!("lies.S"));
    sandbox.tool("gcc -O1 a.c lies.S -pthread -o true");
    assert_eq!(sandbox.findings("true"), [""; 0]);
    sandbox.tool("gcc -O1 a.c lies.S -pthread -DLIES -o false");
    let liars = "first-row in-handler in-thread no-rule rare-branch rare-case rare-part return-address second-round \
        tail-called wrong-slot";
    assert_eq!(
        sandbox.findings("false"),
        liars.split(' ').map(|name| format!("wrong-unwind.{name}")).collect::<Vec<_>>()
    );
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn signals_threads_coroutines_and_children_raise_no_alarm() {
    let sandbox =
        Sandbox::with_source("a.c", &std::fs::read_to_string(root().join("corpus/programs/control.c")).unwrap());
    assert_eq!(sandbox.findings("a.c --command 'gcc -O2 -pthread'"), [""; 0]);
    assert!(sandbox.figure("values") > 300 && sandbox.figure("instructions") > 15_000, "{}", sandbox.summary());
    assert_eq!(sandbox.summary()["program"]["notes"][0], "other processes that the program started: 2");
}

#[test]
#[ignore = "needs g++, gdb and ptrace"]
fn a_lie_at_a_landing_pad_in_a_stripped_library_is_caught() {
    let library = "void thrower(int); extern \"C\" int catcher(int n) {
        try { thrower(n); } catch (int) { asm volatile(LIE \"nop\" UNDO); return 1; } return 0; }
        void __attribute__((noipa)) thrower(int n) { if (n % 1000 == 999) throw n; }";
    let sandbox = Sandbox::with_source("l.cc", library);
    sandbox.write(
        "a.c",
        "int catcher(int); int main(void) { int n = 0; for (int i = 0; i < 3000; i++) n += catcher(i); return n; }",
    );
    sandbox.tool(r#"g++ -O2 -shared -fPIC -s l.cc -o libl.so '-DLIE=""' '-DUNDO=""'"#);
    sandbox.tool("gcc -O2 a.c -L. -ll -Wl,-rpath,$ORIGIN -o a");
    assert_eq!(sandbox.findings("a"), [""; 0]);
    let lie = r#"'-DLIE=".cfi_adjust_cfa_offset 8;"' '-DUNDO=";.cfi_adjust_cfa_offset -8"'"#;
    sandbox.tool(&format!("g++ -O2 -fno-reorder-blocks-and-partition -shared -fPIC -s l.cc -o libl.so {lie}"));
    sandbox
        .run("test-program a")
        .has(1, "FAILED program.wrong-unwind.catcher")
        .has(1, "in libl.so")
        .has(1, "confirmed with GNU gdb");
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn a_program_without_tables_does_not_pass_unless_its_debug_file_has_them() {
    let sandbox = Sandbox::with_source("a.c", "int main(void) { return 3; }");
    sandbox.tool(&format!("gcc {BARE} -fno-asynchronous-unwind-tables -g a.c -o a"));
    sandbox.tool("objcopy --only-keep-debug a a.debug");
    sandbox.tool("objcopy --strip-all --add-gnu-debuglink=a.debug a");
    assert_eq!(sandbox.findings("a"), [""; 0]);
    assert_eq!(sandbox.figure("instructions"), 5);
    std::fs::remove_file(sandbox.path("a.debug")).unwrap();
    sandbox.run("test-program a").has(1, "FAILED unwinding was checked at 0 of the program's own instructions");
}
