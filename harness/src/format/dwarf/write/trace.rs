//! Works out where an encoded DWARF program stops when it runs, and which values a debugger must show there.

use rustc_hash::FxHashSet;

use super::dialect::ResolvedDialect;
use super::text_section::TextSection;
use super::x86;
use crate::model::{Pc, Place};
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
}

impl Activation {
    pub fn value_at(&self, place: Place) -> Option<i16> {
        (0..)
            .zip(&self.slots)
            .find(|(register, _)| place == Place::Frame(x86::slot(*register)))
            .map(|(_, value)| *value)
    }

    fn read(&self, operand: &Operand) -> i16 {
        match operand {
            Operand::Constant(value) => *value,
            Operand::Register(register) => self.slots[register.0 as usize],
        }
    }
}

/// The physical stack, outermost first, each time that the program reaches a probe for the first time.
pub fn first_stops(case: &Case, code: &Code) -> Vec<Vec<Activation>> {
    let image = TextSection::new(code, &ResolvedDialect::new(&case.dialect));
    let labels: Vec<Vec<usize>> = code.routines.iter().map(|routine| routine.label_indexes()).collect();
    let enter = |call: &Op, caller: &Activation| {
        let Op::Call { callee, arguments } = call else { unreachable!("only a call enters a routine") };
        let routine = image.routine_of(*callee);
        let mut slots: Vec<i16> = arguments.iter().map(|argument| caller.read(argument)).collect();
        slots.resize(code.routines[routine].register_count as usize, 0);
        Activation { pc: image.entry_of(routine), slots, routine, next: 0 }
    };
    let entry_point = Activation { pc: Pc(0), slots: Vec::new(), routine: 0, next: 0 };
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
        if let Some(label) = op.target().filter(|_| is_taken) {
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
