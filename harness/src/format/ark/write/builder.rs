//! One method while it is lowered: its code, and the truth about its scopes and variables.

use super::assembler::{Assembler, operand};
use super::unit::Try;
use crate::format::Inexpressible;
use crate::model::{Function, Location, Name, Place, RangeSet, Scope, ScopeId, ScopeKind, Storage, Variable};

/// A variable of the truth.
#[derive(Clone, Copy)]
pub struct VariableRef(ScopeId, usize);

pub struct MethodBuilder {
    pub asm: Assembler,
    pub tries: Vec<Try>,
    pub truth: Function,
    pub scope: ScopeId,
    pub next_register: u16,
    pub register_count: u16,
    /// The variables of each current environment by slot, outermost first.
    environments: Vec<Vec<VariableRef>>,
    /// Since when the environments have been those.
    environments_since: u32,
}

impl MethodBuilder {
    /// The registers below `reserved` are never given to variables.
    pub fn new(name: Name, asm: Assembler, reserved: u16) -> Self {
        let mut truth = Function::new(name, RangeSet::default());
        truth[ScopeId::ROOT].variables.reserve(16);
        Self {
            asm,
            tries: Vec::new(),
            truth,
            scope: ScopeId::ROOT,
            next_register: reserved,
            register_count: reserved,
            environments: Vec::new(),
            environments_since: 0,
        }
    }

    pub fn allocate(&mut self) -> Result<u16, Inexpressible> {
        let register = self.next_register;
        self.next_register = operand(usize::from(register) + 1)?;
        self.register_count = self.register_count.max(self.next_register);
        Ok(register)
    }

    pub fn open_block(&mut self) {
        self.scope = self.truth.push(Scope::new(self.scope, ScopeKind::Block, Name::default(), RangeSet::default()));
    }

    /// Ends the current scope, which began at `start`.
    pub fn close_scope(&mut self, start: u32) {
        let scope = &mut self.truth[self.scope];
        scope.ranges = self.asm.since(start).into();
        self.scope = scope.parent.unwrap_or(ScopeId::ROOT);
    }

    /// Adds a variable to the current scope. It is in scope wherever it is then located.
    pub fn add(&mut self, name: &Name, storage: Storage) -> VariableRef {
        let variables = &mut self.truth[self.scope].variables;
        variables.push(Variable { storage: Some(storage), ..Variable::new(name.clone(), RangeSet::default()) });
        VariableRef(self.scope, variables.len() - 1)
    }

    /// Says that the variable has been at `place` from `start` to here.
    pub fn locate(&mut self, VariableRef(scope, index): VariableRef, place: Place, start: u32) {
        let locations = &mut self.truth[scope].variables[index].locations;
        // Most variables have only one.
        locations.reserve_exact(usize::from(locations.is_empty()));
        locations.push(Location { ranges: self.asm.since(start).into(), place });
    }

    pub fn enter_environment<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        self.locate_captured();
        let variables = names.into_iter().map(|name| self.add(name, Storage::Closure)).collect();
        self.environments.push(variables);
    }

    pub fn leave_environment(&mut self) {
        self.locate_captured();
        self.environments.pop();
    }

    fn locate_captured(&mut self) {
        let start = std::mem::replace(&mut self.environments_since, self.asm.pc());
        if start == self.asm.pc() {
            return;
        }
        let environments = std::mem::take(&mut self.environments);
        for (level, variables) in (0..).zip(environments.iter().rev()) {
            for (slot, &variable) in (0..).zip(variables) {
                self.locate(variable, Place::Environment { level, slot }, start);
            }
        }
        self.environments = environments;
    }

    /// Completes the truth once the last instruction is there.
    pub fn finish(&mut self) {
        self.locate_captured();
        self.close_scope(0);
        self.truth.lines = std::mem::take(&mut self.asm.lines);
        for variable in self.truth.variables_mut() {
            variable.merge_locations();
            variable.in_scope = variable.locations.iter().flat_map(|location| location.ranges.iter()).collect();
        }
    }
}
