use arbitrary::{Arbitrary, Unstructured};
use proptest::prelude::*;

use super::{Conformance, FAULTS};
use crate::format::Format;
use crate::fuzz;
use crate::program::{Case, DEFAULT_SIZE};
use crate::testing::{root, seeded};

fn any_case() -> impl Strategy<Value = Case> {
    prop::collection::vec(any::<u8>(), 0..1200)
        .prop_map(|bytes| Case::arbitrary(&mut Unstructured::new(&bytes)).unwrap())
}

fn run(cases: u64) -> Conformance {
    Conformance {
        root: None,
        first_seed: 0,
        cases,
        size: DEFAULT_SIZE,
        formats: Format::all().collect(),
        filter: String::new(),
        bless: false,
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_case_round_trips_in_every_format(case in any_case()) {
        Format::all().for_each(|format| fuzz::round_trip(format.name(), &case));
    }

    #[test]
    fn the_formats_agree_at_every_probe(case in any_case()) {
        fuzz::cross_format(&case);
    }
}

#[test]
fn the_corpus_matches_its_goldens_and_assertions() {
    let summary = Conformance { root: Some(root().into()), ..run(0) }.run(|| ()).unwrap();
    let failures: String =
        summary.failures.iter().map(|failed| format!("{}: {}", failed.case, failed.failure)).collect();
    assert!(summary.holds(), "{failures}");
    assert!(Format::all().all(|format| summary.corpus[format.name()].passed > 0));
}

/// The list pins what each format can express, so an erasure that grows cannot hide a fault.
#[test]
fn every_fault_that_a_format_can_express_is_caught() {
    let summary = run(60).plant_faults(|| ());
    assert!(summary.holds(), "{summary:#?}");
    let unexpressed = |format: Format| {
        let faults = FAULTS.iter().filter(|fault| !summary.catches.contains_key(&(fault.name, format.name())));
        format!("{format}: {}", faults.map(|fault| fault.name).collect::<Vec<_>>().join(" "))
    };
    let expected = [
        "dwarf: wrong-surrounding-scope",
        "kotlin: optimized-out-not-in-scope",
        "kotlin-legacy: optimized-out-not-in-scope",
        "dex: optimized-out-not-in-scope",
        "dex-legacy: optimized-out-not-in-scope",
        "cacao: wrong-call-file variable-moved-to-parent wrong-surrounding-scope start-scope-ignored optimized-out-not-in-scope",
        "ark: call-line-off-by-one wrong-call-file frames-swapped frame-dropped variable-moved-to-parent \
         wrong-surrounding-scope optimized-out-not-in-scope",
    ];
    assert_eq!(Format::all().map(unexpressed).collect::<Vec<_>>(), expected);
}

/// Users record seeds, so a change here must be a deliberate one.
#[test]
fn a_seed_gives_the_same_program_everywhere() {
    let texts: String = (0..50).map(|seed| Case::from_seed(seed).with_default_dialect().to_string()).collect();
    assert_eq!(crc32fast::hash(texts.as_bytes()), 45_057_924);
}
