//! Runs a valid program, and notes every variable of every frame each time that it reaches a probe.
//!
//! This is the truth that compilers are held to. It reads the program alone.

use std::rc::Rc;

use super::{
    Action, Body, Call, CountedLoop, Expr, FunctionDef, Int, IntType, Lambda, LambdaArgument, MEMORY_CELLS, Operator,
    Program, Statement,
};
use crate::model::Name;

const MAX_STEPS: usize = 4_000_000;
const MAX_VISITS: usize = 20_000;
const MAX_NESTING: usize = 200;

/// Names a statement or a variable's declaration by where it lies in memory, for as long as its program is borrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

impl NodeId {
    pub fn of_statement(statement: &Statement) -> Self {
        Self(std::ptr::from_ref(statement).addr())
    }

    pub fn of_declaration(name: &Name) -> Self {
        Self(std::ptr::from_ref(name).addr())
    }
}

/// Why a program has no meaning to hold a compiler to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("the program runs beyond a limit: {MAX_STEPS} steps, {MAX_VISITS} probes, or {MAX_NESTING} nested bodies")]
    TooLong,
    #[error("the counter of a `for` loop overflows")]
    CounterOverflow,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(Int),
    Struct(Vec<Int>),
    /// With what it points to now.
    Pointer(Pointee, Int),
}

/// A variable, or a field of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointee {
    pub variable: VariableRef,
    pub field: Option<usize>,
}

/// One variable of one running call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableRef {
    /// How many calls lie around the one that declared it.
    pub level: usize,
    pub declaration: NodeId,
}

/// What a program has computed, apart from its variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Globals {
    /// The exclusive or of all that `work` was given.
    pub sink: u64,
    pub memory: [u32; MEMORY_CELLS],
}

/// A probe is reached.
#[derive(Clone, Debug)]
pub struct Visit {
    /// Innermost first.
    pub frames: Vec<RunningFrame>,
    pub globals: Globals,
}

#[derive(Clone, Debug)]
pub struct RunningFrame {
    /// The probe or call at which it stands.
    pub statement: NodeId,
    /// Those whose declarations have run, outermost first. A lambda's start with those around its source.
    pub variables: Vec<(VariableRef, Value)>,
}

#[derive(Clone, Debug, Default)]
pub struct Execution {
    pub visits: Vec<Visit>,
    /// Those at the end.
    pub globals: Globals,
}

impl Program {
    /// Calls the entry, with zeros for any parameters.
    pub fn interpret(&self) -> Result<Execution, RunError> {
        self.interpret_observing(&mut |_, _| {})
    }

    /// Also tells `observe` of each integer that an expression gives.
    pub fn interpret_observing(&self, observe: &mut dyn FnMut(&Expr, Int)) -> Result<Execution, RunError> {
        let (slots, calls, execution) = Default::default();
        let mut machine = Interpreter { program: self, slots, calls, execution, steps: 0, nesting: 0, observe };
        if let Some(entry) = self.functions.last() {
            machine.function(entry, Vec::new(), Vec::new())?;
        }
        Ok(machine.execution)
    }
}

/// An index into [`Interpreter::slots`].
type SlotIndex = usize;

#[derive(Clone)]
enum SlotValue {
    Int(Int),
    Struct(Vec<Int>),
    Pointer(SlotIndex, Option<usize>),
}

struct Slot<'p> {
    name: &'p Name,
    level: usize,
    stored: SlotValue,
}

/// What names mean in a running function or lambda.
#[derive(Clone)]
struct Environment<'p> {
    visible: Vec<SlotIndex>,
    lambdas: Vec<(&'p Name, Rc<Closure<'p>>)>,
    /// The level of the function whose source this is.
    function_level: usize,
}

struct Closure<'p> {
    lambda: &'p Lambda,
    environment: Environment<'p>,
}

struct RunningCall<'p> {
    environment: Environment<'p>,
    statement: Option<NodeId>,
}

/// How a statement ends.
enum Flow {
    Next,
    Break,
    /// From the function that runs at this level.
    Return(usize, Option<Int>),
}

struct Interpreter<'p, 'o> {
    program: &'p Program,
    slots: Vec<Slot<'p>>,
    /// Outermost first.
    calls: Vec<RunningCall<'p>>,
    execution: Execution,
    steps: usize,
    nesting: usize,
    observe: &'o mut dyn FnMut(&Expr, Int),
}

const VALID: &str = "the program is valid";

impl<'p> Interpreter<'p, '_> {
    fn function(
        &mut self,
        function: &'p FunctionDef,
        mut arguments: Vec<SlotValue>,
        lambdas: Vec<Rc<Closure<'p>>>,
    ) -> Result<Flow, RunError> {
        let left_out = &function.parameters[arguments.len()..];
        arguments.extend(left_out.iter().map(|parameter| SlotValue::Int(parameter.default.unwrap_or(0).into())));
        let lambdas = function.lambda_parameters.iter().map(|parameter| &parameter.name).zip(lambdas).collect();
        let parameters = function.parameters.iter().map(|parameter| &parameter.name).zip(arguments).collect();
        self.enter(
            Environment { visible: Vec::new(), lambdas, function_level: self.calls.len() },
            parameters,
            &function.body,
        )
    }

    fn enter(
        &mut self,
        environment: Environment<'p>,
        parameters: Vec<(&'p Name, SlotValue)>,
        body: &'p Body,
    ) -> Result<Flow, RunError> {
        self.calls.push(RunningCall { environment, statement: None });
        let flow = self.block(parameters, |machine| machine.body(body))?;
        self.calls.pop();
        Ok(flow)
    }

    /// Runs `inside` with more variables, which then end along with those that it declared.
    fn block(
        &mut self,
        variables: Vec<(&'p Name, SlotValue)>,
        inside: impl FnOnce(&mut Self) -> Result<Flow, RunError>,
    ) -> Result<Flow, RunError> {
        let (slots, visible) = (self.slots.len(), self.environment().visible.len());
        variables.into_iter().for_each(|(name, stored)| self.declare(name, stored));
        let flow = inside(self)?;
        self.slots.truncate(slots);
        self.current().environment.visible.truncate(visible);
        Ok(flow)
    }

    fn body(&mut self, body: &'p Body) -> Result<Flow, RunError> {
        (self.steps, self.nesting) = (self.steps + 1 + body.statements.len(), self.nesting + 1);
        if self.steps > MAX_STEPS || self.nesting > MAX_NESTING || self.execution.visits.len() > MAX_VISITS {
            return Err(RunError::TooLong);
        }
        let flow = self.block(Vec::new(), |machine| {
            for statement in &body.statements {
                machine.current().statement = Some(NodeId::of_statement(statement));
                match machine.action(&statement.action)? {
                    Flow::Next => {}
                    other => return Ok(other),
                }
            }
            Ok(Flow::Next)
        });
        self.nesting -= 1;
        flow
    }

    fn action(&mut self, action: &'p Action) -> Result<Flow, RunError> {
        match action {
            Action::Let { name, value } => {
                let stored = self.evaluate(value);
                self.declare(name, stored);
            }
            Action::Set { target, value } => {
                let stored = self.evaluate(value);
                self.assign(target, stored);
            }
            Action::Work(value) => self.execution.globals.sink ^= self.int(value).value() as u64,
            Action::Probe(_) => self.visit(),
            Action::Suspend => {}
            Action::Block(body) => return self.body(body),
            Action::If { condition, then, otherwise } => {
                let taken = if self.int(condition).value() != 0 { Some(then) } else { otherwise.as_ref() };
                return taken.map_or(Ok(Flow::Next), |body| self.body(body));
            }
            Action::Loop { count, body } => {
                for _ in 0..*count {
                    if let Some(flow) = self.turn(body)? {
                        return Ok(flow);
                    }
                }
            }
            Action::For(counted) => return self.count(counted),
            Action::Try { body, finally } => {
                // A lambda that returns from inside the finally block overrides what the body was about to do.
                let (pending, last) = (self.body(body)?, self.body(finally)?);
                return Ok(if matches!(last, Flow::Next) { pending } else { last });
            }
            Action::Object(body) => return self.enter(self.environment().clone(), Vec::new(), body),
            Action::Call(call) => return self.call(call),
            Action::Invoke { lambda, arguments } => {
                let closure = self.closure(lambda);
                let arguments = arguments.iter().map(|argument| self.evaluate(argument));
                let parameters = closure.lambda.parameters.iter().zip(arguments).collect();
                return self.enter(closure.environment.clone(), parameters, &closure.lambda.body);
            }
            Action::Break => return Ok(Flow::Break),
            Action::Return(value) => {
                let value = value.as_ref().map(|value| self.int(value));
                return Ok(Flow::Return(self.environment().function_level, value));
            }
        }
        Ok(Flow::Next)
    }

    /// Runs a loop's body once. Gives how the loop ends, if it does.
    fn turn(&mut self, body: &'p Body) -> Result<Option<Flow>, RunError> {
        Ok(match self.body(body)? {
            Flow::Next => None,
            Flow::Break => Some(Flow::Next),
            returned @ Flow::Return(..) => Some(returned),
        })
    }

    fn count(&mut self, CountedLoop { counter, start, end, step, body }: &'p CountedLoop) -> Result<Flow, RunError> {
        let (mut now, end, step) = (self.int(start), self.int(end), i128::from(*step));
        self.block(vec![(counter, SlotValue::Int(now))], |machine| {
            let slot = machine.slots.len() - 1;
            while (end.value() - now.value()).signum() == step.signum() {
                if let Some(flow) = machine.turn(body)? {
                    return Ok(flow);
                }
                now = now.ty.exactly(now.value() + step).ok_or(RunError::CounterOverflow)?;
                machine.slots[slot].stored = SlotValue::Int(now);
            }
            Ok(Flow::Next)
        })
    }

    fn call(&mut self, call: &'p Call) -> Result<Flow, RunError> {
        let arguments = call.arguments.iter().map(|argument| self.evaluate(argument)).collect();
        let closure = |argument: &'p LambdaArgument| match argument {
            LambdaArgument::Literal(lambda) => Rc::new(Closure { lambda, environment: self.environment().clone() }),
            LambdaArgument::Forward(name) => self.closure(name),
        };
        let lambdas = call.lambdas.iter().map(closure).collect();
        let result = match self.function(&self.program[call.callee], arguments, lambdas)? {
            further @ Flow::Return(level, _) if level < self.calls.len() => return Ok(further),
            Flow::Return(_, result) => result,
            Flow::Next | Flow::Break => None,
        };
        if let (Some(name), Some(result)) = (&call.result, result) {
            self.declare(name, SlotValue::Int(result));
        }
        Ok(Flow::Next)
    }

    fn visit(&mut self) {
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
        match self.slots[slot].stored.clone() {
            SlotValue::Int(int) => Value::Int(int),
            SlotValue::Struct(fields) => Value::Struct(fields),
            SlotValue::Pointer(target, field) => {
                Value::Pointer(Pointee { variable: self.reference(target), field }, self.load((target, field)))
            }
        }
    }

    fn current(&mut self) -> &mut RunningCall<'p> {
        self.calls.last_mut().expect("a call is running")
    }

    fn environment(&self) -> &Environment<'p> {
        &self.calls[self.calls.len() - 1].environment
    }

    fn declare(&mut self, name: &'p Name, stored: SlotValue) {
        let slot = self.slots.len();
        self.slots.push(Slot { name, level: self.calls.len() - 1, stored });
        self.current().environment.visible.push(slot);
    }

    fn closure(&self, name: &Name) -> Rc<Closure<'p>> {
        self.environment().lambdas.iter().find(|(own, _)| *own == name).expect(VALID).1.clone()
    }

    /// The slot and field that a variable, field or pointee means.
    fn locate(&self, place: &Expr) -> (SlotIndex, Option<usize>) {
        let name = place.variable().expect(VALID);
        let slot = *self.environment().visible.iter().rfind(|&&slot| self.slots[slot].name == name).expect(VALID);
        match (place, &self.slots[slot].stored) {
            (Expr::Field(_, field), _) => (slot, Some(*field)),
            (_, &SlotValue::Pointer(target, field)) => (target, field),
            _ => (slot, None),
        }
    }

    fn load(&self, (slot, field): (SlotIndex, Option<usize>)) -> Int {
        match (&self.slots[slot].stored, field) {
            (SlotValue::Int(int), None) => *int,
            (SlotValue::Struct(fields), Some(field)) => fields[field],
            _ => unreachable!("{VALID}"),
        }
    }

    fn cell(&mut self, index: &Expr) -> &mut u32 {
        let index = self.int(index).value().rem_euclid(MEMORY_CELLS as i128);
        &mut self.execution.globals.memory[index as usize]
    }

    fn assign(&mut self, target: &Expr, stored: SlotValue) {
        if let (Expr::Apply(_, index), SlotValue::Int(int)) = (target, &stored) {
            *self.cell(&index[0]) = int.value() as u32;
            return;
        }
        let (slot, field) = self.locate(target);
        match (&mut self.slots[slot].stored, field, stored) {
            (SlotValue::Struct(fields), Some(field), SlotValue::Int(int)) => fields[field] = int,
            (whole, _, stored) => *whole = stored,
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> SlotValue {
        match expr {
            Expr::Apply(Operator::Struct, fields) => {
                SlotValue::Struct(fields.iter().map(|field| self.int(field)).collect())
            }
            Expr::Apply(Operator::Address, place) => {
                let (slot, field) = self.locate(&place[0]);
                SlotValue::Pointer(slot, field)
            }
            Expr::Variable(_) if let whole @ SlotValue::Struct(_) = &self.slots[self.locate(expr).0].stored => {
                whole.clone()
            }
            _ => SlotValue::Int(self.int(expr)),
        }
    }

    fn int(&mut self, expr: &Expr) -> Int {
        self.steps += 1;
        let int = match expr {
            Expr::Constant(int) | Expr::Input(int) => *int,
            Expr::Variable(_) | Expr::Field(..) | Expr::Pointee(_) => self.load(self.locate(expr)),
            Expr::Apply(Operator::Memory, index) => IntType::U32.wrap((*self.cell(&index[0])).into()),
            Expr::Apply(operator, operands) => {
                let operands: Vec<Int> = operands.iter().map(|operand| self.int(operand)).collect();
                apply(*operator, &operands)
            }
        };
        (self.observe)(expr, int);
        int
    }
}

fn apply(operator: Operator, operands: &[Int]) -> Int {
    let (truth, is_set) = (|holds: bool| Int::from(i16::from(holds)), |int: Int| int.value() != 0);
    match (operator, operands) {
        (Operator::Convert(ty), [only]) => ty.wrap(only.value()),
        (Operator::Negate, [only]) => only.ty.wrap(-only.value()),
        (Operator::Not, [only]) => only.ty.wrap(!only.value()),
        (Operator::Arithmetic(arithmetic), &[left, right]) => arithmetic.apply(left, right),
        (Operator::Compare(comparison), &[left, right]) => truth(comparison.holds(left, right)),
        (Operator::Both, &[left, right]) => truth(is_set(left) && is_set(right)),
        (Operator::Either, &[left, right]) => truth(is_set(left) || is_set(right)),
        (Operator::Select, &[condition, then, otherwise]) => {
            if is_set(condition) {
                then
            } else {
                otherwise
            }
        }
        _ => unreachable!("{VALID}"),
    }
}
