//! Checks the encoder against outside tools. `test-consumer`'s tests add llvm-symbolizer, gdb and lldb.

use std::path::Path;

use crate::Outcome;
use crate::format::Format;
use crate::format::dwarf::write::ENCODER;
use crate::model::{Frame, Name, ScopeTree};
use crate::program::{Case, DEFAULT_SIZE, GenerateOptions};
use crate::testing::{case_count, root, run};

/// Writes the case's file and companions into `folder`, and gives their names.
fn write(case: &Case, folder: &Path, name: &str) -> Vec<String> {
    let code = case.compile().unwrap();
    let plan = (ENCODER.plan)(case, &code).unwrap();
    let encoded = plan.backend.encode(&plan.truth).unwrap();
    let files = [(name.into(), encoded.bytes)].into_iter().chain(encoded.companions);
    let write_one = |(name, bytes): (Name, Vec<u8>)| {
        std::fs::write(folder.join(name.as_str()), bytes).unwrap();
        name.as_str().to_owned()
    };
    files.map(write_one).collect()
}

fn with_dialect(mut case: Case, settings: &[(&str, &str)]) -> Case {
    case.dialect = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    case
}

#[test]
fn the_default_dialect_changes_no_view_and_nor_does_leaving_blocks_out() {
    let views = |tree: &ScopeTree, truth: &ScopeTree| -> Vec<String> {
        let functions = tree.functions.iter().zip(&truth.functions);
        let stacks = functions.flat_map(|(function, truth)| truth.boundaries().into_iter().map(|pc| function.view(pc)));
        stacks.map(|stack| stack.iter().map(Frame::to_string).collect()).collect()
    };
    for seed in 0..case_count(60) {
        let case = with_dialect(Case::from_seed(seed), &[("dwarf.blocks", if seed % 2 == 0 { "yes" } else { "no" })]);
        let code = case.compile().unwrap();
        let mut plan = (ENCODER.plan)(&case, &code).unwrap();
        let expected = plan.backend.expected(&plan.truth).unwrap();
        for function in &mut plan.truth.functions {
            function.erase_lambdas();
        }
        assert_eq!(views(&expected, &plan.truth), views(&plan.truth, &plan.truth), "{case}");
    }
}

#[test]
fn rare_dialects_round_trip() {
    let options = GenerateOptions { rare_dialects: true, ..GenerateOptions::everything(DEFAULT_SIZE) };
    for case in (0..case_count(200)).map(|seed| Case::generate(seed, options)) {
        assert_eq!(Format(&ENCODER).round_trip(&case), Outcome::Passed, "{case}");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_file_is_a_program_that_runs_to_its_end() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..case_count(60) {
        let cold = ["attached", "above", "below"][seed as usize % 3];
        write(&with_dialect(Case::from_seed(seed), &[("dwarf.cold", cold)]), folder.path(), "written");
        // A file that this process had open for writing may be busy in another test's child.
        run(folder.path(), "sh", ["-c", "install -m 755 written program && ./program"]);
    }
}

#[test]
#[ignore = "needs llvm-dwarfdump-22"]
fn llvm_dwarfdump_verifies_every_dialect() {
    let seeds: Vec<u64> = (0..case_count(500)).collect();
    for seeds in seeds.chunks(500) {
        let folder = tempfile::tempdir().unwrap();
        // A split unit has no addresses without its skeleton, so it cannot be verified alone.
        let main_file = |seed: &u64| write(&Case::from_seed(*seed), folder.path(), &format!("seed-{seed}")).remove(0);
        let files: Vec<String> = seeds.iter().map(main_file).collect();
        // It prints some errors to stderr alone, and succeeds.
        let script = ["-c", "llvm-dwarfdump-22 --verify \"$@\" 2>&1 | grep -v '^Verifying [.nud]'", "sh"];
        let report = run(folder.path(), "sh", script.map(String::from).iter().chain(&files));
        let lines: Vec<&str> = report.lines().collect();
        let complaint = lines.iter().position(|line| line.contains("error:") || line.contains("warning:"));
        assert!(
            complaint.is_none(),
            "{:#?}",
            complaint.map(|at| &lines[at.saturating_sub(1)..lines.len().min(at + 20)])
        );
        assert_eq!(report.matches("No errors.").count(), files.len());
    }
}

/// Assertions see only what was decoded, and would hold just as well if the encoder left the shape out.
#[test]
#[ignore = "needs llvm-dwarfdump-22"]
fn each_corpus_case_really_has_its_shape() {
    for (name, marks) in [
        (
            "file-zero",
            &[
                "DW_AT_call_file [DW_FORM_data1] (\"./main.c\")",
                "file_names[ 0]: name: .debug_line_str[0x00000006] = \"main.c\"",
            ][..],
        ),
        ("origin-in-other-unit", &["DW_AT_abstract_origin [DW_FORM_ref_addr]"]),
        (
            "origin-with-specification",
            &["DW_AT_abstract_origin [DW_FORM_ref_addr]", "DW_AT_specification [DW_FORM_ref4]"],
        ),
        ("origin-after-use", &["DW_TAG_inlined_subroutine", "DW_AT_inline "]),
        (
            "dead-function",
            &[
                "\"discarded\") DW_AT_low_pc [DW_FORM_addr] (0x0000000000000000) DW_AT_high_pc [DW_FORM_data4] (0x004011",
            ],
        ),
        ("ranges-by-index", &["DW_AT_ranges [DW_FORM_rnglistx]"]),
        ("alt-file", &["DW_AT_name [DW_FORM_GNU_strp_alt]", "DW_AT_abstract_origin [DW_FORM_GNU_ref_alt]"]),
        ("split-unit", &["DW_TAG_skeleton_unit", "DW_AT_ranges [DW_FORM_rnglistx]", "[DW_RLE_offset_pair]"]),
        ("split-unit-gnu", &["DW_AT_GNU_ranges_base", "DW_AT_GNU_dwo_name", "DW_AT_ranges [DW_FORM_sec_offset]"]),
        ("start-scope-constant", &["DW_AT_start_scope [DW_FORM_data4]"]),
        ("start-scope-list", &["DW_AT_start_scope [DW_FORM_sec_offset]"]),
        ("line-zero-rows", &[" 0 0 0 0 0 0 is_stmt", " 0 0 1 0 0 0 is_stmt"]),
        (
            "entry-pc-in-empty-range",
            &["DW_AT_entry_pc [DW_FORM_addr] (0x000000000040011b)", "[0x000000000040011b, 0x000000000040011b)"],
        ),
        ("cold-below-entry", &["DW_AT_frame_base", "[0x0000000000400120, 0x000000000040014b) [0x0000000000400110,"]),
        ("ranges-out-of-order", &["DW_AT_call_line", "[0x000000000040013b, 0x0000000000400147) [0x0000000000400126,"]),
    ] {
        let case = std::fs::read_to_string(root().join(format!("corpus/dwarf/{name}.case"))).unwrap().parse().unwrap();
        let folder = tempfile::tempdir().unwrap();
        let files = write(&case, folder.path(), name);
        // It fails on a split unit's ranges, which it cannot find without the skeleton.
        let script = ["-c", "llvm-dwarfdump-22 --all --verbose \"$@\" || true", "sh"];
        let dump = run(folder.path(), "sh", script.map(String::from).iter().chain(&files));
        let dump = dump.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut rest = dump.split_once(".debug_info contents").unwrap().1;
        for mark in marks {
            rest = rest.split_once(mark).unwrap_or_else(|| panic!("{name} lacks {mark}:\n{dump}")).1;
        }
    }
}
