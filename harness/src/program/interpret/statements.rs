//! Runs functions and their statements.

use std::rc::Rc;

use super::execution::{MAX_NESTING, MAX_STEPS, MAX_VISITS, RunError};
use super::machine::{Closure, Environment, Interpreter, RunningCall, SlotValue, VALID};
use crate::model::Name;
use crate::program::{
    Action, Body, Call, ConditionLoop, CountedLoop, FunctionDef, LambdaArgument, NodeId, Scalar, Switch, Value,
};

/// How a statement ends.
pub enum Flow<'p> {
    Next,
    Break,
    Continue,
    Goto(&'p Name),
    /// From the function that runs at this level.
    Return(usize, Option<Value>),
}

type FlowResult<'p> = Result<Flow<'p>, RunError>;

impl<'p> Interpreter<'p, '_> {
    pub fn function(
        &mut self,
        function: &'p FunctionDef,
        mut arguments: Vec<SlotValue>,
        lambdas: Vec<Rc<Closure<'p>>>,
    ) -> FlowResult<'p> {
        for left_out in &function.parameters[arguments.len()..] {
            arguments.push(Scalar::from(left_out.default.unwrap_or(0)).into());
        }
        let lambdas = function.lambda_parameters.iter().map(|parameter| &parameter.name).zip(lambdas).collect();
        let parameters = function.parameters.iter().map(|parameter| &parameter.name).zip(arguments).collect();
        let environment = Environment { visible: Vec::new(), lambdas, function_level: self.calls.len() };
        self.enter(environment, parameters, &function.body)
    }

    fn enter(
        &mut self,
        environment: Environment<'p>,
        parameters: Vec<(&'p Name, SlotValue)>,
        body: &'p Body,
    ) -> FlowResult<'p> {
        self.calls.push(RunningCall { environment, statement: None });
        let flow = self.block(parameters, |machine| machine.body(body))?;
        self.calls.pop();
        Ok(flow)
    }

    /// Runs `inside` with more variables, which then end along with those that it declared.
    fn block(
        &mut self,
        variables: Vec<(&'p Name, SlotValue)>,
        inside: impl FnOnce(&mut Self) -> FlowResult<'p>,
    ) -> FlowResult<'p> {
        let (slots, visible) = (self.slots.len(), self.environment().visible.len());
        for (name, stored) in variables {
            self.declare(name, stored);
        }
        let flow = inside(self)?;
        self.slots.truncate(slots);
        self.current().environment.visible.truncate(visible);
        Ok(flow)
    }

    fn body(&mut self, body: &'p Body) -> FlowResult<'p> {
        (self.steps, self.nesting) = (self.steps + 1 + body.statements.len(), self.nesting + 1);
        if self.has_inexact_float {
            return Err(RunError::InexactFloat);
        } else if self.steps > MAX_STEPS || self.nesting > MAX_NESTING || self.execution.visits.len() > MAX_VISITS {
            return Err(RunError::TooLong);
        }
        let flow = self.block(Vec::new(), |machine| {
            for statement in &body.statements {
                machine.current().statement = Some(NodeId::of_statement(statement));
                machine.execution.executed.insert(NodeId::of_statement(statement));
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

    fn action(&mut self, action: &'p Action) -> FlowResult<'p> {
        match action {
            Action::Let { name, value } => {
                let stored = self.evaluate(value);
                self.declare(name, stored);
            }
            Action::Set { target, value } => self.assign(target, value),
            Action::Work(value) if value.lent_variable().is_some() => {}
            Action::Work(value) => self.execution.globals.sink ^= self.scalar(value).value() as u64,
            Action::Probe(_) => self.visit(),
            Action::Suspend => {}
            Action::Block(body) => return self.body(body),
            Action::If { condition, then, otherwise } => {
                let taken = if self.scalar(condition).is_zero() { otherwise.as_ref() } else { Some(then) };
                return taken.map_or(Ok(Flow::Next), |body| self.body(body));
            }
            Action::Loop { count, body } => return self.repeat(body, |_, turns| Ok(turns < usize::from(*count))),
            Action::While(ConditionLoop { condition, tests_last, body }) => {
                return self.repeat(body, |machine, turns| {
                    Ok((*tests_last && turns == 0) || !machine.scalar(condition).is_zero())
                });
            }
            Action::For(counted) => return self.count(counted),
            Action::Switch(switch) => return self.switch(switch),
            Action::Labelled { label, body } => match self.body(body)? {
                Flow::Goto(target) if target == label => {}
                other => return Ok(other),
            },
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
            Action::Continue => return Ok(Flow::Continue),
            Action::Goto(label) => return Ok(Flow::Goto(label)),
            Action::Return(value) => {
                let value = value.as_ref().map(|value| self.data(value));
                return Ok(Flow::Return(self.environment().function_level, value));
            }
        }
        Ok(Flow::Next)
    }

    /// `goes_on` is told how many turns are done.
    fn repeat(
        &mut self,
        body: &'p Body,
        mut goes_on: impl FnMut(&mut Self, usize) -> Result<bool, RunError>,
    ) -> FlowResult<'p> {
        let mut turns = 0;
        while goes_on(self, turns)? {
            match self.body(body)? {
                Flow::Next | Flow::Continue => turns += 1,
                Flow::Break => break,
                further @ (Flow::Goto(_) | Flow::Return(..)) => return Ok(further),
            }
        }
        Ok(Flow::Next)
    }

    fn count(&mut self, CountedLoop { counter, start, end, step, body }: &'p CountedLoop) -> FlowResult<'p> {
        let (first, end, slot) = (self.scalar(start), self.scalar(end), self.slots.len());
        let mut now = first;
        let goes_on = |machine: &mut Self, turns: usize| {
            if turns > 0 {
                let next = now.value().checked_add((*step).into()).and_then(|next| now.ty.exactly(next));
                now = next.ok_or(RunError::CounterOverflow)?;
                machine.slots[slot].stored = now.into();
            }
            Ok(end.order(now) == step.cmp(&0))
        };
        self.block(vec![(counter, first.into())], |machine| machine.repeat(body, goes_on))
    }

    fn switch(&mut self, Switch { subject, arms, otherwise }: &'p Switch) -> FlowResult<'p> {
        let (chosen, held) = match self.data(subject) {
            Value::Variant(index, held) => (index as i128, held),
            other => (other.as_scalar().expect(VALID).value(), None),
        };
        for arm in arms.iter().skip_while(|arm| arm.values.iter().all(|value| value.value() != chosen)) {
            let binding = arm.binding.as_ref().zip(held.as_deref().cloned().map(SlotValue::Data));
            let flow = self.block(Vec::from_iter(binding), |machine| machine.body(&arm.body))?;
            if !arm.falls_through || !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        self.body(otherwise)
    }

    fn call(&mut self, call: &'p Call) -> FlowResult<'p> {
        let arguments = call.arguments.iter().map(|argument| self.evaluate(argument)).collect();
        let closure = |argument: &'p LambdaArgument| match argument {
            LambdaArgument::Literal(lambda) => Rc::new(Closure { lambda, environment: self.environment().clone() }),
            LambdaArgument::Forward(name) => self.closure(name),
        };
        let lambdas = call.lambdas.iter().map(closure).collect();
        match self.function(&self.program[call.callee], arguments, lambdas)? {
            further @ Flow::Return(level, _) if level < self.calls.len() => return Ok(further),
            Flow::Return(_, Some(result)) if let Some(name) = &call.result => {
                self.declare(name, SlotValue::Data(result))
            }
            _ => {}
        }
        Ok(Flow::Next)
    }
}
