//! Gives variables their registers and slots as scopes open and close.

use super::assembler::{Assembler, operand};
use super::draft::Draft;
use super::lower::Lowerer;
use super::resolve::Mention;
use super::unit::Entity;
use crate::format::Inexpressible;
use crate::format::ark::names::{self, THIS, TOP_LEVEL};
use crate::format::ark::opcodes::op;
use crate::model::{Name, Place, Storage};

#[derive(Clone, Copy)]
pub enum Home {
    Register(u16),
    /// Environments count from the outermost.
    Slot {
        environment: usize,
        slot: u16,
    },
}

/// A variable that is in scope, in the method being lowered or in one around it.
#[derive(Clone)]
pub struct Live {
    pub declaration: Mention,
    pub name: Name,
    pub home: Home,
}

/// What to go back to when a scope ends.
pub struct Outside {
    live: usize,
    pub environments: usize,
    pub in_registers: usize,
    next_register: u16,
    pc: u32,
}

impl Lowerer<'_> {
    /// Brings variables into scope: the captured ones in one new environment, the others in registers.
    pub fn declare(&mut self, draft: &mut Draft, variables: Vec<(Mention, Name)>) -> Result<(), Inexpressible> {
        let mut captured = Vec::new();
        for (declaration, name) in variables {
            if self.resolution.is_captured(declaration) {
                let home = Home::Slot { environment: self.environments.len(), slot: operand(captured.len())? };
                captured.push(name.clone());
                self.live.push(Live { declaration, name, home });
            } else {
                let register = draft.allocate()?;
                self.open_local(draft, declaration, name, register);
            }
        }
        if !captured.is_empty() {
            let size = operand(captured.len())?;
            draft.asm.push_environment(size, self.entity(Entity::SlotNames(captured.clone()))?);
            draft.enter_environment(&captured);
            self.environments.push(captured);
            self.count_locations(0)?;
        }
        Ok(())
    }

    pub fn open_local(&mut self, draft: &mut Draft, declaration: Mention, name: Name, register: u16) {
        self.in_registers.push((draft.add(&name, Storage::Local), register, draft.asm.pc()));
        self.live.push(Live { declaration, name, home: Home::Register(register) });
    }

    pub fn outside(&self, draft: &Draft) -> Outside {
        Outside {
            live: self.live.len(),
            environments: self.environments.len(),
            in_registers: self.in_registers.len(),
            next_register: draft.next_register,
            pc: draft.asm.pc(),
        }
    }

    /// Ends the current scope and what was declared in it, and frees its registers for reuse.
    pub fn restore(&mut self, draft: &mut Draft, outside: &Outside) {
        for _ in self.environments.drain(outside.environments..) {
            draft.asm.emit(op::POP_ENV, &[]);
            draft.leave_environment();
        }
        for (variable, register, start) in self.in_registers.drain(outside.in_registers..) {
            draft.locate(variable, Place::Register(register.into()), start);
        }
        self.live.truncate(outside.live);
        draft.next_register = outside.next_register;
        draft.close_scope(outside.pc);
    }

    pub fn load(&self, draft: &mut Draft, declaration: Mention) -> Result<(), Inexpressible> {
        self.access(draft, declaration, Assembler::load, Assembler::load_slot)
    }

    pub fn store(&self, draft: &mut Draft, declaration: Mention) -> Result<(), Inexpressible> {
        self.access(draft, declaration, Assembler::store, Assembler::store_slot)
    }

    fn access(
        &self,
        draft: &mut Draft,
        declaration: Mention,
        in_register: fn(&mut Assembler, u16),
        in_slot: fn(&mut Assembler, u16, u16),
    ) -> Result<(), Inexpressible> {
        let variable = self.live.iter().rfind(|live| live.declaration == declaration).expect("it has been resolved");
        match variable.home {
            Home::Register(register) => in_register(&mut draft.asm, register),
            Home::Slot { environment, slot } => {
                in_slot(&mut draft.asm, operand(self.environments.len() - 1 - environment)?, slot);
            }
        }
        Ok(())
    }
}

pub fn check_name(name: &Name) -> Result<(), Inexpressible> {
    if names::is_generated(name) || [THIS, TOP_LEVEL].contains(&name.as_str()) {
        return Err(Inexpressible("a name is one that Ark reserves"));
    }
    Ok(())
}

/// Declarations, as [`Lowerer::declare`] takes them.
pub fn named<'n>(names: impl IntoIterator<Item = &'n Name>) -> Result<Vec<(Mention, Name)>, Inexpressible> {
    names.into_iter().map(|name| check_name(name).map(|()| (Mention::of(name), name.clone()))).collect()
}
