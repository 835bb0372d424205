//! Finds the pass that lets a fault show, by building the same program with fewer passes.
//!
//! LLVM numbers each run of a pass and can skip all after the N-th. If the fault is absent at N = 0 and present at
//! N = 900, halving finds neighbours such as 311 and 312 in ten builds, and run 312 is named. gcc has no such count, so
//! its enabled flags are put in a row and the first N are turned off. The fault may come and go as N grows; then
//! one such pair is found. So the pass may only expose a fault that lies elsewhere.
//!
//! Users' known lists have signatures that end in what this names, so its answers must stay as they are.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::bisect::{PassFilter, start_of};
use super::blame::Blame;
use crate::language::{LlvmDriver, PassSwitch};
use crate::tools::compiler::Compiler;
use crate::tools::process::{self, ProcessError};

pub const REQUIRED: &str = "required-passes";
pub const NO_LIMIT: usize = i32::MAX as usize - 1;

/// gcc flags that are not passes, or that take the debug information or the probes' frames with them.
const KEPT_FLAGS: &[&str] = &[
    "var-tracking",
    "unwind-tables",
    "exceptions",
    "math",
    "signed-",
    "fp-",
    "align-",
    "jump-tables",
    "bit-tests",
    "short-",
    "rtti",
    "threadsafe",
    "lifetime-dse",
    "allocation-dce",
    "malloc-dce",
    "plt",
    "printf",
    "stdarg",
    "semantic",
    "strict-",
    "stack-",
    "omit-frame-pointer",
    "toplevel",
    "sched-",
    "ira-",
    "delete-null",
    "function-cse",
    "assume-",
    "reg-struct",
];
/// Turning one of these off changes so much that it hides most faults. They come last, so that a narrower flag is named first.
const BROAD_FLAGS: &[&str] = &[
    "tree-ch",
    "tree-pre",
    "tree-vrp",
    "tree-dominator-opts",
    "tree-loop-optimize",
    "tree-sra",
    "tree-fre",
    "tree-forwprop",
    "tree-copy-prop",
    "tree-ccp",
    "tree-dse",
    "tree-dce",
    "tree-ter",
    "tree-coalesce-vars",
    "ipa-cp",
    "dce",
    "dse",
    "reorder-blocks",
    "guess-branch-probability",
    "expensive-optimizations",
    "inline-functions-called-once",
    "inline-functions",
    "inline-small-functions",
    "early-inlining",
    "inline",
];

/// One build of the program.
pub struct PassBuild {
    /// `None` if the build or the run failed, which says nothing of the fault.
    pub shows_fault: Option<bool>,
    pub stderr: String,
}

/// Builds the program with more arguments.
pub type BuildWith<'a, E> = dyn FnMut(&[String]) -> Result<PassBuild, E> + 'a;

/// How a compiler's passes are turned off.
pub enum Passes {
    Llvm(LlvmDriver),
    Gcc { flags: OnceLock<Vec<String>> },
    Unknown,
}

impl Passes {
    pub fn of(compiler: &Compiler, version: &str) -> Self {
        match compiler.language.pass_switch(version) {
            PassSwitch::Llvm(driver) => Self::Llvm(driver),
            PassSwitch::Gcc => Self::Gcc { flags: OnceLock::new() },
            PassSwitch::None => Self::Unknown,
        }
    }

    /// `None` if the compiler does not take part, or the fault is gone once it does. With a `suspect` only that pass
    /// is tried, which takes far fewer builds.
    pub fn exposing<E: From<ProcessError>>(
        &self,
        compiler: &Compiler,
        suspect: PassFilter<'_>,
        build: &mut BuildWith<'_, E>,
    ) -> Result<Option<Blame>, E> {
        match self {
            Self::Llvm(driver) => {
                let in_compiler = |limit| (driver.options)(&[format!("-opt-bisect-limit={limit}")]);
                let in_linker = |limit| vec![format!("-Wl,-plugin-opt=-opt-bisect-limit={limit}")];
                let mut limits: Vec<Limiter<'_>> = vec![&in_compiler];
                if compiler.optimises_at_link() {
                    limits.push(&in_linker);
                }
                blame_llvm(&limits, suspect, build)
            }
            Self::Gcc { flags } => {
                if flags.get().is_none() {
                    _ = flags.set(flags_to_turn_off(compiler)?);
                }
                blame_gcc(flags.get().map_or(&[], Vec::as_slice), suspect, build)
            }
            Self::Unknown => Ok(None),
        }
    }
}

/// The arguments with which one process skips all passes after the N-th.
type Limiter<'a> = &'a dyn Fn(usize) -> Vec<String>;

/// `limits` are in the order in which their processes run.
fn blame_llvm<E>(
    limits: &[Limiter<'_>],
    suspect: PassFilter<'_>,
    build: &mut BuildWith<'_, E>,
) -> Result<Option<Blame>, E> {
    let arguments = |stage: usize, limit: usize| -> Vec<String> {
        let of = |other: usize| match other.cmp(&stage) {
            Ordering::Less => NO_LIMIT,
            Ordering::Equal => limit,
            Ordering::Greater => 0,
        };
        limits.iter().enumerate().flat_map(|(other, arguments)| arguments(of(other))).collect()
    };
    for stage in 0..limits.len() {
        let whole = build(&arguments(stage, NO_LIMIT))?;
        let names: Vec<&str> = last_passes_run(&whole.stderr).into_iter().map(|(name, _)| name).collect();
        if whole.shows_fault != Some(true) || names.is_empty() {
            continue;
        }
        // Before LLVM 21, passes went by the names of their classes.
        let short = |name: &&str| name.split('<').next().unwrap_or(name).trim_end_matches("Pass").to_ascii_lowercase();
        let passes: Vec<String> = names.iter().map(short).collect();
        let mut shows_at = |limit| Ok(build(&arguments(stage, limit))?.shows_fault);
        let limit = start_of(&passes, suspect, &mut shows_at)?;
        let flags = |limit| arguments(stage, limit).join(" ");
        if suspect.map_or(limit == Some(1), |is_suspect| is_suspect(REQUIRED)) && shows_at(0)? == Some(true) {
            let evidence = format!("It is there with every optional pass skipped: {}", flags(0));
            return Ok(Some(Blame::unsure(REQUIRED, evidence)));
        }
        let Some(limit) = limit else { continue };
        let (name, before) = (names[limit - 1], limit - 1);
        let evidence =
            format!("It is first wrong after {name}: it shows with {}, and not with a limit of {before}", flags(limit));
        return Ok(Some(Blame::unsure(&passes[before], evidence)));
    }
    Ok(None)
}

/// From lines such as `BISECT: running pass (12) instcombine on main`, those of the last process that ran any, each with
/// what it ran on.
pub fn last_passes_run(stderr: &str) -> Vec<(&str, &str)> {
    let mut names = Vec::new();
    for (number, rest) in
        stderr.lines().filter_map(|line| line.strip_prefix("BISECT: running pass (")?.split_once(") "))
    {
        if number == "1" {
            names.clear();
        }
        names.push(rest.rsplit_once(" on ").unwrap_or((rest, "")));
    }
    names
}

fn blame_gcc<E>(flags: &[String], suspect: PassFilter<'_>, build: &mut BuildWith<'_, E>) -> Result<Option<Blame>, E> {
    let mut is_hidden_by = |flags: &[String]| Ok(build(&turned_off(flags))?.shows_fault.map(|shows| !shows));
    if suspect.is_none_or(|is_suspect| is_suspect(REQUIRED)) {
        if flags.is_empty() {
            return Ok(None);
        }
        match is_hidden_by(flags)? {
            None => return Ok(None),
            Some(false) => {
                let evidence = "It is there with every optimisation flag turned off".into();
                return Ok(Some(Blame::unsure(REQUIRED, evidence)));
            }
            Some(true) => {}
        }
    }
    let Some(count) = start_of(flags, suspect, |count| is_hidden_by(&flags[..count]))? else { return Ok(None) };
    let pass = flags[count - 1].clone();
    let evidence = if is_hidden_by(&flags[count - 1..count])? == Some(true) {
        format!("It is gone with -fno-{pass}")
    } else {
        format!(
            "It is gone with -fno-{pass} once {} other optimisation flags are off too, but not with that alone",
            count - 1
        )
    };
    Ok(Some(Blame::unsure(&pass, evidence)))
}

fn turned_off(flags: &[String]) -> Vec<String> {
    flags.iter().map(|flag| format!("-fno-{flag}")).collect()
}

/// gcc 16 lists some flags as enabled that have no `-fno-` form. It names those when it refuses them.
fn flags_to_turn_off(compiler: &Compiler) -> Result<Vec<String>, ProcessError> {
    let help = |more: Vec<String>| {
        process::run(compiler.command.command().args(more).args(["-Q", "--help=optimizers"]), b"", compiler.timeout)
    };
    let mut flags = enabled_flags(&help(Vec::new())?.stdout);
    let complaints = help(turned_off(&flags))?.stderr;
    let words: Vec<&str> = complaints.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-').collect();
    flags.retain(|flag| !words.contains(&format!("-fno-{flag}").as_str()));
    Ok(flags)
}

/// From lines such as `  -ftree-pre    [enabled]`.
fn enabled_flags(help: &str) -> Vec<String> {
    let enabled =
        help.lines().filter_map(|line| line.trim().strip_prefix("-f")?.strip_suffix("[enabled]")).map(str::trim);
    let is_pass = |flag: &&str| !flag.contains('=') && !KEPT_FLAGS.iter().any(|kept| flag.contains(kept));
    let mut flags: Vec<String> = enabled.filter(is_pass).map(String::from).collect();
    flags.sort_by_key(|flag| BROAD_FLAGS.iter().position(|broad| broad == flag));
    flags
}

#[cfg(test)]
mod tests {
    use super::super::bisect;
    use super::*;

    /// The fault goes once `b` is off, and the compiler refuses to turn `refused` off.
    fn pass_at_fault(flags: &[&str], suspect: PassFilter<'_>) -> Option<String> {
        let flags: Vec<String> = flags.iter().map(|&flag| flag.into()).collect();
        let mut build = |more: &[String]| {
            let has = |flag: &str| more.iter().any(|argument| argument == flag);
            Ok::<_, ()>(PassBuild {
                shows_fault: (!has("-fno-refused")).then_some(!has("-fno-b")),
                stderr: String::new(),
            })
        };
        blame_gcc(&flags, suspect, &mut build).unwrap().map(|blame| blame.pass)
    }

    #[test]
    fn a_suspect_is_blamed_only_if_the_fault_starts_there() {
        let passes = ["sroa", "gvn", "sroa", "licm", "gvn", "sroa"];
        let stderr: String =
            (1..).zip(passes).map(|(number, pass)| format!("BISECT: running pass ({number}) {pass} on f\n")).collect();
        for (first_wrong, culprit) in (0..).zip([REQUIRED].into_iter().chain(passes)) {
            let mut build = |more: &[String]| {
                let shows_fault = Some(more[0].parse::<usize>().unwrap() >= first_wrong);
                Ok::<_, ()>(PassBuild { shows_fault, stderr: stderr.clone() })
            };
            let mut pass_at_fault = |suspect: PassFilter<'_>| {
                blame_llvm(&[&|limit| vec![limit.to_string()]], suspect, &mut build).unwrap().map(|blame| blame.pass)
            };
            assert_eq!(pass_at_fault(None).as_deref(), Some(culprit));
            for suspect in [REQUIRED, "sroa", "gvn", "licm", "absent"] {
                assert_eq!(
                    pass_at_fault(Some(&|pass| pass == suspect)).as_deref(),
                    (suspect == culprit).then_some(culprit)
                );
            }
        }
        for suspect in ["a", "b", "c", REQUIRED] {
            assert_eq!(pass_at_fault(&["a", "b", "c"], Some(&|pass| pass == suspect)).is_some(), suspect == "b");
        }
    }

    #[test]
    fn a_build_that_fails_blames_nothing() {
        assert_eq!(pass_at_fault(&["a", "b", "c", "d"], None).as_deref(), Some("b"));
        assert_eq!(pass_at_fault(&["a", "c"], None).as_deref(), Some("required-passes"));
        assert_eq!(pass_at_fault(&["a", "refused", "b"], None), None);
        assert_eq!(bisect(9, |count| Ok::<_, ()>((count != 4).then_some(count > 4))), Ok(None));
        assert_eq!(bisect(9, |count| Ok::<_, ()>((count != 4).then_some(count > 6))), Ok(Some(7)));
    }
}
