//! Plants faults for the judge of `test-consumer`, by a reader that answers from a tree with a fault in it.

use std::time::Duration;

use super::ReaderUnderTest;
use super::queries::{QueryBatch, QuerySet};
use crate::model::{Answer, Frame, FunctionIndex, ScopeTree};
use crate::program::{Case, GenerateOptions};
use crate::suite::{FAULTS, HARMLESS, Judge, Judgement, Seed};
use crate::tools::consumer::json::Json;
use crate::tools::process::CommandLine;

const NAME: &str = "test-consumer";

pub static JUDGE: Judge = Judge { names: &[NAME], try_faults };

fn try_faults(seed: Seed, tell: &mut dyn FnMut(Judgement)) {
    let options = GenerateOptions { rare_dialects: false, ..GenerateOptions::everything(seed.size) };
    let case = Case::generate(seed.number, options);
    let Ok(code) = case.compile() else { return };
    let Ok(Ok(query_set)) = QuerySet::new(&case, &code, seed.format, &Json) else { return };
    let reader = ReaderUnderTest { tool: &Json, command: CommandLine::new("planted"), timeout: Duration::ZERO };
    let fails = |outputs: &[String]| {
        query_set.batches.iter().zip(outputs).any(|(batch, output)| {
            reader
                .tool
                .answers(output, &[])
                .map_or(true, |answers| !reader.judge(&query_set, batch, &answers).failures.is_empty())
        })
    };
    let outputs = |tree: &ScopeTree, respell: fn(&mut Frame)| -> Vec<String> {
        query_set.batches.iter().map(|batch| answers(tree, batch, respell)).collect()
    };
    let honest = outputs(&query_set.expected, |_| ());
    for harmless in [&honest, &outputs(&query_set.expected, in_build_folder)] {
        tell(Judgement { judge: NAME, fault: HARMLESS, must_fail: false, has_failed: fails(harmless) });
    }
    // Formats without columns or variables leave no trace of some faults, and nor does a pc that is not asked.
    for fault in &FAULTS {
        let mut faulty = fault.planted_in(&query_set.expected, seed.number).map(|tree| outputs(&tree, |_| ()));
        if let Some(lies) = faulty.find(|lies| *lies != honest) {
            tell(Judgement { judge: NAME, fault: fault.name, must_fail: true, has_failed: fails(&lies) });
        }
    }
}

/// What a `json` reader prints if it believes in `tree`.
fn answers(tree: &ScopeTree, batch: &QueryBatch, respell: fn(&mut Frame)) -> String {
    let indexes: Vec<FunctionIndex> = tree.functions.iter().map(FunctionIndex::new).collect();
    let lines = batch.queries.iter().map(|query| {
        let view = |function: usize| indexes[function].view(&tree.functions[function], query.pc);
        let mut frames = query.function.map(view).unwrap_or_default();
        for frame in &mut frames {
            respell(frame);
        }
        serde_json::to_string(&Answer { pc: query.pc, frames }).unwrap_or_default() + "\n"
    });
    lines.collect()
}

fn in_build_folder(frame: &mut Frame) {
    frame.position.file = frame.position.file.take().map(|file| ["/build/./", &file].concat().into());
}
