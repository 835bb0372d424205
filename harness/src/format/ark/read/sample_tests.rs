//! Checks the decoder against real es2abc output, and the tables that upstream's library gives for it.

use std::fs;
use std::path::PathBuf;

use super::instructions::{self, Effect};
use super::{AbcFile, Code, FileBytes, Header, read_class_records};
use crate::container::ReadOptions;
use crate::format::ark::rules;
use crate::format::{DebugInfo, Want, read_all};

/// Each `NAME.abc`, which has a `NAME.upstream.tsv` beside it.
fn samples() -> Vec<(PathBuf, Vec<u8>)> {
    let folder = std::env::var_os("SCOPESMITH_ARK_SAMPLES").expect("SCOPESMITH_ARK_SAMPLES names the samples' folder");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "abc"));
    let samples: Vec<_> = files.map(|path| (path.clone(), fs::read(path).unwrap())).collect();
    assert!(!samples.is_empty(), "SCOPESMITH_ARK_SAMPLES holds no .abc file");
    samples
}

#[test]
#[ignore = "needs SCOPESMITH_ARK_SAMPLES"]
fn tables_equal_upstreams_under_the_library_rule() {
    for (path, bytes) in samples() {
        let found = AbcFile::read(&bytes, ReadOptions { library_end_local: true, ..ReadOptions::default() })
            .unwrap()
            .tables()
            .unwrap();
        let expected = fs::read_to_string(path.with_extension("upstream.tsv")).unwrap();
        assert!(found == expected, "{path:?}:\n{}", similar::TextDiff::from_lines(&expected, &found).unified_diff());
    }
}

#[test]
#[ignore = "needs SCOPESMITH_ARK_SAMPLES"]
fn lint_is_quiet_but_where_the_two_rules_differ() {
    for (path, bytes) in samples() {
        let [debugger, library] = [false, true].map(|library_end_local| {
            AbcFile::read(&bytes, ReadOptions { library_end_local, ..ReadOptions::default() }).unwrap()
        });
        let (ours, theirs) = (debugger.tables().unwrap(), library.tables().unwrap());
        let differing = ours.split("\nM\t").zip(theirs.split("\nM\t")).filter(|(a, b)| a != b).count();
        let mut findings = read_all(&debugger, Want::TREE_AND_LINT).unwrap().findings;
        // One release of es2abc sorts names without their closing `;`.
        findings.retain(|finding| {
            let names =
                finding.message.strip_prefix("the class index has ").and_then(|rest| rest.split_once("; before "));
            !names.is_some_and(|(first, second)| second.starts_with(first))
        });
        assert!(findings.iter().all(|finding| finding.rule == &rules::READERS_DISAGREE), "{path:?}: {findings:?}");
        assert_eq!(findings.len(), differing, "{path:?}");
    }
}

/// The compiler follows some loads with a check that names the variable, for its error message.
#[test]
#[ignore = "needs SCOPESMITH_ARK_SAMPLES"]
fn every_slot_access_resolves_and_has_the_name_that_the_code_gives_it() {
    const THROW_IF_HOLE: [u8; 2] = [0xfe, 0x09];
    let (mut accesses, mut confirmed) = (0, 0);
    for (path, bytes) in samples() {
        let file = AbcFile::read(&bytes, ReadOptions::default()).unwrap();
        let input = &FileBytes::new(&bytes);
        let header = &Header::read(input).unwrap();
        let classes = read_class_records(input, header, &mut Vec::new()).unwrap();
        for record in classes.iter().flat_map(|class| &class.methods) {
            let method = file.methods.iter().find(|method| method.offset == record.offset).unwrap();
            let code = Code::read(input, record.code.unwrap()).unwrap().instructions;
            for pair in instructions::decode(code).0.windows(2) {
                let Effect::Access { level, slot } = pair[0].effect else { continue };
                let place = format!("{path:?} @{} pc {}", record.offset.0, pair[0].pc);
                let (_, environment) = file.chains.walk(method.chain_at(pair[0].pc)).nth(level.into()).expect(&place);
                assert!(slot < environment.size, "{place}");
                accesses += 1;
                if let Some(&[low, high, ..]) = code[pair[1].pc as usize..].strip_prefix(&THROW_IF_HOLE) {
                    let name = header.resolve(input, record.offset, u16::from_le_bytes([low, high])).unwrap();
                    assert_eq!(environment.names[usize::from(slot)].0, input.string(name).unwrap(), "{place}");
                    confirmed += 1;
                }
            }
        }
    }
    println!("{accesses} slot accesses, {confirmed} names confirmed");
    assert!(confirmed > 0);
}
