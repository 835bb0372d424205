//! Breakpoints, dead lines and the unwinding of each instruction, with faults planted in gcc's assembly.

use super::compilers::{campaign_of, compiler, figure, full_checker, verdict_on, wrapper};
use crate::language::c::C;

/// In its C, the probes stand on lines 5, 7 and 10.
const PROGRAM: &str = "fn main() {; probe 1; if input(0) {; probe 2; }; for i = 0 until 3 {; probe 3; }; }";

fn signatures(machine: &str, sed: &str) -> Vec<String> {
    let liar = wrapper(&format!(
        r#"gcc {machine} -g -S "$source" -o - | sed -E '{sed}' | gcc {machine} -x assembler - -o "$output""#
    ));
    verdict_on(liar, PROGRAM).failures.iter().map(|failure| failure.signature.to_string()).collect()
}

#[test]
#[ignore = "needs gcc for x86-64 and i386"]
fn a_false_statement_or_unwind_row_is_caught_on_both_machines() {
    for machine in ["-m64", "-m32"] {
        assert_eq!(signatures(machine, ""), [""; 0]);
        for (sed, signature) in [
            (r"s/^(\s.loc [0-9]+ [0-9]+ [0-9]+).*/\1 is_stmt 0/", "c.late-breakpoint.no-statement"),
            (
                r"/^entry:/,/cfi_endproc/{s/^(\s.loc [0-9]+ 5 [0-9]+).*/\1 is_stmt 0/;s/^\s.loc ([0-9]+) 6 .*/.loc \1 5 1 is_stmt 1\nnop\n&/}",
                "c.late-breakpoint.not-yet",
            ),
            (r"/^entry:/,/cfi_endproc/s/^\s.loc ([0-9]+) 6 .*/.loc \1 7 1\nnop\n&/", "c.dead-line"),
            (r"/^entry:/,/cfi_endproc/s/.*cfi_def_cfa_offset/nop\n&/", "c.wrong-unwind.frame-address.after-push"),
        ] {
            assert_eq!(signatures(machine, sed), [signature], "{machine} {sed}");
        }
    }
}

#[test]
#[ignore = "needs clang-22 and the C library for i386"]
fn without_optimisation_clang_passes_at_every_instruction_and_breakpoint() {
    for command in ["clang-22", "clang-22 -m32"] {
        let (summary, findings) = campaign_of(&full_checker(compiler(&C, command), "1"), 0, 10, false);
        assert_eq!(findings, [], "{command}");
        for (name, least) in [("instructions", 1000), ("breakpoints", 50), ("dead-lines", 3)] {
            assert!(figure(&summary, name) >= least, "{command}: {summary:?}");
        }
    }
}
