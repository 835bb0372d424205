use std::path::PathBuf;

use super::BARE;
use crate::{Sandbox, root};

const KINDS: [&str; 8] = ["heap", "indirect", "inner", "late", "null", "plain", "real", "thread"];

/// Swaps each `KIND_one` with its `KIND_two`.
fn swap_names(sandbox: &Sandbox, file: &str) {
    let mut bytes = std::fs::read(sandbox.path(file)).unwrap();
    for at in 0..bytes.len() - 5 {
        match &bytes[at..at + 5] {
            b"_one\0" => bytes[at..at + 4].copy_from_slice(b"_two"),
            b"_two\0" => bytes[at..at + 4].copy_from_slice(b"_one"),
            _ => {}
        }
    }
    sandbox.write(file, bytes);
}

#[test]
#[ignore = "needs gcc, clang-22 and ptrace"]
fn each_lie_in_a_location_is_caught_and_nothing_else() {
    let sandbox = Sandbox::with_source("a.c", include_str!("swapped.c"));
    let liars = KINDS.iter().flat_map(|kind| ["one", "two"].map(|side| format!("wrong-value.{kind}.{kind}-{side}")));
    for compiler in ["gcc", "clang-22"] {
        sandbox.tool(&format!("{compiler} -g -O0 a.c -pthread -o reference"));
        sandbox.tool(&format!("{compiler} -g -O2 a.c -pthread -o a"));
        assert_eq!(sandbox.findings("a --reference reference"), [""; 0]);
        swap_names(&sandbox, "a");
        assert_eq!(sandbox.findings("a --reference reference"), liars.clone().collect::<Vec<_>>(), "{compiler}");
    }
}

#[test]
#[ignore = "needs gcc, clang-22 and ptrace"]
fn what_may_differ_between_builds_is_skipped_by_its_reason() {
    let sandbox = Sandbox::with_source("a.c", include_str!("unequal.c"));
    for (output, command) in
        [("gcc0", "gcc -O0"), ("gcc2", "gcc -O2"), ("clang0", "clang-22 -O0"), ("clang1", "clang-22 -O1")]
    {
        sandbox.tool(&format!("{command} -g -w -no-pie a.c -o {output}"));
    }
    let common =
        ["values-not-set", "values-from-addresses", "values-varying", "values-near-setjmp", "sites-of-movable-calls"];
    for (builds, more) in [
        ("gcc2 --reference gcc0", &["sites-sharing-line"][..]),
        ("clang1 --reference clang0", &[]),
        ("gcc0 --reference clang0", &["stops-under-unordered-call", "values-set-on-same-line"]),
    ] {
        assert_eq!(sandbox.findings(builds), [""; 0], "{builds}");
        let summary = sandbox.summary();
        assert!(sandbox.figure("values") > 5, "{summary}");
        for reason in common.iter().chain(more) {
            assert!(summary["program"]["skipped"][reason].is_u64(), "{builds} has no {reason}: {summary}");
        }
    }
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn a_lie_in_a_library_with_a_separate_debug_file_is_caught() {
    let library = "volatile int sink; void note(void) { sink++; }
        void f(int f_one, int f_two) { note(); sink = f_one * sink + f_two; }";
    let sandbox = Sandbox::with_source("l.c", library);
    sandbox.write("a.c", "#include <dlfcn.h>\nint main(int argc, char **argv) { ((void (*)(int, int))dlsym(dlopen(\"libl.so\", RTLD_LAZY), \"f\"))(1, 2); }");
    for level in ["0", "2"] {
        std::fs::create_dir(sandbox.path(level)).unwrap();
        sandbox.tool(&format!("gcc -g -O{level} -shared -fPIC l.c -o {level}/libl.so"));
        sandbox.tool(&format!("gcc a.c -Wl,-rpath,$ORIGIN -o {level}/a"));
    }
    swap_names(&sandbox, "2/libl.so");
    sandbox.tool("objcopy --only-keep-debug 2/libl.so 2/l.debug");
    sandbox.tool("objcopy --strip-all --add-gnu-debuglink=2/l.debug 2/libl.so");
    assert_eq!(sandbox.findings("2/a --reference 0/a"), ["wrong-value.f.f-one", "wrong-value.f.f-two"]);
}

#[test]
#[ignore = "needs gcc and ptrace"]
fn lost_values_are_counted_for_each_function_and_all_lost_is_no_pass() {
    let source = "volatile int sink; __attribute__((noipa)) void note(void) { sink++; }
        __attribute__((noipa)) void loses(void) { int gone = sink; note(); sink = 0; }
        __attribute__((noipa)) void keeps(void) { int kept = sink; note(); sink = kept; }
        int main(void) { loses(); loses(); KEEPS; return 0; }";
    let sandbox = Sandbox::with_source("a.c", source);
    let command = format!("a.c --command 'gcc -O2 {BARE} -fno-var-tracking-assignments -DKEEPS=@'");
    assert_eq!(sandbox.findings(&command.replace('@', "keeps()")), [""; 0]);
    let functions = &sandbox.summary()["program"]["functions"];
    assert_eq!(functions["loses in a.c"], serde_json::json!({"values": 2, "lost": 2}));
    assert_eq!(functions["keeps in a.c"], serde_json::json!({"values": 1, "lost": 0}));
    sandbox.run(&format!("test-program {}", command.replace('@', ""))).has(1, "FAILED no value could be compared");
}

#[test]
#[ignore = "needs gcc, clang-22, ptrace and the sources that setup fetches"]
fn two_unoptimised_builds_of_zlib_agree() {
    let tools = std::env::var_os("SCOPESMITH_TOOLS").map_or_else(|| root().join("target/tools"), PathBuf::from);
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(tools.join("sources/vendor/libz-sys/src/zlib"), sandbox.path("z")).unwrap();
    std::os::unix::fs::symlink(root().join("corpus/programs"), sandbox.path("own")).unwrap();
    let sources = "adler32 compress crc32 deflate inffast inflate inftrees trees uncompr zutil".replace(' ', ".c z/");
    for compiler in ["gcc", "clang-22"] {
        sandbox.tool(&format!("{compiler} -g -Iz own/zlib.c z/{sources}.c -o by-{compiler}"));
    }
    assert_eq!(sandbox.findings("by-gcc --reference by-clang-22"), [""; 0]);
    assert!(sandbox.figure("values") > 2000 && sandbox.figure("values-lost") == 0, "{}", sandbox.summary());
}

#[test]
#[ignore = "needs rustc and ptrace"]
fn a_lie_in_a_rust_program_that_panics_is_caught() {
    let source = "use std::hint::black_box;
        #[inline(never)] fn note(value: u64) { if black_box(value) == 7 { std::panic::resume_unwind(Box::new(())) } }
        #[inline(never)] fn pair(pair_one: u64, pair_two: u64) -> u64 {
            note(pair_one);
            pair_one * 3 + pair_two
        }
        fn main() { for n in 5..9 { let _ = black_box(std::panic::catch_unwind(|| pair(black_box(n), black_box(1)))); } }";
    let sandbox = Sandbox::with_source("a.rs", source);
    sandbox.tool("rustc -g -O a.rs -o a");
    sandbox.tool("rustc -g -Cdebug-assertions=off a.rs -o reference");
    swap_names(&sandbox, "a");
    assert_eq!(sandbox.findings("a --reference reference"), ["wrong-value.pair.pair-one", "wrong-value.pair.pair-two"]);
}
