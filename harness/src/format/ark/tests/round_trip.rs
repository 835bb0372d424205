//! Generated programs through the encoder and back, whole and damaged.

use std::collections::BTreeSet;

use super::{decode, open};
use crate::container::ReadOptions;
use crate::format::ark::read::AbcFile;
use crate::format::ark::write::ENCODER;
use crate::format::ark::write::handmade::seal;
use crate::format::{DebugInfo, Encoded, Inexpressible, Plan, Want, read_all};
use crate::model::{Pc, Place, ScopeTree, Storage};
use crate::program::{Case, CaseFile, CaseInput, DEFAULT_SIZE, GenerateOptions};
use crate::testing::case_count;

fn generated(seed: u64) -> Case {
    Case::generate(seed, GenerateOptions::everything(DEFAULT_SIZE))
}

fn written(program: &str) -> Case {
    match CaseFile::parse(format!("scopesmith case 1\nfile a.ts\n{program}").as_bytes()).unwrap().subject {
        CaseInput::Program(case) => case,
        CaseInput::Input(_) => panic!("not a program"),
    }
}

fn with_plan<T>(case: &Case, use_plan: impl FnOnce(Plan<'_>) -> T) -> Result<T, Inexpressible> {
    (ENCODER.plan)(case, &case.compile().unwrap()).map(use_plan)
}

fn encode(plan: &Plan<'_>) -> Encoded {
    plan.backend.encode(&plan.truth).unwrap()
}

/// Returns the tree that came back.
fn round_trip(case: &Case) -> ScopeTree {
    let run = |plan: Plan<'_>| {
        let encoded = encode(&plan);
        let mut part = decode(&encoded.bytes);
        assert_eq!(part.findings, [], "{case}");
        for function in &mut part.functions {
            function.symbol = None;
        }
        let found = ScopeTree { functions: part.functions }.canonical();
        let expected = plan.backend.expected(&plan.truth).unwrap().canonical();
        assert!(found.to_string() == expected.to_string(), "{case}\nexpected {expected}\nfound {found}");
        plan.backend.check_extras(&plan.truth, &open(&encoded.bytes)).unwrap_or_else(|error| panic!("{error}\n{case}"));
        found
    };
    with_plan(case, run).unwrap()
}

#[test]
fn generated_programs_come_back_and_reach_every_shape() {
    let mut shapes = BTreeSet::new();
    for function in (0..case_count(300)).flat_map(|seed| round_trip(&generated(seed)).functions) {
        let variables: Vec<_> = function.variables().collect();
        for (index, variable) in variables.iter().enumerate() {
            let (storage, place) = (variable.storage.unwrap(), variable.locations[0].place);
            shapes.insert(("listed", storage));
            if variable.name.as_str() == "this" {
                shapes.insert(("this", storage));
            }
            if matches!(place, Place::Environment { level: 2.., .. }) {
                shapes.insert(("deep", storage));
            }
            for earlier in variables[..index].iter().filter(|earlier| earlier.storage == variable.storage) {
                let overlaps = !earlier.in_scope.intersection(&variable.in_scope).is_empty();
                if overlaps && earlier.name == variable.name {
                    shapes.insert(("shadowing", storage));
                }
                if !overlaps && earlier.locations[0].place == place {
                    shapes.insert(("reuse", storage));
                }
            }
        }
    }
    for shape in ["listed", "this", "shadowing"] {
        assert!(shapes.contains(&(shape, Storage::Local)) && shapes.contains(&(shape, Storage::Closure)), "{shape}");
    }
    for shape in [("listed", Storage::Module), ("deep", Storage::Closure), ("reuse", Storage::Local)] {
        assert!(shapes.contains(&shape), "{shape:?}");
    }
}

#[test]
fn registers_and_slots_beyond_one_byte_come_back() {
    let lets: String = (0..600).map(|number| format!("let v{number} = 1\n")).collect();
    let uses: String = (0..300).map(|number| format!("work v{number}\n")).collect();
    let main = format!("fn main() {{\n{lets}call f()\nwith inner() {{\n{uses}}}\n}}");
    for scopes in ["block", "declaration"] {
        round_trip(&written(&format!("inline fn f() takes body(0) {{\n}}\n{main}\ndialect ark.scopes={scopes}")));
    }
}

#[test]
fn names_that_json_escapes_come_back() {
    round_trip(&written("fn \"m\\\"\"() {\nlet \"a\\\\\\u{9}é\" = 1\nprobe 1\n}"));
}

#[test]
fn names_that_would_read_as_something_else_are_inexpressible() {
    for program in ["fn main(this) {\n}", "fn main() {\nlet \"0this\" = 1\n}", "fn \"main^1\"() {\n}"] {
        assert!(with_plan(&written(program), |_| ()).is_err(), "{program}");
    }
}

#[test]
fn a_truth_that_would_grow_without_bound_is_refused() {
    let functions: String =
        (1..1100).map(|number| format!("fn f{number}() {{\ncall f{}()\n}}\n", number - 1)).collect();
    let refusal = with_plan(&written(&format!("fn f0() {{\n}}\n{functions}")), |_| ()).unwrap_err();
    assert!(refusal.0.contains("over a million"));
}

#[test]
fn the_views_round_trip_notices_a_wrong_register() {
    let noticed = with_plan(&written("fn main() {\nlet x = 1\nprobe 1\n}"), |mut plan| {
        let x = plan.truth.functions[0].variables_mut().find(|variable| variable.name.as_str() == "x").unwrap();
        x.locations[0].place = Place::Register(3);
        plan.backend.check_extras(&plan.truth, &open(&encode(&plan).bytes)).is_err()
    });
    assert_eq!(noticed, Ok(true));
}

#[test]
fn no_damaged_byte_makes_the_decoder_panic() {
    let mut noticed = 0;
    for seed in 0..case_count(300) / 100 {
        let whole = with_plan(&generated(seed), |plan| encode(&plan).bytes).unwrap();
        for at in 0..whole.len() {
            let mut bytes = whole.clone();
            bytes[at] ^= [0x01, 0x80, 0xff][at % 3];
            seal(&mut bytes);
            let Ok(file) = AbcFile::read(&bytes, ReadOptions::default()) else { continue };
            let part = read_all(&file, Want::TREE_AND_LINT).unwrap();
            for function in &part.functions {
                file.frame(function, Pc(20));
            }
            file.tables().unwrap();
            noticed += usize::from(!part.findings.is_empty());
        }
    }
    assert!(noticed > 0);
}
