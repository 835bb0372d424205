//! Gives variables their registers and slots as scopes open and close.

use super::assembler::{Assembler, operand};
use super::builder::MethodBuilder;
use super::live::{LiveVariable, VariablePlace};
use super::lower::Lowerer;
use super::resolve::NameOccurrence;
use super::unit::Entity;
use crate::format::Inexpressible;
use crate::format::ark::opcodes::op;
use crate::model::{Name, Place, Storage};

/// What to go back to when a scope ends.
pub struct ScopeStart {
    live: usize,
    pub environments: usize,
    pub in_registers: usize,
    next_register: u16,
    pc: u32,
}

impl Lowerer<'_> {
    /// Brings variables into scope: the captured ones in one new environment, the others in registers.
    pub fn declare(
        &mut self,
        builder: &mut MethodBuilder,
        variables: Vec<(NameOccurrence, Name)>,
    ) -> Result<(), Inexpressible> {
        let mut captured = Vec::new();
        for (declaration, name) in variables {
            if self.resolution.is_captured(declaration) {
                let home = VariablePlace::Slot { environment: self.environments.len(), slot: operand(captured.len())? };
                captured.push(name.clone());
                self.live.push(LiveVariable { declaration, name, home });
            } else {
                let register = builder.allocate()?;
                self.open_local(builder, declaration, name, register);
            }
        }
        if !captured.is_empty() {
            let size = operand(captured.len())?;
            builder.asm.push_environment(size, self.entity(Entity::SlotNames(captured.clone()))?);
            builder.enter_environment(&captured);
            self.environments.push(captured);
            self.count_locations(0)?;
        }
        Ok(())
    }

    pub fn open_local(&mut self, builder: &mut MethodBuilder, declaration: NameOccurrence, name: Name, register: u16) {
        self.in_registers.push((builder.add(&name, Storage::Local), register, builder.asm.pc()));
        self.live.push(LiveVariable { declaration, name, home: VariablePlace::Register(register) });
    }

    pub fn outside(&self, builder: &MethodBuilder) -> ScopeStart {
        ScopeStart {
            live: self.live.len(),
            environments: self.environments.len(),
            in_registers: self.in_registers.len(),
            next_register: builder.next_register,
            pc: builder.asm.pc(),
        }
    }

    /// Ends the current scope and what was declared in it, and frees its registers for reuse.
    pub fn restore(&mut self, builder: &mut MethodBuilder, outside: &ScopeStart) {
        for _ in self.environments.drain(outside.environments..) {
            builder.asm.emit(op::POP_ENV, &[]);
            builder.leave_environment();
        }
        for (variable, register, start) in self.in_registers.drain(outside.in_registers..) {
            builder.locate(variable, Place::Register(register.into()), start);
        }
        self.live.truncate(outside.live);
        builder.next_register = outside.next_register;
        builder.close_scope(outside.pc);
    }

    pub fn load(&self, builder: &mut MethodBuilder, declaration: NameOccurrence) -> Result<(), Inexpressible> {
        self.access(builder, declaration, Assembler::load, Assembler::load_slot)
    }

    pub fn store(&self, builder: &mut MethodBuilder, declaration: NameOccurrence) -> Result<(), Inexpressible> {
        self.access(builder, declaration, Assembler::store, Assembler::store_slot)
    }

    fn access(
        &self,
        builder: &mut MethodBuilder,
        declaration: NameOccurrence,
        in_register: fn(&mut Assembler, u16),
        in_slot: fn(&mut Assembler, u16, u16),
    ) -> Result<(), Inexpressible> {
        let variable = self.live.iter().rfind(|live| live.declaration == declaration).expect("it has been resolved");
        match variable.home {
            VariablePlace::Register(register) => in_register(&mut builder.asm, register),
            VariablePlace::Slot { environment, slot } => {
                in_slot(&mut builder.asm, operand(self.environments.len() - 1 - environment)?, slot);
            }
        }
        Ok(())
    }
}
