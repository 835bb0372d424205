use super::table::{MethodPointer, Row, TableFile};
use super::{binary, text};
use crate::model::Pc;
use crate::program::Case;
use crate::testing::case_count;
use crate::text::parse_number;
use crate::{Decoded, Format, decode};

/// The lookup of the VM, which shares nothing with the decoder: scan from the last row written,
/// take the first whose word is at or below the pc, descend at -1, and give up at -2.
/// Gives (method, line) pairs, innermost first.
fn scan_backward(rows: &[Row], method: MethodPointer, pc: u64) -> Option<Vec<(MethodPointer, i64)>> {
    let index = rows.iter().rposition(|row| row.line > -3 && row.word <= pc)?;
    match rows[index].line {
        -2 => None,
        -1 => {
            let callee = rows[index - 1];
            let mut stack = scan_backward(&rows[..index - 1], MethodPointer(callee.word), pc)?;
            stack.push((method, -3 - callee.line));
            Some(stack)
        }
        line => Some(vec![(method, line)]),
    }
}

/// Whether a finding of the method starts with a range that holds `pc`.
fn is_warned_of(decoded: &Decoded, method: &str, pc: Pc) -> bool {
    decoded.findings.iter().filter(|finding| finding.function.as_deref() == Some(method)).any(|finding| {
        let (start, end) = finding.message.split(' ').next().unwrap().split_once("..").unwrap();
        (parse_number(start).unwrap()..parse_number(end).unwrap()).contains(&pc.0)
    })
}

fn image(bytes: &[u8]) -> TableFile {
    if bytes.starts_with(binary::MAGIC) { binary::read(bytes).unwrap() } else { text::parse(bytes).unwrap() }
}

#[test]
fn the_vms_backward_scan_agrees_with_the_decoder_and_the_truth_but_where_lint_warns() {
    let format: Format = "cacao".parse().unwrap();
    let (mut deepest, mut given_up) = (0, 0);
    for seed in 0..case_count(300) {
        let case = Case::from_seed(seed);
        let code = case.compile().unwrap();
        let plan = format.plan(&case, &code).unwrap();
        let bytes = plan.backend.encode(&plan.truth).unwrap().bytes;
        let (image, decoded) = (image(&bytes), decode(&bytes).unwrap());
        let name = |pointer| image.methods.iter().find(|method| method.pointer == pointer).unwrap().name.clone();
        for (table, truth) in image.tables.iter().zip(&plan.truth.functions) {
            let found = decoded.tree.functions.iter().find(|function| function.name() == truth.name()).unwrap();
            for pc in truth.boundaries().into_iter().filter(|&pc| table.code.contains(pc)) {
                let scanned = scan_backward(&table.rows, table.method, pc.0);
                assert_eq!(scanned.is_none(), is_warned_of(&decoded, truth.name(), pc), "seed {seed} at {pc}");
                let Some(scanned) = scanned else {
                    assert_eq!(case.dialect.get("cacao.call-start").map(|value| value.as_str()), Some("line"));
                    given_up += 1;
                    continue;
                };
                let scanned: Vec<_> =
                    scanned.into_iter().map(|(method, line)| (name(method), Some(line as u32))).collect();
                for function in [found, truth] {
                    let stack: Vec<_> =
                        function.view(pc).into_iter().map(|frame| (frame.function, frame.position.line)).collect();
                    assert_eq!(stack, scanned, "seed {seed} at {pc}");
                }
                deepest = deepest.max(scanned.len());
            }
        }
    }
    assert!(deepest > 8 && given_up > 100);
}

fn table(rows: &str) -> String {
    format!(
        "scopesmith linetable 1\nword 8\nmethod 1 main M.java\nmethod 2 get G.java\ntable 1 0x10..0x30\n{}",
        rows.replace(", ", "\n")
    )
}

#[test]
fn a_body_that_no_row_follows_runs_to_the_end_of_the_code() {
    let decoded = decode(table("5 0x10, -2 0x14, 9 0x18, -3 2, -1 0x18").as_bytes()).unwrap();
    let stack = |pc| decoded.tree.functions[0].view(Pc(pc)).iter().map(ToString::to_string).collect::<Vec<_>>();
    assert_eq!(stack(0x17), ["function main at M.java:?"]);
    assert_eq!(stack(0x2f), ["inline get at G.java:9", "function main at M.java:?"]);
    assert!(stack(0x30).is_empty() && !decoded.findings.iter().any(|finding| finding.is_error()));
}

#[test]
fn each_malformed_table_fires_its_rule() {
    for (rows, rule) in [
        ("5 0x10, -2 0x14, 9 0x14", "unbalanced-inline-rows"),
        ("5 0x10, -2 0x14, 9 0x14, -8 2, 5 0x18", "unbalanced-inline-rows"),
        ("5 0x10, -1 0x14", "unbalanced-inline-rows"),
        ("5 0x10, -8 2", "unbalanced-inline-rows"),
        ("5 0x10, -2 0x14, 9 0x14, -8 3, -1 0x14", "unknown-method"),
        ("5 0x10, method 1 other O.java", "unknown-method"),
        ("5 0x18, 6 0x14", "rows-out-of-order"),
        ("5 0x10, -2 0x14, 9 0x14, -8 2, -1 0x18", "rows-out-of-order"),
        ("5 0x10, 6 0x34", "row-outside-code"),
        ("5 0x10, 0xfffffffe 0x14, -8 2, -1 0x14", "line-not-sign-extended"),
        ("-2 0x10, 9 0x14, -8 2, -1 0x14, 5 0x18", "call-starts-before-body"),
        ("5 0x10, -2 0x14, 9 0x18, -8 2, -1 0x14, 5 0x1c", "body-starts-before-row"),
        ("5 0x10, -2 0x14, -8 2, -1 0x14, 5 0x1c", "body-starts-before-row"),
    ] {
        let decoded = decode(table(rows).as_bytes()).unwrap();
        assert_eq!(decoded.findings.iter().map(|finding| finding.rule()).collect::<Vec<_>>(), [rule], "{rows}");
    }
}

#[test]
fn version_1_of_the_binary_container_reads_as_documented() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let bytes = [
        b"NEGLINES\x01\x04\x01\x00".to_vec(),
        words(&[1, 1, 0x99, 1]),
        b"f".to_vec(),
        words(&[3]),
        b"F.j".to_vec(),
        words(&[0x99, 0x10, 0x20, 1, 2, 0xffff_fffe, 0x14, 7, 0x10]),
    ]
    .concat();
    let expected =
        "scopesmith linetable 1\nword 4\nmethod 0x99 f F.j\ntable 0x99 0x10..0x20 reversed\n    -2 0x14\n     7 0x10\n";
    assert_eq!(image(&bytes).to_string(), expected);
    assert_eq!(binary::write(&image(&bytes), gimli::RunTimeEndian::Big).unwrap(), bytes);
    let cut = binary::read(&bytes[..bytes.len() - 1]).unwrap_err();
    assert_eq!(cut.to_string(), "at offset 0x44: a row is cut short: 4 bytes are needed and 3 remain");
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "wrong-call-file wrong-variable-name variable-dropped variable-moved-to-parent wrong-surrounding-scope \
                  start-scope-ignored optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("cacao"), erased);
}
