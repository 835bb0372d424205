//! Campaigns against a debugger: a compiler builds generated programs, and the debugger is asked about those.

use object::Object;

use super::Questions;
use super::examination::Examination;
use super::stops::StopPlan;
use crate::campaign::compiler::CompilerChecker;
use crate::campaign::compiler::for_debugger::{BuildResult, DebuggeeBuild, KnownRun};
use crate::campaign::{
    Attachment, CampaignError, Checker, DAP, Documented, Signature, Subject, SubjectKind, ToolFailure, Verdict,
};
use crate::language::{Platform, Runtime};
use crate::model::Pc;
use crate::observe::Executable;
use crate::program::{Case, Generation};
use crate::tools::compiler::Compiler;
use crate::tools::dap::{DapLaunch, DebugAdapter};

pub struct DebuggerChecker {
    compiler: CompilerChecker,
    adapter: DebugAdapter,
}

impl Checker for DebuggerChecker {
    fn subject(&self) -> &Subject {
        self.compiler.subject()
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        self.compiler.generate(seed, size)
    }

    fn generation(&self) -> Option<Generation> {
        self.compiler.generation()
    }

    fn batch_size(&self) -> usize {
        // A debugger's every stop costs more the more breakpoints there are.
        self.compiler.batch_size().min(25)
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        self.ask(cases, Questions::All)
    }

    fn screen(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        Ok(self
            .ask(cases, Questions::that_show(signature))?
            .iter()
            .map(|verdict| verdict.failure(signature).cloned())
            .collect())
    }

    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        Ok(self.screen(std::slice::from_ref(case), signature)?.pop().flatten())
    }

    /// The source without the recorder is reported if it shows the fault too.
    fn document(&self, case: &Case, kept: ToolFailure) -> Result<Documented, CampaignError> {
        let (signature, questions) = (&kept.signature.clone(), Questions::that_show(&kept.signature));
        let alone = |build: &DebuggeeBuild, runtime| {
            Ok::<_, CampaignError>(self.examine(&[case], build, runtime, questions)?[0].failure(signature).cloned())
        };
        let BuildResult::Built(recorded) = self.compiler.build_for_debugger(&[case], Runtime::Recorder)? else {
            return Ok(Documented { failure: kept, shows_alone: false });
        };
        let Some(mut failure) = alone(&recorded, Runtime::Recorder)? else {
            return Ok(Documented { failure: kept, shows_alone: false });
        };
        if let BuildResult::Built(mut plain) = self.compiler.build_for_debugger(&[case], Runtime::Plain)? {
            let without_calls = |run: KnownRun| KnownRun {
                hits: run.hits.iter().map(|(probe, _)| (*probe, Vec::new())).collect(),
                ..run
            };
            plain.runs = recorded.runs.into_iter().map(without_calls).collect();
            failure = alone(&plain, Runtime::Plain)?.unwrap_or(failure);
        }
        Ok(Documented { failure, shows_alone: true })
    }

    fn features(&self, case: &Case) -> Vec<String> {
        self.compiler.features(case)
    }
}

impl DebuggerChecker {
    /// `arguments` are those of the command that sets it up again.
    pub fn new(
        adapter: DebugAdapter,
        compiler: Compiler,
        generation: Generation,
        arguments: Vec<String>,
    ) -> Result<Self, CampaignError> {
        if compiler.language.platform() != Platform::Native {
            let cause = format!("--tool dap needs native code, and {} is compiled to classes", compiler.language);
            return Err(CampaignError::Other(cause));
        }
        let name = format!("{} on {}", adapter.command, compiler.command);
        let version = format!("{}; {}", adapter.version()?, compiler.version()?);
        let subject = Subject { kind: SubjectKind::Consumer, name, version, arguments };
        Ok(Self { compiler: CompilerChecker::new(compiler, subject).with_generation(generation), adapter })
    }

    fn ask(&self, cases: &[Case], questions: Questions) -> Result<Vec<Verdict>, CampaignError> {
        let buildable = cases.iter().map(|case| self.compiler.is_buildable(case).map(|()| case));
        Verdict::of_each(buildable, |cases| self.ask_about_built(cases, questions))
    }

    /// A batch that the compiler fails on is halved.
    fn ask_about_built(&self, cases: &[&Case], questions: Questions) -> Result<Vec<Verdict>, CampaignError> {
        if cases.is_empty() {
            return Ok(Vec::new());
        }
        match self.compiler.build_for_debugger(cases, Runtime::Recorder)? {
            BuildResult::Built(build) => self.examine(cases, &build, Runtime::Recorder, questions),
            BuildResult::Failed(limit) if cases.len() == 1 => Ok(vec![Verdict::beyond(limit)]),
            BuildResult::Failed(_) => {
                let (first, second) = cases.split_at(cases.len() / 2);
                Ok([self.ask_about_built(first, questions)?, self.ask_about_built(second, questions)?].concat())
            }
        }
    }

    fn examine(
        &self,
        cases: &[&Case],
        build: &DebuggeeBuild,
        runtime: Runtime,
        questions: Questions,
    ) -> Result<Vec<Verdict>, CampaignError> {
        let (program, bytes) = (build.batch.product.clone(), std::fs::read(&build.batch.product)?);
        let file = object::File::parse(&*bytes).ok().filter(|file| file.architecture() == object::Architecture::X86_64);
        let unfit =
            |cause: &str| CampaignError::Other(format!("what `{}` builds {cause}", self.compiler.compiler().command));
        let (file, executable) = (file.and_then(|file| Executable::new(&file).map(|executable| (file, executable))))
            .ok_or_else(|| unfit("is not for x86-64, and only there can a debugger be tested"))?;
        let probe = ["probe", "main.probe"].iter().find_map(|name| executable.function_named(name));
        let plan =
            StopPlan::Probes(probe.ok_or_else(|| unfit("has no symbol `probe`; was it stripped?"))?, &build.runs);
        let launch = DapLaunch { program, entry: Pc(file.entry()), arguments: Vec::new(), stdin: None };
        let examination = Examination::new(
            &self.adapter,
            launch,
            (&executable, &build.functions),
            Some(self.compiler.compiler().language),
        );
        let mut faults = examination.examine(&plan, questions)?;
        for fault in &faults.all {
            let (verdict, signature) = (&mut faults.verdicts[fault.program], fault.signature(DAP, &[]));
            if verdict.failure(&signature).is_none() {
                let mut failure = examination.failure(fault, signature, &self.subject().version, "./program");
                // The commands of a batch's fault name its addresses, so they need its whole file.
                failure.files.push(Attachment { path: "program".into(), bytes: bytes.clone() });
                self.compiler.attach_case(&mut failure, cases, fault.program, runtime);
                verdict.fail(failure);
            }
        }
        Ok(faults.verdicts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language;
    use crate::tools::process::CommandLine;

    #[test]
    fn a_debugger_is_not_asked_about_classes() {
        let (command, timeout) = (CommandLine::new("kotlinc"), std::time::Duration::from_secs(1));
        let compiler =
            Compiler { language: language::of_compiler("kotlinc"), command, no_run: false, runner: None, timeout };
        let adapter = DebugAdapter { command: CommandLine::new("gdb"), timeout };
        let error = DebuggerChecker::new(adapter, compiler, Generation::LATEST, Vec::new()).err().unwrap();
        assert_eq!(error.to_string(), "--tool dap needs native code, and kotlin is compiled to classes");
    }
}
