mod computing;
mod rich;

use std::collections::BTreeMap;

use arbitrary::Unstructured;
use proptest::prelude::*;

use super::*;
use crate::model::{Frame, State};
use crate::testing::seeded;

fn from_seed(seed: u64) -> Case {
    generate(&mut Unstructured::new(&seed_bytes(seed, DEFAULT_SIZE)), GenerateOptions::everything(DEFAULT_SIZE))
}

fn any_case() -> impl Strategy<Value = Case> {
    let from_bytes =
        |bytes: Vec<u8>| generate(&mut Unstructured::new(&bytes), GenerateOptions::everything(DEFAULT_SIZE));
    prop_oneof![any::<u64>().prop_map(from_seed), prop::collection::vec(any::<u8>(), 0..300).prop_map(from_bytes)]
}

fn parse(text: &str) -> Result<Case, String> {
    match CaseFile::parse(text.as_bytes()).map_err(|error| error.to_string())?.subject {
        CaseInput::Program(case) => Ok(case),
        CaseInput::Input(_) => panic!("not a program"),
    }
}

/// Runs the entry. Gives the view at each probe, and checks that each register said to hold a
/// variable holds the value that the variable was given.
fn run(code: &Code) -> Vec<(ProbeId, Vec<Frame>)> {
    fn call(code: &Code, routine: &Routine, arguments: Vec<i16>, events: &mut Vec<(ProbeId, Vec<Frame>)>) {
        let addresses = routine.addresses(crate::model::Pc(0), |_| 1);
        let (truth, labels) = (routine.place(&addresses), routine.label_indexes());
        let mut registers: BTreeMap<Register, i16> = (0..).map(Register).zip(arguments).collect();
        let mut values: BTreeMap<VariableId, i16> = BTreeMap::new();
        let mut next = 0;
        loop {
            let instruction = &routine.instructions[next];
            values.retain(|variable, _| instruction.live.iter().any(|binding| binding.variable == *variable));
            for binding in instruction.live.iter() {
                if let Some(register) = binding.register {
                    assert_eq!(*values.entry(binding.variable).or_insert(registers[&register]), registers[&register]);
                }
            }
            let read = |operand: &Operand| match operand {
                Operand::Constant(value) => *value,
                Operand::Register(register) => registers[register],
            };
            let pc = addresses[next].start;
            next += 1;
            match &instruction.op {
                Op::Store { register, value } => _ = registers.insert(*register, read(value)),
                Op::Enter { marker } => _ = registers.insert(*marker, 0),
                Op::Probe(probe) => events.push((*probe, truth.view(pc))),
                Op::Call { callee, arguments } => {
                    let callee = code.routines.iter().find(|routine| routine.function == *callee).unwrap();
                    call(code, callee, arguments.iter().map(read).collect(), events);
                }
                Op::BranchIfZero { condition, target } if read(condition) == 0 => next = labels[target.0 as usize],
                Op::Countdown { register, target } => {
                    registers.insert(*register, registers[register] - 1);
                    if registers[register] != 0 {
                        next = labels[target.0 as usize];
                    }
                }
                Op::Jump(target) => next = labels[target.0 as usize],
                Op::Return => return,
                _ => {}
            }
        }
    }
    let mut events = Vec::new();
    call(code, code.routines.last().unwrap(), Vec::new(), &mut events);
    events
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_generated_case_is_valid_and_parses_back(case in any_case()) {
        prop_assert_eq!(parse(&case.to_string()), Ok(case));
    }

    #[test]
    fn layout_changes_neither_what_runs_nor_what_each_probe_sees(case in any_case()) {
        let without_places = |code: Code| {
            let mut events = run(&code);
            for variable in events.iter_mut().flat_map(|(_, frames)| frames).flat_map(|frame| &mut frame.variables) {
                (variable.place, variable.state) = (None, State::Available);
            }
            events
        };
        prop_assert_eq!(without_places(case.compile().unwrap()), without_places(case.program.lower().unwrap()));
    }

    #[test]
    fn layout_leaves_no_dead_code(case in any_case()) {
        for routine in case.compile().unwrap().routines {
            let mut instructions = routine.instructions.iter().zip(routine.reachable());
            prop_assert!(instructions.all(|(instruction, is_reached)| is_reached || instruction.op.is_label()));
        }
    }

    #[test]
    fn the_budget_bounds_what_runs(case in any_case()) {
        prop_assert!(run(&case.program.lower().unwrap()).len() <= DEFAULT_SIZE);
    }
}

#[test]
fn the_generator_reaches_every_feature() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for case in (0..1000).map(from_seed) {
        for feature in features(&case, &case.compile().unwrap()) {
            *counts.entry(feature).or_default() += 1;
        }
    }
    assert_eq!(counts.len(), FEATURES.len(), "{counts:?}");
    for feature in FEATURES {
        assert!(counts[feature] >= 15, "{feature} is rare: {counts:?}");
    }
}

#[test]
fn a_lambda_sees_its_own_source_and_not_its_caller() {
    let case = parse(
        "scopesmith case 1
         file a.kt
          1 inline fn twice(x) takes body(1) {
          2   let hidden = x
          3   invoke body(hidden)
          4 }
          5 fn main() {
          6   let x = 1
          7   call twice(2)
          7   with main$1(it) {
          8     probe 1
          9   }
         10   let later = 3
         11 }",
    );
    let events = run(&case.unwrap().compile().unwrap());
    let stack: Vec<String> = events[0].1.iter().map(Frame::to_string).collect();
    assert_eq!(
        stack,
        [
            "lambda main$1 at a.kt:8 vars it, x",
            "inline twice at a.kt:3 vars hidden, x",
            "function main at a.kt:7 vars x"
        ]
    );
}

#[test]
fn mistakes_are_reported_where_they_stand() {
    for (body, error) in [
        ("fn main() {\n  work y\n}", "4:3: there is no variable y here"),
        ("fn f() {\n  call main()\n}\nfn main() {\n}", "4:8: no earlier function is named main"),
        ("fn main() {\n  probe 1\n  probe 1\n}", "5:3: there is already a probe 1"),
        (
            "fn main() {\n  let x = 1\n  let x = 2\n}",
            "5:3: x is already declared in this block, or is a lambda parameter",
        ),
        ("fn f(x) {\n}\nfn main() {\n  call f()\n}", "6:3: f has 1 parameters, and is given 0 arguments"),
        ("fn main() {\n  work 1", "3:11: this `{` is never closed"),
        ("inline fn f() {\n}", "3:1: f is the last function, so the entry, and cannot be inline"),
        ("fn main() {\n}\nlayout other prune", "5:8: there is no physical function other"),
        (
            "fn main() {\n}\nexpect at probe 1",
            "5:8: expected `finding`, or indented lines under this one that say what to expect",
        ),
    ] {
        assert_eq!(parse(&format!("scopesmith case 1\nfile a.c\n{body}")).unwrap_err(), error);
    }
}

#[test]
fn a_program_that_doubles_at_every_level_is_refused() {
    let mut text = "scopesmith case 1\nfile a.c\ninline fn f0() {\n}\n".to_owned();
    for level in 1..40 {
        text += &format!("inline fn f{level}() {{\ncall f{0}()\ncall f{0}()\n}}\n", level - 1);
    }
    text += "fn main() {\ncall f39()\n}";
    assert_eq!(parse(&text).unwrap().compile().unwrap_err(), TooLarge);
}
