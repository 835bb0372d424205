//! The damage matrix: edits to gcc's assembly. gdb must show each, and ten programs must catch each, with and without a
//! baseline.

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::compilers::{checker, wrapper};
use crate::campaign::compiler::CompilerChecker;
use crate::campaign::{Baseline, Campaign, CampaignError, CampaignSummary, Checker, FailureKind, Subject, Verdict};
use crate::program::{Case, DEFAULT_SIZE};
use crate::testing::run;

const PROGRAMS: u64 = 10;
const PLAIN: &str = "-O0";
const FRAMELESS: &str = "-O0 -fomit-frame-pointer";
const OPTIMISED: &str = "-Og";

/// The flags, what the edit does, and its sed script.
const DAMAGES: &[(&str, &str, &str)] = &[
    // Locations
    (PLAIN, "one slot is its neighbour", r"/# DW_OP_fbreg/{n;s/-24$/-20/}"),
    (PLAIN, "a slot is off by a byte", r"/# DW_OP_fbreg/{n;s/-20$/-21/}"),
    (PLAIN, "an unknown operation", r"s/0x91\t# DW_OP_fbreg/0x1/"),
    (PLAIN, "an unknown operation for one slot", r"/# DW_OP_fbreg/{N;s/0x91(.*sleb128 -20)$/0x1\1/}"),
    (PLAIN, "an empty stack", r"s/0x91\t# DW_OP_fbreg/0x23/"),
    (PLAIN, "an offset is an address", r"s/0x91\t# DW_OP_fbreg/0x11/"),
    (PLAIN, "offsets count from the stack pointer", r"s/0x91\t# DW_OP_fbreg/0x77/"),
    (PLAIN, "a register that no machine has", r"s/0x91\t# DW_OP_fbreg/0x90/"),
    (PLAIN, "no variable has a location", r"s/0x2\t# \(DW_AT_location\)/0x19/"),
    (OPTIMISED, "another register", r"s/0x53\t# DW_OP_reg3/0x56/"),
    (OPTIMISED, "a value is an address", r"s/0x9f\t# DW_OP_stack_value/0x96/"),
    (OPTIMISED, "a sum is a difference", r"s/0x22\t# DW_OP_plus$/0x1c/"),
    // Frame bases
    (PLAIN, "the frame base is the frame pointer", r"s/0x9c\t# DW_OP_call_frame_cfa/0x56/"),
    (PLAIN, "the frame base is 0", r"s/0x9c\t# DW_OP_call_frame_cfa/0x30/"),
    (PLAIN, "the frame base is no expression", r"s/0x9c\t# DW_OP_call_frame_cfa/0x1/"),
    (PLAIN, "there is no frame base", r"s/0x40\t# \(DW_AT_frame_base\)/0x48/"),
    // Types
    (PLAIN, "four bytes are two", r"s/0x4\t# DW_AT_byte_size/0x2/"),
    (PLAIN, "two bytes are four", r"s/0x2\t# DW_AT_byte_size/0x4/"),
    (PLAIN, "eight bytes are four", r"s/0x8\t# DW_AT_byte_size/0x4/"),
    (PLAIN, "signed is unsigned", r"s/0x5\t# DW_AT_encoding/0x7/"),
    (PLAIN, "unsigned is signed", r"s/0x7\t# DW_AT_encoding/0x5/"),
    (PLAIN, "integers are floats", r"s/0x5\t# DW_AT_encoding/0x4/"),
    (PLAIN, "bytes are booleans", r"s/0x8\t# DW_AT_encoding/0x2/"),
    (PLAIN, "fields overlap", r"s/0x[0-9a-f]+\t# DW_AT_data_member_location/0/"),
    (PLAIN, "a field has another name", r#"s/"f1\\0"/"g1\\0"/"#),
    (PLAIN, "structs have no fields", r"s/0xd\t# \(TAG: DW_TAG_member\)/0x7f/"),
    (PLAIN, "structs are unions", r"s/0x13\t# \(TAG: DW_TAG_structure_type\)/0x17/"),
    (PLAIN, "pointers are references", r"s/0xf\t# \(TAG: DW_TAG_pointer_type\)/0x10/"),
    (PLAIN, "pointers are what they point to", r"s/0xf\t# \(TAG: DW_TAG_pointer_type\)/0x26/"),
    (PLAIN, "nothing has a type", r"s/0x49\t# \(DW_AT_type\)/0x1d/"),
    // Constants
    (OPTIMISED, "a constant's lowest bit", r"s/\t# DW_AT_const_value/^1/"),
    (OPTIMISED, "a literal is the next", r"s/0x32\t# DW_OP_lit2$/0x33/"),
    (OPTIMISED, "an addend is one more", r"/# DW_OP_plus_uconst/{n;s/$/^1/}"),
    // Ranges
    (PLAIN, "blocks are too long", r"/DW_TAG_lexical_block\)/{n;n;s/\t# DW_AT_high_pc/+40/}"),
    (PLAIN, "blocks are empty", r"/DW_TAG_lexical_block\)/{n;n;s/\S+\t# DW_AT_high_pc/1/}"),
    (PLAIN, "inlined calls are too long", r"/DW_TAG_inlined_subroutine\)/,+3s/\t# DW_AT_high_pc/+60/"),
    (PLAIN, "inlined calls are too short", r"/DW_TAG_inlined_subroutine\)/,+3s/\S+\t# DW_AT_high_pc/4/"),
    (PLAIN, "functions are too short", r"s/(\.LFE[0-9]+-\.LFB[0-9]+)\t# DW_AT_high_pc/(\1)*3\/4/"),
    (PLAIN, "inlined calls are blocks", r"s/0x1d\t# \(TAG: DW_TAG_inlined_subroutine\)/0xb/"),
    (OPTIMISED, "locations end late", r"s/\t# Location list end address.*/+12/"),
    // Lines
    (PLAIN, "lines are one more", r"s/(\.loc [0-9]+ [0-9]*)[2-7] /\18 /"),
    (PLAIN, "lines are of the first file", r"s/\.loc [0-9]+ /.loc 1 /"),
    (PLAIN, "only a function's first line is given", r"/^\.LFB/,/\.loc/b;/\.loc /d"),
    (PLAIN, "call lines are one more", r"s/\t# DW_AT_call_line/+1/"),
    (PLAIN, "there are no call lines", r"s/0x[0-9a-f]+\t# DW_AT_call_line/0/"),
    (PLAIN, "calls are in the first file", r"s/0x[0-9a-f]+\t# DW_AT_call_file.*/1/"),
    // Parameters
    (PLAIN, "parameters are locals", r"s/0x5\t# \(TAG: DW_TAG_formal_parameter\)/0x34/"),
    (PLAIN, "locals are parameters", r"s/0x34\t# \(TAG: DW_TAG_variable\)/0x5/"),
    (PLAIN, "there are no parameters", r"s/0x5\t# \(TAG: DW_TAG_formal_parameter\)/0x7f/"),
    (PLAIN, "there are no locals", r"s/0x34\t# \(TAG: DW_TAG_variable\)/0x7f/"),
    (PLAIN, "two names are exchanged", r#"s/"a([0-9]+\\0)"/"b\1"/;t;s/"b([0-9]+\\0)"/"a\1"/"#),
    // Unwind tables
    (FRAMELESS, "there are no tables", r"/^\s*\.cfi_/d"),
    (FRAMELESS, "frames are a word too large", r"s/\.cfi_def_cfa_offset [0-9]+/&+8/"),
    (FRAMELESS, "frames are huge", r"s/\.cfi_def_cfa_offset [0-9]+/&+65536/"),
    (PLAIN, "the frame address stays with the stack pointer", r"/\.cfi_def_cfa_register 6/d"),
    (PLAIN, "the frame address is in another register", r"s/\.cfi_def_cfa_register 6/.cfi_def_cfa_register 3/"),
    (PLAIN, "the return address is in another slot", r"s/\.cfi_def_cfa_register 6/&; .cfi_offset 16, -16/"),
    (PLAIN, "there is no return address", r"s/\.cfi_def_cfa_register 6/&; .cfi_undefined 16/"),
    (PLAIN, "the frame pointer is not said to be saved", r"/\.cfi_offset 6, -16/d"),
    (OPTIMISED, "a saved register is not said to be saved", r"/\.cfi_offset 3,/d"),
    (OPTIMISED, "a saved register is in another slot", r"s/\.cfi_offset 3, -[0-9]+/.cfi_offset 3, -8/"),
];

/// One build's verdicts, which several campaigns are given in turn, and what gdb shows of it.
struct Build {
    checker: CompilerChecker,
    verdicts: Vec<Verdict>,
    folder: tempfile::TempDir,
}

impl Checker for Build {
    fn subject(&self) -> &Subject {
        self.checker.subject()
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        self.checker.generate(seed, size)
    }

    fn batch_size(&self) -> usize {
        self.verdicts.len()
    }

    fn check(&self, _: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        Ok(self.verdicts.clone())
    }

    fn features(&self, case: &Case) -> Vec<String> {
        self.checker.features(case)
    }
}

impl Build {
    fn new(flags: &str, sed: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("edit.sed"), sed).unwrap();
        let script = format!(
            r#"gcc {flags} -gdwarf-4 -dA -S "$source" -o - | sed -E -f {0}/edit.sed | gcc -x assembler - -o "$output"
            cp "$output" {0}/program"#,
            folder.path().display()
        );
        let checker = checker(wrapper(&script), "1").without_blame();
        let cases: Vec<Case> = (0..PROGRAMS).map(|seed| checker.generate(seed, DEFAULT_SIZE)).collect();
        Self { verdicts: checker.check(&cases).unwrap(), checker, folder }
    }

    fn campaign(&self, name: &str, baseline: Option<&Path>) -> CampaignSummary {
        let baseline = baseline.map(|folder| Baseline::load(folder).unwrap());
        let campaign =
            Campaign { baseline, jobs: 1, ..Campaign::for_test(0, PROGRAMS, &self.folder.path().join(name)) };
        campaign.run(self, &|_| {}).unwrap().summary
    }

    /// The whole backtrace at each probe.
    fn shown_by_gdb(&self) -> String {
        let script = "set filename-display basename\nset print address off\nset print frame-arguments all\nset backtrace limit 20\n\
                      info types ^S[0-9]\nbreak *probe\ncommands\nsilent\nframe apply all -q -c frame\nbt full\ncontinue\nend\nrun > /dev/null\n";
        fs::write(self.folder.path().join("script"), script).unwrap();
        run(self.folder.path(), "sh", ["-c", "gdb -nx -batch -x script program 2>&1 | grep -v 'Inferior 1'"])
    }
}

#[test]
#[ignore = "needs gcc and gdb"]
fn each_damage_that_gdb_shows_is_caught_within_ten_programs_alone_and_under_a_baseline() {
    let mut misses = Vec::new();
    for flags in [PLAIN, FRAMELESS, OPTIMISED] {
        let honest = Build::new(flags, "");
        let (summary, baseline) = (honest.campaign("alone", None), honest.folder.path().join("alone"));
        assert!(summary.holds() && summary.figures["values"] > 1000, "{summary:?}");
        let again = Build::new(flags, r"s/\t# DW_AT_decl_column/+1/");
        assert!(again.campaign("alone", None).holds() && again.campaign("compared", Some(&baseline)).holds());
        // Where addresses are random, so are variables that are not yet set.
        let (first, second) = (honest.shown_by_gdb(), again.shown_by_gdb());
        assert!(first.lines().count() > 1000 && first.lines().count() == second.lines().count(), "{first}");
        let miss = |&(_, name, sed): &(&str, &str, &str)| {
            let damaged = Build::new(flags, sed);
            let (alone, shown) = (damaged.campaign("alone", None), damaged.shown_by_gdb());
            let mut lines = first.lines().zip(second.lines()).zip(shown.lines());
            let checks = [
                ("the edit breaks the build", alone.failed.keys().all(|kind| *kind == FailureKind::Wrong)),
                ("gdb shows the same", lines.any(|((first, second), shown)| first == second && shown != first)),
                ("it passes alone", alone.new_signatures().count() + alone.gaps().len() > 0),
                (
                    "it passes under the baseline",
                    !damaged.campaign("compared", Some(&baseline)).regressions().is_empty(),
                ),
            ];
            checks.iter().find(|(_, holds)| !holds).map(|(miss, _)| format!("{name}: {miss}"))
        };
        misses.par_extend(DAMAGES.par_iter().filter(|(needed, ..)| *needed == flags).filter_map(miss));
    }
    assert_eq!(misses, [""; 0]);
}
