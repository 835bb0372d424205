//! Lowers statements to instructions.

use super::assembler::{SCRATCH, operand};
use super::draft::Draft;
use super::lower::Lowerer;
use super::resolve::Mention;
use super::unit::{Entity, Try};
use super::variables::{check_name, named};
use crate::format::Inexpressible;
use crate::format::ark::opcodes::op;
use crate::model::{Name, Pc};
use crate::program::{Action, Body, Call, Expr, FunctionDef, LambdaArgument, ProbeSite, Spot, Statement};

/// A call's arguments follow its receiver.
const RECEIVER: u16 = SCRATCH + 1;

impl<'p> Lowerer<'p> {
    pub fn statements(&mut self, draft: &mut Draft, body: &'p Body) -> Result<(), Inexpressible> {
        body.statements.iter().try_for_each(|statement| self.statement(draft, statement))
    }

    fn statement(&mut self, draft: &mut Draft, Statement { spot, action }: &'p Statement) -> Result<(), Inexpressible> {
        self.move_to(draft, *spot);
        match action {
            Action::Let { name, value } => self.assign(draft, name, value)?,
            Action::Work(value) => self.value(draft, value)?,
            Action::Probe(probe) => {
                let (function, pc) = (draft.truth.name().clone(), Pc(draft.asm.pc().into()));
                self.output.probes.push(ProbeSite { probe: *probe, function, pc });
                self.consider_pause(draft, true);
                draft.asm.emit(op::DEBUGGER, &[]);
            }
            Action::Suspend => draft.asm.emit(op::NOP, &[]),
            Action::Block(body) => self.block(draft, body)?,
            Action::If { condition, then, otherwise } => self.branch(draft, condition, then, otherwise.as_ref())?,
            Action::Loop { count, body } => self.repeat(draft, *count, body)?,
            Action::Try { body, finally } => self.guard(draft, body, finally)?,
            Action::Call(call) => self.call(draft, call, *spot)?,
            Action::Invoke { lambda, arguments } => {
                clear_receiver(draft);
                for (register, argument) in (RECEIVER + 1..).zip(arguments) {
                    self.value(draft, argument)?;
                    draft.asm.store(register);
                }
                self.load(draft, self.resolution.declaration(lambda))?;
                emit_call(draft, arguments.len() as u8);
            }
            // `Program::structure` leaves none of these.
            Action::Set { .. } | Action::For(_) | Action::Break | Action::Return(_) => {}
        }
        Ok(())
    }

    fn value(&self, draft: &mut Draft, value: &Expr) -> Result<(), Inexpressible> {
        match value {
            Expr::Variable(name) => self.load(draft, self.resolution.declaration(name))?,
            constant => draft.asm.load_integer(constant.as_short()),
        }
        Ok(())
    }

    fn assign(&mut self, draft: &mut Draft, name: &Name, value: &Expr) -> Result<(), Inexpressible> {
        let declaration = Mention::of(name);
        if !self.style.hoists {
            if !self.resolution.is_captured(declaration) {
                check_name(name)?;
                let register = draft.allocate()?;
                self.value(draft, value)?;
                draft.asm.store(register);
                self.open_local(draft, declaration, name.clone(), register);
                return Ok(());
            }
            self.declare(draft, named([name])?)?;
        }
        self.value(draft, value)?;
        self.store(draft, declaration)
    }

    fn block(&mut self, draft: &mut Draft, body: &'p Body) -> Result<(), Inexpressible> {
        let outside = self.outside(draft);
        draft.open_block();
        self.declare(draft, named(self.hoisted(body))?)?;
        self.statements(draft, body)?;
        self.move_to(draft, body.close);
        self.restore(draft, &outside);
        Ok(())
    }

    fn branch(
        &mut self,
        draft: &mut Draft,
        condition: &Expr,
        then: &'p Body,
        otherwise: Option<&'p Body>,
    ) -> Result<(), Inexpressible> {
        self.value(draft, condition)?;
        let mut skip = draft.asm.jump_forward(op::JUMP_IF_ZERO_32);
        self.block(draft, then)?;
        if let Some(otherwise) = otherwise {
            let to_otherwise = std::mem::replace(&mut skip, draft.asm.jump_forward(op::JUMP_32));
            draft.asm.land(to_otherwise);
            self.block(draft, otherwise)?;
        }
        draft.asm.land(skip);
        Ok(())
    }

    fn repeat(&mut self, draft: &mut Draft, count: u8, body: &'p Body) -> Result<(), Inexpressible> {
        let counter = draft.allocate()?;
        draft.asm.load_integer(count.into());
        let top = draft.asm.pc();
        draft.asm.store(counter);
        self.block(draft, body)?;
        draft.asm.load(counter);
        draft.asm.emit(op::DECREMENT, &[0]);
        draft.asm.jump_back(op::JUMP_UNLESS_ZERO_32, top);
        draft.next_register = counter;
        Ok(())
    }

    /// Both paths share one copy of `finally`. A register then says whether to throw again.
    fn guard(&mut self, draft: &mut Draft, body: &'p Body, finally: &'p Body) -> Result<(), Inexpressible> {
        let thrown = draft.allocate()?;
        let start = draft.asm.pc();
        self.block(draft, body)?;
        draft.asm.load_integer(0);
        let end = draft.asm.pc();
        draft.asm.store(thrown);
        let over_handler = draft.asm.jump_forward(op::JUMP_32);
        let handler_start = draft.asm.pc();
        draft.asm.store(thrown);
        draft.tries.push(Try { start, end, handler_start, handler_end: draft.asm.pc() });
        draft.asm.land(over_handler);
        self.block(draft, finally)?;
        draft.asm.load(thrown);
        let over_throw = draft.asm.jump_forward(op::JUMP_IF_ZERO_32);
        draft.asm.emit(op::THROW, &[]);
        draft.asm.land(over_throw);
        draft.next_register = thrown;
        Ok(())
    }

    fn call(&mut self, draft: &mut Draft, call: &'p Call, spot: Spot) -> Result<(), Inexpressible> {
        let callee = &self.program[call.callee];
        if !callee.method {
            clear_receiver(draft);
        }
        let mut register = RECEIVER + u16::from(!callee.method);
        for (index, parameter) in callee.parameters.iter().enumerate() {
            let default = Expr::short(parameter.default.unwrap_or_default());
            self.value(draft, call.arguments.get(index).unwrap_or(&default))?;
            draft.asm.store(register);
            register += 1;
        }
        for argument in &call.lambdas {
            match argument {
                LambdaArgument::Literal(lambda) => self.define_lambda(draft, lambda)?,
                LambdaArgument::Forward(name) => self.load(draft, self.resolution.declaration(name))?,
            }
            draft.asm.store(register);
            register += 1;
        }
        self.move_to(draft, spot);
        self.load_function(draft, callee)?;
        emit_call(draft, (register - RECEIVER - 1) as u8);
        Ok(())
    }

    fn load_function(&mut self, draft: &mut Draft, function: &FunctionDef) -> Result<(), Inexpressible> {
        let module = self.current_module();
        let source = &self.program.files[function.file.0];
        if let Some(index) = module.imports.iter().position(|link| link.there == function.name) {
            draft.asm.emit(op::LOAD_IMPORT, &operand(index)?.to_le_bytes());
        } else if let Some(request) = module.requests.iter().position(|known| known == source) {
            draft.asm.emit(op::LOAD_NAMESPACE, &operand(request)?.to_le_bytes());
            let [low, high] = self.entity(Entity::String(function.name.clone()))?.to_le_bytes();
            draft.asm.emit(op::LOAD_PROPERTY, &[0, low, high]);
        } else if let Some(index) = self.export_index(&function.name) {
            draft.asm.emit(op::LOAD_EXPORT, &operand(index)?.to_le_bytes());
        } else {
            self.load(draft, Mention::of(&function.name))?;
        }
        Ok(())
    }
}

fn clear_receiver(draft: &mut Draft) {
    draft.asm.emit(op::LOAD_UNDEFINED, &[]);
    draft.asm.store(RECEIVER);
}

/// Calls the function in the accumulator.
fn emit_call(draft: &mut Draft, arguments: u8) {
    draft.asm.emit(op::CALL_WITH_THIS, &[arguments, 0, RECEIVER as u8]);
}
