//! What the tests share: seeds, case counts and outside tools.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};

/// The same `cases` inputs on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x5c09e), failure_persistence: None, ..Config::default() }
}

/// How many generated cases a test tries: `default`, unless SCOPESMITH_TEST_CASES says otherwise.
pub fn case_count(default: u64) -> u64 {
    std::env::var("SCOPESMITH_TEST_CASES")
        .map_or(default, |count| count.parse().expect("SCOPESMITH_TEST_CASES is a number"))
}

/// The folder that holds `corpus/` and `golden/`.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A file or folder that `cargo xtask setup` installs: `kotlinc` and `d8` (folders of jars), `bin/addr2line`.
pub fn installed(name: &str) -> PathBuf {
    let tools = std::env::var_os("SCOPESMITH_TOOLS").map_or_else(|| root().join("target/tools"), PathBuf::from);
    let path = tools.join(name);
    assert!(path.exists(), "{} is missing: run `cargo xtask setup`", path.display());
    path
}

/// The jar in the installed folder `tool` whose name starts with `prefix`.
pub fn jar(tool: &str, prefix: &str) -> PathBuf {
    let mut jars = std::fs::read_dir(installed(tool)).unwrap().map(|entry| entry.unwrap().path());
    jars.find(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix)).expect(prefix)
}

/// Debian's Go, and the other releases that `cargo xtask setup` has installed where it found micromamba.
pub fn go_commands() -> Vec<PathBuf> {
    let others =
        installed("").join("go").read_dir().into_iter().flatten().map(|entry| entry.unwrap().path().join("bin/go"));
    ["go".into()].into_iter().chain(others).collect()
}

/// kotlinc as a program and its first arguments, with the standard library on the class path.
pub fn kotlinc() -> Vec<String> {
    let (jars, stdlib) = (installed("kotlinc").join("*"), jar("kotlinc", "kotlin-stdlib"));
    let (jars, stdlib) = (jars.to_str().unwrap(), stdlib.to_str().unwrap());
    let main = "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler";
    [
        "java",
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-cp",
        jars,
        main,
        "-no-stdlib",
        "-no-reflect",
        "-cp",
        stdlib,
    ]
    .map(String::from)
    .into()
}

/// One of the programs in R8's jar, such as `D8`, with its first arguments.
pub fn r8_tool(name: &str) -> Vec<String> {
    let jars = installed("d8").join("*").display().to_string();
    ["java", "-XX:TieredStopAtLevel=1", "-cp", &jars, &format!("com.android.tools.r8.{name}")].map(String::from).into()
}

/// Runs R8 in `folder`, with the libraries of Java and Kotlin.
pub fn r8(folder: &Path, arguments: &[&str]) {
    let (tool, stdlib) = (r8_tool("R8"), jar("kotlinc", "kotlin-stdlib").display().to_string());
    let script = r#"exec "$@" --lib "$(dirname "$(dirname "$(readlink -f "$(command -v java)")")")""#;
    let fixed = ["-c", script, "r8"].into_iter().chain(tool.iter().map(String::as_str)).chain(["--classpath", &stdlib]);
    run(folder, "sh", fixed.chain(arguments.iter().copied()));
}

/// Runs a program in `folder` and gives its stdout. Fails the test if it is missing or fails.
pub fn run(
    folder: &Path,
    program: impl AsRef<OsStr>,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> String {
    run_with_input(folder, program, arguments, "")
}

pub fn run_with_input(
    folder: &Path,
    program: impl AsRef<OsStr>,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    input: &str,
) -> String {
    let stdin = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&stdin, input).unwrap();
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).stdin(Stdio::from(stdin.reopen().unwrap()));
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; run `cargo xtask setup`"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{command:?}: {}\n{stdout}\n{stderr}", output.status);
    stdout
}
