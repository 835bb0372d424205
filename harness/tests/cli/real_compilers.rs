//! One golden, blessed from gcc without optimisation, against other builds of the same source.

use crate::{Ran, Sandbox};

const HEADER: &str = "#define INLINE static inline __attribute__((always_inline))
extern volatile int sink;
INLINE int triple(int x) { int t = x * 3; sink = t; return t; }
INLINE int tripleplus(int x) {
    if (x > 4) { int big = triple(x); return big + 1; }
    return triple(x - 1);
}
";

const SOURCE: &str = "#include <stdlib.h>
#include \"inc/calc.h\"
volatile int sink;
static int helper(int n) { int h = triple(n); return h + sink; }
INLINE int twice(int v) { int sum = 0; for (int i = 0; i < v; i++) sum += tripleplus(i); return sum; }
int main(int argc, char **argv) {
    int parsed = atoi(argv[argc - 1]);
    int first = twice(parsed);
    return helper(first) + tripleplus(argc);
}
";

fn build(sandbox: &Sandbox, compiler: &str, arguments: &str) {
    Ran::of(&mut sandbox.command(compiler, &format!("-g {arguments} -o a.out"))).has(0, "");
}

fn blessed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("inc/calc.h", HEADER);
    sandbox.write("a.c", SOURCE);
    build(&sandbox, "gcc", "-O0 a.c");
    sandbox.ok("check a.out --golden g --bless");
    sandbox
}

#[test]
#[ignore = "needs gcc and clang-22"]
fn it_holds_for_both_compilers_at_every_level_until_the_source_moves() {
    let sandbox = blessed();
    for (source, code) in [(SOURCE.to_owned(), 0), (format!("\n{SOURCE}"), 1)] {
        sandbox.write("a.c", source);
        for compiler in ["gcc", "clang-22"] {
            for level in ["-O0", "-O1", "-O2", "-O3", "-Os"] {
                build(&sandbox, compiler, &format!("{level} a.c"));
                sandbox.run("check a.out --golden g --allow-missing").has(code, "of scope bytes have a location");
            }
        }
    }
}

#[test]
#[ignore = "needs gcc"]
fn the_default_mode_ignores_the_build_folder_and_the_dwarf_version() {
    let sandbox = blessed();
    sandbox.write("other/inc/calc.h", HEADER);
    sandbox.write("other/a.c", SOURCE);
    for arguments in ["other/a.c".to_owned(), format!("-gdwarf-4 -no-pie '{}'", sandbox.path("other/a.c").display())] {
        build(&sandbox, "gcc", &arguments);
        sandbox.ok("check a.out --golden g");
    }
    sandbox.edit("inc/calc.h", "    return triple", "\n    return triple");
    build(&sandbox, "gcc", "a.c");
    sandbox.run("check a.out --golden g").has(1, "inline triple from calc.h:7");
}

#[test]
#[ignore = "needs gcc"]
fn allow_missing_accepts_what_an_optimiser_drops_but_not_a_whole_kind_gone() {
    let sandbox = Sandbox::new();
    let build = |calls: usize, value: &str, flags: &str| {
        let calls = format!("    sum += triple({value});\n").repeat(calls);
        let triple = "static inline __attribute__((always_inline)) int triple(int x) { return x * 3; }";
        sandbox.write(
            "a.c",
            format!("{triple}\nint main(int argc, char **argv) {{\n    int sum = 0;\n{calls}    return sum;\n}}\n"),
        );
        let script = format!("gcc -g a.c -o full && gcc -g -dA -S a.c -o - {flags} | gcc -x assembler - -o other");
        assert!(sandbox.command("sh", "-c").arg(script).status().unwrap().success());
        sandbox.ok("check full --golden a.scopes --bless");
    };
    let check = |rest: &str| sandbox.run(&format!("check other --golden a.scopes --allow-missing {rest}"));
    build(3, "2", "-O2");
    check("").has(0, "lost: 3 of 4 frames");
    check("--max-lost 75").has(0, "ok");
    check("--max-lost 74").has(1, "above --max-lost 74");
    for (flags, gap) in [
        ("-g1", "every variable is gone"),
        (r"| sed -E 's/0x[0-9a-f]+\t# DW_AT_call_line/0/'", "no inlined call has a line"),
        (r"| sed -E 's/0x1d\t# .TAG: DW_TAG_inlined_subroutine.*/0x7f/'", "every inlined call is gone"),
    ] {
        build(20, "argc", flags);
        check("").has(1, gap);
        check("--max-lost 100").has(0, "ok");
    }
}

#[test]
#[ignore = "needs gcc with its sanitizers"]
fn what_a_sanitizer_adds_is_no_difference_but_a_constructor_of_the_source_is() {
    let sandbox = blessed();
    for mode in ["", "--allow-missing"] {
        sandbox.write("a.c", SOURCE);
        build(&sandbox, "gcc", "-fsanitize=address a.c");
        assert!(sandbox.ok("dump a.out").contains("_sub_I_"));
        sandbox.ok(&format!("check a.out --golden g {mode}"));
        sandbox.write("a.c", format!("{SOURCE}__attribute__((constructor)) static void set_up(void) {{ sink = 1; }}"));
        build(&sandbox, "gcc", "-fsanitize=address a.c");
        sandbox.run(&format!("check a.out --golden g {mode}")).has(1, "set_up");
    }
}
