//! A function while its DWARF entries are read, with the facts about its scopes and variables that the model does not keep.

use std::rc::Rc;

use super::die_id::DieId;
use super::instance::Instance;
use crate::model::{Function, Pc, ScopeId, Variable};

pub struct FunctionBuilder {
    pub function: Function,
    /// By the scope's index.
    pub facts: Vec<ScopeFacts>,
    pub variables: Vec<PendingVariable>,
    /// The lines on which it is declared, and the inlined functions that its code starts in.
    pub opening_lines: Vec<u64>,
    pub log_mark: usize,
}

/// The scope to which an entry's children belong.
#[derive(Clone, Copy)]
pub struct ParentScope {
    pub scope: ScopeId,
    /// A block without ranges lies between them and that scope.
    pub is_transparent: bool,
}

/// What is known of a scope besides what the model keeps.
pub struct ScopeFacts {
    pub die: DieId,
    /// The frame to which the scope belongs.
    pub frame: ScopeId,
    pub depth: usize,
    /// The start of its first range as the file lists them, from which a constant start scope counts.
    pub entry_pc: Option<Pc>,
    /// The abstract block or subprogram of which it is a copy.
    pub origin: Option<DieId>,
    /// That of the frame, for a frame that has one.
    pub instance: Option<Rc<Instance>>,
}

/// A variable on its way into a scope.
pub struct PendingVariable {
    pub scope: ScopeId,
    pub variable: Variable,
    pub die: DieId,
    /// The abstract variable, if there is one.
    pub origin: Option<DieId>,
    pub repetition: Repetition,
}

/// What it means if another variable has the same name and is in scope for the same code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repetition {
    /// The file is wrong.
    Sole,
    /// Compilers do this to handlers' parameters, match guards, the variables of macros, and static locals.
    MayRepeat,
    /// Nothing: the compiler made this one up, it is left of a block without code, or it has no entry of its own.
    Incidental,
}
