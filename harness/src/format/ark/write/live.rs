//! The variables that are in scope while a program is lowered, and the names that they may have.

use super::resolve::NameOccurrence;
use crate::format::Inexpressible;
use crate::format::ark::names::{self, THIS, TOP_LEVEL};
use crate::model::Name;

/// Where a variable's value is kept.
#[derive(Clone, Copy)]
pub enum VariablePlace {
    Register(u16),
    /// Environments count from the outermost.
    Slot {
        environment: usize,
        slot: u16,
    },
}

/// A variable that is in scope, in the method being lowered or in one around it.
#[derive(Clone)]
pub struct LiveVariable {
    pub declaration: NameOccurrence,
    pub name: Name,
    pub home: VariablePlace,
}

pub fn check_name(name: &Name) -> Result<(), Inexpressible> {
    if names::is_generated(name) || [THIS, TOP_LEVEL].contains(&name.as_str()) {
        return Err(Inexpressible("a name is one that Ark reserves"));
    }
    Ok(())
}

/// Declarations, as `Lowerer::declare` takes them.
pub fn named<'n>(names: impl IntoIterator<Item = &'n Name>) -> Result<Vec<(NameOccurrence, Name)>, Inexpressible> {
    names.into_iter().map(|name| check_name(name).map(|()| (NameOccurrence::of(name), name.clone()))).collect()
}
