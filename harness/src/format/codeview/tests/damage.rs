//! Each rule fires on one change to a sound file, and no damage makes the decoder panic.

use crate::container::{Arena, Source};
use crate::format::codeview::records::*;
use crate::format::{self, Format, Want};
use crate::program::Case;

/// `main` calls `middle`, and that calls `leaf`.
fn sound(file: &str) -> Vec<u8> {
    let program = "inline fn leaf(x) {\nwork x\nprobe 1\n}\ninline fn middle() {\ncall leaf(1)\nwork 2\n}\nfn main() {\ncall middle()\n}";
    pdb_or_object(program, file)
}

fn pdb_or_object(program: &str, file: &str) -> Vec<u8> {
    let text = format!(
        "scopesmith case 1\nfile a.c\n{program}\n\
         dialect codeview.file={file} codeview.row-starts=separate codeview.unchanged-line=restated"
    );
    let mut encoded = "codeview".parse::<Format>().unwrap().encode(&text.parse::<Case>().unwrap()).unwrap().encoded;
    encoded.companions.pop().map_or(encoded.bytes, |(_, pdb)| pdb)
}

/// Where the fields of the `nth` record of a kind start.
fn fields(bytes: &[u8], kind: u16, nth: usize) -> usize {
    let is_head = |at: &usize| bytes[at + 1] == 0 && bytes[at + 2..at + 4] == kind.to_le_bytes();
    (0..bytes.len() - 4).filter(is_head).nth(nth).unwrap() + 4
}

#[test]
fn each_rule_fires_on_its_own_fault() {
    let pdb = sound("image");
    assert_eq!(crate::decode(&pdb).unwrap().findings, []);
    // The annotations are `06 00 03 03  06 02 03 06  04 03` for `middle`, and `06 00 03 06  06 02 03 03  04 01` for `leaf`.
    let [middle, leaf] = [0, 1].map(|nth| fields(&pdb, S_INLINESITE, nth));
    for (at, bytes, rule) in [
        (leaf + 12, &[14][..], "codeview-malformed"),
        (leaf + 4, &[1], "codeview-bad-scope-link"),
        (leaf + 9, &[0x77], "codeview-missing-inlinee"),
        (leaf + 11, &[0x80], "codeview-inlinee-of-other-module"),
        (leaf + 12, &[5, 3], "codeview-bad-file"),
        (leaf + 13, &[0x7f], "codeview-bad-line"),
        (leaf + 15, &[0], "codeview-outside-parent"),
        (leaf + 16, &[4, 2, 1, 6, 12, 2, 0], "codeview-overlapping-rows"),
        (middle + 20, &[0, 0], "codeview-open-row"),
        (leaf + 21, &[2], "codeview-call-line-varies"),
    ] {
        let mut changed = pdb.clone();
        changed[at..][..bytes.len()].copy_from_slice(bytes);
        let findings = crate::decode(&changed).unwrap().findings;
        assert!(findings.iter().any(|finding| finding.rule() == rule), "{rule}: {findings:?}");
    }
}

#[test]
fn a_site_outside_its_caller_casts_doubt_without_lint_too() {
    let mut pdb = sound("image");
    let offset = fields(&pdb, S_INLINESITE, 1) + 15;
    pdb[offset] = 0;
    let arena = Arena::default();
    let findings =
        format::read_all(&*format::open(Source::alone(&pdb, &arena)).unwrap(), Want::FRAMES).unwrap().findings;
    assert!(
        findings.iter().any(|finding| finding.rule() == "codeview-outside-parent" && finding.rule.casts_doubt),
        "{findings:?}"
    );
}

#[test]
fn a_function_from_another_module_has_its_name_unless_that_module_is_missing() {
    let mut pdb = sound("image codeview.inlinee-ids=imported");
    assert_eq!(pdb[fields(&pdb, S_INLINESITE, 1) + 11], 0x80);
    assert_eq!(crate::decode(&pdb).unwrap().tree, crate::decode(&sound("image")).unwrap().tree);
    while let Some(name) = memchr::memmem::find(&pdb, b"CASE.OBJ") {
        pdb[name] = b'X';
    }
    assert_eq!(crate::decode(&pdb).unwrap().findings[0].rule(), "codeview-inlinee-of-other-module");
}

#[test]
fn a_caller_that_changes_its_line_under_a_call_keeps_both_lines() {
    let mut pdb = sound("image");
    let length = fields(&pdb, S_INLINESITE, 1) + 21;
    pdb[length] += 1;
    let main = crate::decode(&pdb).unwrap().tree.functions.remove(0);
    let calls = main.scopes.iter().filter(|scope| scope.name.as_str() == "leaf");
    assert_eq!(
        calls.map(|scope| (scope.call.line, scope.ranges.len())).collect::<Vec<_>>(),
        [(Some(6), 4), (Some(7), 1)]
    );
}

/// As in the output of MASM, which writes one table for a section.
#[test]
fn a_procedure_has_its_lines_from_a_table_that_starts_before_it_and_ends_behind_it() {
    let mut pdb = pdb_or_object("fn main() {\nwork 1\nwork 2\nwork 3\n}", "image");
    let lines = |pdb: &[u8]| crate::decode(pdb).unwrap().tree.functions.remove(0).lines;
    let (whole, procedure) = (lines(&pdb), fields(&pdb, S_GPROC32, 0));
    let [_, second, third, _, ..] = &whole[..] else { panic!("{whole:?}") };
    pdb[procedure + 12] = (third.range.end.0 - second.range.start.0) as u8;
    pdb[procedure + 28] += whole[0].range.len() as u8;
    assert_eq!(lines(&pdb), whole[1..3]);
}

#[test]
fn a_cut_file_is_an_error_and_no_changed_byte_a_panic() {
    for bytes in [sound("image codeview.inlinee-ids=imported"), sound("object")] {
        for length in (1..bytes.len() - 40).step_by(7) {
            let is_refused = crate::decode(&bytes[..length])
                .map_or(true, |cut| cut.findings.iter().any(|finding| finding.is_error()));
            assert!(is_refused, "{length} of {} bytes", bytes.len());
        }
        for at in (0..bytes.len()).filter(|&at| bytes[at.saturating_sub(8)..].iter().take(16).any(|&byte| byte != 0)) {
            let mut changed = bytes.clone();
            changed[at] = [0xff, 0x7f, 0][at % 3];
            crate::fuzz::decode(&changed);
        }
    }
}
