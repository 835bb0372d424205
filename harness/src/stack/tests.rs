use super::DifferenceKind::*;
use super::*;
use crate::model::{FrameKind, Place, Position, State, Storage};

type Change = fn(&mut ComparedFrame);

fn frame(function: &str, file: &str) -> ComparedFrame {
    let variable = |name: &str| ComparedVariable {
        storage: Some(Storage::Local),
        is_parameter: Some(false),
        ..ComparedVariable::new(name.into(), State::Available)
    };
    ComparedFrame {
        function: Some(function.into()),
        kind: Some(FrameKind::Inline),
        position: Position { file: Some(file.into()), line: Some(4), column: Some(7) },
        variables: Some(vec![variable("x"), variable("y")]),
    }
}

fn variables(frame: &mut ComparedFrame) -> &mut Vec<ComparedVariable> {
    frame.variables.as_mut().unwrap()
}

/// The differences between two copies of a stack, whose outer frames are changed in these ways.
fn kinds(tolerance: Tolerance, in_expected: Change, in_found: Change) -> Vec<DifferenceKind> {
    let mut expected = vec![frame("leaf", "a.c"), frame("main", "lib/b.c")];
    let mut found = expected.clone();
    in_expected(&mut expected[1]);
    in_found(&mut found[1]);
    let differences = tolerance.differences(&expected, &found);
    assert_eq!(tolerance.accepts(&expected, &found), differences.is_empty());
    assert!(differences.iter().all(|difference| difference.frame == 1), "{differences:?}");
    differences.iter().map(|difference| difference.kind).collect()
}

fn with_variables(variables: VariableTolerance) -> Tolerance {
    Tolerance { variables, ..Tolerance::NONE }
}

#[test]
fn without_tolerance_every_fact_counts() {
    let changes: [(Change, DifferenceKind); 15] = [
        (|frame| frame.function = Some("other".into()), WrongFunction),
        (|frame| frame.position.file = Some("b.c".into()), WrongFile),
        (|frame| frame.position.line = Some(5), WrongLine),
        (|frame| frame.position.column = None, WrongColumn),
        (|frame| frame.kind = Some(FrameKind::Lambda), WrongKind),
        (|frame| variables(frame).truncate(1), MissingVariable),
        (|frame| variables(frame)[0].state = State::OptimizedOut, WrongState),
        (|frame| variables(frame)[0].value = Some("1".into()), WrongValue),
        (|frame| variables(frame)[0].place = Some(Place::Computed), WrongValue),
        (|frame| variables(frame).extend_from_within(..1), VariableNotInScope),
        (|frame| variables(frame).push(ComparedVariable::new("z".into(), State::Available)), VariableNotInScope),
        (|frame| variables(frame)[0].storage = None, WrongScope),
        (|frame| variables(frame)[0].storage = Some(Storage::Closure), WrongScope),
        (|frame| variables(frame)[0].is_inherited = true, WrongScope),
        (|frame| variables(frame)[0].is_parameter = Some(true), WrongParameters),
    ];
    for (change, kind) in changes {
        assert_eq!(kinds(Tolerance::NONE, |_| (), change), [kind]);
        assert_ne!(kinds(Tolerance::NONE, change, |_| ()), [], "{kind}");
    }
    assert_eq!(kinds(Tolerance::NONE, |_| (), |frame| variables(frame).reverse()), []);
}

#[test]
fn stacks_of_unequal_depth_differ_once_where_they_part() {
    let whole = ["leaf", "middle", "main"].map(|function| frame(function, "a.c"));
    let difference = |expected: &[ComparedFrame], found: &[ComparedFrame]| {
        assert!(!Tolerance::NONE.accepts(expected, found));
        let [only] = &Tolerance::NONE.differences(expected, found)[..] else { panic!("{found:?}") };
        (only.kind, only.frame)
    };
    assert_eq!(difference(&whole, &whole[1..]), (MissingFrame, 0));
    assert_eq!(difference(&whole, &[whole[0].clone(), whole[2].clone()]), (MissingFrame, 1));
    assert_eq!(difference(&whole[..2], &whole), (ExtraFrame, 2));
    assert_eq!(difference(&[], &whole), (ExtraFrame, 0));
}

#[test]
fn a_leeway_excuses_only_the_side_that_it_names() {
    let (keep, omit): (Change, Change) = (|_| (), |frame| frame.position.column = None);
    let shift: Change = |frame| frame.position.column = Some(8);
    for (column, expected) in [
        (Leeway::None, [false, false, false]),
        (Leeway::ExpectedMayOmit, [true, false, false]),
        (Leeway::FoundMayOmit, [false, true, false]),
        (Leeway::EitherMayOmit, [true, true, false]),
        (Leeway::Any, [true, true, true]),
    ] {
        let passes = |(a, b)| kinds(Tolerance { column, ..Tolerance::NONE }, a, b).is_empty();
        assert_eq!([(omit, keep), (keep, omit), (keep, shift)].map(passes), expected, "{column:?}");
    }
}

#[test]
fn each_path_rule_allows_more_than_the_one_before() {
    let rules = [PathRule::Exact, PathRule::FolderAdded, PathRule::FolderAddedOrRemoved, PathRule::FileName];
    for (found, first_that_allows) in [
        ("lib/a.c", 0),
        ("/build/lib/a.c", 1),
        (r"C:\build\lib\a.c", 1),
        ("a.c", 2),
        ("lib/./a.c", 2),
        ("mylib/a.c", 3),
        ("lib/aa.c", 4),
        ("", 4),
    ] {
        for (index, rule) in rules.into_iter().enumerate() {
            assert_eq!(rule.matches("lib/a.c", found), index >= first_that_allows, "{rule:?} {found}");
        }
    }
}

#[test]
fn a_lambda_may_have_any_name_but_not_any_variables() {
    let tolerance = Tolerance { ignores_lambda_names: true, kind: Leeway::Any, ..Tolerance::NONE };
    let lambda: Change = |frame| (frame.function, frame.kind) = (Some("$1".into()), Some(FrameKind::Lambda));
    assert_eq!(kinds(tolerance, lambda, |_| ()), []);
    assert_eq!(kinds(tolerance, lambda, |frame| variables(frame).truncate(1)), [MissingVariable]);
    assert_eq!(kinds(tolerance, |_| (), |frame| frame.function = Some("$1".into())), [WrongFunction]);
}

#[test]
fn each_level_of_detail_sees_more_of_variables() {
    let details =
        [VariableDetail::Nothing, VariableDetail::DeclaredNames, VariableDetail::Shown, VariableDetail::Places];
    let inherit: Change = |frame| {
        variables(frame)
            .push(ComparedVariable { is_inherited: true, ..ComparedVariable::new("z".into(), State::Available) })
    };
    let changes: [(Change, usize); 4] = [
        (|frame| variables(frame).truncate(1), 1),
        (inherit, 2),
        (|frame| variables(frame)[0].state = State::OptimizedOut, 2),
        (|frame| variables(frame)[0].place = Some(Place::Computed), 3),
    ];
    for (change, first_that_sees) in changes {
        for (index, detail) in details.into_iter().enumerate() {
            let tolerance = with_variables(VariableTolerance { detail, ..VariableTolerance::NONE });
            assert_eq!(kinds(tolerance, |_| (), change).is_empty(), index < first_that_sees, "{detail:?}");
        }
    }
}

#[test]
fn a_shadowed_variable_may_be_listed_beside_the_right_one() {
    let tolerance = with_variables(VariableTolerance { allows_shadowed: true, ..VariableTolerance::NONE });
    let shadowed: Change = |frame| variables(frame).insert(0, ComparedVariable::new("x".into(), State::OptimizedOut));
    assert_eq!(kinds(tolerance, |_| (), shadowed), []);
    assert_eq!(kinds(tolerance, |frame| variables(frame)[0].value = Some("1".into()), shadowed), [WrongValue]);
}

#[test]
fn scopes_may_have_to_be_given_for_all_variables_or_none() {
    let some = VariableTolerance { scope: Leeway::FoundMayOmit, ..VariableTolerance::NONE };
    let all_or_none = with_variables(VariableTolerance { needs_all_scopes_or_none: true, ..some });
    let omit_one: Change = |frame| variables(frame)[0].storage = None;
    let omit_both: Change = |frame| (variables(frame)[0].storage, variables(frame)[1].storage) = (None, None);
    assert_eq!(kinds(with_variables(some), |_| (), omit_one), []);
    assert_eq!(kinds(all_or_none, |_| (), omit_one), [WrongScope]);
    assert_eq!(kinds(all_or_none, |_| (), omit_both), []);
}

#[test]
fn a_readers_path_means_the_file_of_the_stack_that_it_spells_best() {
    let right = [frame("leaf", "a.c"), frame("main", "lib/a.c")];
    let faults = |inner: &str, outer: &str| -> Vec<(DifferenceKind, usize)> {
        let judged = judge_answer(&right, &[frame("leaf", inner), frame("main", outer)], Tolerance::NONE);
        judged.faults.iter().map(|fault| (fault.kind, fault.frame)).collect()
    };
    assert_eq!(faults("a.c", "lib/a.c"), []);
    assert_eq!(faults("/build/a.c", "/build/lib/a.c"), []);
    assert_eq!(faults("/build/lib/a.c", "/build/lib/a.c"), [(WrongFile, 0)]);
    assert_eq!(faults("/build/a.c", "/build/a.c"), [(WrongFile, 1)]);
}

#[test]
fn a_reader_need_not_name_a_file_without_a_line() {
    let (mut right, mut found) = ([frame("main", "a.c")], [frame("main", "a.c")]);
    found[0].position.file = None;
    assert_eq!(judge_answer(&right, &found, Tolerance::NONE).faults[0].kind, WrongFile);
    (right[0].position.line, found[0].position.line) = (None, None);
    assert_eq!(judge_answer(&right, &found, Tolerance::NONE).faults, []);
}
