//! Sound compilers under flags that change the form of their output, or what surrounds the probes.

use super::compilers::{campaign, campaign_of, compiler, figure, full_checker};
use crate::judge::Check;
use crate::language::Language;
use crate::language::c::{C, CPP};
use crate::language::rust::Rust;
use crate::testing::case_count;
use crate::tools::compiler::Compiler;

const HARDENED: &str = "-fstack-protector-all -fcf-protection -fstack-clash-protection -ftrivial-auto-var-init=pattern";

#[test]
#[ignore = "needs gcc for x86-64, i386 and AArch64, qemu, g++, clang-22 with its sanitizers, and rustc"]
fn no_ordinary_flag_raises_an_alarm_or_leaves_a_value_unjudged() {
    let of_both = ["-gdwarf-2", "-gdwarf-3", "-masm=intel", "-m32", "-fsanitize=undefined", HARDENED];
    let types = ["-fdebug-types-section -gdwarf-4", "-fdebug-types-section", "-fdebug-types-section -gsplit-dwarf"];
    for (language, command, all_flags) in [
        (&C as &dyn Language, "gcc", &of_both[..]),
        // With its stack instrumented, gcc has a true fault.
        (&C, "gcc", &["-fsanitize=address --param=asan-stack=0"]),
        (&C, "clang-22", &of_both),
        (&C, "clang-22", &["-fsanitize=address"]),
        (&C, "aarch64-linux-gnu-gcc -static", &["-mbranch-protection=standard"]),
        (&C, "clang-22 --target=aarch64-linux-gnu -static", &["-mbranch-protection=pac-ret+b-key"]),
        (&CPP, "g++", &types),
        (&CPP, "clang++-22", &types),
        (&Rust, "rustc", &["-C dwarf-version=2", "-C split-debuginfo=packed"]),
    ] {
        let judged = |flags: &str| {
            let runner = command.contains("aarch64").then(|| "qemu-aarch64".parse().unwrap());
            let compiler = Compiler { runner, ..compiler(language, &format!("{command} {flags}")) };
            // rustc has true dead lines.
            let skipped = if command == "rustc" { vec![Check::DeadLines] } else { Vec::new() };
            let checker = full_checker(compiler, "1").without_blame().without_checks(skipped);
            let (summary, findings) = campaign_of(&checker, 0, case_count(4), false);
            assert!(summary.holds() && figure(&summary, "values") > 200, "{command} {flags}: {summary:?} {findings:?}");
            ["values", "types", "unwindings", "parameter-lists"].map(|name| figure(&summary, name))
        };
        let plain = judged("");
        for flags in all_flags {
            assert_eq!(judged(flags), plain, "{command} {flags}");
        }
    }
}

#[test]
#[ignore = "needs gcc 12 with its sanitizers, and gdb"]
fn under_address_sanitizer_gcc_has_false_locations_but_no_false_frames() {
    let (summary, findings) = campaign(compiler(&C, "gcc-12 -fsanitize=address"), 0, 4, false);
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!((finding.failure.signature.as_str(), summary.passed), ("c.bad-location.no-memory", 3));
    assert!(finding.failure.confirmation().unwrap().starts_with("confirmed"), "{finding:?}");
}
