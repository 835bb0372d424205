//! Closure recovery on shapes that the encoder does not make.

use super::{POP, RETURN, decode, define, fired, push};
use crate::format::ark::write::handmade::HandmadeFile;
use crate::model::Pc;

const NOP: u8 = 0xd5;
const THROW: [u8; 2] = [0xfe, 0];

fn load(level: u8, slot: u8) -> [u8; 2] {
    [0x3c, slot << 4 | level]
}

/// The variables of the method of that index at each of `pcs`.
fn shown<const N: usize>(bytes: &[u8], method: usize, pcs: [u64; N]) -> [String; N] {
    let function = &decode(bytes).functions[method];
    pcs.map(|pc| {
        let variables = function.view(Pc(pc)).remove(0).variables.into_iter();
        variables
            .map(|variable| format!("{} {}", variable.name, variable.place.unwrap()))
            .collect::<Vec<_>>()
            .join(", ")
    })
}

#[test]
fn an_unnamed_environment_counts_as_a_level() {
    let top = [&push(2, 0)[..], &[0x09, 1], &define(1), &[RETURN]].concat();
    let bytes = HandmadeFile::new(&top).names(&["4newTarget", "x"]).method("f", &load(1, 1)).bytes();
    assert_eq!(shown(&bytes, 0, [0, 4, 6]), ["", "x env 0 1", "x env 1 1"]);
    assert_eq!(shown(&bytes, 1, [0]), ["x env 1 1"]);
    assert_eq!(fired(&bytes), [""; 0]);
}

#[test]
fn a_loop_may_make_its_environment_anew_from_another_array() {
    let top = [&push(1, 0)[..], &[NOP, POP], &push(1, 1), &[0x51, -6i8 as u8, POP, RETURN]].concat();
    assert_eq!(fired(&HandmadeFile::new(&top).names(&["i"]).names(&["i"]).bytes()), [""; 0]);
    assert_eq!(fired(&HandmadeFile::new(&top).names(&["i"]).names(&["j"]).bytes()), ["unknown-environment"]);
}

#[test]
fn a_handler_has_the_environments_of_its_try() {
    let top = [&push(1, 0)[..], &push(1, 1), &[RETURN, NOP], &THROW].concat();
    let bytes = HandmadeFile::new(&top).guarded(4, 9, 9).names(&["outer"]).names(&["inner"]).bytes();
    assert_eq!(shown(&bytes, 0, [8, 9]), ["inner env 0 0, outer env 1 0", "outer env 0 0"]);
}

#[test]
fn a_handler_that_pops_what_its_try_pushes_starts_inside() {
    let top = [&push(1, 0)[..], &push(1, 1), &[RETURN, POP], &THROW].concat();
    let bytes = HandmadeFile::new(&top).guarded(4, 9, 9).names(&["outer"]).names(&["inner"]).bytes();
    assert_eq!(shown(&bytes, 0, [9, 10]), ["inner env 0 0, outer env 1 0", "outer env 0 0"]);
}

#[test]
fn dead_code_after_a_break_is_still_inside_the_loop() {
    let top = [&push(1, 0)[..], &[POP, 0x4d, 5], &load(0, 0), &[POP, RETURN]].concat();
    let bytes = HandmadeFile::new(&top).names(&["i"]).bytes();
    assert_eq!(shown(&bytes, 0, [5, 7, 10]), ["", "i env 0 0", ""]);
    assert_eq!(fired(&bytes), [""; 0]);
}

#[test]
fn a_method_that_nothing_defines_still_hands_on_its_own_environment() {
    let outer = [&push(1, 2)[..], &define(0), &[RETURN]].concat();
    let handmade =
        |inner: [u8; 2]| HandmadeFile::new(&[RETURN]).method("inner", &inner).method("outer", &outer).names(&["x"]);
    assert_eq!(shown(&handmade(load(0, 0)).bytes(), 1, [0]), ["x env 0 0"]);
    assert_eq!(fired(&handmade(load(0, 0)).bytes()), [""; 0]);
    assert_eq!(fired(&handmade(load(1, 0)).bytes()), ["unknown-environment"]);
}

#[test]
fn what_the_code_gets_wrong_is_reported() {
    for (size, rest, rule) in [
        (1, &load(0, 1)[..], "slot-out-of-range"),
        (1, &load(1, 0), "slot-out-of-range"),
        (0, &[], "slot-out-of-range"),
        (1, &[0xff], "unknown-environment"),
        (1, &[0x4d, 1], "unknown-environment"),
        // The load is in range on the second path.
        (1, &[&load(1, 0)[..], &push(1, 0), &[0x51, -6i8 as u8]].concat(), "unknown-environment"),
        (1, &[&define(1)[..], &[POP], &define(1)].concat(), "unknown-environment"),
        (1, &define(9), "malformed"),
        (1, &push(1, 1), "malformed"),
    ] {
        let top = [&push(size, 0), rest].concat();
        assert_eq!(fired(&HandmadeFile::new(&top).names(&["x"]).method("f", &[RETURN]).bytes()), [rule], "{rest:02x?}");
    }
}

#[test]
fn many_names_at_many_levels_meet_a_limit() {
    let top = [push(255, 0); 200].concat();
    assert_eq!(fired(&HandmadeFile::new(&top).names(&["x"; 255]).bytes()), ["malformed"]);
}

#[test]
fn an_unmerged_build_keeps_its_module_record_in_another_class() {
    assert_eq!(shown(&HandmadeFile::new(&[RETURN]).unmerged("answer").bytes(), 0, [0]), ["answer static"]);
}
