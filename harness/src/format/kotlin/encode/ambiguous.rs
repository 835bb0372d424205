//! The cases whose tables, in Kotlin's formats, do not say which of two trees is meant.

use std::collections::BTreeSet;

use super::lives::{declarations, dropped, located, lost_starts, namesakes, source};
use super::shown::{Shown, is_same_line};
use super::{Container, Scheme};
use crate::format::Inexpressible;
use crate::model::ScopeId;
use crate::program::{Binding, Instruction, Op, Role, Routine, VariableId};

pub fn check(shown: &Shown<'_>, container: Container, scheme: Scheme) -> Result<(), Inexpressible> {
    let routine = shown.method.routine;
    let dropped = dropped(routine);
    let lost = if dropped.is_empty() { BTreeSet::new() } else { lost_starts(routine) };
    let mut frames = vec![None; routine.variables.len()];
    for owner in (0..routine.scopes.len()).map(ScopeId::new).filter(|&owner| !shown.is_hidden(owner)) {
        routine.scopes[owner.index()].variables.iter().for_each(|id| frames[id.0] = Some(shown.frame(owner)));
    }
    let method = Doubts { shown, routine, container, scheme, frames, dropped, lost };
    let is_legacy = scheme == Scheme::Legacy;
    Err(Inexpressible(if is_legacy && method.has_call_twice() {
        "a call that is duplicated whole reads as two calls"
    } else if is_legacy && method.spills_in_rival() {
        "a variable in a second register reads as a lambda's own"
    } else if method.dropped.is_empty() {
        return Ok(());
    } else if is_legacy && method.loses_start_to_rival() {
        "a variable whose start is lost can read as a lambda's own"
    } else if is_legacy && method.ends_with_lambda() {
        "a variable that ends with a lambda reads as its parameter"
    } else if !is_legacy && method.stands_in_for_parameter() {
        "a local reads as a call's parameter that has no location, with a wrong number"
    } else if method.loses_shadowing() {
        "a variable whose start is lost cannot be told from its namesake"
    } else if (is_legacy || container == Container::Dex) && method.copies_namesake_unseen() {
        "a copy of a variable without a location reads as a namesake's spill"
    } else {
        return Ok(());
    }))
}

struct Doubts<'a> {
    shown: &'a Shown<'a>,
    routine: &'a Routine,
    container: Container,
    scheme: Scheme,
    /// By variable, the frame that lists it. `None` for a marker, and in an `@InlineOnly` body.
    frames: Vec<Option<ScopeId>>,
    dropped: BTreeSet<VariableId>,
    lost: BTreeSet<VariableId>,
}

impl Doubts<'_> {
    fn frame_of(&self, variable: VariableId) -> Option<ScopeId> {
        self.frames[variable.0]
    }

    fn have_same_suffix(&self, one: VariableId, other: VariableId) -> bool {
        self.frame_of(one).zip(self.frame_of(other)).is_some_and(|(one, other)| match self.scheme {
            Scheme::Numbered => one == other,
            Scheme::Legacy => self.shown.depth(one) == self.shown.depth(other),
        })
    }

    /// Whether the instruction lies in a rival of the variable's frame: one further in, with as many `$iv`.
    /// Only lambdas bring that about.
    fn is_in_rival(&self, instruction: &Instruction, variable: VariableId) -> bool {
        self.frame_of(variable).is_some_and(|own| {
            let frames = self.routine.ancestors(instruction.scope).map(|id| self.shown.frame(id));
            frames.take_while(|&id| id > own).any(|id| self.shown.depth(id) == self.shown.depth(own))
        })
    }

    /// Whether some frame's code falls into parts between which control cannot pass without leaving it.
    fn has_call_twice(&self) -> bool {
        let Routine { instructions, scopes, .. } = self.routine;
        let entries = instructions.iter().filter(|instruction| matches!(instruction.op, Op::Enter { .. }));
        if entries.count() <= scopes.iter().filter(|scope| scope.marker.is_some()).count() {
            return false;
        }
        let labels = self.routine.label_indexes();
        let mut neighbours = vec![Vec::new(); instructions.len()];
        for index in 0..instructions.len() {
            for next in self.routine.successors(index, &labels) {
                neighbours[index].push(next);
                neighbours[next].push(index);
            }
        }
        self.shown.frames().any(|frame| {
            let is_inside = |instruction: &Instruction| self.routine.ancestors(instruction.scope).any(|id| id == frame);
            let mut is_left: Vec<bool> = instructions.iter().map(is_inside).collect();
            let first_left =
                |is_left: &[bool]| (0..is_left.len()).find(|&at| is_left[at] && !instructions[at].op.is_label());
            let mut pending = Vec::from_iter(first_left(&is_left));
            while let Some(index) = pending.pop() {
                if std::mem::take(&mut is_left[index]) {
                    pending.extend(&neighbours[index]);
                }
            }
            first_left(&is_left).is_some()
        })
    }

    fn spills_in_rival(&self) -> bool {
        let is_spilled =
            |binding: &&Binding| binding.register.is_some_and(|at| at != self.routine[binding.variable].home);
        self.shown.method.keeps_homes
            && self.routine.instructions.iter().any(|instruction| {
                instruction
                    .live
                    .iter()
                    .filter(is_spilled)
                    .any(|binding| self.is_in_rival(instruction, binding.variable))
            })
    }

    fn loses_start_to_rival(&self) -> bool {
        self.lost.iter().any(|&lost| {
            let is_rival = |other| self.frame_of(other) != self.frame_of(lost) && self.have_same_suffix(lost, other);
            located(self.routine, lost).any(|(instruction, _)| self.is_in_rival(instruction, lost))
                || namesakes(self.routine, lost).into_iter().any(is_rival)
        })
    }

    /// Whether a variable that is declared on the line of a lambda's call, as with `let`, has no location after it.
    fn ends_with_lambda(&self) -> bool {
        let (shown, stores) = (self.shown, declarations(self.routine));
        self.routine.instructions.windows(2).any(|pair| {
            let lambda = pair[0].scope;
            let is_like_parameter = |binding: &Binding| {
                let store = stores[binding.variable.0].unwrap_or(&self.routine.instructions[0]);
                binding.register.is_none()
                    && self.frame_of(binding.variable) == Some(shown.caller(lambda))
                    && is_same_line(&store.position, shown.call(lambda))
            };
            pair[0].op == Op::Leave
                && shown.has_marker(lambda)
                && shown.is_called_from_hidden(lambda)
                && pair[1].live.iter().any(is_like_parameter)
        })
    }

    /// Whether a parameter is never listed, and its caller has a namesake that seems to start with the call.
    fn stands_in_for_parameter(&self) -> bool {
        let Self { shown, routine, .. } = *self;
        let stores = declarations(routine);
        let mut parameters = self.dropped.iter().filter(|&&variable| routine[variable].role == Role::Parameter);
        parameters.any(|&parameter| {
            let Some(callee) = self.frame_of(parameter).filter(|&frame| frame != ScopeId::ROOT) else { return false };
            let stands_in = |local: VariableId| {
                let store = stores[local.0].unwrap_or(&routine.instructions[0]);
                let is_in_call = |(at, _): (&Instruction, _)| routine.ancestors(at.scope).any(|id| id == callee);
                self.frame_of(local) == Some(shown.caller(callee))
                    && (is_same_line(&store.position, shown.call(callee)) || self.lost.contains(&local))
                    && located(routine, local).any(is_in_call)
            };
            located(routine, parameter).next().is_none() && namesakes(routine, parameter).into_iter().any(stands_in)
        })
    }

    /// Only a variable's start shows which namesake it shadows, unless their registers are in that order.
    fn loses_shadowing(&self) -> bool {
        let Self { routine, shown: Shown { method, .. }, .. } = *self;
        let in_same_frame = |one, other| self.frame_of(one).is_some() && self.frame_of(one) == self.frame_of(other);
        let namesake_count = |&lost: &VariableId| {
            namesakes(routine, lost).into_iter().filter(|&other| in_same_frame(lost, other)).count()
        };
        let Some(most @ 1..) = self.lost.iter().map(namesake_count).max() else { return false };
        let mut lowest_slots: Vec<Option<u32>> = vec![None; routine.variables.len()];
        for binding in routine.instructions.iter().flat_map(|at| &*at.live).filter(|binding| !binding.early) {
            let home = binding.register.filter(|_| method.keeps_homes).map(|_| routine[binding.variable].home);
            let slots = binding.register.into_iter().chain(home).map(|register| method.machine.slot(register.0));
            lowest_slots[binding.variable.0] = slots.chain(lowest_slots[binding.variable.0]).min();
        }
        // Each variable is the newest at some instruction, and all that it shadows are live there.
        let is_out_of_order = |(newest, elders): (&Binding, &[Binding])| {
            let younger = newest.variable;
            elders.iter().map(|elder| elder.variable).any(|elder| {
                routine[elder].name == routine[younger].name
                    && in_same_frame(elder, younger)
                    && lowest_slots[younger.0].is_some_and(|slot| Some(slot) < lowest_slots[elder.0])
            })
        };
        // In dex a namesake that starts where another ends may be that one, assigned anew, and so below a third.
        (most > 1 && self.container == Container::Dex)
            || routine.instructions.iter().filter_map(|instruction| instruction.live.split_last()).any(is_out_of_order)
    }

    /// A value that reaches a namesake through registers that the table does not name is how a spill looks.
    fn copies_namesake_unseen(&self) -> bool {
        let stores = declarations(self.routine);
        let source_of = |variable: &VariableId| source(self.routine, stores[variable.0]?);
        (0..stores.len()).map(VariableId).any(|copy| {
            let mut has_passed_dropped = false;
            for earlier in std::iter::successors(source_of(&copy), source_of) {
                let is_twin =
                    self.routine[earlier].name == self.routine[copy].name && self.have_same_suffix(earlier, copy);
                if has_passed_dropped && is_twin {
                    return true;
                }
                if self.dropped.contains(&earlier) {
                    has_passed_dropped = true;
                } else if self.frame_of(earlier).is_some() {
                    break;
                }
            }
            false
        })
    }
}
