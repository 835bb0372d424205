//! Finds the operation that a debugger gets wrong, by having it evaluate ever shorter beginnings of an expression.
//!
//! ```text
//! the beginning                 by the standard   the debugger
//! breg3 0                       -1                -1
//! breg3 0, lit7                 7                 7
//! breg3 0, lit7, lt             1                 0              the first that differs
//! breg3 0, lit7, lt, neg        -1                0
//! ```
//!
//! All beginnings of all expressions are variables of one small program, so it takes one run.

use super::cause::operation_word;
use super::examination::unusable;
use super::fault::Faults;
use super::suspect::SuspectExpression;
use super::symptom::DebuggerSymptom;
use crate::campaign::{CampaignError, Detail};
use crate::format::dwarf::IsolatedProgram;
use crate::input::mark_executable;
use crate::judge::displayed::{ValueFault, unsigned};
use crate::observe::truncated;
use crate::tools::compiler::scratch;
use crate::tools::dap::{DapError, DapLaunch, DapSession, DebugAdapter, Movement, Stopped};
use crate::tools::process::printable;

/// The texts of one expression's variables, in their order.
type Answers = Vec<String>;

pub fn name_causes(adapter: &DebugAdapter, faults: &mut Faults) -> Result<(), CampaignError> {
    let suspects: Vec<&SuspectExpression> = faults.all.iter().flat_map(|fault| &fault.expressions).collect();
    let mut answers = Vec::new();
    while answers.len() < suspects.len() {
        let (before, folder) = (answers.len(), scratch()?);
        let program = IsolatedProgram::of(&Vec::from_iter(suspects[before..].iter().map(|suspect| &suspect.isolated)));
        let path = folder.path().join("expressions");
        std::fs::write(&path, &program.file)?;
        mark_executable(&path, &program.file)?;
        let launch = DapLaunch { program: path, entry: program.entry, arguments: Vec::new(), stdin: None };
        match ask(adapter, &launch, (&program, &suspects[before..]), &mut answers) {
            Err(error @ DapError::Process(_)) => return Err(unusable(adapter, error)),
            // Such a debugger has its findings already. They keep the causes that they have.
            _ if answers.len() == before => answers.resize(suspects.len(), Vec::new()),
            Err(_) => answers.push(Vec::new()),
            Ok(()) => {}
        }
    }
    let mut answers = answers.into_iter();
    for fault in &mut faults.all {
        let texts: Vec<Answers> = answers.by_ref().take(fault.expressions.len()).collect();
        let is_wrong_value = fault.symptom == DebuggerSymptom::Value(ValueFault::WrongValue);
        let mut wrong = fault
            .expressions
            .iter()
            .zip(&texts)
            .filter_map(|(suspect, texts)| Some((suspect, texts, first_wrong(suspect, texts)?)));
        // A wrong number does not explain an error, nor an error a wrong number.
        if let Some((suspect, texts, index)) =
            wrong.find(|(_, texts, index)| unsigned(&texts[*index]).is_some() == is_wrong_value)
        {
            let result = &suspect.results[index];
            let operation = result.opcode.to_string();
            fault.cause = operation_word(&operation);
            if let Some(type_word) = result.type_word
                && !operation.ends_with("_type")
            {
                fault.cause += &format!(".{type_word}");
            }
            // What a debugger says of a whole list that it cannot decode is no cause of its own.
            if fault.symptom == DebuggerSymptom::Value(ValueFault::OptimizedOut) {
                fault.symptom = DebuggerSymptom::Value(ValueFault::ValueError);
            }
            fault.failure.details.push(table(suspect, &texts[..=index]));
        }
    }
    Ok(())
}

fn ask(
    adapter: &DebugAdapter,
    launch: &DapLaunch,
    (program, suspects): (&IsolatedProgram, &[&SuspectExpression]),
    answers: &mut Vec<Answers>,
) -> Result<(), DapError> {
    let mut session = DapSession::start(adapter)?;
    let debuggee = session.launch(launch)?;
    for (&stop, suspect) in program.stops.iter().zip(suspects) {
        session.break_at_instructions(&debuggee, [stop])?;
        if session.resume(Movement::Continue)? == Stopped::Ended {
            break;
        }
        let frame = session.stack(1)?[0].id;
        let listed = match session.frame_variables(frame) {
            Err(DapError::Refused { .. }) => Vec::new(),
            other => other?,
        };
        let mut texts = Vec::new();
        for name in (0..suspect.results.len()).map(|index| format!("v{index}")) {
            texts.push(match listed.iter().find(|variable| variable.name == name) {
                Some(variable) => variable.text.clone(),
                None => session.evaluate(frame, &name)?.unwrap_or_else(|refusal| format!("<error: {refusal}>")),
            });
        }
        answers.push(texts);
    }
    Ok(())
}

/// `None` if the whole and each jump come out right, so that the fault needs something that was left out.
fn first_wrong(suspect: &SuspectExpression, answers: &Answers) -> Option<usize> {
    let numbers: Vec<Option<u128>> = answers.iter().map(|text| unsigned(text)).collect();
    if numbers.len() != suspect.results.len() {
        return None;
    }
    let (last, number) = (suspect.results.last()?, numbers.last()?);
    let jumps_otherwise = (suspect.results.iter().zip(&numbers)).any(|(result, number)| {
        result.is_condition && number.is_some_and(|number| (number == 0) != (result.bits == 0))
    });
    if !jumps_otherwise && number.is_some_and(|number| truncated(number ^ last.bits, suspect.used_bits) == 0) {
        return None;
    }
    // A debugger may refuse to show a narrow result that it still computes with.
    let first_of_errors = numbers.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let is_wrong = |index: &usize| numbers[*index].is_some_and(|number| number != suspect.results[*index].bits);
    (0..first_of_errors).find(is_wrong).or(Some(first_of_errors))
}

fn table(suspect: &SuspectExpression, answers: &[String]) -> Detail {
    let mut text = format!("{:<24} {:<22} the debugger\n", "after", "by the standard");
    for (result, answer) in suspect.results.iter().zip(answers) {
        text += &format!("{:<24} {:<22} {}\n", result.opcode.to_string(), result.bits, printable(answer));
    }
    Detail { heading: "The top of the stack, with the expression alone and cut short".into(), text }
}
