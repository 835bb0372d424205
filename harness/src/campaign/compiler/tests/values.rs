//! Values, block scopes and columns, with real compilers.

use std::time::Duration;

use super::compilers::{
    campaign, campaign_of, checker, compiler, editing_assembly, figure, has_signature, kotlin, signatures, wrapper,
};
use crate::campaign::{Campaign, FailureKind, FindingFolder};
use crate::language::c::{C, CPP};
use crate::language::rust::Rust;
use crate::program::Generation;
use crate::testing::case_count;
use crate::tools::compiler::Compiler;
use crate::tools::process::CommandLine;

#[test]
#[ignore = "needs gcc for x86-64 and AArch64, qemu, g++, clang-22, rustc, kotlinc and java"]
fn without_optimisation_every_value_is_judged_and_right() {
    for compiler in [
        compiler(&C, "gcc -O0"),
        compiler(&C, "clang-22 -O0 -gdwarf-4"),
        compiler(&CPP, "g++ -O0 -gsplit-dwarf"),
        compiler(&CPP, "clang++-22 -O0"),
        Compiler { runner: "qemu-aarch64".parse().ok(), ..compiler(&C, "aarch64-linux-gnu-gcc -static") },
        compiler(&Rust, "rustc"),
        kotlin(&[]),
    ] {
        // Among the first seeds, kotlinc has a variable without a value.
        let (seed, cases) = if compiler.language.name() == "kotlin" { (30, 6) } else { (0, 12) };
        let rich = checker(compiler.clone(), "1").without_blame().with_generation(Generation::LATEST);
        let (summary, findings) = campaign_of(&rich, seed, case_count(cases), false);
        assert_eq!(findings, [], "{}", compiler.command);
        let [judged, all] = ["values", "values-in-scope"].map(|name| figure(&summary, name));
        assert!(all > 500 && 100 * judged > 99 * all, "{}: {summary:?}", compiler.command);
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_false_location_constant_block_or_column_is_caught_within_ten_programs() {
    const SEEDS: [u64; 3] = [0, 10, 20];
    for (level, seed) in ["-O0", "-Og"].into_iter().flat_map(|level| SEEDS.map(|seed| (level, seed))) {
        assert!(campaign(editing_assembly(level, ""), seed, 10, false).0.holds(), "{level} from {seed}");
    }
    for (level, sed, signature) in [
        ("-O0", r"/# DW_OP_fbreg/{n;s/-24$/-20/}", "c.wrong-value"),
        ("-Og", r"s/0x53\t# DW_OP_reg3/0x56/", "c.wrong-value"),
        ("-Og", r"s/\t# DW_AT_const_value/^1/", "c.wrong-value"),
        ("-Og", r"s/0x32\t# DW_OP_lit2/0x33/", "c.wrong-value"),
        ("-O0", r"/DW_TAG_lexical_block\)/{n;n;s/\t# DW_AT_high_pc/+40/}", "c.variable-not-in-scope"),
        ("-O0", r"s/0x[0-9a-f]+\t# DW_AT_call_column/1/", "c.wrong-column"),
        ("-O0", r"s/(\.loc [0-9]+ [0-9]+) [0-9]+/\1 1/", "c.wrong-column"),
    ] {
        for seed in SEEDS {
            let found = signatures(checker(editing_assembly(level, sed), "1"), seed, 10);
            assert!(found.contains(signature), "{sed} from {seed}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs kotlinc, java and perl"]
fn a_false_slot_on_the_jvm_is_caught_within_ten_programs() {
    // Exchanges names of one length within each function, in the constant pool.
    let script = r#""$0" "$@"; for last; do :; done; [ -d "$last" ] || exit 0
        perl -0777 -pi -e 's/\x01\0\x02([a-z])(?=\d)/"\x01\0\x02" . ($1 =~ tr{abxy}{bayx}r)/ge' "$last"/*.class"#;
    let honest = kotlin(&[]);
    let command =
        CommandLine::new("sh").with(["-ec", script, honest.command.program()]).with(honest.command.arguments());
    let found = signatures(checker(Compiler { command, ..honest }, "1"), 0, 10);
    assert!(found.contains("kotlin.wrong-value"), "{found:?}");
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs gcc and setarch"]
fn a_stray_address_is_the_same_in_every_run_wherever_the_system_allows() {
    // Every variable is said to lie where the return address does.
    let liar = || editing_assembly("-O0", r"/# DW_OP_fbreg/{n;s/-[1-5][0-9]$/-7/}");
    let [first, second] = [(); 2].map(|()| campaign(liar(), 1, 1, false).1.remove(0).failure.message);
    let is_allowed = std::process::Command::new("setarch").args(["-R", "true"]).status().unwrap().success();
    assert!(first.contains("is shown as") && (first == second || !is_allowed), "{first}; {second}");
}

#[test]
#[ignore = "needs gcc"]
fn a_miscompilation_is_no_wrong_value() {
    let script =
        r#"find "${source%/*}" -type f -exec sed -i 's/sink ^= /sink += /' {} +; gcc -g "$source" -o "$output""#;
    let (summary, _) = campaign(wrapper(script), 0, 10, false);
    assert_eq!(summary.failed.keys().collect::<Vec<_>>(), [&FailureKind::WrongResult]);
    assert!(has_signature(&summary, "c.wrong-result"));
}

#[test]
#[ignore = "needs clang-22 and gdb"]
fn a_wrong_value_of_clang_gets_a_pass_a_small_source_and_a_witness() {
    let (clang, out) = (|| checker(compiler(&C, "clang-22 -O2"), "clang"), tempfile::tempdir().unwrap());
    let small = |seed, cases| Campaign { size: 8, ..Campaign::for_test(seed, cases, out.path()) };
    let run =
        |campaign: Campaign, checker| campaign.run(&checker, &|_| {}).unwrap().summary.findings(out.path()).unwrap();
    let unblamed = run(small(0, 60), clang().without_blame());
    let seed = unblamed.iter().find(|finding| finding.failure.signature.as_str() == "c.wrong-value").unwrap().seed;
    let findings = run(Campaign { reduce_time: Some(Duration::MAX), ..small(seed, 1) }, clang());
    let [FindingFolder { reduced: true, failure, .. }] = &findings[..] else { panic!("{findings:?}") };
    let blame = failure.blame.as_ref().unwrap();
    assert_eq!(failure.signature.as_str(), format!("c.wrong-value.{}.{}", blame.pass, blame.effect.as_ref().unwrap()));
    assert!(
        blame.test.as_ref().unwrap().seen_with.is_some() && failure.files.iter().any(|file| file.path == "before.ll")
    );
    assert!(failure.confirmation().unwrap().starts_with("confirmed with"), "{failure:?}");
    let source = failure.files[0].text().unwrap();
    assert!(source.lines().count() <= 25 && !source.contains("scopesmith"), "{source}");
    assert!(failure.debugger_evidence.as_ref().unwrap().locations.iter().any(|line| line.starts_with('>')));
}

#[test]
#[ignore = "needs gcc"]
fn a_gcc_that_lists_no_passes_is_blamed_by_the_flag_that_hides_a_fault() {
    let script = r#"case "$*" in *--help=*|--version) exec gcc -O2 "$@";; *-fno-tree-sink*) lie=;; *) lie=s/-24$/-20/;; esac
        gcc -g -dA -S "$2" -o - | sed -E "/# DW_OP_fbreg/{n;$lie}" | gcc -x assembler - -o "$4""#;
    let command = CommandLine::new("sh").with(["-ec", script, "wrapper"]);
    let (summary, _) = campaign_of(&checker(Compiler { command, ..compiler(&C, "sh") }, "gcc"), 0, 4, false);
    assert!(has_signature(&summary, "c.wrong-value.tree-sink.unsure"), "{summary:?}");
}

#[test]
#[ignore = "needs clang-22 and lld"]
fn programs_of_several_units_are_inlined_at_link_time() {
    let [apart, together] = ["clang-22 -O2", "clang-22 -O2 -flto -fuse-ld=lld"]
        .map(|command| campaign(compiler(&C, command), 0, 30, false).0);
    assert!(figure(&together, "programs-in-several-units") >= 3, "{together:?}");
    assert!(figure(&together, "calls") < figure(&apart, "calls"), "{together:?} {apart:?}");
}
