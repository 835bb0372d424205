//! The cases that legacy names cannot hold, since two programs would get the same bytes.

use super::shown::Shown;
use crate::format::Inexpressible;
use crate::model::{ScopeId, ScopeKind};
use crate::program::{Op, Role, Routine};

pub fn check(shown: &Shown<'_>) -> Result<(), Inexpressible> {
    let routine = shown.method.routine;
    if has_copied_entry(shown, routine) {
        return Err(Inexpressible("a call whose start is duplicated reads as two calls"));
    }
    // Only a lambda's variables can have as many `$iv` as those of a frame further out.
    if !shown.frames().any(|id| matches!(shown.function[id].kind, ScopeKind::Lambda { .. })) {
        return Ok(());
    }
    if shown.method.homes.is_some() && shown.function.variables().any(|variable| variable.locations.len() > 1) {
        return Err(Inexpressible("a variable in a second register reads as a lambda's own"));
    }
    if has_lost_start(routine) {
        return Err(Inexpressible("a variable whose start is lost can read as a lambda's own"));
    }
    Ok(())
}

/// Whether some frame's marker is stored in two places.
fn has_copied_entry(shown: &Shown<'_>, routine: &Routine) -> bool {
    let pairs = routine.instructions.windows(2).filter(|pair| matches!(pair[0].op, Op::Enter { .. }));
    let mut entered: Vec<ScopeId> = pairs.map(|pair| pair[1].scope).filter(|&id| shown.has_marker(id)).collect();
    entered.sort_unstable();
    entered.windows(2).any(|pair| pair[0] == pair[1])
}

/// Whether some variable has no location just after the store that declares it.
fn has_lost_start(routine: &Routine) -> bool {
    routine.instructions.windows(2).filter(|pair| matches!(pair[0].op, Op::Store { .. } | Op::Enter { .. })).any(
        |pair| {
            let was_in_scope = |id| pair[0].live.iter().any(|before| before.variable == id && !before.early);
            pair[1].live.iter().any(|binding| {
                binding.register.is_none()
                    && routine.variables[binding.variable.0].role != Role::Marker
                    && !was_in_scope(binding.variable)
            })
        },
    )
}
