//! The findings in `corpus/found`. Their tables of values are gdb's word, so they test our reading of values.

use std::fs;

use super::compilers::{checker, compiler};

use crate::campaign::{Checker, FindingFolder};
use crate::language::c::C;
use crate::testing::root;

/// Each with its README.
fn findings() -> Vec<(FindingFolder, String)> {
    let folders = fs::read_dir(root().join("corpus/found")).unwrap().map(|entry| entry.unwrap().path());
    let load = |folder: std::path::PathBuf| {
        (FindingFolder::load(&folder).unwrap(), fs::read_to_string(folder.join("README.md")).unwrap())
    };
    folders.filter(|folder| folder.join("finding.json").exists()).map(load).collect()
}

#[test]
fn each_is_small_confirmed_and_in_the_manual() {
    let (findings, manual) = (findings(), fs::read_to_string(root().join("docs/findings.md")).unwrap());
    assert_eq!(manual.matches("](../corpus/found/").count(), findings.len());
    for (finding, readme) in findings {
        for (_, source) in finding.failure.sources() {
            assert!(source.lines().count() <= 20 && readme.contains(source), "{readme}");
        }
        assert!(finding.failure.confirmation().unwrap().starts_with("confirmed"), "{readme}");
        finding.parse_case().unwrap().program.interpret().unwrap();
    }
}

#[test]
fn the_causes_are_counted_alike_everywhere() {
    let read = |path: &str| fs::read_to_string(root().join(path)).unwrap();
    let manual = read("docs/findings.md");
    let rows: Vec<&str> =
        manual.lines().filter(|line| line.starts_with('|') && line.contains("](../corpus/found/")).collect();
    let new = rows.iter().filter(|row| row.ends_with("| new |")).count();
    for page in ["README.md", "docs/findings.md", "corpus/found/README.md"] {
        let text = read(page).replace('\n', " ");
        assert!(
            text.contains(&format!("{} causes", rows.len())) && text.contains(&format!("{new} of them are new")),
            "{page}"
        );
    }
    for row in rows {
        let reports = row.trim_end_matches('|').rsplit('|').next().unwrap().trim();
        for path in row.split("](../").skip(1).filter_map(|rest| rest.split(')').next()) {
            assert!(
                read(path).contains(if reports == "new" { "No report of it was found" } else { reports }),
                "{path}"
            );
        }
    }
}

#[test]
#[ignore = "needs gcc 12 and clang-22"]
fn we_call_a_value_wrong_just_where_gdb_shows_it_wrong() {
    let mut verdicts = Vec::new();
    for (finding, readme) in findings() {
        for (row, program) in [("| gcc 12.2 ", "gcc-12"), ("| clang 22.1 ", "clang-22")] {
            let Some(row) = readme.lines().find(|line| line.starts_with(row)) else { continue };
            let level = finding.subject.name.split_once(' ').unwrap().1;
            let checker = checker(compiler(&C, &format!("{program} {level}")), "1").without_blame();

            let failures = checker.check(&[finding.parse_case().unwrap()]).unwrap().remove(0).failures;
            assert_eq!(!failures.is_empty(), row.ends_with("| wrong |"), "{failures:?}\n{readme}");
            verdicts.push(failures.is_empty());
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}
