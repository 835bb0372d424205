//! A program that exists only to have a debugger evaluate expressions, with nothing else of the file that they come from.
//!
//! Each expression gets a function of a few instructions, which loads the registers that it reads. Each of its beginnings
//! is the location of one variable there: `v0` is the top of the stack after the first operation, `v1` after two, and so on.

use gimli::constants::{self as dw, DwAt, DwAte, DwForm, DwOp, DwTag};
use gimli::leb128::write::Leb128;

use super::dialect::ResolvedDialect;
use super::elf::{self, ElfRole, Symbol};
use super::section::{Section, SectionKind, Sections};
use super::x86;
use crate::model::{Pc, PcRange};
use crate::program::Dialect;

/// The number of each in DWARF and in the instruction set. The stack's two are left alone.
const REGISTERS: [(u8, u8); 14] = [
    (0, 0),
    (1, 2),
    (2, 1),
    (3, 3),
    (4, 6),
    (5, 7),
    (8, 8),
    (9, 9),
    (10, 10),
    (11, 11),
    (12, 12),
    (13, 13),
    (14, 14),
    (15, 15),
];
const ENCODINGS: [DwAte; 3] = [dw::DW_ATE_unsigned, dw::DW_ATE_signed, dw::DW_ATE_float];
const SIZES: [u8; 5] = [1, 2, 4, 8, 16];
/// The unit's header and root come before the types. Each has a code, a name of two letters, an encoding and a size.
const FIRST_TYPE: u64 = 12 + 1 + 1 + 2 + 16;
const TYPE_BYTES: u64 = 6;

/// A base type of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackType {
    encoding: DwAte,
    bytes: u8,
}

impl StackType {
    pub fn new(encoding: DwAte, bytes: u8) -> Option<Self> {
        (ENCODINGS.contains(&encoding) && SIZES.contains(&bytes)).then_some(Self { encoding, bytes })
    }

    /// In its unit.
    pub fn offset(self) -> u64 {
        let row = ENCODINGS.iter().take_while(|encoding| **encoding != self.encoding).count();
        FIRST_TYPE + TYPE_BYTES * (row * SIZES.len() + self.bytes.trailing_zeros() as usize) as u64
    }
}

/// Operations without jumps, and the state that they read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IsolatedExpression {
    code: Vec<u8>,
    registers: Vec<u64>,
    /// Each with the place in `code` of the address that leads to it.
    data: Vec<(usize, u128)>,
    /// For each variable: how much of `code` it has, and its size.
    variables: Vec<(usize, u8)>,
}

impl IsolatedExpression {
    pub fn push(&mut self, opcode: DwOp, operands: &[&[u8]]) {
        self.code.push(opcode.0);
        self.code.extend(operands.concat());
    }

    pub fn push_typed(&mut self, opcode: DwOp, before: &[u8], ty: Option<StackType>, after: &[u8]) {
        self.push(opcode, &[before, Leb128::unsigned(ty.map_or(0, StackType::offset)).bytes(), after]);
    }

    /// The DWARF number of a register that will hold `value`, while there is one left.
    pub fn register_with(&mut self, value: u64) -> Option<u8> {
        if !self.registers.contains(&value) {
            self.registers.push(value);
        }
        REGISTERS.get(self.registers.iter().position(|held| *held == value)?).map(|(number, _)| *number)
    }

    /// Puts an address at which `value` lies in the place of the top of the stack.
    pub fn point_to(&mut self, value: u128) {
        self.push(dw::DW_OP_drop, &[]);
        self.data.push((self.code.len() + 1, value));
        self.push(dw::DW_OP_const8u, &[&[0; 8]]);
    }

    /// The next variable shows the top of the stack, as an unsigned number of this size.
    pub fn add_variable(&mut self, bytes: u8) {
        self.variables.push((self.code.len(), bytes));
    }
}

pub struct IsolatedProgram {
    pub file: Vec<u8>,
    pub entry: Pc,
    /// Where each expression's variables hold. They run in this order.
    pub stops: Vec<Pc>,
}

const UNIT: u8 = 1;
const TYPE: u8 = 2;
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 4;

fn write_abbreviations(out: &mut Section) {
    let name = (dw::DW_AT_name, dw::DW_FORM_string);
    let [start, length] = [(dw::DW_AT_low_pc, dw::DW_FORM_addr), (dw::DW_AT_high_pc, dw::DW_FORM_data8)];
    let small = |attribute| (attribute, dw::DW_FORM_data1);
    let mut add = |code: u8, tag: DwTag, has_children: bool, attributes: &[(DwAt, DwForm)]| {
        out.raw(&[code, tag.0 as u8, has_children.into()]);
        for (attribute, form) in attributes {
            out.raw(&[attribute.0 as u8, form.0 as u8]);
        }
        out.raw(&[0, 0]);
    };
    add(UNIT, dw::DW_TAG_compile_unit, true, &[small(dw::DW_AT_language), name, start, length]);
    add(TYPE, dw::DW_TAG_base_type, false, &[name, small(dw::DW_AT_encoding), small(dw::DW_AT_byte_size)]);
    add(FUNCTION, dw::DW_TAG_subprogram, true, &[name, start, length]);
    let typed = [name, (dw::DW_AT_type, dw::DW_FORM_ref4), (dw::DW_AT_location, dw::DW_FORM_exprloc)];
    add(VARIABLE, dw::DW_TAG_variable, false, &typed);
    out.u8(0);
}

/// Gives the function's range, and the expression's code with its addresses.
fn write_code(text: &mut Section, base: u64, expression: &IsolatedExpression) -> (PcRange, Vec<u8>) {
    let (start, mut code) = (text.position(), expression.code.clone());
    // jmp over the data
    text.u8(0xe9);
    text.field(16 * expression.data.len() as u64, 4);
    for &(at, value) in &expression.data {
        code[at..at + 8].copy_from_slice(&(base + text.position()).to_le_bytes());
        text.raw(&value.to_le_bytes());
    }
    for (value, (_, number)) in expression.registers.iter().zip(REGISTERS) {
        // movabs
        text.raw(&[0x48 | number >> 3, 0xb8 | number & 7]);
        text.field(*value, 8);
    }
    text.raw(&[0x90; 2]);
    (PcRange::new(base + start, base + text.position()), code)
}

impl IsolatedProgram {
    pub fn of(expressions: &[&IsolatedExpression]) -> Self {
        let style = ResolvedDialect::new(&Dialect::new());
        let (mut sections, base) = (Sections::new(&style, false), elf::text_address(&style));
        let text = &mut sections[SectionKind::Text];
        text.raw(x86::ENTRY);
        let functions: Vec<_> = expressions.iter().map(|expression| write_code(text, base, expression)).collect();
        text.raw(x86::EXIT);
        let size = text.position();
        write_abbreviations(&mut sections[SectionKind::Abbrev]);

        let info = &mut sections[SectionKind::Info];
        let length = info.open(5);
        info.raw(&[dw::DW_UT_compile.0, 8, 0, 0, 0, 0, UNIT, dw::DW_LANG_C99.0 as u8, b'e', 0]);
        info.u64(base).u64(size);
        for (letter, encoding) in b"usf".iter().zip(ENCODINGS) {
            for &bytes in &SIZES {
                info.raw(&[TYPE, *letter, b'0' + bytes.trailing_zeros() as u8, 0, encoding.0, bytes]);
            }
        }
        let mut symbols = Vec::new();
        for (index, ((range, code), expression)) in functions.iter().zip(expressions).enumerate() {
            symbols.push(Symbol { name: format!("expression{index}").into(), range: *range });
            info.u8(FUNCTION);
            info.nul_terminated(&symbols[index].name);
            info.u64(range.start.0).u64(range.len());
            for (number, &(end, bytes)) in expression.variables.iter().enumerate() {
                info.u8(VARIABLE);
                info.nul_terminated(&format!("v{number}"));
                info.field(StackType { encoding: dw::DW_ATE_unsigned, bytes }.offset(), 4);
                info.uleb(end as u64 + 1);
                info.raw(&[&code[..end], &[dw::DW_OP_stack_value.0]].concat());
            }
            info.u8(0);
        }
        info.u8(0);
        info.set_length(length);
        let stops = functions.iter().map(|(range, _)| Pc(range.end.0 - 1)).collect();
        Self { file: elf::write(&style, ElfRole::Code, sections, &symbols), entry: Pc(base), stops }
    }
}
