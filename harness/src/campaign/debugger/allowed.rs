//! The ways in which a debugger may differ from a sound file.

use super::cause::is_hole;
use super::inspection::FrameInspection;
use super::stack::ScopeAt;
use crate::judge::displayed::{Difference, Route, ValueFault, plain_name};
use crate::model::{Pc, Place, ValueType, Variable};
use crate::observe::{LocationTrace, Piece, PieceSource};

impl FrameInspection<'_, '_> {
    pub fn is_allowed(
        &self,
        difference: &Difference,
        (variable, is_hidden): (&Variable, bool),
        trace: Option<&LocationTrace>,
    ) -> bool {
        let ScopeAt { pc, frame, .. } = self.scope;
        let has_extension = trace
            .iter()
            .flat_map(|trace| &trace.operations)
            .any(|operation| operation.opcode().0 >= gimli::DW_OP_GNU_push_tls_address.0);
        let is_go = self.examination.executable.machine.is_for_go();
        // Delve finds what a closure captures by an attribute of Go's own.
        let is_captured = is_go && trace.is_none() && frame.function.contains(".func");
        let bound = variable.value.as_ref().and_then(|description| description.bound.as_ref());
        match (difference.fault, difference.route) {
            // clang's bound of an inlined array is an abstract entry. scopesmith looks for its copy, and a debugger need not.
            _ if bound.is_some_and(|bound| bound.holder.source_at(*pc).is_none()) => true,
            // What scopesmith cannot compute, a debugger may: from a register that calls need not keep, or through tail calls.
            // And gdb takes an empty range at a function's entry to hold there.
            (ValueFault::MadeUpValue, Route::Inside(bit)) if !is_captured => {
                trace.is_some_and(|trace| !is_hole(trace, bit) || has_extension)
                    || self.function().ranges().iter().any(|range| range.start == *pc)
            }
            (ValueFault::MadeUpValue, _) => true,
            // Code that formats a library's type may fail on a variable that has not been set yet.
            (ValueFault::ValueError, _) if self.examination.language.is_none() => {
                let is_aggregate = variable.value.as_ref().is_some_and(|description| {
                    matches!(*description.ty, ValueType::Struct(_) | ValueType::Variants(_))
                });
                is_aggregate
                    && matches!(
                        trace.map(|trace| trace.pieces.as_deref()),
                        Some(Ok([Piece { source: PieceSource::Memory(_), bits: None, .. }]))
                    )
            }
            (ValueFault::OptimizedOut, _) => has_extension,
            (ValueFault::MissingVariable, _) => {
                // Go's scopes start at the declaration, and its DWARF says so by the line alone.
                let is_early = variable.value.as_ref().is_some_and(|description| {
                    description.is_hoisted || (is_go && description.line >= frame.position.line)
                });
                is_hidden || is_early || !is_users(variable, *pc)
            }
            _ => false,
        }
    }
}

/// Not one that the compiler has made up, nor a static one, which a debugger may list among the globals.
pub fn is_users(variable: &Variable, pc: Pc) -> bool {
    plain_name(&variable.name).starts_with(char::is_alphabetic)
        && !variable.is_artificial
        && variable.place_at(pc) != Some(Place::Static)
}
