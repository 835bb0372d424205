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
    let (mut lost, labels) = (BTreeSet::new(), routine.label_indexes());
    let edges =
        (0..routine.instructions.len()).flat_map(|from| routine.successors(from, &labels).map(move |to| [from, to]));
    for [from, to] in edges {
        // The prologue may take no space, and the routine's parameters then start after it.
        let live_before = if from == 0 { &[] } else { &*routine.instructions[from].live };
        let live_after = &routine.instructions[to].live;
        // Bindings come and go as a stack, so each keeps its place.
        let steps = || live_after.iter().enumerate().map(|(place, after)| (live_before.get(place), after));
        let starts =
            |(before, after): &(Option<&Binding>, &Binding)| before.is_none_or(|before| before.early && !after.early);
        let new_names: Vec<_> = steps().filter(starts).map(|(_, new)| &routine[new.variable].name).collect();
        let is_lost = |(before, after): &(Option<&Binding>, &Binding)| match after.register {
            None => new_names.contains(&&routine[after.variable].name),
            Some(register) => {
                register != routine[after.variable].home && before.is_some_and(|before| before.register.is_none())
            }
        };
        lost.extend(steps().filter(is_lost).map(|(_, after)| after.variable));
    }
    lost
}
