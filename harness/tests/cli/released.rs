//! What users stored with a release must open in every later one. Never rewrite the files in `tests/released`.
//!
//! The corpus and its goldens are such files too, of version 1.
//!
//! A folder that is named after a release's commit holds what that release did:
//!
//! - `flags.txt` lists its commands, flags and values.
//! - `runs.txt` and `runs-with-gcc.txt` have shell commands, each after the exit code that it had.
//! - `wrote` has the files that those commands wrote into `new`.

use std::fs;

use walkdir::WalkDir;

use crate::{Sandbox, root};

const RELEASES: [&str; 2] = ["0c09d50", "88b6a89"];

pub fn released() -> Sandbox {
    let (sandbox, folder) = (Sandbox::new(), root().join("harness/tests/released"));
    for path in WalkDir::new(&folder).into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file())
    {
        sandbox.write(path.strip_prefix(&folder).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    sandbox
}

fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

#[test]
fn every_released_command_flag_and_value_is_still_offered() {
    let sandbox = released();
    for release in RELEASES {
        for line in without_comments(&sandbox.read(&format!("{release}/flags.txt"))) {
            let (command, words) = line.split_once(' ').unwrap();
            let help = sandbox.ok(&format!("{command} --help"));
            let offered: Vec<&str> = help.split([' ', '\n', ',', ':', '[', ']']).collect();
            for word in words.split(' ') {
                assert!(offered.contains(&word), "{command} of {release} had {word}");
            }
        }
    }
}

#[cfg(unix)]
mod runs {
    use std::collections::BTreeSet;
    use std::path::Path;

    use serde_json::Value;

    use super::*;
    use crate::{Ran, SCOPESMITH};

    /// The keys of these objects are a program's features, probes and variables. A seed's program changes with the generation.
    const KEYED_BY_PROGRAM: [&str; 3] = [".features", ".shown", ".shown.*"];

    /// Each field's path with its type, such as `.frames[].line: number`. A null tells no type.
    fn add_fields(path: &str, value: &Value, fields: &mut BTreeSet<String>) {
        fields.insert(path.into());
        match value {
            Value::Null => {}
            Value::Bool(_) => _ = fields.insert(format!("{path}: boolean")),
            Value::Number(_) => _ = fields.insert(format!("{path}: number")),
            Value::String(_) => _ = fields.insert(format!("{path}: string")),
            Value::Array(items) => {
                for item in items {
                    add_fields(&format!("{path}[]"), item, fields);
                }
            }
            Value::Object(members) => {
                let has_fields = !KEYED_BY_PROGRAM.iter().any(|ending| path.ends_with(ending));
                for (name, member) in members {
                    add_fields(&format!("{path}.{}", if has_fields { name } else { "*" }), member, fields);
                }
            }
        }
    }

    fn fields(file: &Path) -> BTreeSet<String> {
        let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        let mut fields = BTreeSet::new();
        for value in serde_json::Deserializer::from_str(&text).into_iter() {
            add_fields("", &value.unwrap(), &mut fields);
        }
        fields
    }

    /// Runs the commands again. The JSON files that `is_written` picks must keep every field that they had.
    fn run_again(runs: &str, is_written: fn(&Path) -> bool) {
        let path = format!("{}:{}", Path::new(SCOPESMITH).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let (sandbox, mut broken) = (released(), Vec::new());
        for release in RELEASES {
            let folder = sandbox.path(release);
            fs::create_dir(folder.join("new")).unwrap();
            for line in without_comments(&sandbox.read(&format!("{release}/{runs}"))) {
                let (code, command) = line.split_once(' ').unwrap();
                let ran = Ran::of(sandbox.command("sh", "-c").arg(command).current_dir(&folder).env("PATH", &path));
                if ran.code.to_string() != code {
                    broken.push(format!("{release}: `{command}` exited with {code}, and now: {ran:?}"));
                }
            }
            let mut compared = 0;
            for old in WalkDir::new(folder.join("wrote")).into_iter().map(|entry| entry.unwrap().into_path()) {
                let name = old.strip_prefix(folder.join("wrote")).unwrap();
                if is_written(name) && name.extension().is_some_and(|ending| ending == "json" || ending == "jsonl") {
                    for lost in fields(&old).difference(&fields(&folder.join("new").join(name))) {
                        broken.push(format!("{release}: {} had {lost}", name.display()));
                    }
                    compared += 1;
                }
            }
            assert!(compared > 1, "{release}");
        }
        assert!(broken.is_empty(), "{}", broken.join("\n"));
    }

    #[test]
    fn released_commands_keep_their_exit_codes_and_fields_and_read_the_released_files() {
        run_again("runs.txt", |file| !file.starts_with("compiler"));
    }

    #[test]
    #[ignore = "needs gcc and gdb"]
    fn released_campaigns_against_a_compiler_do_too() {
        run_again("runs-with-gcc.txt", |file| file.starts_with("compiler"));
    }
}

#[test]
fn a_summary_and_a_finding_of_version_1_open_whole() {
    let sandbox = released();
    sandbox
        .run("merge campaign-1 --out all")
        .has(1, "entry stands at program.h:7")
        .has(1, "3 probes wrong")
        .has(1, "--generation 1");
    for file in ["main.c", "probe.h", "program.h", "util.h", "finding.case"] {
        let [old, new] = ["campaign-1", "all"].map(|out| format!("{out}/c.wrong-call-line.in-function/{file}"));
        assert_eq!(sandbox.read(&old), sandbox.read(&new));
    }
    sandbox.run("report campaign-1 --html all.html").has(1, "liar.sh");
}

#[cfg(unix)]
#[test]
#[ignore = "needs gcc"]
fn a_finding_of_version_1_reduces() {
    released().run("reduce campaign-1/c.wrong-call-line.in-function").has(0, "reduced to: inline-call, probe");
}

#[test]
fn records_of_version_1_open_whole() {
    let sandbox = released();
    sandbox.run("merge records-1 --out all").has(0, "2 passed");
    assert_eq!(sandbox.read("all/programs.jsonl"), sandbox.read("records-1/programs.jsonl"));
}

#[test]
fn a_case_of_version_2_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    let lines = |text: String| -> Vec<String> {
        let bare = text.lines().map(|line| line.trim_start_matches(|first: char| first == ' ' || first.is_numeric()));
        bare.filter(|line| !line.is_empty()).map(String::from).collect()
    };
    assert_eq!(lines(sandbox.ok("gen --case computing-2.case")), lines(sandbox.read("computing-2.case")));
    sandbox.ok("encode computing-2.case --format dwarf -o a.out");
    assert!(sandbox.ok("dump a.out").contains("bump"));
}

#[test]
fn a_case_of_version_3_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    let printed = sandbox.ok("gen --case nonlocal-3.case");
    assert!(printed.starts_with("scopesmith case 3") && printed.contains("object {") && printed.contains("return"));
    sandbox.ok("encode nonlocal-3.case --format kotlin -o A.class");
    assert!(sandbox.ok("dump A.class").contains("guarded"));
}

#[test]
fn a_case_of_version_4_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    assert_eq!(sandbox.ok("gen --case rich-4.case"), sandbox.read("rich-4.case"));
    sandbox.ok("encode rich-4.case --format dwarf -o a.out");
    assert!(sandbox.ok("dump a.out").contains("countdown"));
}

#[test]
fn a_golden_of_version_2_opens_whole() {
    let sandbox = released();
    sandbox.ok("encode computing-2.case --format dwarf -o a.out");
    sandbox.ok("check a.out --golden block-lines-2.scopes --block-lines");
    sandbox.ok("encode computing-2.case --format dwarf --dialect start-scope=none -o a.out");
    sandbox.run("check a.out --golden block-lines-2.scopes --block-lines").has(1, "in scope on lines");
}

#[test]
fn a_corpus_of_the_first_release_passes_though_formats_were_added() {
    let sandbox = released();
    let run = || sandbox.run("conformance --root root-1 --cases 0");
    run().has(0, "no goldens in r8 yet").has(0, "no goldens in breakpad yet").has(0, "7 passed");
    sandbox.ok("conformance --root root-1 --cases 0 --bless --format r8");
    sandbox.write("root-1/corpus/added.case", sandbox.read("root-1/corpus/three-deep.case"));
    run().has(1, "FAILED added in r8").has(1, "FAILED added in dwarf").has(1, "no goldens in breakpad yet");
}

#[test]
fn our_own_corpus_has_goldens_in_every_format() {
    let ran = Sandbox::new().run(&format!("conformance --root '{}' --cases 0 --filter none-such", root().display()));
    assert!(!ran.has(1, "no case was checked").stdout.contains("no goldens"));
}
