//! Lowers statements to instructions.

use super::assembler::{SCRATCH, operand};
use super::builder::MethodBuilder;
use super::live::{check_name, named};
use super::lower::Lowerer;
use super::resolve::NameOccurrence;
use super::unit::{Entity, Try};
use crate::format::Inexpressible;
use crate::format::ark::opcodes::op;
use crate::model::{Name, Pc};
use crate::program::{Action, Body, Call, Expr, FunctionDef, LambdaArgument, LineColumn, ProbeSite, Statement};

/// A call's arguments follow its receiver.
const RECEIVER: u16 = SCRATCH + 1;

impl<'p> Lowerer<'p> {
    pub fn statements(&mut self, builder: &mut MethodBuilder, body: &'p Body) -> Result<(), Inexpressible> {
        body.statements.iter().try_for_each(|statement| self.statement(builder, statement))
    }

    fn statement(
        &mut self,
        builder: &mut MethodBuilder,
        Statement { spot, action }: &'p Statement,
    ) -> Result<(), Inexpressible> {
        self.move_to(builder, *spot);
        match action {
            Action::Let { name, value } => self.assign(builder, name, value)?,
            Action::Work(value) => self.value(builder, value)?,
            Action::Probe(probe) => {
                let (function, pc) = (builder.truth.name().clone(), Pc(builder.asm.pc().into()));
                self.output.probes.push(ProbeSite { probe: *probe, function, pc });
                self.consider_pause(builder, true);
                builder.asm.emit(op::DEBUGGER, &[]);
            }
            Action::Suspend => builder.asm.emit(op::NOP, &[]),
            Action::Block(body) | Action::Object(body) => self.block(builder, body)?,
            Action::If { condition, then, otherwise } => self.branch(builder, condition, then, otherwise.as_ref())?,
            Action::Loop { count, body } => self.repeat(builder, *count, body)?,
            Action::Try { body, finally } => self.guard(builder, body, finally)?,
            Action::Call(call) => self.call(builder, call, *spot)?,
            Action::Invoke { lambda, arguments } => {
                clear_receiver(builder);
                for (register, argument) in (RECEIVER + 1..).zip(arguments) {
                    self.value(builder, argument)?;
                    builder.asm.store(register);
                }
                self.load(builder, self.resolution.declaration(lambda))?;
                emit_call(builder, arguments.len() as u8);
            }
            // `Program::structure` leaves none of these.
            Action::Set { .. } | Action::For(_) | Action::While(_) | Action::Switch(_) | Action::Labelled { .. } => {}
            Action::Break | Action::Continue | Action::Goto(_) | Action::Return(_) => {}
        }
        Ok(())
    }

    fn value(&self, builder: &mut MethodBuilder, value: &Expr) -> Result<(), Inexpressible> {
        match value {
            Expr::Variable(name) => self.load(builder, self.resolution.declaration(name))?,
            constant => builder.asm.load_integer(constant.as_short()),
        }
        Ok(())
    }

    fn assign(&mut self, builder: &mut MethodBuilder, name: &Name, value: &Expr) -> Result<(), Inexpressible> {
        let declaration = NameOccurrence::of(name);
        if !self.style.hoists {
            if !self.resolution.is_captured(declaration) {
                check_name(name)?;
                let register = builder.allocate()?;
                self.value(builder, value)?;
                builder.asm.store(register);
                self.open_local(builder, declaration, name.clone(), register);
                return Ok(());
            }
            self.declare(builder, named([name])?)?;
        }
        self.value(builder, value)?;
        self.store(builder, declaration)
    }

    fn block(&mut self, builder: &mut MethodBuilder, body: &'p Body) -> Result<(), Inexpressible> {
        let outside = self.outside(builder);
        builder.open_block();
        self.declare(builder, named(self.hoisted(body))?)?;
        self.statements(builder, body)?;
        self.move_to(builder, body.close);
        self.restore(builder, &outside);
        Ok(())
    }

    fn branch(
        &mut self,
        builder: &mut MethodBuilder,
        condition: &Expr,
        then: &'p Body,
        otherwise: Option<&'p Body>,
    ) -> Result<(), Inexpressible> {
        self.value(builder, condition)?;
        let mut skip = builder.asm.jump_forward(op::JUMP_IF_ZERO_32);
        self.block(builder, then)?;
        if let Some(otherwise) = otherwise {
            let to_otherwise = std::mem::replace(&mut skip, builder.asm.jump_forward(op::JUMP_32));
            builder.asm.land(to_otherwise);
            self.block(builder, otherwise)?;
        }
        builder.asm.land(skip);
        Ok(())
    }

    fn repeat(&mut self, builder: &mut MethodBuilder, count: u8, body: &'p Body) -> Result<(), Inexpressible> {
        let counter = builder.allocate()?;
        builder.asm.load_integer(count.into());
        let top = builder.asm.pc();
        builder.asm.store(counter);
        self.block(builder, body)?;
        builder.asm.load(counter);
        builder.asm.emit(op::DECREMENT, &[0]);
        builder.asm.jump_back(op::JUMP_UNLESS_ZERO_32, top);
        builder.next_register = counter;
        Ok(())
    }

    /// Both paths share one copy of `finally`. A register then says whether to throw again.
    fn guard(&mut self, builder: &mut MethodBuilder, body: &'p Body, finally: &'p Body) -> Result<(), Inexpressible> {
        let thrown = builder.allocate()?;
        let start = builder.asm.pc();
        self.block(builder, body)?;
        builder.asm.load_integer(0);
        let end = builder.asm.pc();
        builder.asm.store(thrown);
        let over_handler = builder.asm.jump_forward(op::JUMP_32);
        let handler_start = builder.asm.pc();
        builder.asm.store(thrown);
        builder.tries.push(Try { start, end, handler_start, handler_end: builder.asm.pc() });
        builder.asm.land(over_handler);
        self.block(builder, finally)?;
        builder.asm.load(thrown);
        let over_throw = builder.asm.jump_forward(op::JUMP_IF_ZERO_32);
        builder.asm.emit(op::THROW, &[]);
        builder.asm.land(over_throw);
        builder.next_register = thrown;
        Ok(())
    }

    fn call(&mut self, builder: &mut MethodBuilder, call: &'p Call, spot: LineColumn) -> Result<(), Inexpressible> {
        let callee = &self.program[call.callee];
        if !callee.method {
            clear_receiver(builder);
        }
        let mut register = RECEIVER + u16::from(!callee.method);
        for (index, parameter) in callee.parameters.iter().enumerate() {
            let default = Expr::short(parameter.default.unwrap_or_default());
            self.value(builder, call.arguments.get(index).unwrap_or(&default))?;
            builder.asm.store(register);
            register += 1;
        }
        for argument in &call.lambdas {
            match argument {
                LambdaArgument::Literal(lambda) => self.define_lambda(builder, lambda)?,
                LambdaArgument::Forward(name) => self.load(builder, self.resolution.declaration(name))?,
            }
            builder.asm.store(register);
            register += 1;
        }
        self.move_to(builder, spot);
        self.load_function(builder, callee)?;
        emit_call(builder, (register - RECEIVER - 1) as u8);
        Ok(())
    }

    fn load_function(&mut self, builder: &mut MethodBuilder, function: &FunctionDef) -> Result<(), Inexpressible> {
        let module = self.current_module();
        let source = &self.program.files[function.file.0];
        if let Some(index) = module.imports.iter().position(|link| link.there == function.name) {
            builder.asm.emit(op::LOAD_IMPORT, &operand(index)?.to_le_bytes());
        } else if let Some(request) = module.requests.iter().position(|known| known == source) {
            builder.asm.emit(op::LOAD_NAMESPACE, &operand(request)?.to_le_bytes());
            let [low, high] = self.entity(Entity::String(function.name.clone()))?.to_le_bytes();
            builder.asm.emit(op::LOAD_PROPERTY, &[0, low, high]);
        } else if let Some(index) = self.export_index(&function.name) {
            builder.asm.emit(op::LOAD_EXPORT, &operand(index)?.to_le_bytes());
        } else {
            self.load(builder, NameOccurrence::of(&function.name))?;
        }
        Ok(())
    }
}

fn clear_receiver(builder: &mut MethodBuilder) {
    builder.asm.emit(op::LOAD_UNDEFINED, &[]);
    builder.asm.store(RECEIVER);
}

/// Calls the function in the accumulator.
fn emit_call(builder: &mut MethodBuilder, arguments: u8) {
    builder.asm.emit(op::CALL_WITH_THIS, &[arguments, 0, RECEIVER as u8]);
}
