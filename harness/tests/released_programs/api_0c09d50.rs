//! Uses every public item, field and trait of release 0c09d50.

use std::borrow::{Borrow, Cow};
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use arbitrary::{Arbitrary, Unstructured};
use scopesmith::{
    Answer, Case, Decoded, Encoded, Failure, Finding, Format, Frame, FrameKind, Function, Inexpressible, Name, Outcome,
    ParseError, Pc, PcRange, Position, RangeSet, ReadError, Sample, ScopeTree, Severity, State, Storage, Visible, fuzz,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

const TABLE: &str = "scopesmith linetable 1
word 4
method 0x9000 run Worker.java
method 0x9040 size List.java
table 0x9000 0x100..0x120
  10 0x100
  -2 0x108
  40 0x108
  -14 0x9040
  -1 0x108
  11 0x110
";

/// Compiles only if each type has these traits, and those that all have.
macro_rules! implements {
    ($($ty:ty: [$($bounds:tt)*];)*) => {$(
        const _: fn() = {
            fn has<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static + $($bounds)*>() {}
            has::<$ty>
        };
    )*};
}

implements! {
    Answer: [Eq + Serialize + DeserializeOwned];
    Case: [Eq + Display + FromStr<Err = ParseError> + for<'a> Arbitrary<'a>];
    Decoded: [];
    Encoded: [Eq + Default + From<Vec<u8>>];
    Failure: [Eq + Default + Error + From<ReadError>];
    Finding: [Eq + Display];
    Format: [Copy + Eq + Display + FromStr<Err = String>];
    Frame: [Eq + Display + Serialize + DeserializeOwned];
    FrameKind: [Copy + Ord + Hash + Serialize + DeserializeOwned];
    Function: [Eq];
    Inexpressible: [Copy + Ord + Error];
    Name: [Ord + Hash + Default + Display + Serialize + DeserializeOwned + Borrow<str> + Deref<Target = str>];
    Name: [From<String> + for<'a> From<&'a str> + for<'a> From<Cow<'a, str>>];
    Outcome: [Eq + From<Failure> + From<Inexpressible>];
    ParseError: [Eq + Error];
    Pc: [Copy + Ord + Hash + Default + Display + Serialize + DeserializeOwned];
    PcRange: [Copy + Ord + Hash + Display + Serialize];
    Position: [Ord + Hash + Default + Display + Serialize + DeserializeOwned];
    RangeSet: [Ord + Hash + Default + Display + Serialize + From<PcRange> + FromIterator<PcRange>];
    ReadError: [Eq + Error + From<ParseError>];
    Sample: [];
    ScopeTree: [Eq + Default + Display];
    Severity: [Copy + Ord + Hash + Display + Serialize];
    State: [Copy + Ord + Hash + Serialize + DeserializeOwned];
    Storage: [Copy + Ord + Hash + Serialize + DeserializeOwned];
    Visible: [Eq + Serialize + DeserializeOwned];
}

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = scopesmith::main;

fn encode(format: &str, case: &Case) -> Result<Sample, Inexpressible> {
    format.parse::<Format>().unwrap().encode(case)
}

#[test]
fn a_reader_is_checked_through_closures_whose_types_are_inferred() -> Result<(), Box<dyn Error>> {
    let sample = encode("cacao", &Case::from_seed(3))?;
    let Decoded { tree, findings, .. } = scopesmith::decode(&sample.encoded.bytes)?;
    assert!(findings.is_empty() && tree.functions().len() == sample.expected.functions().len());
    let stack_at = |pc| tree.functions().iter().flat_map(|function| function.view(pc)).collect::<Vec<_>>();
    sample.check_reader(|_, pc| stack_at(pc))?;
    sample.check_symbolizer(|function, pc| function.view(pc).into_iter().collect())?;
    sample.check_reader(Function::view)?;

    let failure: Failure = sample.check_reader(|_, pc| stack_at(pc).pop().into_iter().collect()).unwrap_err();
    assert!(failure.to_string().contains("expected: inline"));
    assert_ne!(sample.check_symbolizer(|_, _| Default::default()), Ok(()));
    assert!(matches!(Outcome::from(failure.clone()), Outcome::Failed(same) if same == failure));
    Ok(())
}

#[test]
fn a_reader_builds_its_frames_and_variables() -> Result<(), Box<dyn Error>> {
    let rebuilt = |Frame { function, kind, position, variables, .. }| {
        let Position { file, line, column, .. } = position;
        let mut frame = Frame::new(kind, function.as_str(), file.as_deref(), line, column);
        frame.variables = variables.iter().rev().map(|variable| Visible::new(&variable.name, variable.state)).collect();
        frame
    };
    for format in ["dwarf", "kotlin", "ark"] {
        let sample = encode(format, &Case::from_seed(3).with_default_dialect())?;
        sample.check_reader(|function, pc| function.view(pc).into_iter().map(rebuilt).collect())?;
        let without_variables = |frame: Frame| {
            let mut frame = rebuilt(frame);
            frame.variables.clear();
            frame
        };
        let symbolizer = |function: &Function, pc| function.view(pc).into_iter().map(without_variables).collect();
        sample.check_symbolizer(symbolizer)?;
        assert!(sample.check_reader(symbolizer).is_err());
    }
    Ok(())
}

#[test]
fn cases_come_from_seeds_text_and_bytes_and_go_through_every_format() -> Result<(), Box<dyn Error>> {
    let case = Case::from_seed(3).with_default_dialect();
    assert_eq!(case.to_string().parse::<Case>()?, case);
    assert_eq!(format!("{case:?}"), case.to_string());
    let fuzzed = Case::arbitrary(&mut Unstructured::new(&[7; 300]))?;
    assert!(fuzzed.to_string().starts_with("scopesmith case"));
    let names = ["dwarf", "kotlin", "kotlin-legacy", "dex", "dex-legacy", "cacao", "ark"];
    for (name, extension) in names.into_iter().zip(["elf", "class", "class", "dex", "dex", "lines", "abc"]) {
        let format = Format::all().find(|format| format.name() == name).ok_or(name)?;
        assert_eq!((format.to_string().as_str(), format.extension(), name.parse()), (name, extension, Ok(format)));
        match format.round_trip(&case) {
            Outcome::Passed => {}
            Outcome::Inexpressible(reason) => assert_eq!(format.encode(&case).err(), Some(reason)),
            other => panic!("{other:?}"),
        }
    }
    Ok(())
}

#[test]
fn a_writers_bytes_are_decoded() -> Result<(), Box<dyn Error>> {
    let Encoded { bytes, companions, .. } = Encoded::from(TABLE.as_bytes().to_vec());
    assert_eq!(companions, Vec::<(Name, Vec<u8>)>::new());
    let tree: ScopeTree = scopesmith::decode(&bytes)?.tree;
    assert!(tree.to_string().starts_with("scopesmith golden 1\n"));
    let [function]: &[Function] = tree.functions() else { panic!("{tree}") };
    assert_eq!((function.name(), function.qualified_name()), (&Name::from("run"), "run".into()));
    assert_eq!(function.ranges(), &RangeSet::from(PcRange::new(0x100, 0x120)));
    assert_eq!(function.boundaries(), [0xff, 0x100, 0x107, 0x108, 0x10f, 0x110, 0x11f, 0x120].map(Pc));
    let stack: Vec<String> = function.view(Pc(0x10c)).iter().map(Frame::to_string).collect();
    assert_eq!(stack, ["inline size at List.java:40", "function run at Worker.java:11"]);
    Ok(())
}

#[test]
fn a_writers_mistakes_are_findings_or_errors() -> Result<(), Box<dyn Error>> {
    let findings: Vec<Finding> = scopesmith::decode(TABLE.replace("-14 0x9040", "-14 0x9999").as_bytes())?.findings;
    let rule: &'static str = findings[0].rule();
    assert_eq!((rule, findings[0].severity()), ("unknown-method", Severity::Error));
    assert_eq!([Severity::Error, Severity::Warning].map(|severity| severity.to_string()), ["error", "warning"]);

    let ParseError { line, column, message, .. } = "scopesmith case 1\n?".parse::<Case>().unwrap_err();
    assert_eq!((line, column, message.is_empty()), (2_usize, 1_usize, false));
    assert!(matches!(scopesmith::decode(b"nothing"), Err(ReadError::Unrecognised(_))));
    assert!(matches!(scopesmith::decode(b"NEGLINES"), Err(ReadError::Malformed { .. })));
    assert!(matches!(scopesmith::decode(b"scopesmith linetable 1\n?"), Err(ReadError::Text(_))));
    for error in [
        ReadError::Unrecognised("why".into()),
        ReadError::Malformed { offset: 1_u64, cause: String::from("why") },
        ReadError::Unsupported("why".into()),
        ReadError::NoDebugInfo("why".into()),
        ReadError::MissingCompanion("why".into()),
    ] {
        assert!(Failure::from(error).to_string().contains("why"));
    }
    Ok(())
}

#[test]
fn an_answer_reads_and_writes_as_json() -> Result<(), Box<dyn Error>> {
    let text = r#"{"pc":16,"frames":[{"function":"f","kind":"lambda","file":"a.c","line":1,"column":null,"variables":[{"name":"x","state":"optimized-out","scope":"closure"}]}]}"#;
    let answer: Answer = serde_json::from_str(text)?;
    assert_eq!(serde_json::to_string(&answer)?, text);
    let (frame, variable) = (&answer.frames[0], &answer.frames[0].variables[0]);
    assert_eq!((answer.pc.0, frame.kind, frame.position.to_string()), (16, FrameKind::Lambda, "a.c:1".into()));
    assert_eq!((variable.state, variable.storage), (State::OptimizedOut, Some(Storage::Closure)));
    let words = ([FrameKind::Function, FrameKind::Inline], State::Available, [Storage::Module, Storage::Local]);
    assert_eq!(serde_json::to_string(&words)?, r#"[["function","inline"],"available",["module","local"]]"#);
    Ok(())
}

#[test]
fn ranges_are_sets_of_pcs() {
    const LOW: PcRange = PcRange::new(0, 4);
    let high = PcRange { start: Pc(8), end: Pc(10) };
    assert!(LOW.len() == 4_u64 && LOW.contains(Pc(3)) && LOW.intersect(high).is_empty());
    let (both, low): (RangeSet, RangeSet) = ([high, LOW].into_iter().collect(), LOW.into());
    assert_eq!((both.ranges(), both.len(), both.is_empty()), (&[LOW, high][..], 6_u64, false));
    assert_eq!((both.iter().len(), both.iter().clone().next_back()), (2, Some(high)));
    assert_eq!((both.first(), both.span()), (Some(Pc::default()), Some(PcRange::new(0, 10))));
    assert!(both.contains(Pc(9)) && low.is_subset(&both) && both.union(&low) == both);
    assert_eq!((both.intersection(&low), both.difference(&low)), (low, high.into()));
    assert_eq!(format!("{} {high}", Pc(16)), "0x10 0x8..0xa");
}

/// Each panics on a fault.
#[test]
fn the_fuzz_targets_run() {
    let case = Case::from_seed(3);
    fuzz::round_trip("dwarf", &case);
    fuzz::cross_format(&case);
    fuzz::decode(TABLE.as_bytes());
    fuzz::parse_case(case.to_string().as_bytes());
    fuzz::parse_golden(encode("dwarf", &case).unwrap().expected.to_string().as_bytes());
    for target in ["decode_cacao", "parse_case", "parse_golden", "cross_format", "round_trip_kotlin_legacy"] {
        fuzz::replay(target, TABLE.as_bytes());
    }
    assert!(std::panic::catch_unwind(|| fuzz::replay("no_such_target", b"")).is_err());
}
