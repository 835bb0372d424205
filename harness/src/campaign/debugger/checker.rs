//! Campaigns against a debugger: a compiler builds generated programs, and the debugger is asked about those.

use object::Object;

use super::Questions;
use super::examination::Examination;
use super::stops::StopPlan;
use crate::campaign::compiler::CompilerChecker;
use crate::campaign::compiler::for_debugger::{BuildResult, DebuggeeBuild, KnownRun};
use crate::campaign::{Attachment, CampaignError, Checker, DAP, Documented, Signature, Subject, ToolFailure, Verdict};
use crate::language::Runtime;
use crate::model::Pc;
use crate::observe::Executable;
use crate::program::{Case, Generation};
use crate::tools::dap::{DapLaunch, DebugAdapter};

pub struct DebuggerChecker {
    pub compiler: CompilerChecker,
    pub adapter: DebugAdapter,
    pub subject: Subject,
}

/// Each word of a signature is asked for by one kind of run.
fn questions_for(signature: &Signature) -> Questions {
    match signature.parts().nth(1) {
        Some("missed-breakpoint") => Questions::Breakpoints,
        Some("wrong-step") => Questions::Steps,
        Some(word) if ["value", "variable", "part", "optimized"].iter().any(|own| word.contains(own)) => {
            Questions::Values
        }
        _ => Questions::All,
    }
}

impl Checker for DebuggerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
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
            .ask(cases, questions_for(signature))?
            .iter()
            .map(|verdict| verdict.failure(signature).cloned())
            .collect())
    }

    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        Ok(self.screen(std::slice::from_ref(case), signature)?.pop().flatten())
    }

    /// The source without the recorder is reported if it shows the fault too.
    fn document(&self, case: &Case, kept: ToolFailure) -> Result<Documented, CampaignError> {
        let (signature, questions) = (&kept.signature.clone(), questions_for(&kept.signature));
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
    fn ask(&self, cases: &[Case], questions: Questions) -> Result<Vec<Verdict>, CampaignError> {
        let fitness: Vec<_> = cases.iter().map(|case| self.compiler.is_buildable(case)).collect();
        let buildable: Vec<&Case> =
            cases.iter().zip(&fitness).filter(|(_, own)| own.is_ok()).map(|(case, _)| case).collect();
        let mut verdicts = self.ask_about_built(&buildable, questions)?.into_iter();
        let verdict = |own: Result<(), _>| match own {
            Ok(()) => verdicts.next().unwrap_or_default(),
            Err(limit) => Option::map(limit, Verdict::beyond).unwrap_or_default(),
        };
        Ok(fitness.into_iter().map(verdict).collect())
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
        let (file, executable) = (file.and_then(|file| Executable::new(&file).map(|own| (file, own))))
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
                let mut failure = examination.failure(fault, signature, &self.subject.version, "./program");
                // The commands of a batch's fault name its addresses, so they need its whole file.
                failure.files.push(Attachment { path: "program".into(), bytes: bytes.clone() });
                self.compiler.attach_case(&mut failure, cases, fault.program, runtime);
                verdict.fail(failure);
            }
        }
        Ok(faults.verdicts)
    }
}
