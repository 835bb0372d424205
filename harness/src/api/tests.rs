//! Each test plants a fault in a reader that otherwise answers from the truth.

use std::error::Error;
use std::io;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, TestError, TestRunner};

use crate::{
    Case, CaseGenerator, DifferenceKind, Failure, Format, Frame, FrameKind, Function, Sample, State, Storage, Visible,
};

type Change = fn(&mut Vec<Frame>);

fn encode(format: &str, case: &Case) -> Sample {
    format.parse::<Format>().unwrap().encode(case).unwrap()
}

fn sample() -> Sample {
    encode("dwarf", &Case::from_seed(3).with_default_dialect())
}

fn check(sample: &Sample, change: Change) -> Result<(), Failure> {
    sample.check_reader(|function, pc| {
        let mut stack = function.view(pc);
        change(&mut stack);
        stack
    })
}

fn gravest(sample: &Sample, change: Change) -> Option<DifferenceKind> {
    check(sample, change).err().map(|failure| failure.wrong_answers().iter().map(|wrong| wrong.kind).min().unwrap())
}

fn respell(stack: &mut [Frame], spell: fn(&str) -> String) {
    for file in stack.iter_mut().filter_map(|frame| frame.position.file.as_mut()) {
        *file = spell(file).into();
    }
}

fn rename(stack: &mut [Frame], spell: fn(&str) -> String) {
    let physical = stack.last_mut().unwrap();
    physical.function = spell(&physical.function).into();
}

#[test]
fn spelling_never_counts() {
    let changes: [Change; 6] = [
        |_| (),
        |stack| respell(stack, |file| format!("/home/me/./{file}")),
        |stack| respell(stack, |file| format!(r"C:\build\{}", file.replace('/', "\\"))),
        |stack| respell(stack, |file| crate::text::file_name(file).into()),
        |stack| rename(stack, |name| format!("{name}.cold")),
        |stack| stack[0].variables.reverse(),
    ];
    for seed in 0..5 {
        for change in changes {
            assert_eq!(check(&encode("dwarf", &Case::from_seed(seed)), change), Ok(()));
        }
    }
}

#[test]
fn each_fault_has_its_kind() {
    let faults: [(Change, DifferenceKind); 14] = [
        (|stack| stack.truncate(1), DifferenceKind::MissingFrame),
        (|stack| stack.push(Frame::new(FrameKind::Function, "_start", None, None, None)), DifferenceKind::ExtraFrame),
        (|stack| rename(stack, |name| format!("{name}.hot")), DifferenceKind::WrongFunction),
        (|stack| rename(stack, |_| "other.cold".into()), DifferenceKind::WrongFunction),
        (|stack| respell(stack, |file| format!("/build/my{file}")), DifferenceKind::WrongFile),
        (|stack| stack[0].position.file = None, DifferenceKind::WrongFile),
        (|stack| stack[0].position.line = Some(9999), DifferenceKind::WrongLine),
        (|stack| stack[0].position.column = None, DifferenceKind::WrongColumn),
        (|stack| stack[0].kind = FrameKind::Function, DifferenceKind::WrongKind),
        (|stack| stack[0].variables.clear(), DifferenceKind::MissingVariable),
        (
            |stack| {
                for found in &mut stack[0].variables {
                    found.state = State::OptimizedOut;
                }
            },
            DifferenceKind::WrongState,
        ),
        (|stack| stack[0].variables.push(Visible::new("z9", State::Available)), DifferenceKind::VariableNotInScope),
        (|stack| stack[0].variables.extend_from_within(..), DifferenceKind::VariableNotInScope),
        (
            |stack| {
                for found in &mut stack[0].variables {
                    found.storage = Some(Storage::Module);
                }
            },
            DifferenceKind::WrongScope,
        ),
    ];
    let sample = sample();
    for (change, kind) in faults {
        assert_eq!(gravest(&sample, change), Some(kind));
    }
}

#[test]
fn what_is_made_optional_excuses_nothing_else() {
    let sample = sample().with_optional_columns().with_any_frame_kinds();
    assert_eq!(gravest(&sample, |stack| (stack[0].position.column, stack[0].kind) = (None, FrameKind::Lambda)), None);
    assert_eq!(gravest(&sample, |stack| stack[0].position.column = Some(999)), Some(DifferenceKind::WrongColumn));
    assert_eq!(gravest(&sample, |stack| stack[0].position.line = None), Some(DifferenceKind::WrongLine));
}

#[test]
fn another_functions_stack_is_right_only_where_the_two_share_code() {
    let first_holder = |sample: &Sample| {
        sample.check_reader(|_, pc| {
            sample.expected.functions().iter().find(|function| function.ranges().contains(pc)).unwrap().view(pc)
        })
    };
    let twins = "scopesmith case 1
        file main.c
        1 fn left(a) {
        2   work a
        3 }
        5 fn right(b) {
        6   work b
        7 }
        9 fn main() {
        10  probe 1
        11 }";
    let folded = twins.parse::<Case>().unwrap().with_choice("dwarf.folding", "yes").unwrap();
    let sample = encode("dwarf", &folded);
    let [left, _, right] = sample.expected.functions() else { panic!("{}", sample.expected) };
    assert_eq!(left.ranges(), right.ranges());
    assert_eq!(first_holder(&sample), Ok(()));
    assert_eq!(gravest(&sample, |stack| stack[0].function = "left".into()), Some(DifferenceKind::WrongFunction));
    assert!(first_holder(&encode("kotlin", &folded)).is_err());
}

#[test]
fn a_failure_says_where_and_what() {
    let sample = sample();
    let failure = check(&sample, |stack| {
        if let Some(caller) = stack.get_mut(1) {
            caller.position.line = Some(9999);
        }
    })
    .unwrap_err();
    let wrong = &failure.wrong_answers()[0];
    let function = sample.expected.functions().iter().find(|function| *function.name() == wrong.function).unwrap();
    assert_eq!(function.boundaries().into_iter().find(|&pc| function.view(pc).len() > 1), Some(wrong.pc));
    assert_eq!((wrong.kind, wrong.frame, &wrong.expected), (DifferenceKind::WrongLine, 1, &function.view(wrong.pc)));
    assert_eq!(wrong.found[1].position.line, Some(9999));
    assert_eq!(failure.case(), Some(&Case::from_seed(3).with_default_dialect()));
    assert!(failure.source().is_none() && format!("{failure:?}").contains(":9999"));
}

#[test]
fn a_readers_error_ends_the_check_and_is_the_source() {
    let mut asked = Vec::new();
    let failure = sample().try_check_reader(|function, pc| {
        asked.push(pc);
        if asked.len() < 3 { Ok(function.view(pc)) } else { Err(io::Error::from(io::ErrorKind::UnexpectedEof)) }
    });
    let (failure, [.., pc]) = (failure.unwrap_err(), <[_; 3]>::try_from(asked).unwrap());
    let [wrong] = failure.wrong_answers() else { panic!("{failure}") };
    assert_eq!((wrong.kind, wrong.pc), (DifferenceKind::ReaderError, pc));
    assert_eq!(
        failure.to_string(),
        format!("the reader fails at {pc} in {}: unexpected end of file\n", wrong.function)
    );
    assert_eq!(failure.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::UnexpectedEof);
}

/// It loses what lies beyond two frames. Where nothing is inlined it has another fault, to which shrinking must not stray.
fn shallow_reader(sample: &Sample) -> Result<(), Failure> {
    let inlines = |function: &Function| function.boundaries().into_iter().any(|pc| function.view(pc).len() > 1);
    if sample.expected.functions().iter().any(inlines) {
        check(sample, |stack| stack.truncate(2))
    } else {
        check(sample, |stack| stack[0].position.line = Some(9999))
    }
}

#[test]
fn a_failure_shrinks_to_a_case_that_fails_in_the_same_way() {
    let case = Case::from_seed(3);
    let failure = encode("dwarf", &case).check_and_shrink(shallow_reader).unwrap_err();
    let text = failure.case().unwrap().to_string();
    assert!(case.to_string().lines().count() > 40 && text.lines().count() < 16, "{text}");
    assert!(failure.to_string().ends_with(&text) && !text.contains("dialect"), "{failure}");
    let again = shallow_reader(&encode("dwarf", &text.parse().unwrap())).unwrap_err();
    assert_eq!(again.wrong_answers(), failure.wrong_answers());
    assert_eq!(
        (again.wrong_answers()[0].kind, again.wrong_answers()[0].expected.len()),
        (DifferenceKind::MissingFrame, 3)
    );
}

#[test]
fn an_error_in_opening_shrinks_to_the_choice_that_causes_it() {
    let open = |sample: &Sample| match sample.encoded.companions.len() {
        0 if sample.expected.functions().len() == 1 => Err("another error".to_owned()),
        0 => Ok(()),
        _ => Err(format!("no companion is found beside these {} bytes", sample.encoded.bytes.len())),
    };
    let case = CaseGenerator::default().with_choice("dwarf.split", "yes").unwrap().case(3);
    let failure = encode("dwarf", &case).check_and_shrink(open).unwrap_err();
    let shrunk = failure.case().unwrap();
    assert_eq!(Vec::from_iter(shrunk.dialect.keys().map(|key| key.as_str())), ["dwarf.split"]);
    assert!(shrunk.program.functions.iter().all(|function| function.body.statements.is_empty()), "{shrunk}");
    assert!(failure.source().unwrap().to_string().starts_with("no companion") && failure.wrong_answers().is_empty());
}

#[test]
fn a_generator_gives_what_it_is_asked_for() {
    let length = |size| {
        let cases = CaseGenerator::default().with_size(size).unwrap();
        (0..10).map(|seed| cases.case(seed).to_string().len()).sum::<usize>()
    };
    assert!(length(5) * 2 < length(200));
    let (drawn, plain) = (CaseGenerator::default(), CaseGenerator::default().with_default_dialect());
    assert_eq!((drawn.case(3), plain.case(3)), (Case::from_seed(3), Case::from_seed(3).with_default_dialect()));

    let version = |case: &Case| {
        use object::{Object, ObjectSection};
        let bytes = encode("dwarf", case).encoded.bytes;
        object::File::parse(&*bytes).unwrap().section_by_name(".debug_info").unwrap().data().unwrap()[4]
    };
    assert_eq!(version(&plain.case(3)), 5);
    assert_eq!(version(&plain.case(3).with_choice("dwarf.version", "4").unwrap()), 4);
    assert_eq!(version(&plain.with_choice("dwarf.version", "3").unwrap().case(3)), 3);
}

#[test]
fn a_setting_that_cannot_be_says_what_would_do() {
    let cases = CaseGenerator::default;
    let defect = Format::all().flat_map(Format::choices).find(|choice| choice.is_defect).unwrap();
    for (refused, words) in [
        (cases().with_size(0), "from 1 to 100000"),
        (cases().with_size(usize::MAX), "from 1 to 100000"),
        (cases().with_choice("version", "4"), "unknown choice version; the choices are "),
        (cases().with_choice("dwarf.version", "6"), "dwarf.version is one of 2, 3, 4, 5"),
        (cases().with_choice(defect.key, defect.values[1]), "malformed files"),
    ] {
        let error = refused.unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

fn runner() -> TestRunner {
    // What a user's 256 cases would allow.
    TestRunner::new(Config { max_shrink_iters: 1024, ..crate::testing::seeded(20) })
}

#[test]
fn proptest_shrinks_a_case_and_keeps_the_choices_that_were_set() {
    let cases = CaseGenerator::default().with_choice("dwarf.version", "4").unwrap();
    let result =
        runner().run(&(cases, 0..100), |(case, _)| Ok(check(&encode("dwarf", &case), |stack| stack.truncate(2))?));
    let Err(TestError::Fail(reason, (case, number))) = result else { panic!("{result:?}") };
    assert!(case.to_string().lines().count() < 18, "{case}");
    assert_eq!(Vec::from_iter(case.dialect.keys().map(|key| key.as_str())), ["dwarf.version"]);
    assert_eq!(number, 0, "the strategy beside it shrinks too");
    assert!(reason.message().contains("found:    no frame"), "{reason}");
    assert_eq!(gravest(&encode("dwarf", &case), |stack| stack.truncate(2)), Some(DifferenceKind::MissingFrame));
}

#[test]
fn a_case_of_which_no_smaller_one_fails_comes_back() {
    let mut tree = CaseGenerator::default().with_size(3).unwrap().new_tree(&mut runner()).unwrap();
    let original = tree.current();
    assert!(tree.simplify() && tree.current() != original);
    while tree.complicate() {}
    assert!(!tree.simplify());
    assert_eq!(tree.current(), original);
}
