//! Works out where an encoded DWARF program stops when it runs, and which values a debugger must show there.

use std::collections::BTreeMap;
use std::fmt::Display;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::dialect::{LocationForm, ResolvedDialect};
use super::text_section::TextSection;
use super::x86;
use crate::model::{Frame, Pc, Place, ScopeTree, State};
use crate::program::{Case, Code, Op, Operand};

/// Nested loops can run all but for ever. The probes behind them are left out.
const MAX_STEPS: usize = 1 << 24;

/// One physical frame of the running program.
#[derive(Clone, Debug)]
pub struct Activation {
    /// The probe, or in a caller the last byte of the call.
    pub pc: Pc,
    slots: Vec<i16>,
    routine: usize,
    next: usize,
    form: LocationForm,
    /// No entry describes the call that has led to it.
    is_outermost: bool,
}

impl Activation {
    /// The variable's state, and its value as text. `place` is its slot.
    pub fn value_at(&self, place: Option<Place>) -> (State, Option<String>) {
        let found = (0..).zip(&self.slots).find(|(register, _)| place == Some(Place::Frame(x86::slot(*register))));
        match (found, self.form) {
            (Some(_), LocationForm::EntryValue) if self.is_outermost => (State::OptimizedOut, None),
            (Some((_, value)), LocationForm::Holes) => (State::Available, Some(with_hole(value, "optimized out"))),
            (Some((_, value)), _) => (State::Available, Some(value.to_string())),
            (None, _) => (State::OptimizedOut, None),
        }
    }

    fn read(&self, operand: &Operand) -> i16 {
        match operand {
            Operand::Constant(value) => *value,
            Operand::Register(register) => self.slots[register.0 as usize],
        }
    }
}

/// The text of a value that is a struct with a hole.
pub fn with_hole(value: impl Display, hole: &str) -> String {
    format!("{{value = {value}, hole = {hole}}}")
}

/// One line for each of [`first_stops`], with the values. `tree` has slots for places, and its functions in the routines' order.
pub(super) fn stops_as_json(image: &TextSection<'_>, tree: &ScopeTree) -> String {
    let mut text = String::new();
    for stack in stops_in(image) {
        let mut frames = Vec::new();
        for activation in stack.iter().rev() {
            for Frame { function, variables, .. } in tree.functions[activation.routine].view(activation.pc) {
                let values: BTreeMap<_, _> = variables
                    .into_iter()
                    .map(|variable| (variable.name, activation.value_at(variable.place).1))
                    .collect();
                frames.push(json!({"function": function, "variables": values}));
            }
        }
        text += &format!("{}\n", json!({"pc": stack.last().map(|top| top.pc.0), "frames": frames}));
    }
    text
}

/// The physical stack, outermost first, each time that the program reaches a probe for the first time.
pub fn first_stops(case: &Case, code: &Code) -> Vec<Vec<Activation>> {
    stops_in(&TextSection::new(code, &ResolvedDialect::new(&case.dialect)))
}

fn stops_in(image: &TextSection<'_>) -> Vec<Vec<Activation>> {
    let code = image.code;
    let forms: Vec<LocationForm> = (0..code.routines.len()).map(|routine| image.location_form(routine)).collect();
    let labels: Vec<Vec<usize>> = code.routines.iter().map(|routine| routine.label_indexes()).collect();
    let enter = |call: &Op, caller: &Activation| {
        let Op::Call { callee, arguments } = call else { unreachable!("only a call enters a routine") };
        let routine = image.routine_of(*callee);
        let mut slots: Vec<i16> = arguments.iter().map(|argument| caller.read(argument)).collect();
        slots.resize(code.routines[routine].register_count as usize, 0);
        Activation {
            pc: image.entry_of(routine),
            slots,
            routine,
            next: 0,
            form: forms[routine],
            is_outermost: caller.pc == Pc(0),
        }
    };
    let entry_point =
        Activation { pc: Pc(0), slots: Vec::new(), routine: 0, next: 0, form: LocationForm::Slot, is_outermost: true };
    let (mut calls, mut stack) = (image.calls.iter(), Vec::new());
    let (mut stops, mut reached) = (Vec::new(), FxHashSet::default());
    for _ in 0..MAX_STEPS {
        if stack.is_empty() {
            stack.extend(calls.next().map(|call| enter(call, &entry_point)));
        }
        let Some(top) = stack.last_mut() else { break };
        let (op, range) =
            (&code.routines[top.routine].instructions[top.next].op, image.addresses[top.routine][top.next]);
        (top.pc, top.next) = (range.start, top.next + 1);
        let is_taken = match op {
            Op::Jump(_) => true,
            Op::BranchIfZero { condition, .. } => top.read(condition) == 0,
            Op::Countdown { register, .. } => {
                top.slots[register.0 as usize] -= 1;
                top.slots[register.0 as usize] != 0
            }
            _ => false,
        };
        if is_taken && let Some(label) = op.target() {
            top.next = labels[top.routine][label.0 as usize];
        }
        match op {
            Op::Store { register, value } => top.slots[register.0 as usize] = top.read(value),
            Op::Probe(_) if reached.insert(range.start) => stops.push(stack.clone()),
            Op::Call { .. } => {
                top.pc = Pc(range.end.0 - 1);
                let callee = enter(op, top);
                stack.push(callee);
            }
            Op::Return => _ = stack.pop(),
            _ => {}
        }
    }
    stops
}
