use serde_json::Value;

use super::manifest::AnswerSource;
use super::*;
use crate::format::{Lookup, Selector, Want};
use crate::input::{Input, InputOptions};
use crate::model::Answer;
use crate::testing;

fn export(out: &Path, root: Option<&Path>, cases: u64) -> Result<Manifest, Error> {
    let (out, root, formats) = (out.into(), root.map(Into::into), Format::all().collect());
    Export {
        out,
        root,
        formats,
        first_seed: 0,
        cases,
        size: program::DEFAULT_SIZE,
        default_dialect: false,
        dialect: Dialect::new(),
    }
    .run(|| ())
}

#[test]
fn at_prints_each_expected_line_for_the_exported_files() {
    let out = tempfile::tempdir().unwrap();
    let manifest = export(out.path(), Some(testing::root()), testing::case_count(12)).unwrap();
    for case in &manifest.cases {
        let input = Input::open(&out.path().join(&case.file), &InputOptions::default()).unwrap();
        let info = input.debug_info().unwrap();
        assert!(!case.expected.is_empty(), "{}", case.file);
        for answers in &case.expected {
            let selector = answers.function.as_deref().map(Selector::from);
            let lookup = Lookup::selecting(&*info, selector.as_ref(), Want::TREE).expect(&answers.path);
            let text = std::fs::read_to_string(out.path().join(&answers.path)).unwrap();
            assert_eq!(text.lines().count(), answers.pcs);
            for line in text.lines() {
                let pc = serde_json::from_str::<Answer>(line).unwrap().pc;
                let found = serde_json::to_string(&Answer { pc, frames: lookup.stack(pc).unwrap() }).unwrap();
                assert_eq!(found, line, "{}", answers.path);
            }
        }
        let mut others = case.companions.iter().chain(&case.extras).chain([&case.case, &case.scopes]);
        assert!(others.all(|path| out.path().join(path).is_file()), "{}", case.file);
    }
    assert!(Format::all().all(|format| manifest.cases.iter().any(|case| case.format == format.name())));
    assert!(manifest.cases.iter().any(|case| case.truth == AnswerSource::Golden));
    assert!(manifest.cases.iter().any(|case| !case.companions.is_empty()));
    assert!(manifest.cases.iter().any(|case| !case.extras.is_empty()));
    assert!(manifest.cases.iter().all(|case| !case.name.contains("malformed/")));
    assert!(manifest.left_out.iter().any(|case| case.reason == "malformed: child-outside-parent"));
}

#[test]
fn a_real_file_is_exported_with_its_companion_and_the_answers_of_its_golden() {
    let (root, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let write = |path: &str, bytes: &[u8]| input::write_atomically(&root.path().join(path), bytes).unwrap();
    let mut split = Case::from_seed(1).with_default_dialect();
    split.dialect.insert("dwarf.split".into(), "yes".into());
    let encoded = "dwarf".parse::<Format>().unwrap().encode(&split).unwrap().encoded;
    let (companion, bytes) = &encoded.companions[0];
    write("corpus/a.elf", &encoded.bytes);
    write(&format!("corpus/{}", companion.as_str()), bytes);
    write("corpus/a.case", b"scopesmith case 1\ninput a.elf\nformats dwarf\n");
    assert!(export(out.path(), Some(root.path()), 0).unwrap_err().0.contains("golden is missing"));
    assert!(!out.path().join("manifest.json").exists());

    // Nothing that a decoder would say of the file.
    write("golden/a.dwarf.scopes", b"scopesmith golden 1\nfunction f pcs 4..8\nfunction g pcs 7..9\n");
    let manifest = export(out.path(), Some(root.path()), 0).unwrap();
    let read = |path: &str| std::fs::read(out.path().join(path)).unwrap();
    assert_eq!(read(&manifest.cases[0].companions[0]), *bytes);
    let text = String::from_utf8(read(&manifest.cases[0].expected[0].path)).unwrap();
    let brief = |line| {
        let answer: Value = serde_json::from_str(line).unwrap();
        format!("{} {}", answer["pc"], answer["frames"][0]["function"].as_str().unwrap_or("-"))
    };
    assert_eq!(text.lines().map(brief).collect::<Vec<_>>(), ["3 -", "4 f", "6 f", "8 g", "9 -"]);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_ne!(out.path().join(&manifest.cases[0].file).metadata().unwrap().permissions().mode() & 0o100, 0);
    }
}

#[test]
fn a_readme_of_somebody_else_is_kept() {
    let out = tempfile::tempdir().unwrap();
    std::fs::write(out.path().join("README.md"), "mine").unwrap();
    assert!(export(out.path(), None, 1).unwrap_err().0.contains("would overwrite"));
    assert_eq!(std::fs::read(out.path().join("README.md")).unwrap(), b"mine");
}
