//! The cases whose tables, in Kotlin's formats, do not say which of two trees is meant.
//!
//! A variable's start is *lost* if it has no location where it or a namesake is declared, or just before it is in
//! another register. A *rival* of a frame is one further in whose variables have as many `$iv`, which takes a lambda.
//!
//! | Case | Reads as | Formats |
//! |---|---|---|
//! | A call is duplicated whole, and the copies never meet inside it | two calls | legacy |
//! | A variable is in a second register inside a rival | the rival's own | `dex-legacy` |
//! | One with a lost start is listed in a rival, or has a namesake with its suffix elsewhere | the rival's | legacy |
//! | One on an `@InlineOnly` call's line loses its location as the lambda returns | the lambda's parameter | legacy |
//! | A start is lost among namesakes whose slots are out of order, or in dex among three | the other order | all |
//! | A variable copies one without a location, which copies its namesake | a spill | all but `kotlin` |
//! | A parameter has no location, and a caller's namesake seems to start with the call | a wrong number | numbered |
//!
//! The rules look only at the program. All but the first excuse only the variables: a wrong frame or line still fails.

use std::collections::BTreeSet;

use super::lives::{declarations, dropped, located, lost_starts, namesakes, source};
use super::visible::{VisibleMethod, is_same_line};
use super::{FileKind, Scheme};
use crate::format::Inexpressible;
use crate::model::ScopeId;
use crate::program::{Binding, Instruction, Op, Role, Routine, VariableId};

/// The one reason that leaves the frames in doubt, and not only the variables.
pub const CALL_TWICE: Inexpressible = Inexpressible("a call that is duplicated whole reads as two calls");

pub fn check(visible: &VisibleMethod<'_>, container: FileKind, scheme: Scheme) -> Result<(), Inexpressible> {
    let routine = visible.method.routine;
    let dropped = dropped(routine);
    let lost = if dropped.is_empty() { BTreeSet::new() } else { lost_starts(routine) };
    let mut frames = vec![None; routine.variables.len()];
    for owner in (0..routine.scopes.len()).map(ScopeId::new).filter(|&owner| !visible.is_hidden(owner)) {
        for id in &routine.scopes[owner.index()].variables {
            frames[id.0] = Some(visible.frame(owner));
        }
    }
    let method = AmbiguityCheck { visible, routine, container, scheme, frames, dropped, lost };
    let is_legacy = scheme == Scheme::Legacy;
    Err(Inexpressible(if is_legacy && method.has_call_twice() {
        CALL_TWICE.0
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
    } else if (is_legacy || container == FileKind::Dex) && method.copies_namesake_unseen() {
        "a copy of a variable without a location reads as a namesake's spill"
    } else {
        return Ok(());
    }))
}

struct AmbiguityCheck<'a> {
    visible: &'a VisibleMethod<'a>,
    routine: &'a Routine,
    container: FileKind,
    scheme: Scheme,
    /// By variable, the frame that lists it. `None` for a marker, and in an `@InlineOnly` body.
    frames: Vec<Option<ScopeId>>,
    dropped: BTreeSet<VariableId>,
    lost: BTreeSet<VariableId>,
}

impl AmbiguityCheck<'_> {
    fn frame_of(&self, variable: VariableId) -> Option<ScopeId> {
        self.frames[variable.0]
    }

    fn have_same_suffix(&self, one: VariableId, other: VariableId) -> bool {
        self.frame_of(one).zip(self.frame_of(other)).is_some_and(|(one, other)| match self.scheme {
            Scheme::Numbered => one == other,
            Scheme::Legacy => self.visible.depth(one) == self.visible.depth(other),
        })
    }

    /// Whether the instruction lies in a rival of the variable's frame: one further in, with as many `$iv`.
    /// Only lambdas bring that about.
    fn is_in_rival(&self, instruction: &Instruction, variable: VariableId) -> bool {
        self.frame_of(variable).is_some_and(|frame| {
            let frames = self.routine.ancestors(instruction.scope).map(|id| self.visible.frame(id));
            frames.take_while(|&id| id > frame).any(|id| self.visible.depth(id) == self.visible.depth(frame))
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
        self.visible.frames().any(|frame| {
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
        self.visible.method.keeps_homes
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
        let (visible, stores) = (self.visible, declarations(self.routine));
        self.routine.instructions.windows(2).any(|pair| {
            let lambda = pair[0].scope;
            let is_like_parameter = |binding: &Binding| {
                let store = stores[binding.variable.0].unwrap_or(&self.routine.instructions[0]);
                binding.register.is_none()
                    && self.frame_of(binding.variable) == Some(visible.caller(lambda))
                    && is_same_line(&store.position, visible.call(lambda))
            };
            pair[0].op == Op::Leave
                && visible.has_marker(lambda)
                && visible.is_called_from_hidden(lambda)
                && pair[1].live.iter().any(is_like_parameter)
        })
    }

    /// Whether a parameter is never listed, and its caller has a namesake that seems to start with the call.
    fn stands_in_for_parameter(&self) -> bool {
        let Self { visible, routine, .. } = *self;
        let stores = declarations(routine);
        let mut parameters = self.dropped.iter().filter(|&&variable| routine[variable].role == Role::Parameter);
        parameters.any(|&parameter| {
            let Some(callee) = self.frame_of(parameter).filter(|&frame| frame != ScopeId::ROOT) else { return false };
            let stands_in = |local: VariableId| {
                let store = stores[local.0].unwrap_or(&routine.instructions[0]);
                let is_in_call = |(at, _): (&Instruction, _)| routine.ancestors(at.scope).any(|id| id == callee);
                self.frame_of(local) == Some(visible.caller(callee))
                    && (is_same_line(&store.position, visible.call(callee)) || self.lost.contains(&local))
                    && located(routine, local).any(is_in_call)
            };
            located(routine, parameter).next().is_none() && namesakes(routine, parameter).into_iter().any(stands_in)
        })
    }

    /// Only a variable's start shows which namesake it shadows, unless their registers are in that order.
    fn loses_shadowing(&self) -> bool {
        let Self { routine, visible: VisibleMethod { method, .. }, .. } = *self;
        let in_same_frame = |one, other| self.frame_of(one).is_some() && self.frame_of(one) == self.frame_of(other);
        let namesake_count = |&lost: &VariableId| {
            namesakes(routine, lost).into_iter().filter(|&other| in_same_frame(lost, other)).count()
        };
        let Some(most @ 1..) = self.lost.iter().map(namesake_count).max() else { return false };
        let mut lowest_slots: Vec<Option<u32>> = vec![None; routine.variables.len()];
        for binding in routine.instructions.iter().flat_map(|at| &*at.live).filter(|binding| !binding.early) {
            let Some(register) = binding.register else { continue };
            let mut slot = method.machine.slot(register.0);
            if method.keeps_homes {
                slot = slot.min(method.machine.slot(routine[binding.variable].home.0));
            }
            let lowest = &mut lowest_slots[binding.variable.0];
            *lowest = Some(lowest.map_or(slot, |earlier| earlier.min(slot)));
        }
        // Each variable is the newest at some instruction, and all that it shadows are live there.
        let is_out_of_order = |(newest, older_ones): (&Binding, &[Binding])| {
            let younger = newest.variable;
            older_ones.iter().map(|older| older.variable).any(|older| {
                routine[older].name == routine[younger].name
                    && in_same_frame(older, younger)
                    && lowest_slots[younger.0].is_some_and(|slot| Some(slot) < lowest_slots[older.0])
            })
        };
        // In dex a namesake that starts where another ends may be that one, assigned anew, and so below a third.
        (most > 1 && self.container == FileKind::Dex)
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
