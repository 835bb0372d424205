//! Files in which many methods share one large thing: a module, an environment, a name.

use super::{POP, RETURN, define, open, push};
use crate::container::ReadOptions;
use crate::format::ark::opcodes::line;
use crate::format::ark::read::AbcFile;
use crate::format::ark::write::handmade::{HandmadeFile, PoolOperand};
use crate::format::{DebugInfo, Part, PartId, Want};
use crate::model::Pc;

const NEW_ENV: u8 = 0x09;

fn with_methods(handmade: HandmadeFile, count: u16, code: &[u8]) -> HandmadeFile {
    (0..count).fold(handmade, |handmade, _| handmade.method("f", code))
}

/// The top level runs `prologue`, and then defines `count` methods, each with `code`. The id 0 is that of `names`.
fn nested(prologue: &[u8], names: &[&str], count: u16, code: &[u8]) -> AbcFile {
    let top: Vec<u8> = prologue.iter().copied().chain((1..=count).flat_map(define)).collect();
    open(&with_methods(HandmadeFile::new(&top).names(names), count, code).bytes())
}

fn last_part(file: &AbcFile) -> Part {
    file.read(PartId(file.part_count() - 1), Want::TREE_AND_LINT).unwrap()
}

/// How many variables the last method has, and whether a finding says that some are left out.
fn last_method(file: &AbcFile) -> (usize, bool) {
    let Part { functions, findings } = last_part(file);
    assert!(findings.iter().all(|found| found.rule.loses_data && found.message.contains("left out")), "{findings:?}");
    (functions.last().unwrap().variables().count(), !findings.is_empty())
}

#[test]
fn a_huge_module_with_many_methods_meets_a_limit() {
    let long = "x".repeat(64 * 19_999);
    let long = [long.as_str()];
    let names: Vec<String> = (0..20_000).map(|number| number.to_string()).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let file = |exports, count| {
        open(&with_methods(HandmadeFile::new(&[RETURN]).module("m", exports), count, &[RETURN]).bytes())
    };
    assert_eq!(last_method(&file(&names, 200)), (20_000, false));
    assert_eq!(last_method(&file(&names, 400)), (0, true));
    assert_eq!(last_method(&file(&long, 400)), (1, false));
    assert_eq!(last_method(&file(&long, 600)), (0, true));
}

#[test]
fn the_methods_that_see_the_most_closure_variables_lose_them() {
    let file = |count| nested(&push(255, 0).repeat(80), &["x"; 255], count, &[RETURN]);
    assert_eq!(last_method(&file(64)), (80 * 255, false));
    assert_eq!(last_method(&file(4096)), (0, true));

    let heavy = push(255, 0).repeat(100);
    let handmade = with_methods(HandmadeFile::new(&[RETURN]).names(&["x"; 255]), 8, &heavy);
    let Part { functions, findings } =
        last_part(&open(&handmade.method("light", &[&push(255, 0)[..], &[RETURN]].concat()).bytes()));
    assert_eq!(functions.last().unwrap().variables().count(), 255);
    assert_eq!(findings.len(), 8);
}

#[test]
fn many_methods_divide_the_work_of_merging_namesakes_and_show_the_same() {
    // The names lie inside each of 200 different environments in turn.
    let visit = |size| [&[NEW_ENV, size][..], &push(32, 0), &[POP, POP]].concat();
    let code: Vec<u8> = (1..=200).flat_map(visit).collect();
    let [merged, apart] = [0, 255].map(|others| {
        let handmade = with_methods(HandmadeFile::new(&[RETURN]).names(&["x"; 32]), others, &code);
        let handmade = with_methods(handmade, 31, &[RETURN]).method("last", &code);
        last_part(&open(&handmade.bytes())).functions.pop().unwrap()
    });
    assert_eq!([&merged, &apart].map(|function| function.variables().count()), [32, 32 * 200]);
    assert!((0..40).all(|pc| merged.view(Pc(pc)) == apart.view(Pc(pc))));
}

#[test]
fn a_long_name_that_would_be_shown_very_often_is_refused() {
    let long: &str = "x".repeat(100_000).leak();
    let ended = |opcodes: Vec<u8>| [opcodes, vec![line::END_SEQUENCE]].concat();
    let module = |count| with_methods(HandmadeFile::new(&[RETURN]).module(long, &[]), count, &[RETURN]);
    let file = |count: u16| {
        let rows = [vec![line::SET_FILE], vec![line::FIRST_SPECIAL; count.into()]].concat();
        HandmadeFile::new(&[RETURN]).program(&ended(rows), &[PoolOperand::Text(long)])
    };
    let local = |count: u16| {
        let locals = [line::START_LOCAL, 0, line::ADVANCE_PC, line::END_LOCAL, 0].repeat(count.into());
        let pool = [PoolOperand::Text(long), PoolOperand::Text("any"), PoolOperand::Number(1)].repeat(count.into());
        HandmadeFile::new(&[RETURN]).program(&ended(locals), &pool)
    };
    for handmade in [&module as &dyn Fn(u16) -> HandmadeFile, &file, &local] {
        let refusal = |count| AbcFile::read(&handmade(count).bytes(), ReadOptions::default()).err();
        assert_eq!(refusal(500), None);
        assert!(refusal(5000).unwrap().to_string().contains("32 times the file's size"));
    }
}
