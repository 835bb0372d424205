//! The cases that legacy names cannot hold, since two programs would get the same bytes.

use super::shown::Shown;
use crate::format::Inexpressible;
use crate::model::{ScopeId, ScopeKind};
use crate::program::{Binding, Op, Role, Routine, VariableId};

pub fn check(shown: &Shown<'_>) -> Result<(), Inexpressible> {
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
    if has_lost_start(routine) {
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

/// Whether some variable has no location just after the store that declares it or a namesake, or just
/// before the one that moves it.
fn has_lost_start(routine: &Routine) -> bool {
    let name = |binding: &Binding| &routine.variables[binding.variable.0].name;
    routine.instructions.windows(2).any(|pair| {
        let (Op::Store { register, .. } | Op::Enter { marker: register }) = pair[0].op else { return false };
        pair[1].live.iter().any(|after| match pair[0].live.iter().find(|before| before.variable == after.variable) {
            Some(before) if !before.early => match (before.register, after.register) {
                (None, Some(moved_to)) => moved_to == register,
                (Some(_), None) => pair[1].live.last().is_some_and(|new| new != after && name(new) == name(after)),
                _ => false,
            },
            _ => after.register.is_none(),
        })
    })
}
