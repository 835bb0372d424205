//! Decodes instructions as far as control flow and environments need.

use crate::format::ark::opcodes::op;

/// The length in bytes of each instruction, as one hexadecimal digit per opcode.
const LENGTHS: &str = "\
    11111244423333333333333333332222\
    22211333323453456445592343452234\
    45452345544232323222222222223333\
    225911123111111115646a2345522225\
    35553454563355555655534254535333\
    33333334444341111234344243445161\
    13222234545662225653612267655567\
    86";
const FIRST_PREFIX: u8 = 0xfb;
/// The same behind each prefix, which the length includes.
const PREFIXED_LENGTHS: [&str; 4] = [
    "2582684b43434346346333434334",
    "224443333333456555a3334444444755457667776662434",
    "654655556774664444447",
    "2222334344",
];

/// Ids are indexes into the region's entity table. Jumps count from the instruction's start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    Push {
        size: u16,
        names: Option<u16>,
    },
    Pop,
    Access {
        level: u16,
        slot: u16,
    },
    /// Makes closures over the current environment: of one method, of those that a literal array lists, or both.
    Define {
        method: Option<u16>,
        members: Option<u16>,
    },
    Jump(i32),
    Branch(i32),
    Leave,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub pc: u32,
    pub effect: Effect,
}

/// Returns the instructions, and the pc of the first that is unknown or cut, if any.
pub fn decode(code: &[u8]) -> (Vec<Instruction>, Option<u32>) {
    let mut instructions = Vec::with_capacity(code.len() / 2);
    let mut rest = code;
    while !rest.is_empty() {
        let pc = (code.len() - rest.len()) as u32;
        let Some((effect, length)) = decode_one(rest) else { return (instructions, Some(pc)) };
        instructions.push(Instruction { pc, effect });
        rest = &rest[length..];
    }
    (instructions, None)
}

#[inline]
fn decode_one(code: &[u8]) -> Option<(Effect, usize)> {
    let (opcode, lengths, operands_start) = match *code {
        [prefix @ FIRST_PREFIX..=0xfe, second, ..] => {
            (u16::from_be_bytes([prefix, second]), PREFIXED_LENGTHS[usize::from(prefix - FIRST_PREFIX)], 2)
        }
        [first, ..] => (first.into(), LENGTHS, 1),
        [] => return None,
    };
    let length = char::from(*lengths.as_bytes().get(usize::from(opcode & 0xff))?).to_digit(16)? as usize;
    Some((effect(opcode, code.get(operands_start..length)?), length))
}

/// `operands` has the length that the tables give for `opcode`.
#[inline]
fn effect(opcode: u16, operands: &[u8]) -> Effect {
    let byte = |at: usize| u16::from(operands[at]);
    let word = |at: usize| u16::from_le_bytes([operands[at], operands[at + 1]]);
    let define = |method, members| Effect::Define { method, members };
    match opcode {
        op::NEW_ENV_8 => Effect::Push { size: byte(0), names: None },
        op::NEW_ENV_16 => Effect::Push { size: word(0), names: None },
        op::NEW_NAMED_ENV_8 => Effect::Push { size: byte(0), names: Some(word(1)) },
        op::NEW_NAMED_ENV_16 => Effect::Push { size: word(0), names: Some(word(2)) },
        op::POP_ENV | op::DEPRECATED_POP_ENV => Effect::Pop,
        op::LOAD_SLOT_4 | op::STORE_SLOT_4 => Effect::Access { level: byte(0) & 15, slot: byte(0) >> 4 },
        op::LOAD_SLOT_8 | op::STORE_SLOT_8 => Effect::Access { level: byte(0), slot: byte(1) },
        op::LOAD_SLOT_16 | op::STORE_SLOT_16 => Effect::Access { level: word(0), slot: word(2) },
        op::DEFINE_FUNC_8 | op::DEFINE_METHOD_8 => define(Some(word(1)), None),
        op::DEFINE_FUNC_16 | op::DEFINE_METHOD_16 => define(Some(word(2)), None),
        op::DEFINE_CLASS_8 => define(Some(word(1)), Some(word(3))),
        op::DEFINE_CLASS_16 => define(Some(word(2)), Some(word(4))),
        op::CREATE_OBJECT_8 => define(None, Some(word(1))),
        op::CREATE_OBJECT_16 | op::CREATE_PRIVATE_PROPERTY => define(None, Some(word(2))),
        op::JUMP_8 | op::JUMP_16 | op::JUMP_32 => Effect::Jump(signed(operands)),
        // These test the accumulator alone; the next compare it with a register, which comes first.
        op::JUMP_IF_ZERO_8..=0x5b | op::JUMP_IF_ZERO_32..=0xa6 => Effect::Branch(signed(operands)),
        0x5c..=0x5f | 0xa7..=0xaa => Effect::Branch(signed(&operands[1..])),
        op::RETURN | op::RETURN_UNDEFINED | op::THROW => Effect::Leave,
        _ => Effect::None,
    }
}

/// A little-endian number of one to four bytes.
fn signed(bytes: &[u8]) -> i32 {
    let mut padded = [0; 4];
    padded[4 - bytes.len()..].copy_from_slice(bytes);
    i32::from_le_bytes(padded) >> (32 - 8 * bytes.len())
}

#[test]
fn every_opcode_has_room_for_its_operands() {
    let known = (0..=u16::MAX).filter(|start| decode_one(&[&start.to_be_bytes()[..], &[0; 14]].concat()).is_some());
    assert_eq!(known.count(), LENGTHS.len() * 256 + PREFIXED_LENGTHS.concat().len());
}

#[test]
fn operands_decode() {
    let define = |method, members| Effect::Define { method, members };
    for (bytes, expected) in [
        (&[0x3c, 0x21][..], Effect::Access { level: 1, slot: 2 }),
        (&[0xfd, 0x0d, 1, 1, 2, 1], Effect::Access { level: 257, slot: 258 }),
        (&[0xfd, 0x03, 0, 1, 7, 0], Effect::Push { size: 256, names: Some(7) }),
        (&[0x4e, 0xfe, 0xff], Effect::Jump(-2)),
        (&[0x9c, 0, 0, 1, 0], Effect::Branch(65536)),
        (&[0xa7, 9, 0x00, 0xff], Effect::Branch(-256)),
        (&[0x75, 0, 1, 3, 0, 4, 0, 0, 0, 9], define(Some(3), Some(4))),
        // Of these two neighbours the first makes an array, which lists no methods.
        (&[0x81, 0, 1, 5, 0], Effect::None),
        (&[0x82, 0, 1, 5, 0], define(None, Some(5))),
        (&[0xfb, 0x04, 2, 0, 6, 0], define(None, Some(6))),
    ] {
        assert_eq!(decode_one(bytes), Some((expected, bytes.len())), "{bytes:02x?}");
    }
}
