//! The cases that Kotlin's tables cannot hold, since two programs would get the same bytes.

use super::shown::Shown;
use crate::format::Inexpressible;
use crate::model::{ScopeId, ScopeKind};
use crate::program::{Binding, Op, Role, Routine, VariableId};

/// Dex registers have no order, so only a variable's start shows what it shadows or is a copy of.
pub fn check_dex(shown: &Shown<'_>) -> Result<(), Inexpressible> {
    let routine = shown.method.routine;
    let frame = |variable: VariableId| {
        let owner = routine.scopes.iter().position(|scope| scope.variables.contains(&variable));
        owner.map(|index| shown.frame(ScopeId::new(index)))
    };
    let has_twin = |lost: VariableId| {
        let is_twin = |other: &Binding| match &shown.method.homes {
            Some(homes) if other.variable == lost => other.register.is_some_and(|register| register.0 != homes[lost.0]),
            _ => {
                other.variable != lost
                    && routine.variables[other.variable.0].name == routine.variables[lost.0].name
                    && frame(other.variable) == frame(lost)
            }
        };
        let mut live_sets = routine.instructions.iter().map(|instruction| &instruction.live);
        live_sets.any(|live| live.iter().any(|binding| binding.variable == lost) && live.iter().any(is_twin))
    };
    if lost_starts(routine).any(has_twin) {
        return Err(Inexpressible("a variable whose start is lost cannot be told from its namesake or copy"));
    }
    Ok(())
}

pub fn check_legacy(shown: &Shown<'_>) -> Result<(), Inexpressible> {
    let routine = shown.method.routine;
    if has_copied_entry(shown, routine) {
        return Err(Inexpressible("a call whose start is duplicated reads as two calls"));
    }
    if has_unreachable_frame(shown, routine) {
        return Err(Inexpressible("nothing ties a frame's unreachable code to its call"));
    }
    // Only a lambda's variables can have as many `$iv` as those of a frame further out.
    if !shown.frames().any(|id| matches!(shown.function[id].kind, ScopeKind::Lambda { .. })) {
        return Ok(());
    }
    if shown.method.homes.is_some() && shown.function.variables().any(|variable| variable.locations.len() > 1) {
        return Err(Inexpressible("a variable in a second register reads as a lambda's own"));
    }
    if lost_starts(routine).next().is_some() {
        return Err(Inexpressible("a variable whose start is lost can read as a lambda's own"));
    }
    Ok(())
}

/// Whether some frame's marker is stored in two places.
fn has_copied_entry(shown: &Shown<'_>, routine: &Routine) -> bool {
    let pairs = routine.instructions.windows(2).filter(|pair| matches!(pair[0].op, Op::Enter { .. }));
    let newest = pairs.filter_map(|pair| {
        pair[1].live.iter().rfind(|binding| routine.variables[binding.variable.0].role == Role::Marker)
    });
    let is_shown = |marker: &VariableId| shown.frames().any(|id| routine.scopes[id.index()].marker == Some(*marker));
    let mut entered: Vec<VariableId> = newest.map(|binding| binding.variable).collect();
    entered.sort_unstable();
    entered.windows(2).any(|pair| pair[0] == pair[1] && is_shown(&pair[0]))
}

fn has_unreachable_frame(shown: &Shown<'_>, routine: &Routine) -> bool {
    let labels = routine.label_indexes();
    let mut is_reached = vec![false; routine.instructions.len()];
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            let op = &routine.instructions[index].op;
            pending.extend(
                op.target()
                    .map(|label| labels[label.0 as usize])
                    .into_iter()
                    .chain(op.falls_through().then_some(index + 1)),
            );
        }
    }
    let mut unreached = routine.instructions.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
    unreached.any(|(instruction, _)| !instruction.op.is_label() && shown.frame(instruction.scope) != ScopeId::ROOT)
}

/// The variables that have no location just after the store that declares them or a namesake, or just
/// before the one that moves them.
fn lost_starts(routine: &Routine) -> impl Iterator<Item = VariableId> {
    let name = |binding: &Binding| &routine.variables[binding.variable.0].name;
    let stores = routine.instructions.windows(2).filter_map(|pair| match pair[0].op {
        Op::Store { register, .. } | Op::Enter { marker: register } => Some((register, &pair[0].live, &pair[1].live)),
        _ => None,
    });
    stores.flat_map(move |(register, live_before, live_after)| {
        let stored = live_after.last().filter(|new| new.register == Some(register));
        let is_lost = move |after: &&Binding| match live_before.iter().find(|before| before.variable == after.variable)
        {
            Some(before) if !before.early => match after.register {
                Some(moved_to) => before.register.is_none() && moved_to == register,
                None => stored.is_some_and(|new| name(new) == name(after)),
            },
            _ => after.register.is_none(),
        };
        live_after.iter().filter(is_lost).map(|binding| binding.variable)
    })
}
