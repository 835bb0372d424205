//! Layouts that hide which variable is which: those that the code still settles, and those that nothing does.

use proptest::prelude::*;

use crate::program::{GenerateOptions, Step, Transform};
use crate::testing::seeded;
use crate::{Case, Format, Outcome};

const FORMATS: [&str; 4] = ["kotlin", "dex", "kotlin-legacy", "dex-legacy"];

/// The numbers are those of the instructions.
const BLOCK: &str = "fn main() {
    let x = 1   # 1
    block {
      let y = x # 2
      let x = y # 3
      probe 1   # 4
      probe 2   # 5
    }
    probe 3     # 6
  }";

const LOOP: &str = "fn main() {
    let x = 1   # 1
    block {
      let y = x # 2
      let x = y # 3
      loop 1 {  # 4 sets the counter, 5 is the head
        probe 1
      }
    }
    probe 2
  }";

const LAMBDA: &str = "inline fn each(n) takes body(1) {
    invoke body(n)    # 5 stores x, 6 enters, 9 resumes
  }                   # 10
  fn main() {
    let x = 1         # 1
    probe 1           # 2
    call each(2)      # 3 stores n, 4 enters
    with main$1(x) {
      probe 2         # 7
    }                 # 8
  }";

const LET: &str = "1 inline-only inline fn run() takes body(0) {
  2   invoke body()  # 3 enters, 5 resumes
  3 }
  4 fn main() {
  5   let x = 1      # 1
  5   call run()     # 2
  5   with main$1() {
  6   }              # 4
  7 }";

const BRANCH: &str = "inline fn leaf() {
  }
  fn main() {
    if 1 {
    } else {
    }
    call leaf()
  }";

/// For each of [`FORMATS`], `passed`, `guessed` if the decoder took the true one of two readings, or words from the reason why
/// the format cannot express the case.
/// The layout is for `target`, if the program has one.
#[track_caller]
fn assert_outcomes(program: &str, layout: &str, spill: &str, expected: [&str; 4]) {
    let function = if program.contains("fn target(") { "target" } else { "main" };
    let steps: String = layout.split(", ").map(|step| format!("layout {function} {step}\n")).collect();
    let text = format!("scopesmith case 1\nfile main.kt\n{program}\n{steps}dialect dex.spill={spill}\n");
    let case: Case = text.parse().unwrap();
    for (format, expected) in FORMATS.into_iter().zip(expected) {
        let (format, code) = (format.parse::<Format>().unwrap(), case.compile().unwrap());
        let plan = format.plan(&case, &code).unwrap();
        let outcome = match format.round_trip(&case) {
            Outcome::Passed if plan.backend.expected(&plan.truth).is_err() => "guessed".to_owned(),
            Outcome::Passed => "passed".to_owned(),
            Outcome::Inexpressible(reason) => reason.to_string(),
            Outcome::Failed(failure) => panic!("{format}: {failure}"),
        };
        assert!(outcome.contains(expected), "{format}: {outcome}");
    }
}

#[test]
fn a_variable_is_followed_through_several_moves() {
    for spill in ["move", "duplicate"] {
        assert_outcomes(BLOCK, "move 2 0 5, move 2 0 2", spill, ["passed"; 4]);
    }
    assert_outcomes(LAMBDA, "move 2 0 7, move 2 0 3", "move", ["passed"; 4]);
}

#[test]
fn a_spill_without_a_location_comes_back_in_both_registers() {
    assert_outcomes(BLOCK, "move 2 0 1, drop 2 0 1", "duplicate", ["passed"; 4]);
    assert_outcomes(BLOCK, "move 2 0 2, drop 2 0 2", "duplicate", ["passed"; 4]);
    // Here the first store is itself a copy, of another variable.
    assert_outcomes(LAMBDA, "move 7 1 2, drop 7 1 2", "duplicate", ["passed"; 4]);
}

#[test]
fn a_parameter_is_followed_from_the_start_of_its_method() {
    let program = "fn target(x) {
          probe 1
          probe 2
          probe 3
        }
        fn main() {
          call target(1)
        }";
    assert_outcomes(program, "move 2 0 1, drop 1 0 2", "duplicate", ["passed"; 4]);
}

#[test]
fn a_methods_parameter_is_never_a_lambdas() {
    let program = "1 inline-only inline fn run() takes body(0) {
        2   invoke body() # 2 enters, 4 resumes
        3 }
        4 fn target(x) {
        5   call run()    # 1
        5   with target$1() {
        6   }             # 3
        7 }
        8 fn main() {
        9   call target(1)
        10 }";
    assert_outcomes(program, "drop 4 0 3", "move", ["passed"; 4]);
}

#[test]
fn entries_on_two_branches_are_tied_by_their_store() {
    let program = "fn target(x) {
          if 1 {    # 1
            probe 1 # 2, and 3 jumps
          } else {  # 4
            probe 2 # 5
          }
        }
        fn main() {
          call target(1)
        }";
    assert_outcomes(program, "move 5 0 1, drop 1 0 1, drop 4 0 2", "duplicate", ["passed"; 4]);
}

#[test]
fn a_spill_outside_a_lambda_is_no_variable_of_its_own() {
    assert_outcomes(LAMBDA, "move 2 0 4", "duplicate", ["passed"; 4]);
    assert_outcomes(LAMBDA, "move 7 4 1", "duplicate", ["passed", "passed", "passed", "second register"]);
}

#[test]
fn a_lost_start_matters_only_beside_a_rival() {
    assert_outcomes(LAMBDA, "drop 5 0 1", "move", ["passed"; 4]);
    assert_outcomes(LAMBDA, "drop 2 0 5", "move", ["passed", "passed", "guessed", "guessed"]);
}

#[test]
fn a_variable_that_ends_with_a_lambda_may_be_its_parameter() {
    assert_outcomes(LET, "drop 5 0 3", "move", ["passed", "passed", "its parameter", "its parameter"]);
    assert_outcomes(LET, "drop 6 0 3", "move", ["passed"; 4]);
}

#[test]
fn a_parameter_that_starts_with_its_lambda_is_not_an_inner_lambdas() {
    let program = "1 inline-only inline fn two() takes body(2) {
        2   invoke body(1, 2) # 2 and 3 store, 4 enters
        3 }
        4 inline-only inline fn run() takes body(0) {
        5   invoke body()     # 6 enters, 8 resumes
        6 }
        7 fn main() {
        8   call two()
        8   with main$1(key, a) {
        8     call run()
        8     with main$2() {
        9     }
        10    probe 1
        11  }
        12 }";
    for variable in 0..4 {
        assert_outcomes(program, &format!("drop 8 {variable} 8"), "move", ["passed"; 4]);
    }
}

#[test]
fn namesakes_need_their_starts_or_their_slots() {
    assert_outcomes(BLOCK, "drop 4 0 1", "move", ["passed"; 4]);
    assert_outcomes(BLOCK, "move 2 0 8, drop 2 0 4", "move", ["told from its namesake"; 4]);
}

/// Dalvik keeps parameters in the last registers, and `it` starts as a copy of a register that is not listed.
#[test]
fn a_doubt_about_one_name_leaves_the_order_of_another() {
    let program = "inline-only inline fn run(n) takes body(1) {
          invoke body(n)
        }
        fn f(a) {
          let it = 1
          block {
            let a = 2
            call run(3)
            with f$1(it) {
            }
          }
        }
        fn main() {
          call f(4)
        }";
    assert_outcomes(program, "prune", "move", ["passed"; 4]);
}

#[test]
fn a_lost_start_does_not_continue_a_namesake_that_ends_there() {
    let program = "fn main() {
          let x = 1     # 1
          block {
            let x = 2   # 2
            block {
              let x = 3 # 3
              probe 1   # 4
            }
            probe 2
          }
        }";
    assert_outcomes(program, "drop 2 0 3", "move", ["passed", "its namesake", "passed", "its namesake"]);
}

#[test]
fn a_copy_through_a_lost_variable_may_be_a_spill() {
    assert_outcomes(BLOCK, "drop 3 0 3", "move", ["passed", "spill", "guessed", "spill"]);
}

/// The outer `x` has a new entry at the head of the loop, where the inner one is first listed.
#[test]
fn a_namesake_that_keeps_its_register_is_not_shuffled() {
    for spill in ["move", "duplicate"] {
        assert_outcomes(LOOP, "cold 5 1, drop 4 0 2", spill, ["passed"; 4]);
    }
}

/// The outer `x` ends where the inner one is first listed, and that has its value, but by way of `y`.
#[test]
fn a_copy_through_another_variable_is_no_shuffle() {
    assert_outcomes(LOOP, "drop 4 0 2, drop 5 3 2", "move", ["passed"; 4]);
}

/// Both later entries named `x` hold the first one's value. They are live together, so only one can be its spill.
#[test]
fn of_two_copies_the_direct_one_is_the_spill() {
    assert_outcomes(BLOCK, "drop 3 2 1, move 4 2 2, drop 4 2 1", "move", ["passed", "spill", "guessed", "spill"]);
}

#[test]
fn a_local_may_pass_for_a_lost_parameter() {
    let program = "1 inline fn f(a) {
        2 }
        3 fn main() {
        4   call f(1)
        5   block {
        5     let a = 2 # 4
        5     call f(3) # 5 stores a, 6 enters, 7 leaves
        5   }
        6 }";
    assert_outcomes(program, "drop 7 0 1", "move", ["wrong number", "wrong number", "passed", "passed"]);
    assert_outcomes(program, "drop 3 0 1", "move", ["passed"; 4]);
}

#[test]
fn a_spill_is_not_the_heir_of_a_namesake_that_ends_there() {
    let program = "inline fn each() takes body(1) {
          invoke body(1) # 2 stores x, 3 enters
        }
        fn main() {
          call each()
          with main$1(x) {
            block {
              let x = 2  # 4
              probe 1    # 5
              probe 2    # 6
            }
          }
        }";
    assert_outcomes(program, "move 6 2 1, drop 7 0 1", "duplicate", ["passed"; 4]);
}

#[test]
fn copies_of_a_call_are_one_call_if_they_meet() {
    assert_outcomes(BRANCH, "duplicate-tail 0 1", "move", ["passed"; 4]);
    assert_outcomes(BRANCH, "duplicate-tail 0 2", "move", ["passed", "passed", "two calls", "two calls"]);
}

/// Generated steps seldom fall on the same few instructions, but a fuzzer's do.
fn crowded_step() -> impl Strategy<Value = Transform> {
    (8..20_u32, 0..4_u32, 1..9_u32, 0..9).prop_map(|(at, variable, length, kind)| match kind {
        0 => Transform::Reorder { at, first: variable + 1, second: length },
        1 => Transform::Cold { at, length },
        2 => Transform::DuplicateTail { jump: at, length },
        3..6 => Transform::Move { at, variable, length },
        _ => Transform::Drop { at, variable, length },
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn crowded_steps_never_mislead_the_decoder(seed: u64, steps in prop::collection::vec(crowded_step(), 2..8)) {
        let layout = steps.into_iter().map(|transform| Step { function: "main".into(), transform }).collect();
        let case = Case { layout, ..Case::generate(seed, GenerateOptions::everything(10)) };
        for format in FORMATS { crate::fuzz::round_trip(format, &case); }
    }
}
