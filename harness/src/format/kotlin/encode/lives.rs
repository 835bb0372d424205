//! Where the variables of a routine are declared, located and lost.

use std::collections::BTreeSet;

use crate::program::{Binding, Instruction, Op, Operand, Register, Routine, VariableId};

/// The instructions at which the variable is in scope and has a register.
pub fn located(routine: &Routine, variable: VariableId) -> impl Iterator<Item = (&Instruction, Register)> {
    routine.instructions.iter().filter_map(move |instruction| {
        Some((
            instruction,
            instruction.live.iter().find(|binding| binding.variable == variable && !binding.early)?.register?,
        ))
    })
}

/// The variables that have no location at some instruction.
pub fn dropped(routine: &Routine) -> BTreeSet<VariableId> {
    let bindings = routine.instructions.iter().flat_map(|instruction| &*instruction.live);
    bindings.filter(|binding| binding.register.is_none()).map(|binding| binding.variable).collect()
}

/// The other variables of its name that are in scope together with it, in any frame.
pub fn namesakes(routine: &Routine, variable: VariableId) -> BTreeSet<VariableId> {
    let live_sets = routine.instructions.iter().map(|instruction| &*instruction.live);
    let beside = live_sets.filter(|live| live.iter().any(|binding| binding.variable == variable)).flatten();
    let is_namesake = |&other: &VariableId| other != variable && routine[other].name == routine[variable].name;
    beside.map(|binding| binding.variable).filter(is_namesake).collect()
}

/// By variable, the store that declares it. A parameter of the routine itself has none.
pub fn declarations(routine: &Routine) -> Vec<Option<&Instruction>> {
    let mut stores = vec![None; routine.variables.len()];
    for pair in routine.instructions.windows(2) {
        if let (Op::Store { register, .. }, Some(new)) = (&pair[0].op, pair[1].live.last())
            && routine[new.variable].home == *register
        {
            stores[new.variable.0] = Some(&pair[0]);
        }
    }
    stores
}

/// The variable whose value a store copies.
pub fn source(routine: &Routine, store: &Instruction) -> Option<VariableId> {
    let Op::Store { value: Operand::Register(from), .. } = store.op else { return None };
    store.live.iter().map(|binding| binding.variable).find(|&variable| routine[variable].home == from)
}

/// The variables that have no location where they or a namesake start, or just before they are in another register.
pub fn lost_starts(routine: &Routine) -> BTreeSet<VariableId> {
    let mut lost = BTreeSet::new();
    for pair in routine.instructions.windows(2).filter(|pair| pair[0].op.falls_through()) {
        // Bindings come and go as a stack, so each keeps its place.
        let steps = || pair[1].live.iter().enumerate().map(|(place, after)| (pair[0].live.get(place), after));
        let starts =
            |(before, after): (Option<&Binding>, &Binding)| before.is_none_or(|before| before.early && !after.early);
        for (before, after) in steps() {
            let is_namesake = |other: &Binding| routine[other.variable].name == routine[after.variable].name;
            let is_lost = match after.register {
                None => steps().any(|step| starts(step) && is_namesake(step.1)),
                Some(register) => {
                    register != routine[after.variable].home && before.is_some_and(|before| before.register.is_none())
                }
            };
            if is_lost || (after.register.is_none() && is_moved(routine, &pair[0], after.variable)) {
                lost.insert(after.variable);
            }
        }
    }
    lost
}

/// Whether the instruction copies the variable to a register that it is later found in.
fn is_moved(routine: &Routine, instruction: &Instruction, variable: VariableId) -> bool {
    matches!(instruction.op, Op::Store { register, .. } if located(routine, variable).any(|(_, at)| at == register))
}
