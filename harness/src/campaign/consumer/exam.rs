//! Runs the tool on one paper, and marks its answers.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::evidence;
use super::judge::{self, Fault, Marked};
use super::paper::{Paper, Sitting};
use crate::campaign::{Attachment, CampaignError, Failure, Outcome, Signature};
use crate::input;
use crate::model::{Addresses, FrameKind, Function, Pc, ScopeTree};
use crate::tools::consumer::{Answer, Invocation, Request, Tool};
use crate::tools::process::{self, CommandLine, Ending, Finished, printable};

const MAX_SHOWN_LINES: usize = 40;

/// The reader under test.
pub struct Candidate {
    pub tool: Tool,
    /// As the user gave it.
    pub command: CommandLine,
    pub timeout: Duration,
}

#[derive(Default)]
pub struct Marks {
    /// How many stacks were held to the truth.
    pub checked: u64,
    /// Each signature is the symptom alone. Of those about frames, and of those about variables, only the gravest.
    pub failures: Vec<Failure>,
}

impl Candidate {
    pub fn sit(&self, paper: &Paper) -> Result<Marks, CampaignError> {
        let folder = tempfile::tempdir()?;
        let companions = paper.encoded.companions.iter().map(|(name, bytes)| (name.as_str(), bytes));
        let files: Vec<_> = [(paper.file_name.as_str(), &paper.encoded.bytes)].into_iter().chain(companions).collect();
        for (name, bytes) in &files {
            std::fs::write(folder.path().join(name), bytes)?;
        }
        input::mark_executable(&folder.path().join(&paper.file_name), &paper.encoded.bytes)
            .map_err(|error| CampaignError::Other(error.to_string()))?;

        let mut marks = Marks::default();
        for sitting in paper.sittings.iter().filter(|sitting| !sitting.questions.is_empty()) {
            let pcs: Vec<Pc> = sitting.questions.iter().map(|question| question.pc).collect();
            let depths: Vec<usize> = sitting.questions.iter().map(|question| question.right[0].len()).collect();
            let (file, function) = (&paper.file_name, sitting.function.as_deref());
            let invocation = self.tool.invocation(&Request { file, function, pcs: &pcs, depths: &depths });
            let finished = self.run(folder.path(), &invocation)?;
            marks.failures = match self.answers(&finished, &pcs) {
                Ok(answers) => {
                    marks.checked += answers.len() as u64;
                    self.wrong_answers(paper, sitting, &answers)
                }
                Err(failure) => vec![Failure { output: last_lines(&finished), ..*failure }],
            };
            for failure in &mut marks.failures {
                let attach = |(name, bytes): (&str, &[u8])| Attachment { path: name.into(), bytes: bytes.into() };
                let script = (self.tool.script_name(), invocation.script.as_bytes());
                failure.files =
                    files.iter().map(|(name, bytes)| (*name, &bytes[..])).chain([script]).map(attach).collect();
                failure.commands = self.commands_by_hand(file, &invocation);
            }
            if !marks.failures.is_empty() {
                break;
            }
        }
        Ok(marks)
    }

    /// Runs it beside the file, where relative names of split units lead.
    fn run(&self, folder: &Path, invocation: &Invocation) -> Result<Finished, CampaignError> {
        std::fs::write(folder.join(self.tool.script_name()), &invocation.script)?;
        let mut command = self.command.anchored().with(&invocation.arguments).command();
        // No reader is to look for our files on a server.
        command.current_dir(folder).env("DEBUGINFOD_URLS", "").env("LC_ALL", "C");
        // These hold options, which would change what is printed.
        command.env_remove("LLVM_SYMBOLIZER_OPTS").env_remove("LLVM_ADDR2LINE_OPTS");
        let input = if self.tool.is_debugger() { "" } else { &invocation.script };
        let finished = process::run(&mut command, input.as_bytes(), self.timeout)?;
        match finished.stderr.lines().find(|line| line.contains("Operation not permitted") && line.contains("trace")) {
            Some(line) => {
                Err(CampaignError::Other(format!("this system lets no debugger run a program: {}", printable(line))))
            }
            None => Ok(finished),
        }
    }

    fn commands_by_hand(&self, file: &str, invocation: &Invocation) -> Vec<String> {
        let command = self.command.clone().with(&invocation.arguments);
        match self.tool.is_debugger() {
            true => vec![format!("chmod +x {file}"), command.to_string()],
            false => vec![format!("{command} < {}", self.tool.script_name())],
        }
    }

    /// An answer for each pc. An exit status says nothing against these: some tools use it for "no line here".
    fn answers<'o>(&self, finished: &'o Finished, pcs: &[Pc]) -> Result<Vec<Answer<'o>>, Box<Failure>> {
        let ending = finished.ending;
        let fail = |outcome: Outcome, what: String| {
            Box::new(Failure::new(outcome, Signature::new([outcome.to_string()]), format!("the tool {what}")))
        };
        match ending {
            Ending::TimedOut => return Err(fail(Outcome::Timeout, format!("{ending} after {:?}", self.timeout))),
            Ending::Signalled(_) => return Err(fail(Outcome::Crash, ending.to_string())),
            Ending::Flooded => return Err(fail(Outcome::Unreadable, ending.to_string())),
            Ending::Exited(_) => {}
        }
        let what = match self.tool.answers(&finished.stdout) {
            Err(nonsense) => format!("printed nonsense: {nonsense}"),
            Ok(answers) => match answers.iter().zip(pcs).find(|(answer, pc)| answer.pc != **pc) {
                Some((answer, pc)) => format!("answered for {} where {pc} was due", answer.pc),
                None if answers.len() == pcs.len() => return Ok(answers),
                None => format!("gave {} answers for {} pcs", answers.len(), pcs.len()),
            },
        };
        Err(if ending.is_success() {
            fail(Outcome::Unreadable, what)
        } else {
            fail(Outcome::Crash, format!("{ending}, and {what}"))
        })
    }

    fn wrong_answers(&self, paper: &Paper, sitting: &Sitting, answers: &[Answer<'_>]) -> Vec<Failure> {
        let pairs = sitting.questions.iter().zip(answers);
        let marked: Vec<Marked<'_>> =
            pairs.map(|(question, answer)| judge::mark(&question.right, &answer.frames)).collect();
        let mut gravest: BTreeMap<bool, (&Fault, usize)> = BTreeMap::new();
        // Of equal faults, that in the deepest stack tells the most.
        let rank = |(fault, index): (&Fault, usize)| (fault.symptom, marked[index].right.len() < 2);
        for (index, fault) in
            marked.iter().enumerate().flat_map(|(index, marked)| marked.faults.iter().map(move |fault| (index, fault)))
        {
            let kept = gravest.entry(fault.symptom.is_of_variables()).or_insert((fault, index));
            *kept = std::cmp::min_by_key(*kept, (fault, index), |candidate| rank(*candidate));
        }
        let failure = |(fault, index): (&Fault, usize)| {
            let (question, (expected, found)) = (&sitting.questions[index], evidence::stacks(&marked[index]));
            let function = question.function.map(|function| &paper.expected.functions[function]);
            Failure {
                function: function.map(Function::qualified_name),
                pc: Some(question.pc),
                expected,
                found,
                expected_tree: function.map(text_of),
                found_tree: function.map(|function| text_of(&self.tree_seen(function, sitting, &marked))),
                output: tail(answers[index].text),
                ..Failure::new(Outcome::Wrong, Signature::new([fault.symptom.name()]), &fault.message)
            }
        };
        gravest.into_values().map(failure).collect()
    }

    fn tree_seen(&self, function: &Function, sitting: &Sitting, marked: &[Marked<'_>]) -> Function {
        let inside =
            sitting.questions.iter().enumerate().filter(|(_, question)| function.ranges().contains(question.pc));
        let stacks = inside.map(|(index, question)| {
            let next = sitting.questions.get(index + 1).map(|next| next.pc);
            let next = next.filter(|&next| !self.tool.is_debugger() && function.ranges().contains(Pc(next.0 - 1)));
            let (_, mut stack) = evidence::stacks(&marked[index]);
            // A debugger goes on to the physical callers.
            let physical = stack.iter().position(|frame| frame.kind == FrameKind::Function);
            stack.truncate(physical.map_or(stack.len(), |last| last + 1));
            (evidence::stretch(question.pc, next), stack)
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
