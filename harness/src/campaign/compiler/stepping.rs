//! Judges what lies between the probes of a batch: the breakpoints on lines, and the unwind row of each instruction.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::executed::{ProbeCall, ProgramRun};
use super::output::CompilerOutput;
use super::traced::TracedRun;
use crate::campaign::{CheckedItem, DebuggerEvidence, Detail, FailureKind, Figure, Signature, ToolFailure, Verdict};
use crate::judge::{
    Check, CheckOutcome, Lateness, SourceLine, StatementJudge, StatementVerdict, StopErrorKind, Symptom, is_path_of,
};
use crate::language::Callable;
use crate::model::{Name, Pc, Position};
use crate::text::file_name;
use crate::tools::compiler::Breakpoint;

pub struct SteppedProgram<'a> {
    /// Its index in the batch.
    pub index: usize,
    pub run: ProgramRun<'a>,
    /// One for each hit.
    pub calls: Vec<ProbeCall>,
}

pub struct Stepping<'a> {
    compiled: &'a CompilerOutput,
    traced: Option<&'a TracedRun>,
    judge: StatementJudge,
    judged: StatementVerdict,
}

impl SteppedProgram<'_> {
    /// The probe's number and its line, for each hit.
    fn hits(&self) -> impl Iterator<Item = (u32, SourceLine, &Callable)> {
        self.run.execution.visits.iter().filter_map(|visit| {
            let frame = self.run.map.frame_at(visit.frames[0].statement);
            let line = SourceLine { file: frame.callable.file.clone(), line: frame.site?.start.line };
            Some((self.run.map.number_when_alone(frame.site?.probe()?), line, frame.callable))
        })
    }

    /// Only those of functions in which a probe has run. Another may have the very code of a third, and share it.
    fn dead_lines(&self) -> Vec<SourceLine> {
        let ProgramRun { map, execution, .. } = self.run;
        let probed: FxHashSet<*const Callable> =
            self.hits().map(|(.., callable)| std::ptr::from_ref(callable)).collect();
        let dead = map.statement_lines.iter().filter(|line| !execution.executed.contains(&line.statement));
        let placed = dead
            .map(|line| (map.callable(line.callable), line.line))
            .filter(|(callable, _)| probed.contains(&std::ptr::from_ref(*callable)));
        placed.map(|(callable, line)| SourceLine { file: callable.file.clone(), line }).collect()
    }
}

impl<'a> Stepping<'a> {
    pub fn new(programs: &[SteppedProgram<'_>], compiled: &'a CompilerOutput, traced: Option<&'a TracedRun>) -> Self {
        let mut judge = StatementJudge::default();
        let mut sources: FxHashMap<&str, Vec<&Name>> = FxHashMap::default();
        for program in programs {
            for file in program.run.map.callables().iter().map(|callable| &callable.file) {
                sources.entry(file_name(file)).or_default().push(file);
            }
            for (call, (_, line, _)) in program.calls.iter().zip(program.hits()) {
                let line = if call.is_placed { Some(line) } else { None };
                let kept = judge.calls.entry(call.pc).or_insert(line.clone());
                if *kept != line {
                    *kept = None;
                }
            }
            judge.dead_lines.extend(program.dead_lines());
        }
        for (pc, position) in
            compiled.functions.iter().flat_map(|function| &function.frame).flat_map(|frame| &frame.statements)
        {
            let Position { file: Some(path), line: Some(line), .. } = position else { continue };
            let source = sources.get(file_name(path)).into_iter().flatten().find(|source| is_path_of(path, source));
            if let Some(&file) = source {
                judge.rows.entry(*pc).or_default().push(SourceLine { file: file.clone(), line: *line });
            }
        }
        let judged = judge.judge(traced.map_or(&[], |traced| &traced.steps));
        Self { compiled, traced, judge, judged }
    }

    pub fn add(&self, check: Check, program: &SteppedProgram<'_>, verdict: &mut Verdict) {
        let outcomes = match (check, self.traced) {
            (Check::Breakpoints, _) => self.breakpoints(program, verdict),
            (Check::DeadLines, Some(_)) => self.dead_lines(program, verdict),
            (Check::Instructions, Some(traced)) => {
                let mut outcome = CheckOutcome::Right;
                for failure in traced.unwind_failures(program.index, self.compiled.language) {
                    verdict.fail(failure);
                    outcome = CheckOutcome::Wrong(StopErrorKind::WrongUnwind);
                }
                vec![(0, outcome)]
            }
            _ => return,
        };
        verdict.outcomes.insert(CheckedItem { reading: None, check, subject: Name::default() }, outcomes);
    }

    /// One outcome for each probe that has run, for all its copies.
    fn breakpoints(&self, program: &SteppedProgram<'_>, verdict: &mut Verdict) -> Vec<(u32, CheckOutcome)> {
        let (mut outcomes, mut counted) = (BTreeMap::new(), FxHashSet::default());
        for (call, (probe, line, _)) in program.calls.iter().zip(program.hits()) {
            let (outcome, figure) = match self.judged.calls.get(&call.pc) {
                None => (CheckOutcome::Ambiguous, Figure::BreakpointsAmbiguous),
                Some(None) => (CheckOutcome::Right, Figure::Breakpoints),
                Some(Some(_)) => (CheckOutcome::Wrong(StopErrorKind::LateBreakpoint), Figure::BreakpointsWrong),
            };
            outcomes
                .entry(probe)
                .and_modify(|kept| *kept = CheckOutcome::of_whole([*kept, outcome].into_iter()))
                .or_insert(outcome);
            if !counted.insert(call.pc) || (self.traced.is_none() && outcome == CheckOutcome::Ambiguous) {
                continue;
            }
            verdict.count(figure, 1);
            if let Some(&Some(lateness)) = self.judged.calls.get(&call.pc) {
                verdict.count(Figure::Breakpoints, 1);
                let hits = program
                    .calls
                    .iter()
                    .enumerate()
                    .filter(|(_, other)| other.pc == call.pc)
                    .map(|(hit, _)| hit)
                    .collect();
                verdict.fail(self.late_breakpoint(call.pc, (probe, &line, hits), lateness));
            }
        }
        outcomes.into_iter().collect()
    }

    fn late_breakpoint(
        &self,
        call: Pc,
        (probe, at, hits): (u32, &SourceLine, Vec<usize>),
        lateness: Lateness,
    ) -> ToolFailure {
        let SourceLine { file, line } = at;
        let why = match lateness {
            Lateness::NoStatement => "the line table marks no statement on that line",
            Lateness::NotYet => "no statement of that line has run before the call",
            Lateness::NotAgain => "no statement of that line has run since the probe before it",
        };
        let message = format!("a breakpoint on {file}:{line} misses probe {probe}: {why}");
        let symptom = Symptom::LateBreakpoint { file: file.as_str().into(), line: *line, hits };
        self.failure([StopErrorKind::LateBreakpoint.name(), lateness.into()], message, call, symptom)
    }

    /// One outcome for each line that never runs.
    fn dead_lines(&self, program: &SteppedProgram<'_>, verdict: &mut Verdict) -> Vec<(u32, CheckOutcome)> {
        let mut outcomes = Vec::new();
        for dead in program.dead_lines() {
            let reached_at = self.judged.dead_lines.get(&dead);
            verdict.count(Figure::DeadLines, 1);
            verdict.count(Figure::DeadLinesWrong, reached_at.is_some().into());
            let outcome =
                if reached_at.is_some() { CheckOutcome::Wrong(StopErrorKind::DeadLine) } else { CheckOutcome::Right };
            outcomes.push((0, outcome));
            if let Some(&pc) = reached_at {
                let SourceLine { file, line } = dead;
                let message =
                    format!("{file}:{line} never runs, but the program falls through to a statement of that line");
                let symptom = Symptom::DeadLine { file: file.as_str().into(), line };
                verdict.fail(self.failure([StopErrorKind::DeadLine.name(), ""], message, pc, symptom));
            }
        }
        outcomes
    }

    fn failure(&self, [kind, detail]: [&str; 2], message: String, pc: Pc, symptom: Symptom) -> ToolFailure {
        let signature = Signature::new([self.compiled.language.name(), kind, detail]);
        let function =
            self.compiled.functions.at(pc).function.map(|index| self.compiled.functions.get(index).qualified_name());
        let statements = |pc| {
            let lines: Vec<String> =
                self.judge.rows.get(&pc)?.iter().map(|row| format!("{}:{}", row.file, row.line)).collect();
            Some(lines.join(", "))
        };
        let heading = "The instructions, each under the lines whose statements start there".into();
        let details = Vec::from_iter(
            self.traced.and_then(|traced| traced.listing(pc, statements)).map(|text| Detail { heading, text }),
        );
        let debugger_evidence = Some(DebuggerEvidence::of(Breakpoint { skipped: 0, frame: 1 }, symptom));
        ToolFailure {
            function,
            pc: Some(pc),
            details,
            debugger_evidence,
            ..ToolFailure::new(FailureKind::Wrong, signature, message)
        }
    }
}
