//! The entries that a variable's location needs besides its own: its type, and what its expression names.

use gimli::constants as dw;
use rustc_hash::FxHashMap;

use super::dialect::LocationForm;
use super::entries::{Entries, EntryId, Expression, UnitId, Value};
use super::expression::NamedEntry;
use super::x86::{self, SLOT_SIZE};
use crate::model::{Pc, PcRange, Place, RangeSet, Variable};

/// A unit's top-level entries that have no code.
pub struct Supports {
    unit: UnitId,
    int: EntryId,
    pub variable_type: EntryId,
    /// What implicit pointers lead to, by the slot's offset.
    pointees: FxHashMap<i64, EntryId>,
    pub all: Vec<EntryId>,
}

impl Supports {
    pub fn new(entries: &mut Entries<'_>, unit: UnitId, form: LocationForm) -> Self {
        let int = entries.create(unit, dw::DW_TAG_base_type);
        entries[int].add(dw::DW_AT_name, Value::Text("int"));
        entries[int].add(dw::DW_AT_encoding, Value::Constant(dw::DW_ATE_signed.0.into()));
        entries[int].add(dw::DW_AT_byte_size, Value::Constant(SLOT_SIZE.into()));
        let variable_type = match form {
            LocationForm::Holes => {
                let whole = entries.create(unit, dw::DW_TAG_structure_type);
                entries[whole].add(dw::DW_AT_name, Value::Text("with_hole"));
                entries[whole].add(dw::DW_AT_byte_size, Value::Constant((2 * SLOT_SIZE).into()));
                for (name, offset) in [("value", 0), ("hole", SLOT_SIZE)] {
                    let field = entries.add_child(whole, dw::DW_TAG_member);
                    entries[field].add(dw::DW_AT_name, Value::Text(name));
                    entries[field].add(dw::DW_AT_type, Value::Reference(int));
                    entries[field].add(dw::DW_AT_data_member_location, Value::Constant(offset.into()));
                }
                whole
            }
            LocationForm::ImplicitPointer => {
                let reference = entries.create(unit, dw::DW_TAG_reference_type);
                entries[reference].add(dw::DW_AT_type, Value::Reference(int));
                reference
            }
            _ => int,
        };
        let mut all = vec![int, variable_type];
        all.dedup();
        Self { unit, int, variable_type, pointees: FxHashMap::default(), all }
    }

    pub fn location(
        &mut self,
        entries: &mut Entries<'_>,
        form: LocationForm,
        variable: &Variable,
        in_scope: &RangeSet,
    ) -> Option<Value<'static>> {
        let mut expression = |place| match place {
            Place::Register(register) => self.slot(entries, form, x86::slot(register)),
            _ => unreachable!("the truth keeps variables in registers"),
        };
        match variable.locations.as_slice() {
            [] => None,
            [only] if only.ranges == *in_scope => Some(Value::Expression(expression(only.place))),
            several => {
                let mut list: Vec<(PcRange, Expression)> = Vec::new();
                for location in several {
                    let of_place = expression(location.place);
                    list.extend(location.ranges.iter().map(|range| (range, of_place)));
                }
                list.sort_by_key(|(range, _)| *range);
                Some(Value::Locations(list))
            }
        }
    }

    fn slot(&mut self, entries: &mut Entries<'_>, form: LocationForm, offset: i64) -> Expression {
        let named = match form {
            LocationForm::Typed => NamedEntry::Unwritten(self.int),
            LocationForm::ImplicitPointer => NamedEntry::Unwritten(*self.pointees.entry(offset).or_insert_with(|| {
                let pointee = entries.create(self.unit, dw::DW_TAG_dwarf_procedure);
                entries[pointee].add(dw::DW_AT_location, Value::Expression(Expression::SlotAddress(offset)));
                self.all.push(pointee);
                pointee
            })),
            _ => NamedEntry::None,
        };
        Expression::Slot(form, offset, named)
    }
}

/// Says what the call that returns to `return_pc` passes. `scope` is the innermost entry around it.
pub fn add_call_site(entries: &mut Entries<'_>, scope: EntryId, return_pc: Pc, callee: EntryId) {
    let call = entries.add_child(scope, dw::DW_TAG_call_site);
    entries[call].add(dw::DW_AT_call_return_pc, Value::Address(return_pc));
    entries[call].add(dw::DW_AT_call_origin, Value::Reference(callee));
    let parameter = entries.add_child(call, dw::DW_TAG_call_site_parameter);
    entries[parameter].add(dw::DW_AT_location, Value::Expression(Expression::FrameArgument));
    entries[parameter].add(dw::DW_AT_call_value, Value::Expression(Expression::StackPointer));
}
