//! A tree's stack at every boundary pc, as the lines that `at --json` prints.

use super::manifest::Answers;
use crate::format::Addressing;
use crate::model::{Answer, Function, FunctionIndex, IntervalIndex, Pc, ScopeTree};

/// Each file of answers, with its name as its path.
pub(super) fn answer_files(tree: &ScopeTree, addressing: Addressing) -> Vec<(Answers, Vec<u8>)> {
    let file = |path: String, functions: &[Function]| {
        let (pcs, text) = lines(functions);
        (Answers { path, pcs, ..Answers::default() }, text)
    };
    if addressing == Addressing::Shared {
        return vec![file("expected.jsonl".into(), &tree.functions)];
    }
    let of_function = |(index, function): (usize, &Function)| {
        let (answers, text) = file(format!("expected.{index}.jsonl"), std::slice::from_ref(function));
        let (container, symbol) = (function.container.clone(), function.symbol.clone());
        (
            Answers {
                function: Some(selector(function)),
                name: Some(function.name().clone()),
                container,
                symbol,
                ..answers
            },
            text,
        )
    };
    tree.functions.iter().enumerate().map(of_function).filter(|(answers, _)| answers.pcs > 0).collect()
}

/// What `--function` takes to mean this function and none of its namesakes.
fn selector(function: &Function) -> String {
    match function.symbol.as_deref() {
        Some(offset) if offset.starts_with('@') => offset.into(),
        descriptor => {
            [&function.qualified_name(), descriptor.filter(|text| text.starts_with('(')).unwrap_or("")].concat()
        }
    }
}

fn lines(functions: &[Function]) -> (usize, Vec<u8>) {
    let mut pcs: Vec<Pc> = functions.iter().flat_map(Function::boundaries).collect();
    pcs.sort_unstable();
    pcs.dedup();
    let indexed: Vec<_> = functions.iter().map(|function| (function, FunctionIndex::new(function))).collect();
    let holders: IntervalIndex<usize> = (functions.iter().enumerate())
        .flat_map(|(index, function)| function.ranges().iter().map(move |range| (range, index)))
        .collect();
    let (mut count, mut text) = (0, Vec::new());
    for pc in pcs {
        let mut here = Vec::new();
        holders.for_each_at(pc, |&index| here.push(&indexed[index]));
        let frames = match here[..] {
            [] => Vec::new(),
            [(function, index)] => index.view(function, pc),
            // Where functions share code, a reader may name either.
            _ => continue,
        };
        serde_json::to_writer(&mut text, &Answer { pc, frames }).expect("its keys are strings");
        text.push(b'\n');
        count += 1;
    }
    (count, text)
}
