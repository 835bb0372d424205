//! Puts a batch's classes through D8, and judges the dex by the run on the JVM.
//!
//! No Android runtime is needed. The JVM says which calls were on the stack at each probe, and those calls are found again
//! in the dex. Frames, lines and the owners of variables are judged there; values are not.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use super::CompilerChecker;
use super::batch::BatchError;
use super::output::{CompilerOutput, OutputError};
use crate::campaign::figure::SecondReading;
use crate::campaign::{CampaignError, FailureKind, Signature};
use crate::format::kotlin::call_tags;
use crate::language::{Language, Platform};
use crate::model::Pc;
use crate::tools::compiler::{BuildError, CallAddress, MachineState, Trace};
use crate::tools::process::{self, CommandLine};

/// The user's command, which is told to keep the locals and to leave the code as it is, unless it says otherwise.
pub fn command(d8: &CommandLine, output: &str) -> CommandLine {
    let has = |flags: &[&str]| d8.arguments().iter().any(|word| flags.contains(&word.as_str()));
    let mut command = d8.clone();
    if !has(&["--debug", "--release"]) {
        command = command.with(["--debug"]);
    }
    if !has(&["--min-api"]) {
        command = command.with(["--min-api", "26", "--no-desugaring"]);
    }
    command.with(["--output", output])
}

/// Refuses a D8 that has no classes to take, or that cannot start. The latter must not look like a finding.
pub fn admit_d8(d8: &CommandLine, language: &dyn Language, timeout: Duration) -> Result<(), CampaignError> {
    if language.platform() != Platform::Jvm {
        return Err(CampaignError::Other(format!(
            "--d8 needs classes, and {} is compiled to native code",
            language.name()
        )));
    }
    d8.clone().with(["--version"]).version(timeout)?;
    Ok(())
}

pub fn is_of_dex(signature: &Signature) -> bool {
    signature.parts().nth(1) == Some(SecondReading::Dex.into())
}

fn for_each_call<'t>(traces: &mut [Trace<'t>], mut visit: impl FnMut(&'t str, &mut Pc)) {
    for hit in traces.iter_mut().flat_map(|trace| &mut trace.hits) {
        if let CallAddress::Jvm(method, pc) = &mut hit.spot {
            visit(method, pc);
        }
        if let MachineState::Jvm(frames) = &mut hit.state {
            for frame in frames.iter_mut() {
                visit(frame.method, &mut frame.pc);
            }
        }
    }
}

impl CompilerChecker {
    /// Makes a dex of the classes in `folder`, and moves the `traces` to its pcs.
    pub(super) fn dex(
        &self,
        d8: &CommandLine,
        folder: &Path,
        traces: &mut [Trace<'_>],
    ) -> Result<CompilerOutput, BatchError> {
        let unreadable = |cause: OutputError| self.unreadable("dex", &cause, folder);
        let mut calls = BTreeSet::new();
        for_each_call(traces, |method, pc| _ = calls.insert((method, *pc)));
        let tags: BTreeMap<(&str, Pc), usize> = calls.into_iter().zip(0..).collect();
        let classes: BTreeSet<&str> = tags.keys().filter_map(|(method, _)| Some(method.rsplit_once('.')?.0)).collect();
        let (product, tagged, dexed) = (self.compiler.product(folder), folder.join("tagged"), folder.join("dex"));
        std::fs::create_dir(&tagged)?;
        std::fs::create_dir(&dexed)?;
        let mut command = command(d8, &dexed.to_string_lossy()).command();
        for class in classes {
            // The JVM's own classes are on the stack too.
            let Ok(bytes) = std::fs::read(product.join(format!("{class}.class"))) else { continue };
            let tag_of = |method: &str, pc: Pc| tags.get(&(&*format!("{class}.{method}"), pc)).copied();
            let path = tagged.join(format!("{class}.class"));
            std::fs::write(&path, call_tags::tag(&bytes, tag_of).map_err(|error| unreadable(error.into()))?)?;
            command.arg(path);
        }
        let finished = process::run(&mut command, b"", self.compiler.timeout)?;
        if !finished.ending.is_success() {
            let BuildError { line, gist, .. } = BuildError::of(&finished);
            let message = format!("D8 {}: {line}", finished.ending);
            return Err(self.stop(FailureKind::Crash, &format!("d8 {gist}"), &message, Some(&finished), folder));
        }
        let mut pcs = BTreeMap::new();
        for file in dexed.read_dir()? {
            pcs.extend(call_tags::find(&std::fs::read(file?.path())?).map_err(|error| unreadable(error.into()))?);
        }
        // A call that is gone gets a pc that no function holds, and counts as lost.
        for_each_call(traces, |method, pc| {
            *pc = pcs.get(&tags[&(method, *pc)]).copied().unwrap_or(Pc(u32::MAX.into()))
        });
        let mut output = CompilerOutput::read(&dexed, None, self.compiler.language, None).map_err(unreadable)?;
        output.skipped.clone_from(&self.skipped);
        Ok(output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::of_compiler;

    #[test]
    fn d8_needs_classes_and_must_start() {
        let refusal = |compiler| {
            admit_d8(&CommandLine::new("./no-such-d8"), of_compiler(compiler), Duration::from_secs(5))
                .unwrap_err()
                .to_string()
        };
        assert_eq!(refusal("gcc"), "--d8 needs classes, and c is compiled to native code");
        assert!(refusal("kotlinc").starts_with("cannot run ./no-such-d8"));
    }

    #[test]
    fn d8_keeps_the_locals_and_the_code_unless_the_user_says_otherwise() {
        let line = |text: &str| command(&text.parse().unwrap(), "out").to_string();
        assert_eq!(line("d8"), "d8 --debug --min-api 26 --no-desugaring --output out");
        assert_eq!(line("d8 --release --min-api 21"), "d8 --release --min-api 21 --output out");
    }
}
