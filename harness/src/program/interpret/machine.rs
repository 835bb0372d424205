//! The state of a program that is being interpreted: its calls and their variables.

use std::rc::Rc;

use super::execution::{Execution, RunningFrame, Visit};
use crate::model::Name;
use crate::program::{Expr, Lambda, NodeId, Pointee, Program, Scalar, Value, VariableRef};

pub const VALID: &str = "the program is valid";

/// An index into [`Interpreter::slots`].
pub type SlotIndex = usize;

/// A variable, or with a path of indexes a part of it.
#[derive(Clone)]
pub struct SlotPart {
    pub slot: SlotIndex,
    pub path: Vec<usize>,
}

#[derive(Clone)]
pub enum SlotValue {
    Data(Value),
    Pointer(SlotPart),
}

pub struct Slot<'p> {
    pub name: &'p Name,
    level: usize,
    pub stored: SlotValue,
}

/// What names mean in a running function or lambda.
#[derive(Clone)]
pub struct Environment<'p> {
    pub visible: Vec<SlotIndex>,
    pub lambdas: Vec<(&'p Name, Rc<Closure<'p>>)>,
    /// The level of the function whose source this is.
    pub function_level: usize,
}

pub struct Closure<'p> {
    pub lambda: &'p Lambda,
    pub environment: Environment<'p>,
}

pub struct RunningCall<'p> {
    pub environment: Environment<'p>,
    pub statement: Option<NodeId>,
}

pub struct Interpreter<'p, 'o> {
    pub program: &'p Program,
    pub slots: Vec<Slot<'p>>,
    /// Outermost first.
    pub calls: Vec<RunningCall<'p>>,
    pub execution: Execution,
    pub steps: usize,
    pub nesting: usize,
    pub has_inexact_float: bool,
    pub observe: &'o mut dyn FnMut(&Expr, Scalar),
}

impl From<Scalar> for SlotValue {
    fn from(scalar: Scalar) -> Self {
        Self::Data(Value::Scalar(scalar))
    }
}

impl<'p, 'o> Interpreter<'p, 'o> {
    pub fn new(program: &'p Program, observe: &'o mut dyn FnMut(&Expr, Scalar)) -> Self {
        let (slots, calls, execution, steps, nesting, has_inexact_float) = Default::default();
        Self { program, slots, calls, execution, steps, nesting, has_inexact_float, observe }
    }

    pub fn visit(&mut self) {
        let frame = |call: &RunningCall<'_>| RunningFrame {
            statement: call.statement.expect("a running call stands at a statement"),
            variables: call.environment.visible.iter().map(|&slot| (self.reference(slot), self.value(slot))).collect(),
        };
        let frames: Vec<RunningFrame> = self.calls.iter().rev().map(frame).collect();
        self.steps += frames.iter().map(|frame| frame.variables.len()).sum::<usize>();
        self.execution.visits.push(Visit { frames, globals: self.execution.globals });
    }

    fn reference(&self, slot: SlotIndex) -> VariableRef {
        VariableRef { level: self.slots[slot].level, declaration: NodeId::of_declaration(self.slots[slot].name) }
    }

    fn value(&self, slot: SlotIndex) -> Value {
        match &self.slots[slot].stored {
            SlotValue::Data(value) => value.clone(),
            SlotValue::Pointer(target) => {
                let pointee = Pointee { variable: self.reference(target.slot), path: target.path.clone() };
                Value::Pointer(pointee, Box::new(self.load(target).clone()))
            }
        }
    }

    pub fn load(&self, place: &SlotPart) -> &Value {
        let SlotValue::Data(whole) = &self.slots[place.slot].stored else { unreachable!("{VALID}") };
        whole.part(&place.path).expect(VALID)
    }

    pub fn store(&mut self, place: &SlotPart, value: Value) {
        let SlotValue::Data(whole) = &mut self.slots[place.slot].stored else { unreachable!("{VALID}") };
        whole.set_part(&place.path, value).expect(VALID);
    }

    pub fn current(&mut self) -> &mut RunningCall<'p> {
        self.calls.last_mut().expect("a call is running")
    }

    pub fn environment(&self) -> &Environment<'p> {
        &self.calls[self.calls.len() - 1].environment
    }

    pub fn declare(&mut self, name: &'p Name, stored: SlotValue) {
        let slot = self.slots.len();
        self.slots.push(Slot { name, level: self.calls.len() - 1, stored });
        self.current().environment.visible.push(slot);
    }

    pub fn closure(&self, name: &Name) -> Rc<Closure<'p>> {
        self.environment().lambdas.iter().find(|(parameter, _)| *parameter == name).expect(VALID).1.clone()
    }
}
