//! Finds the stores, the branches and the calls in JVM bytecode.

use crate::bytes::{Cursor, Result};
use crate::format::kotlin::class::{GOTO, IFEQ, IINC, ILOAD, ILOAD_0, ISTORE, ISTORE_0, NOP, RETURN, WIDE};
use crate::format::kotlin::code::{Code, Effect, Instruction, Throwing};
use crate::model::Pc;

const ALOAD: u8 = 0x19;
const ALOAD_3: u8 = 0x2d;
const ASTORE: u8 = 0x3a;
const ASTORE_3: u8 = 0x4e;
const JSR: u8 = 0xa8;
const RET: u8 = 0xa9;
const TABLESWITCH: u8 = 0xaa;
const LOOKUPSWITCH: u8 = 0xab;
const IRETURN: u8 = 0xac;
const ATHROW: u8 = 0xbf;
const IFNULL: u8 = 0xc6;
const IFNONNULL: u8 = 0xc7;
const GOTO_W: u8 = 0xc8;
const JSR_W: u8 = 0xc9;

pub fn decode(mut input: Cursor<'_>, mut handlers: Cursor<'_>) -> Result<Code> {
    let mut code = Code::default();
    let base = input.offset();
    let mut just_loaded = None;
    while !input.rest().is_empty() {
        let (start, pc) = (input, Pc((input.offset() - base) as u64));
        let first = input.u8()?;
        let (opcode, is_wide) = if first == WIDE { (input.u8()?, true) } else { (first, false) };
        let mut slot = || if is_wide { input.be16().map(u32::from) } else { input.u8().map(u32::from) };
        let loaded = just_loaded.take();
        let store = |to| loaded.map_or(Effect::Writes(to), |from| Effect::Copies { to, from });
        let mut effect = Effect::Keeps;
        match opcode {
            NOP => effect = Effect::Nop,
            ILOAD..=ALOAD => just_loaded = Some(slot()?),
            ILOAD_0..=ALOAD_3 => just_loaded = Some(u32::from(opcode - ILOAD_0) % 4),
            ISTORE..=ASTORE => effect = store(slot()?),
            ISTORE_0..=ASTORE_3 => effect = store(u32::from(opcode - ISTORE_0) % 4),
            // The increment is as wide as the slot.
            IINC => slot().and_then(|_| slot()).map(drop)?,
            RET => slot().map(drop)?,
            IFEQ..=JSR | IFNULL | IFNONNULL => code.add_jump(pc, input.be16()?.cast_signed().into()),
            GOTO_W | JSR_W => code.add_jump(pc, input.be32()?.cast_signed()),
            TABLESWITCH | LOOKUPSWITCH => read_switch(&mut input, opcode, pc, &mut code)?,
            _ => {
                let size = operand_bytes(opcode).ok_or_else(|| start.error(format!("unknown opcode {opcode:#x}")))?;
                code.throwing.extend(throwing(opcode, input.take(size)?).map(|why| (pc, why)));
            }
        }
        let falls_through = !matches!(opcode, GOTO | RET..=RETURN | ATHROW | GOTO_W);
        code.instructions.push(Instruction { pc, effect, falls_through });
    }
    while !handlers.rest().is_empty() {
        let [start, _end, handler, _class] = [handlers.be16()?, handlers.be16()?, handlers.be16()?, handlers.be16()?];
        code.add_handler(Pc(start.into()), Pc(handler.into()));
    }
    Ok(code.finish())
}

fn throwing(opcode: u8, operands: &[u8]) -> Option<Throwing> {
    Some(match (opcode, operands) {
        (0xb6..=0xba, &[high, low, ..]) => Throwing::Call(u16::from_be_bytes([high, low]).into()),
        (0x6c | 0x6d | 0x70 | 0x71, _) => Throwing::Division,
        (0xc0, _) => Throwing::Cast,
        (ATHROW, _) => Throwing::Throw,
        (0x2e..=0x35 | 0x4f..=0x56 | 0xb2..=0xb5 | 0xbb..=0xbe | 0xc2 | 0xc3 | 0xc5, _) => Throwing::Access,
        _ => return None,
    })
}

fn read_switch(input: &mut Cursor<'_>, opcode: u8, pc: Pc, code: &mut Code) -> Result<()> {
    input.take(3 - (pc.0 % 4) as usize)?;
    let mut word = || input.be32().map(u32::cast_signed);
    code.add_jump(pc, word()?);
    let first = i64::from(word()?);
    let arms = if opcode == TABLESWITCH { i64::from(word()?) - first + 1 } else { first };
    for _ in 0..arms {
        if opcode == LOOKUPSWITCH {
            word()?;
        }
        code.add_jump(pc, word()?);
    }
    Ok(())
}

/// For the instructions that neither branch nor name a slot.
fn operand_bytes(opcode: u8) -> Option<usize> {
    Some(match opcode {
        0x10 | 0x12 | 0xbc => 1,
        0x11 | 0x13 | 0x14 | 0xb2..=0xb8 | 0xbb | 0xbd | 0xc0 | 0xc1 => 2,
        0xc5 => 3,
        0xb9 | 0xba => 4,
        0x01..=0x0f | 0x2e..=0x35 | 0x4f..=0x98 | IRETURN..=RETURN | 0xbe | ATHROW | 0xc2 | 0xc3 => 0,
        _ => return None,
    })
}
