//! Names a node of a program.

use super::Statement;
use crate::model::Name;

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
