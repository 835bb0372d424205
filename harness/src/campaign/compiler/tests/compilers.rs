//! Compilers to test with, as they are or behind wrappers that break them.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::campaign::compiler::CompilerChecker;
use crate::campaign::compiler::unchecked::TRACED_CHECKS;
use crate::campaign::{Campaign, CampaignSummary, Checker, FindingFolder, Subject, SubjectKind, Verdict};
use crate::language::Language;
use crate::language::c::C;
use crate::language::kotlin::Kotlin;
use crate::program::{DEFAULT_SIZE, Generation};
use crate::testing::kotlinc;
use crate::tools::compiler::Compiler;
use crate::tools::process::CommandLine;

pub fn compiler(language: &'static dyn Language, command: &str) -> Compiler {
    let (command, timeout) = (command.parse().unwrap(), Duration::from_secs(600));
    Compiler { language, command, no_run: false, runner: None, timeout }
}

pub fn campaign(compiler: Compiler, seed: u64, cases: u64, reduce: bool) -> (CampaignSummary, Vec<FindingFolder>) {
    campaign_of(&checker(compiler, "1").without_blame(), seed, cases, reduce)
}

/// With the first generation and without the tracer, which is quick, and passes a sound compiler on any seed.
pub fn checker(compiler: Compiler, version: &str) -> CompilerChecker {
    full_checker(compiler, version).with_generation(Generation::First).without_checks(TRACED_CHECKS.into())
}

/// The version decides how passes are blamed.
pub fn full_checker(compiler: Compiler, version: &str) -> CompilerChecker {
    let subject =
        Subject { kind: SubjectKind::Compiler, name: "test".into(), version: version.into(), arguments: Vec::new() };
    CompilerChecker::new(compiler, subject)
}

pub fn campaign_of(
    checker: &CompilerChecker,
    seed: u64,
    cases: u64,
    reduce: bool,
) -> (CampaignSummary, Vec<FindingFolder>) {
    let out = tempfile::tempdir().unwrap();
    let reduce_time = reduce.then_some(Duration::MAX);
    let campaign = Campaign { reduce_time, jobs: 1, ..Campaign::for_test(seed, cases, out.path()) };
    let summary = campaign.run(checker, &|_| {}).unwrap().summary;
    let findings = summary.findings(out.path()).unwrap();
    (summary, findings)
}

/// What one batch fails with. A campaign would build each finding twice more, for its evidence.
pub fn signatures(checker: CompilerChecker, seed: u64, cases: u64) -> BTreeSet<String> {
    let cases: Vec<_> = (seed..seed + cases).map(|seed| checker.generate(seed, DEFAULT_SIZE)).collect();
    let verdicts = checker.without_blame().check(&cases).unwrap();
    verdicts.iter().flat_map(|verdict| &verdict.failures).map(|failure| failure.signature.to_string()).collect()
}

/// What the compiler fails with on a case whose lines are parted by `; `.
pub fn verdict_on(compiler: Compiler, functions: &str) -> Verdict {
    let case = format!("scopesmith case 4\nfile a.src\n{}", functions.replace("; ", "\n")).parse().unwrap();
    full_checker(compiler, "1").without_blame().check(&[case]).unwrap().remove(0)
}

/// A C compiler that is a shell script. It has `$source`, `$output`, and `-c` in `$mode` if it is not to link.
pub fn wrapper(script: &str) -> Compiler {
    let start = r#"shift; mode=; [ "$1" = -c ] && mode=-c && shift; source=$1; output=$3; "#;
    let command = CommandLine::new("sh").with(["-ec", &format!("{start}{script}"), "wrapper"]);
    Compiler { command, ..compiler(&C, "sh") }
}

/// gcc, with its commented assembly put through a sed script.
pub fn editing_assembly(level: &str, sed: &str) -> Compiler {
    wrapper(&format!(
        r#"gcc {level} -gdwarf-4 -dA -S "$source" -o - | sed -E '{sed}' | gcc $mode -x assembler - -o "$output""#
    ))
}

pub fn kotlin(flags: &[&str]) -> Compiler {
    let command = kotlinc();
    let command = CommandLine::new(&command[0]).with(&command[1..]).with(flags.iter().copied());
    Compiler { command, ..compiler(&Kotlin, "kotlinc") }
}

pub fn figure(summary: &CampaignSummary, name: &str) -> u64 {
    summary.figures.get(name).copied().unwrap_or(0)
}

pub fn has_signature(summary: &CampaignSummary, signature: &str) -> bool {
    summary.new_signatures().any(|found| found.as_str() == signature)
}
