use arbitrary::{Arbitrary, Unstructured};
use proptest::prelude::*;

use super::{Conformance, FAULTS};
use crate::format::Format;
use crate::fuzz;
use crate::model::{Frame, Function};
use crate::program::{Case, DEFAULT_SIZE};
use crate::round_trip::verify::checked;
use crate::round_trip::{CrossCheck, CrossOutcome, Failure};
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
        max_inexpressible: None,
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_case_round_trips_in_every_format(case in any_case()) {
        for format in Format::all() {
            fuzz::round_trip(format.name(), &case);
        }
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

#[test]
fn the_cross_check_counts_and_names_what_it_leaves_out() {
    let of = |names: &[&str], cases| {
        Conformance { formats: names.iter().map(|name| name.parse().unwrap()).collect(), ..run(cases) }
            .run(|| ())
            .unwrap()
    };
    let cross = of(&["dwarf", "kotlin-legacy"], 100).cross;
    let refused: u64 = cross.refusals.values().sum();
    assert!(refused > 0 && cross.agreed > 50, "{cross}");
    assert_eq!((cross.too_few_formats, cross.agreed + cross.no_probe), (refused, 100 - refused));
    for words in ["  without kotlin-legacy: ", "not compared: fewer than two formats"] {
        assert!(cross.to_string().contains(words), "{cross}");
    }
    assert_eq!(of(&["dwarf"], 1).cross.to_string(), "");

    let mut summary = of(&["dwarf", "kotlin"], 1);
    assert!(summary.holds());
    let outcome = CrossOutcome::Failed(Failure::new("they disagree"));
    summary.record_cross_check(1, CrossCheck { refusals: Vec::new(), outcome });
    assert_eq!((summary.holds(), summary.total().failed, summary.failures[0].seed), (false, 1, Some(1)));
}

/// Users record seeds, so a change here must be a deliberate one.
#[test]
fn a_seed_gives_the_same_program_everywhere() {
    let texts: String = (0..50).map(|seed| Case::from_seed(seed).with_default_dialect().to_string()).collect();
    assert_eq!(crc32fast::hash(texts.as_bytes()), 45_057_924);
}

/// The encoder and the expected tree are both made from the altered truth, as they would be by a step that they share.
#[test]
fn a_mistake_that_the_encoder_shares_is_caught_by_the_second_statement() {
    for format in Format::all() {
        let mut caught = std::collections::BTreeSet::new();
        for (seed, fault) in (0..12).flat_map(|seed| FAULTS.iter().map(move |fault| (seed, fault))) {
            let case = Case::from_seed(seed).with_default_dialect();
            let code = case.compile().unwrap();
            let plan = format.plan(&case, &code).unwrap();
            let Ok(sound) = plan.backend.expected(&plan.truth) else { continue };
            let mistaken = fault.planted_in(&plan.truth, seed).filter_map(|truth| plan.backend.expected(&truth).ok());
            for tree in mistaken.take(3) {
                // Ark's statement speaks only of probes.
                let differs = sound.functions.iter().zip(&tree.functions).any(|(sound, other)| {
                    let probes = plan.probes.iter().filter(|site| site.function == *sound.name()).map(|site| site.pc);
                    let pcs = if format.name() == "ark" {
                        probes.collect()
                    } else {
                        [sound.boundaries(), other.boundaries()].concat()
                    };
                    let text =
                        |function: &Function, pc| function.view(pc).iter().map(Frame::to_string).collect::<Vec<_>>();
                    pcs.into_iter().any(|pc| text(sound, pc) != text(other, pc))
                });
                assert!(!differs || checked(&plan, tree).is_err(), "{} in {format}, seed {seed}", fault.name);
                if differs {
                    caught.insert(fault.name);
                }
            }
        }
        assert!(caught.len() >= 2, "{format}: {caught:?}");
    }
}

/// The planted faults that leave no trace in the format. All others must be caught. Each format's tests pin this list,
/// so that an erasure which grows cannot hide a fault.
pub fn faults_erased_by(name: &str) -> String {
    let summary = Conformance { formats: vec![name.parse().unwrap()], ..run(60) }.plant_faults(&[], || ());
    assert!(summary.holds(), "{summary:#?}");
    let erased = FAULTS.iter().filter(|fault| !summary.catches.contains_key(&(fault.name, name)));
    erased.map(|fault| fault.name).collect::<Vec<_>>().join(" ")
}
