use std::collections::BTreeMap;

use super::{ALL, c, generate, lacks};
use crate::program::{DEFAULT_SIZE, Generation, computing_features};

#[test]
fn generated_programs_are_valid_end_and_parse_back() {
    for (language, seed) in ALL.iter().copied().flat_map(|language| (0..150).map(move |seed| (language, seed))) {
        let case = generate(language, seed, [DEFAULT_SIZE, 1, 12][seed as usize % 3], Generation::Second);
        assert_eq!(case.to_string().parse().as_ref(), Ok(&case), "{language} {seed}");
        assert_eq!(lacks(language, &case.program), None, "{language} {seed}");
        assert!(!case.program.interpret().unwrap().visits.is_empty(), "{language} {seed} reaches no probe");
        assert!(!case.program.structure().computes() && case.compile().is_ok(), "{language} {seed}");
    }
}

#[test]
fn each_program_has_its_own_mix_of_features() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..300 {
        for feature in computing_features(&generate(&c::C, seed, DEFAULT_SIZE, Generation::Second).program) {
            *counts.entry(feature).or_default() += 1;
        }
    }
    assert_eq!(counts.len(), 41, "{counts:?}");
    assert!(counts.values().all(|&count| count >= 5), "{counts:?}");
    counts.retain(|_, count| *count == 300);
    assert_eq!(counts.into_keys().collect::<Vec<_>>(), ["arithmetic", "assignment", "comparison", "input"]);
}

/// Baselines and findings name their programs by seed. If this fails, the change needs a new [`Generation`].
#[test]
fn the_programs_of_each_generation_stay_the_same() {
    let checksums = Generation::ALL.map(|generation| {
        let programs = ALL
            .iter()
            .flat_map(|language| (0..30).map(move |seed| generate(*language, seed, DEFAULT_SIZE, generation)));
        crc32fast::hash(programs.map(|case| case.to_string()).collect::<String>().as_bytes())
    });
    assert_eq!(checksums, [1_147_151_554, 3_495_794_872]);
}

#[test]
fn a_rust_closure_is_known_by_its_name_on_each_target() {
    let names = ["{closure#0}", "closure$0", "closure$1<u32>", "closure", "closure_of"];
    assert_eq!(
        names.map(|name| (super::Language::naming(&super::rust::Rust).is_lambda)(name)),
        [true, true, true, false, false]
    );
}
