//! Campaigns against compilers: print a batch, build it, run it, and hold its debug information to the interpreter.

mod batch;
mod blame;
mod evidence;
mod executed;
mod failed_batch;
mod failures;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub(super) mod for_debugger;
mod loaded;
pub(super) mod output;
mod planted;
mod results;
mod second_reading;
mod skipping;
mod stepping;
mod tally;
#[cfg(test)]
mod tests;
mod through_d8;
#[cfg_attr(not(all(target_os = "linux", target_arch = "x86_64")), path = "traced_elsewhere.rs")]
mod traced;
mod true_types;
mod truth;
mod unchecked;
mod without_running;

use std::sync::OnceLock;

pub use self::planted::JUDGE;
pub use self::skipping::CheckGroup;
pub use self::through_d8::admit_d8;
use super::{CampaignError, Checker, Documented, KnownSignatures, Signature, Subject, ToolFailure, Verdict};
use crate::judge::Check;
use crate::language;
use crate::program::{Case, CaseFeature, Generation, computing_features, features};

use crate::tools::compiler::passes::{DumpMethod, GccPasses, LlvmTools};
use crate::tools::compiler::{Compiler, Debugger, Passes, scratch};
use crate::tools::process::CommandLine;

/// Features of scopesmith's own layout, which say nothing of a compiler's.
const LAYOUT_FEATURES: [CaseFeature; 4] = [
    CaseFeature::CallsStartTogether,
    CaseFeature::CallsEndTogether,
    CaseFeature::SeveralRanges,
    CaseFeature::OptimizedOut,
];

pub struct CompilerChecker {
    compiler: Compiler,
    subject: Subject,
    passes: Passes,
    dump_method: DumpMethod,
    gcc_passes: OnceLock<GccPasses>,
    llvm_tools: OnceLock<Option<LlvmTools>>,
    /// Those of its signatures that name the pass which lets a fault show are looked for too.
    known: KnownSignatures,
    generation: Generation,
    skipped: Vec<Check>,
    /// If given, classes are also judged as the dex that it makes of them.
    d8: Option<CommandLine>,
    debuggers: OnceLock<Vec<Debugger>>,
    has_jdk: OnceLock<bool>,
    /// Known only once a build of several units has failed.
    takes_units: OnceLock<bool>,
    /// The same for a build with integers of 128 bits.
    has_128_bits: OnceLock<bool>,
    on_least_program: OnceLock<Vec<Verdict>>,
}

impl Checker for CompilerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        language::generate(self.compiler.language, seed, size, self.generation)
    }

    fn generation(&self) -> Option<Generation> {
        Some(self.generation)
    }

    fn batch_size(&self) -> usize {
        self.compiler.language.batch_size()
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let verdicts = self.check_with_blame(cases)?;
        self.rule_out_set_up(&verdicts).map(|()| verdicts)
    }

    fn check_one(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        self.failure_with(case, signature, false)
    }

    fn screen(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        self.failures_like(cases, signature)
    }

    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        self.failure_with(case, signature, true)
    }

    fn document(&self, case: &Case, failure: ToolFailure) -> Result<Documented, CampaignError> {
        self.documented(case, failure)
    }

    fn as_in_earlier_release(&self, case: &Case) -> Option<Case> {
        case.with_version_1_scaffolding()
    }

    fn features(&self, case: &Case) -> Vec<String> {
        let found = case.compile().map(|code| features(case, &code)).unwrap_or_default();
        let mut unreal = LAYOUT_FEATURES.to_vec();
        if !self.compiler.language.forces_inlining() {
            unreal.push(CaseFeature::InlineCall);
        }
        let structural = found.into_iter().filter(|&name| unreal.iter().all(|&feature| name != <&str>::from(feature)));
        let mut all: Vec<String> = structural.chain(computing_features(&case.program)).map(String::from).collect();
        all.sort_unstable();
        all
    }
}

impl CompilerChecker {
    pub fn new(compiler: Compiler, subject: Subject) -> Self {
        let passes = Passes::of(&compiler, &subject.version);
        let (skipped, d8, debuggers, has_jdk, takes_units, has_128_bits, on_least_program) = Default::default();
        let (generation, (dump_method, gcc_passes, llvm_tools, known)) = (Generation::LATEST, Default::default());
        Self {
            compiler,
            subject,
            passes,
            dump_method,
            gcc_passes,
            llvm_tools,
            known,
            generation,
            skipped,
            d8,
            debuggers,
            has_jdk,
            takes_units,
            has_128_bits,
            on_least_program,
        }
    }

    pub fn without_blame(self) -> Self {
        Self { passes: Passes::Unknown, ..self }
    }

    pub fn with_generation(self, generation: Generation) -> Self {
        Self { generation, ..self }
    }

    pub fn without_checks(self, skipped: Vec<Check>) -> Self {
        Self { skipped, ..self }
    }

    pub fn with_known(self, known: KnownSignatures) -> Self {
        Self { known, ..self }
    }

    pub fn with_d8(self, d8: Option<CommandLine>) -> Self {
        Self { d8, ..self }
    }

    /// In place of those that are installed.
    pub fn with_debuggers(self, debuggers: Vec<Debugger>) -> Self {
        Self { debuggers: debuggers.into(), ..self }
    }

    fn check_without_blame(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let interpreted = cases.iter().map(|case| self.interpret(&case.program));
        Verdict::of_each(interpreted, |tested| self.check_tested(&Vec::from_iter(tested)))
    }
}
