//! `export --as`: the tests of the kept findings fail with their fault, and pass without it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{SCOPESMITH, root};

fn export(finding: &str, form: &str, out: &Path) -> Output {
    let mut command = Command::new(SCOPESMITH);
    command
        .arg("export")
        .arg(root().join("corpus/found").join(finding))
        .args(["--as", form, "--out"])
        .arg(out)
        .output()
        .unwrap()
}

fn exported(finding: &str, form: &str, out: &Path) -> PathBuf {
    let output = export(finding, form, out);
    String::from_utf8(output.stdout)
        .unwrap()
        .trim()
        .strip_prefix("wrote ")
        .unwrap_or_else(|| panic!("{finding}: {:?}", output.stderr))
        .into()
}

/// Runs a test's RUN lines as lit does, with `change` made to each.
fn passes(test: &Path, change: &dyn Fn(&str) -> String) -> bool {
    let text = fs::read_to_string(test).unwrap();
    let lines: Vec<String> = text.lines().filter_map(|line| Some(change(line.split_once(" RUN: ")?.1))).collect();
    let [file, scratch] = [test.to_owned(), test.with_extension("tmp")].map(|path| path.display().to_string());
    let script = lines.join("\n").replace("%s", &file).replace("%t", &scratch).replace("%clang", "clang-22");
    let path = format!("/usr/lib/llvm-22/bin:{}", std::env::var("PATH").unwrap());
    Command::new("bash").args(["-eo", "pipefail", "-c", &script]).env("PATH", path).output().unwrap().status.success()
}

#[test]
#[ignore = "needs llvm-22-tools"]
fn a_lit_test_of_a_pass_fails_just_with_that_pass() {
    let (out, mut count) = (tempfile::tempdir().unwrap(), 0);
    for entry in fs::read_dir(root().join("corpus/found")).unwrap().map(Result::unwrap) {
        if fs::read_to_string(entry.path().join("finding.json")).is_ok_and(|text| text.contains("false-stretch")) {
            let test = exported(entry.file_name().to_str().unwrap(), "lit", out.path());
            let without_pass = |line: &str| format!("opt -S{}", &line[line.find(" %s").unwrap()..]);
            assert_eq!((passes(&test, &str::to_owned), passes(&test, &without_pass)), (false, true), "{test:?}");
            count += 1;
        }
    }
    assert!(count >= 15);
}

#[test]
#[ignore = "needs llvm-22-tools, clang-22 and gdb"]
fn a_lit_test_of_a_source_fails_just_with_optimisation() {
    let out = tempfile::tempdir().unwrap();
    for finding in ["clang-later-constant", "clang-value-as-address", "clang-dead-line"] {
        let test = exported(finding, "lit", out.path());
        let unoptimised = |line: &str| line.replace(" -g ", " -O0 -g ");
        assert_eq!((passes(&test, &str::to_owned), passes(&test, &unoptimised)), (false, true), "{finding}");
    }
}

/// What `gdb-test` does: whether gdb prints the two expressions alike.
fn guality_passes(test: &Path, more: &str) -> bool {
    let text = fs::read_to_string(test).unwrap();
    let words = |start: &str| {
        shlex::split(&text.split_once(start).unwrap().1.split_once(" }").unwrap().0.replace(r"\n", "\n")).unwrap()
    };
    let (flags, check, program) = (words("dg-options "), words("gdb-test "), test.with_extension("exe"));
    assert!(
        Command::new("gcc-12")
            .args(flags[0].split(' '))
            .arg(more)
            .arg(test)
            .arg("-o")
            .arg(&program)
            .status()
            .unwrap()
            .success()
    );
    let script = test.with_extension("gdb");
    fs::write(
        &script,
        format!("break {}\nrun\nprint {}\nprint {}\n", check[0].trim_start_matches('@'), check[1], check[2]),
    )
    .unwrap();
    let output = Command::new("gdb").args(["-nx", "-batch", "-x"]).args([script, program]).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let [first, second] =
        ["$1 = ", "$2 = "].map(|start| printed.lines().find_map(|line| line.strip_prefix(start)).expect(&printed));
    first == second
}

#[test]
#[ignore = "needs gcc 12 and gdb"]
fn a_guality_test_fails_just_with_optimisation() {
    let out = tempfile::tempdir().unwrap();
    // The last stops in the probe, and the others on a line.
    for finding in ["gcc-later-constant", "gcc-narrow-operand", "gcc-false-call-value"] {
        let test = exported(finding, "guality", out.path());
        assert_eq!((guality_passes(&test, "-w"), guality_passes(&test, "-O0")), (false, true), "{finding}");
    }
}

#[test]
fn what_no_test_can_show_is_refused_and_no_other_file_is_replaced() {
    let out = tempfile::tempdir().unwrap();
    fs::write(out.path().join("gcc-bool-not.c"), "mine").unwrap();
    for (finding, form, cause) in [
        ("rustc-narrow-shift", "guality", "are in C or C++"),
        ("gcc-merged-return", "guality", "can only fail on a wrong value"),
        ("go-stale-parameter", "lit", "C, C++ or Rust"),
        ("gcc-push-without-row", "lit", "only a wrong value"),
        ("gcc-bool-not", "guality", "would overwrite"),
    ] {
        let output = export(finding, form, out.path());
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
    assert_eq!(fs::read_to_string(out.path().join("gcc-bool-not.c")).unwrap(), "mine");
    let [first, again] = [(); 2].map(|()| fs::read(exported("clang-stale-field", "lit", out.path())).unwrap());
    assert_eq!(first, again);
}
