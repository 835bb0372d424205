//! Finds where a variable's bits are, in one frame of a stopped program.
//!
//! Say `x` is `DW_OP_entry_value(DW_OP_reg5), DW_OP_plus_uconst 1, DW_OP_stack_value` in frame 0. Frame 1 has a call
//! site for its return address, which says that register 5 was given `DW_OP_breg3 0`. That is evaluated in frame 1,
//! whose register 3 the unwinder has restored.

use std::cell::Cell;

use gimli::Register;

use super::executable::Executable;
use super::expression::{FrameState, LocationTrace, Piece, PieceSource};
use super::number::Number;
use super::target::Target;
use super::unwind::{MachineFrame, Registers};
use crate::model::{Argument, CallSite, Callee, EntryId, Expression, Function, ValueDescription, ValueSource};
use crate::stop::{Address, Limit, LocationError, NoValue, Value};

/// How many expressions one variable may need: frame bases, callers' arguments, and what implicit pointers lead to.
const MAX_EXPRESSIONS: usize = 200;

/// The physical frames of a stopped program, innermost first.
pub struct StackReader<'a> {
    executable: &'a Executable,
    target: &'a dyn Target,
    frames: &'a [MachineFrame],
    /// The function that describes each.
    functions: &'a [Option<&'a Function>],
    expressions_left: Cell<usize>,
}

impl<'a> StackReader<'a> {
    pub fn new(
        executable: &'a Executable,
        target: &'a dyn Target,
        frames: &'a [MachineFrame],
        functions: &'a [Option<&'a Function>],
    ) -> Self {
        Self { executable, target, frames, functions, expressions_left: Cell::new(0) }
    }

    /// Of a variable of the physical frame with this index. `None` if it has no location there.
    pub fn trace(&self, frame: usize, variable: &ValueDescription) -> Option<LocationTrace> {
        let reader = FrameReader::new(self, frame);
        Some(match variable.source_at(reader.frame().pc)? {
            ValueSource::Constant(_) => LocationTrace { pieces: reader.locate(variable), operations: Vec::new() },
            ValueSource::Expression(expression) => expression.trace(&reader),
        })
    }

    pub fn value(&self, frame: usize, variable: &ValueDescription) -> Value {
        FrameReader::new(self, frame).variable(variable).1
    }
}

/// Reads one variable.
#[derive(Clone, Copy)]
pub struct FrameReader<'a> {
    stack: &'a StackReader<'a>,
    index: usize,
    is_in_frame_base: bool,
}

impl<'a> FrameReader<'a> {
    pub fn new(stack: &'a StackReader<'a>, index: usize) -> Self {
        stack.expressions_left.set(MAX_EXPRESSIONS);
        Self { stack, index, is_in_frame_base: false }
    }

    pub fn locate(&self, variable: &ValueDescription) -> Result<Vec<Piece>, NoValue> {
        match variable.source_at(self.frame().pc).ok_or(NoValue::OptimizedOut)? {
            ValueSource::Constant(bytes) => Ok(vec![Piece::whole(PieceSource::Bytes(bytes.clone()))]),
            ValueSource::Expression(expression) => self.spend(expression)?.evaluate(self, None),
        }
    }

    /// For an implicit pointer. A variable that this function lacks is one of a caller that is gone.
    pub fn locate_entry(&self, id: EntryId) -> Result<Vec<Piece>, NoValue> {
        let variables = self.stack.functions[self.index].into_iter().flat_map(Function::variables);
        let found = variables.filter_map(|variable| variable.value.as_deref()).find(|value| value.id == id);
        self.locate(found.ok_or(NoValue::OptimizedOut)?)
    }

    /// For an entry of an inline function: its copy that is in scope here.
    pub fn locate_copy(&self, id: EntryId) -> Result<Vec<Piece>, NoValue> {
        let variables = self.stack.functions[self.index].into_iter().flat_map(Function::variables);
        let in_scope = variables.filter(|variable| variable.in_scope.contains(self.frame().pc));
        let mut copies =
            in_scope.filter_map(|variable| variable.value.as_deref()).filter(|value| value.declaration == id);
        // A lambda may run an inline function inside itself.
        match (copies.next(), copies.next()) {
            (Some(only), None) => self.locate(only),
            _ => Err(NoValue::OptimizedOut),
        }
    }

    fn spend<'e>(&self, expression: &'e Expression) -> Result<&'e Expression, NoValue> {
        let left = self.stack.expressions_left.get().checked_sub(1).ok_or(NoValue::Unsupported(Limit::Operation))?;
        self.stack.expressions_left.set(left);
        Ok(expression)
    }

    fn frame(&self) -> &'a MachineFrame {
        &self.stack.frames[self.index]
    }

    fn registers(&self) -> Registers<'a> {
        Registers { target: self.stack.target, frame: self.frame() }
    }

    /// After a tail call the caller's call site is that of another function, and says nothing. Nor does it where
    /// the function may have come back to its own start by tail calls.
    fn given_by_caller(&self, wanted: Argument) -> Option<&'a Expression> {
        let (callee, caller) = (self.stack.functions[self.index]?, (*self.stack.functions.get(self.index + 1)?)?);
        let return_pc = self.stack.frames[self.index + 1].pc.0.wrapping_add(1);
        let call =
            caller.frame.as_ref()?.calls.iter().find(|call| call.return_pc.0 == return_pc && !call.is_tail_call)?;
        let leads_to_callee = |call: &CallSite| {
            let called = match &call.callee {
                Some(Callee::At(pc)) => Some(*pc),
                Some(Callee::Symbol(name)) => self.stack.executable.function_named(name),
                None => None,
            };
            called.is_some_and(|called| callee.ranges().contains(called))
        };
        let mut calls_of_callee = callee.frame.iter().flat_map(|frame| &frame.calls);
        let may_have_restarted = calls_of_callee.any(|call| call.is_tail_call && leads_to_callee(call));
        let (_, expression) = call.arguments.iter().find(|(argument, _)| *argument == wanted)?;
        (leads_to_callee(call) && !may_have_restarted).then_some(expression)
    }
}

impl FrameState for FrameReader<'_> {
    fn target(&self) -> &dyn Target {
        self.stack.target
    }

    fn register(&self, register: Register) -> Result<u128, NoValue> {
        self.registers().register(register)
    }

    fn frame_base(&self) -> Result<u128, NoValue> {
        let (pc, function) = (self.frame().pc, self.stack.functions[self.index]);
        let mut sources =
            function.and_then(|function| function.frame.as_deref()).into_iter().flat_map(|frame| &frame.base);
        match sources.find(|(range, _)| range.is_none_or(|range| range.contains(pc))) {
            _ if self.is_in_frame_base => Err(NoValue::bad(LocationError::NoFrameBase, "the frame base needs itself")),
            Some((_, ValueSource::Expression(base))) => {
                self.spend(base)?.number(&Self { is_in_frame_base: true, ..*self }, None)
            }
            _ => Err(NoValue::bad(LocationError::NoFrameBase, "its function has no frame base here")),
        }
    }

    fn cfa(&self) -> Result<Address, NoValue> {
        self.registers().cfa()
    }

    fn argument(&self, argument: Argument) -> Result<Number, NoValue> {
        let given = self.given_by_caller(argument).ok_or(NoValue::OptimizedOut)?;
        self.spend(given)?.typed_number(&Self { index: self.index + 1, is_in_frame_base: false, ..*self })
    }
}
