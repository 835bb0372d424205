//! A small stopped program whose descriptions are given as bytes, so that fuzzing and tests need no compiler.
//!
//! `leaf` has the pcs from 0, `middle` those from 0x80 and `main` those from 0x100. `main` has called `middle`, which has
//! called `leaf`. Each has pushed its caller's frame pointer, and each but `main` has a variable `x`.

use std::sync::Arc;

use gimli::Register;
use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SectionKind, SymbolFlags, SymbolKind, SymbolScope};

use super::{Executable, Functions, Machine, Region, Snapshot};
use crate::model::{
    Argument, CallSite, Callee, Encoding, EntryId, Expression, FrameDescription, Function, Location, Pc, PcRange,
    Place, RangeSet, ScopeId, ValueDescription, ValueSource, ValueType, Variable,
};
use crate::stop::{Address, Stop};

const FUNCTIONS: [&str; 3] = ["leaf", "middle", "main"];
const FUNCTION_BYTES: u64 = 0x80;
const LOAD_BIAS: u64 = 0x1000;
/// The stack from 0x7000 on. A frame has two words of its own, its caller's frame pointer and its return address.
const STACK: [u64; 10] = [11, 12, 0x7030, 0x1090, 21, 22, 0x7048, 0x1110, 31, 32];

pub struct SampleProgram<'a> {
    pub architecture: Architecture,
    /// The call frame instructions of `leaf` and `middle`. Without them there is no table.
    pub unwind_rules: Option<&'a [u8]>,
    pub frame_base: &'a [u8],
    /// Its typed operations may name `u8`, `i8`, `i64` and `u128`, as 1 to 4.
    pub location: &'a [u8],
    pub ty: ValueType,
}

impl SampleProgram<'_> {
    /// Register 6 is the frame pointer. Each other below 16 that is not the stack pointer holds 100 more than its number.
    pub fn stop(&self) -> Option<Stop> {
        let machine = Machine::of(self.architecture)?;
        let executable = Executable::new(&object::File::parse(&*self.file(machine)?).ok()?)?;
        let mut registers = vec![(machine.stack_pointer, 0x7000), (Register(6), 0x7010)];
        registers.extend((0..16).map(|number| (Register(number), 100 + u128::from(number))));
        let memory = &[Region { start: Address(0x7000), bytes: STACK.map(u64::to_le_bytes).concat() }];
        let (pc, unrecorded) = (Address(LOAD_BIAS + 0x10), &[Address(0x9000)..Address(0xa000)]);
        let target =
            Snapshot { machine, pc, load_bias: LOAD_BIAS, registers: &registers, memory, constants: &[], unrecorded };
        let functions = Functions::new(
            (0..).zip(&FUNCTIONS[..2]).map(|(index, name)| self.function(machine, index, name)).collect(),
        );
        Some(executable.stop(&target, &executable.unwind(&target, &|symbol| symbol == "main"), &functions))
    }

    fn file(&self, machine: &Machine) -> Option<Vec<u8>> {
        let mut file = Object::new(BinaryFormat::Elf, self.architecture, Endianness::Little);
        let text = file.section_id(StandardSection::Text);
        for name in FUNCTIONS {
            let value = file.append_section_data(text, &[0; FUNCTION_BYTES as usize], 1);
            let (kind, scope, section) = (SymbolKind::Text, SymbolScope::Linkage, SymbolSection::Section(text));
            let (name, size, flags) = (name.into(), FUNCTION_BYTES, SymbolFlags::None);
            file.add_symbol(Symbol { name, value, size, kind, scope, weak: false, section, flags });
        }
        if let Some(rules) = self.unwind_rules {
            // Offsets count words downward, and column 16 has the return address.
            const COMMON: &[u8] = &[0xff, 0xff, 0xff, 0xff, 1, 0, 1, 0x78, 16];
            let address = |value: u64| value.to_le_bytes()[..machine.address_bytes.into()].to_vec();
            let entry = [&[0; 4], &*address(0), &*address(2 * FUNCTION_BYTES), rules].concat();
            let table = [COMMON, &entry].map(|body| [&(body.len() as u32).to_le_bytes(), body].concat()).concat();
            let section = file.add_section(Vec::new(), b".debug_frame".into(), SectionKind::Debug);
            file.set_section_data(section, table, 1);
        }
        file.write().ok()
    }

    /// `middle` says that it gave `leaf` its register 3 in register 5.
    fn function(&self, machine: &Machine, index: u64, name: &str) -> Function {
        let kinds = [(Encoding::Unsigned, 1), (Encoding::Signed, 1), (Encoding::Signed, 8), (Encoding::Unsigned, 16)];
        let types: Vec<_> = (1..).zip(kinds.map(|(encoding, bytes)| ValueType::Base { encoding, bytes })).collect();
        let everywhere = |bytes| {
            vec![(
                None,
                ValueSource::Expression(Expression { types: types.clone(), ..machine.plain_expression(bytes) }),
            )]
        };
        let ranges = RangeSet::from(PcRange::new(index * FUNCTION_BYTES, (index + 1) * FUNCTION_BYTES));
        let (id, ty, sources) = (EntryId(1), Arc::new(self.ty.clone()), everywhere(self.location));
        let mut function = Function::new(name.into(), ranges.clone());
        function[ScopeId::ROOT].variables.push(Variable {
            locations: vec![Location { ranges: ranges.clone(), place: Place::Computed }],
            value: Some(Arc::new(ValueDescription {
                id,
                declaration: id,
                line: None,
                ty,
                sources,
                is_hoisted: false,
                bound: None,
            })),
            ..Variable::new("x".into(), ranges)
        });
        let arguments = vec![(Argument::InRegister(5), machine.plain_expression(&[gimli::DW_OP_breg3.0, 0]))];
        let calls =
            vec![CallSite { return_pc: Pc(0x90), is_tail_call: false, callee: Some(Callee::At(Pc(0))), arguments }];
        function.frame = Some(Box::new(FrameDescription {
            base: everywhere(self.frame_base),
            calls,
            ..FrameDescription::default()
        }));
        function
    }
}
