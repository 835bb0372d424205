//! Runs the reader under test on one encoded case, and turns its wrong answers into failures.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::queries::{QueryBatch, QuerySet};
use super::{coverage, evidence, judge};
use crate::campaign::{Attachment, CampaignError, FailureKind, Signature, ToolFailure, Verdict};
use crate::input;
use crate::model::{Addresses, FrameKind, Function, Pc, ScopeTree};
use crate::stack::{JudgedAnswer, StackDifference};
use crate::tools::consumer::{Consumer, ParsedAnswer, Request};
use crate::tools::process::{self, CommandLine, Ending, Finished, printable};

const MAX_SHOWN_LINES: usize = 40;

/// The reader under test.
pub struct ReaderUnderTest {
    pub tool: &'static dyn Consumer,
    /// As the user gave it.
    pub command: CommandLine,
    pub timeout: Duration,
}

/// How one process of it is started.
struct Invocation {
    preparation: Option<Vec<String>>,
    arguments: Vec<String>,
    script: String,
}

impl ReaderUnderTest {
    /// Each signature is the symptom alone. Of those about frames, and of those about variables, it gives only the gravest.
    pub fn ask(&self, query_set: &QuerySet) -> Result<Verdict, CampaignError> {
        let folder = tempfile::tempdir()?;
        let companions = query_set.encoded.companions.iter().map(|(name, bytes)| (name.as_str(), bytes));
        let files: Vec<_> =
            [(query_set.file_name.as_str(), &query_set.encoded.bytes)].into_iter().chain(companions).collect();
        for (name, bytes) in &files {
            std::fs::write(folder.path().join(name), bytes)?;
        }
        input::mark_executable(&folder.path().join(&query_set.file_name), &query_set.encoded.bytes)
            .map_err(|error| CampaignError::Other(error.to_string()))?;

        let mut verdict = Verdict::default();
        for batch in query_set.batches.iter().filter(|batch| !batch.queries.is_empty()) {
            let pcs: Vec<Pc> = batch.queries.iter().map(|query| query.pc).collect();
            let depths: Vec<usize> = batch.queries.iter().map(|query| query.right[0].len()).collect();
            let (file, function) = (&query_set.file_name, batch.function.as_deref());
            let request = &Request {
                file,
                companion: files.get(1).map(|(name, _)| *name),
                function,
                pcs: &pcs,
                depths: &depths,
                traces: &batch.traces,
            };
            let invocation = Invocation {
                preparation: self.tool.preparation(request),
                arguments: self.tool.arguments(request),
                script: self.tool.script(request),
            };
            let finished = self.run(folder.path(), &invocation)?;
            match self.answers(&finished, &pcs) {
                Ok(answers) => verdict.absorb(self.judge(query_set, batch, &answers)),
                Err(failure) => verdict.fail(ToolFailure { output: last_lines(&finished), ..*failure }),
            }
            for failure in &mut verdict.failures {
                let attach = |(name, bytes): (&str, &[u8])| Attachment { path: name.into(), bytes: bytes.into() };
                let script = (self.tool.script_name(), invocation.script.as_bytes());
                failure.files =
                    files.iter().map(|(name, bytes)| (*name, &bytes[..])).chain([script]).map(attach).collect();
                failure.commands = self.commands_by_hand(file, &invocation);
            }
            if !verdict.failures.is_empty() {
                break;
            }
        }
        Ok(verdict)
    }

    /// Runs it beside the file, where relative names of split units lead.
    fn run(&self, folder: &Path, invocation: &Invocation) -> Result<Finished, CampaignError> {
        std::fs::write(folder.join(self.tool.script_name()), &invocation.script)?;
        let run = |arguments: &[String], input: &str| {
            let mut command = self.command.anchored().with(arguments).command();
            // No reader is to look for our files on a server.
            command.current_dir(folder).env("DEBUGINFOD_URLS", "").env("LC_ALL", "C");
            for name in self.tool.option_variables() {
                command.env_remove(name);
            }
            process::run(&mut command, input.as_bytes(), self.timeout)
        };
        let prepared = invocation.preparation.as_ref().map(|arguments| run(arguments, "")).transpose()?;
        let finished = match prepared.filter(|prepared| !prepared.ending.is_success()) {
            Some(failed) => failed,
            None => run(&invocation.arguments, if self.tool.reads_stdin() { &invocation.script } else { "" })?,
        };
        match finished.stderr.lines().find(|line| line.contains("Operation not permitted") && line.contains("trace")) {
            Some(line) => {
                Err(CampaignError::Other(format!("this system lets no debugger run a program: {}", printable(line))))
            }
            None => Ok(finished),
        }
    }

    fn commands_by_hand(&self, file: &str, invocation: &Invocation) -> Vec<String> {
        let command = self.command.clone().with(&invocation.arguments);
        let mut commands = Vec::new();
        if let Some(arguments) = &invocation.preparation {
            commands.push(self.command.clone().with(arguments).to_string());
        }
        if self.tool.is_debugger() {
            commands.push(format!("chmod +x {file}"));
        }
        if self.tool.reads_stdin() {
            commands.push(format!("{command} < {}", self.tool.script_name()));
        } else {
            commands.push(command.to_string());
        }
        commands
    }

    /// An answer for each pc. An exit status says nothing against these: some tools use it for "no line here".
    fn answers<'o>(&self, finished: &'o Finished, pcs: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, Box<ToolFailure>> {
        let ending = finished.ending;
        let fail = |outcome: FailureKind, what: String| {
            Box::new(ToolFailure::new(outcome, Signature::new([outcome.to_string()]), format!("the tool {what}")))
        };
        match ending {
            Ending::TimedOut => return Err(fail(FailureKind::Timeout, format!("{ending} after {:?}", self.timeout))),
            Ending::Signalled(_) => return Err(fail(FailureKind::Crash, ending.to_string())),
            Ending::Flooded => return Err(fail(FailureKind::Unreadable, ending.to_string())),
            Ending::Exited(_) => {}
        }
        let what = match self.tool.answers(&finished.stdout, pcs) {
            Err(malformed) => format!("printed nonsense: {malformed}"),
            Ok(answers) => match answers.iter().zip(pcs).find(|(answer, pc)| answer.pc != **pc) {
                Some((answer, pc)) => format!("answered for {} where {pc} was due", answer.pc),
                None if answers.len() == pcs.len() => return Ok(answers),
                None => format!("gave {} answers for {} pcs", answers.len(), pcs.len()),
            },
        };
        Err(if ending.is_success() {
            fail(FailureKind::Unreadable, what)
        } else {
            fail(FailureKind::Crash, format!("{ending}, and {what}"))
        })
    }

    /// The verdict on one process, which has given an answer to each question.
    pub fn judge(&self, query_set: &QuerySet, batch: &QueryBatch, answers: &[ParsedAnswer<'_>]) -> Verdict {
        let judged = judge::judge_all(&batch.queries, answers, self.tool.is_debugger());
        let failures = self.wrong_answers(query_set, batch, answers, &judged);
        let mut verdict = Verdict { checked: answers.len() as u64, failures, ..Verdict::default() };
        coverage::count(&mut verdict, &judged);
        verdict
    }

    fn wrong_answers(
        &self,
        query_set: &QuerySet,
        batch: &QueryBatch,
        answers: &[ParsedAnswer<'_>],
        judged: &[JudgedAnswer<'_>],
    ) -> Vec<ToolFailure> {
        let mut gravest: BTreeMap<bool, (&StackDifference, usize)> = BTreeMap::new();
        // Of equal faults, that in the deepest stack tells the most.
        let rank = |(fault, index): (&StackDifference, usize)| (fault.kind, judged[index].right.len() < 2);
        for (index, answer) in judged.iter().enumerate() {
            for fault in &answer.faults {
                let kept = gravest.entry(fault.kind.is_of_variables()).or_insert((fault, index));
                if rank((fault, index)) < rank(*kept) {
                    *kept = (fault, index);
                }
            }
        }
        let failure = |(fault, index): (&StackDifference, usize)| {
            let (query, (expected, found)) = (&batch.queries[index], evidence::stacks(&judged[index]));
            let function = query.function.map(|function| &query_set.expected.functions[function]);
            ToolFailure {
                function: function.map(Function::qualified_name),
                pc: Some(query.pc),
                expected,
                found,
                expected_tree: function.map(text_of),
                found_tree: function.map(|function| text_of(&self.tree_seen(function, batch, judged))),
                output: tail(answers[index].text),
                ..ToolFailure::new(FailureKind::Wrong, Signature::new([fault.kind.to_string()]), &fault.message)
            }
        };
        gravest.into_values().map(failure).collect()
    }

    fn tree_seen(&self, function: &Function, batch: &QueryBatch, judged: &[JudgedAnswer<'_>]) -> Function {
        let inside = batch.queries.iter().enumerate().filter(|(_, query)| function.ranges().contains(query.pc));
        let stacks = inside.map(|(index, query)| {
            let next = batch.queries.get(index + 1).map(|next| next.pc);
            let next = next.filter(|&next| !self.tool.is_debugger() && function.ranges().contains(Pc(next.0 - 1)));
            let (_, mut stack) = evidence::stacks(&judged[index]);
            // A debugger goes on to the physical callers.
            let physical = stack.iter().position(|frame| frame.kind == FrameKind::Function);
            stack.truncate(physical.map_or(stack.len(), |last| last + 1));
            (evidence::stretch(query.pc, next), stack)
        });
        evidence::tree(function, stacks)
    }
}

fn text_of(function: &Function) -> String {
    ScopeTree { functions: vec![function.clone()] }.to_golden(Addresses::Given)
}

fn last_lines(finished: &Finished) -> String {
    tail(&finished.stdout) + &tail(&finished.stderr)
}

fn tail(text: &str) -> String {
    let skipped = text.lines().count().saturating_sub(MAX_SHOWN_LINES);
    text.lines().skip(skipped).map(|line| printable(line) + "\n").collect()
}
