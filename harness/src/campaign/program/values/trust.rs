//! Decides from its code which variables of the reference can stand for the truth, and at which calls.

use gimli::Operation;
use rustc_hash::FxHashMap;

use super::scalars::{Scalar, ScalarKind, scalars_of};
use crate::campaign::Skip;
use crate::model::{EntryId, Function, Pc, PcRange, ValueDescription, ValueSource, Variable};
use crate::tracer::Image;
use crate::x86::{FrameSlots, StackSlot};

/// Of one physical function.
pub struct Trust(FxHashMap<EntryId, Result<TrustedVariable, Skip>>);

struct TrustedVariable {
    /// The calls at which some bytes may be unset, by their return addresses, with one bit for each byte.
    unset: Vec<(Pc, u64)>,
    from_addresses: u64,
    store_lines: Vec<u32>,
}

impl Trust {
    /// `pc` is that of any call in the function.
    pub fn new(image: &Image, function: &Function, pc: Pc) -> Self {
        let code = FrameSlots::new(&image.executable, function.ranges());
        let located: Vec<(&Variable, &ValueDescription, StackSlot)> = (function.variables())
            .filter_map(|variable| {
                let description = variable.value.as_deref()?;
                Some((variable, description, slot_of(image, function, description, pc)?))
            })
            .collect();
        let mut pointers = Vec::new();
        for (_, description, slot) in &located {
            let scalars = scalars_of(&description.ty).into_iter().filter(|scalar| scalar.kind == ScalarKind::Pointer);
            pointers.extend(scalars.map(|scalar| slot.part(scalar.first_bit / 8, 8)));
        }
        // Only a program that cannot be moved has its addresses as constants.
        let is_address = |number| image.extent.start.0 != 0 && image.extent.contains(Pc(number));
        let tainted = code.computed_from_addresses(&pointers, &is_address);
        let judge = |&(variable, description, slot): &(&Variable, &ValueDescription, StackSlot)| {
            if code.is_address_taken(slot) {
                return (description.id, Err(Skip::ValuesWithAddressTaken));
            }
            let is_shared =
                located.iter().any(|(_, other, used)| other.id != description.id && slot.shared_with(*used) != 0);
            let mut unset = code.unset_at_calls(slot, is_shared.then_some(&variable.in_scope));
            unset.retain(|(return_pc, _)| variable.in_scope.contains(Pc(return_pc.0 - 1)));
            let from_addresses = tainted.iter().fold(0, |bytes, &other| bytes | slot.shared_with(other));
            let store_lines = code.stores_to(slot).filter_map(|pc| function.position_at(pc)?.line).collect();
            (description.id, Ok(TrustedVariable { unset, from_addresses, store_lines }))
        };
        Self(located.iter().map(judge).collect())
    }

    /// Why a part of a variable is no truth at the call whose last byte is `pc`. With a `line`, it must not be set on that.
    pub fn objection(&self, variable: EntryId, scalar: &Scalar, pc: Pc, line: Option<u32>) -> Option<Skip> {
        let trusted = match self.0.get(&variable) {
            None => return Some(Skip::ValuesWithoutSlot),
            Some(Err(reason)) => return Some(*reason),
            Some(Ok(trusted)) => trusted,
        };
        let unset = trusted.unset.iter().find(|(return_pc, _)| return_pc.0 - 1 == pc.0).map_or(0, |(_, bytes)| *bytes);
        if unset & scalar.byte_mask() != 0 {
            Some(Skip::ValuesNotSet)
        } else if trusted.from_addresses & scalar.byte_mask() != 0 {
            Some(Skip::ValuesFromAddresses)
        } else {
            line.is_some_and(|line| trusted.store_lines.contains(&line)).then_some(Skip::ValuesSetOnSameLine)
        }
    }
}

/// The operation of a location that has only one, and that holds everywhere.
fn only_operation(
    sources: &[(Option<PcRange>, ValueSource)],
) -> Option<Operation<gimli::EndianSlice<'_, gimli::LittleEndian>>> {
    let [(None, ValueSource::Expression(expression))] = sources else { return None };
    expression.only_operation()
}

fn slot_of(image: &Image, function: &Function, variable: &ValueDescription, pc: Pc) -> Option<StackSlot> {
    let bytes = variable.ty.bytes().filter(|&bytes| bytes > 0)?;
    let from_register = |register, offset| StackSlot::from_register(&image.executable, pc, register, offset, bytes);
    match (only_operation(&variable.sources)?, only_operation(&function.frame.as_ref()?.base)) {
        (Operation::RegisterOffset { register, offset, .. }, _) => from_register(register, offset),
        (Operation::FrameOffset { offset }, Some(Operation::CallFrameCFA)) => Some(StackSlot::from_cfa(offset, bytes)),
        (Operation::FrameOffset { offset }, Some(Operation::Register { register })) => from_register(register, offset),
        (Operation::FrameOffset { offset }, Some(Operation::RegisterOffset { register, offset: more, .. })) => {
            from_register(register, offset.wrapping_add(more))
        }
        _ => None,
    }
}
