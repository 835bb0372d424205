//! Finds the register writes, the branches and the calls in Dalvik bytecode.

use super::code_item::CodeItem;
use crate::bytes::{Cursor, Result};
use crate::format::kotlin::code::{Code, Effect, Instruction, Throwing};
use crate::model::Pc;

const PACKED_SWITCH_DATA: u16 = 0x0100;
const SPARSE_SWITCH_DATA: u16 = 0x0200;
const ARRAY_DATA: u16 = 0x0300;
/// Switches and try blocks may share their targets. Beyond this many for a unit of code, the rest are dropped.
const MAX_JUMPS_PER_UNIT: usize = 4;

pub fn decode(item: &CodeItem<'_>) -> Result<Code> {
    let mut code = Code { has_spills: true, ..Code::default() };
    let mut input = item.instructions;
    let max_jumps = MAX_JUMPS_PER_UNIT * (item.length().0 as usize + usize::from(item.try_count));
    while !input.rest().is_empty() {
        let pc = Pc((input.offset() - item.instructions.offset()) as u64 / 2);
        let first = input.le16()?;
        if let Some(size) = payload_bytes(first, input)? {
            input.take(size)?;
            code.instructions.push(Instruction { pc, effect: Effect::Keeps, falls_through: false });
            continue;
        }
        let [opcode, high] = first.to_le_bytes();
        let mut operands = input.section(2 * (units(opcode) - 1), "an instruction")?;
        let effect = effect(opcode, high.into(), operands)?;
        code.throwing.extend(throwing(opcode, operands).map(|why| (pc, why)));
        match opcode {
            0x28 => code.add_jump(pc, high.cast_signed().into()),
            0x29 | 0x32..=0x3d => code.add_jump(pc, operands.le16()?.cast_signed().into()),
            0x2a => code.add_jump(pc, operands.le32()?.cast_signed()),
            0x2b | 0x2c => add_switch(item, pc, operands, max_jumps, &mut code)?,
            _ => {}
        }
        code.instructions.push(Instruction { pc, effect, falls_through: !matches!(opcode, 0x0e..=0x11 | 0x27..=0x2a) });
    }
    add_handlers(item, max_jumps, &mut code)?;
    Ok(code.finish())
}

/// The size of a switch's or an array's data after its first unit. `None` for an instruction.
fn payload_bytes(first: u16, mut input: Cursor<'_>) -> Result<Option<usize>> {
    Ok(match first {
        PACKED_SWITCH_DATA => Some(6 + 4 * usize::from(input.le16()?)),
        SPARSE_SWITCH_DATA => Some(2 + 8 * usize::from(input.le16()?)),
        ARRAY_DATA => {
            let bytes = u64::from(input.le16()?) * u64::from(input.le32()?);
            Some(usize::try_from(6 + bytes.next_multiple_of(2)).unwrap_or(usize::MAX))
        }
        _ => None,
    })
}

fn units(opcode: u8) -> usize {
    match opcode {
        0x02 | 0x05 | 0x08 | 0x13 | 0x15 | 0x16 | 0x19 | 0x1a | 0x1c | 0x1f | 0x20 | 0x22 | 0x23 | 0x29 => 2,
        0x2d..=0x3d | 0x44..=0x6d | 0x90..=0xaf | 0xd0..=0xe2 | 0xfe | 0xff => 2,
        0x03 | 0x06 | 0x09 | 0x14 | 0x17 | 0x1b | 0x24..=0x26 | 0x2a..=0x2c => 3,
        0x6e..=0x72 | 0x74..=0x78 | 0xfc | 0xfd => 3,
        0xfa | 0xfb => 4,
        0x18 => 5,
        _ => 1,
    }
}

/// `high` is the byte beside the opcode, which holds one register or two.
fn effect(opcode: u8, high: u32, mut operands: Cursor<'_>) -> Result<Effect> {
    Ok(match opcode {
        0x00 => Effect::Nop,
        0x01 | 0x04 | 0x07 => Effect::Copies { to: high & 0xf, from: high >> 4 },
        0x02 | 0x05 | 0x08 => Effect::Copies { to: high, from: operands.le16()?.into() },
        0x03 | 0x06 | 0x09 => Effect::Copies { to: operands.le16()?.into(), from: operands.le16()?.into() },
        0x12 | 0x20 | 0x21 | 0x23 | 0x52..=0x58 | 0x7b..=0x8f | 0xb0..=0xd7 => Effect::Writes(high & 0xf),
        0x0a..=0x0d | 0x13..=0x1c | 0x22 | 0x2d..=0x31 | 0x44..=0x4a | 0x60..=0x66 => Effect::Writes(high),
        0x90..=0xaf | 0xd8..=0xe2 | 0xfe | 0xff => Effect::Writes(high),
        _ => Effect::Keeps,
    })
}

fn throwing(opcode: u8, mut operands: Cursor<'_>) -> Option<Throwing> {
    Some(match opcode {
        0x6e..=0x72 | 0x74..=0x78 | 0xfa | 0xfb => Throwing::Call(operands.le16().ok()?.into()),
        0x93 | 0x94 | 0x9e | 0x9f | 0xb3 | 0xb4 | 0xbe | 0xbf | 0xd3 | 0xd4 | 0xdb | 0xdc => Throwing::Division,
        0x1f => Throwing::Cast,
        0x27 => Throwing::Throw,
        0x1d | 0x1e | 0x21..=0x26 | 0x44..=0x6d | 0xfc | 0xfd => Throwing::Access,
        _ => return None,
    })
}

fn add_switch(item: &CodeItem<'_>, pc: Pc, mut operands: Cursor<'_>, max_jumps: usize, code: &mut Code) -> Result<()> {
    let target = pc.0.checked_add_signed(operands.le32()?.cast_signed().into());
    let mut data = item.instructions;
    data.take(target.and_then(|target| usize::try_from(2 * target).ok()).unwrap_or(usize::MAX))?;
    let (kind, count) = (data.le16()?, usize::from(data.le16()?));
    data.take(if kind == SPARSE_SWITCH_DATA { 4 * count } else { 4 })?;
    for _ in 0..count.min(max_jumps.saturating_sub(code.jumps.len())) {
        code.add_jump(pc, data.le32()?.cast_signed());
    }
    Ok(())
}

fn add_handlers(item: &CodeItem<'_>, max_jumps: usize, code: &mut Code) -> Result<()> {
    if item.try_count == 0 {
        return Ok(());
    }
    let mut lists = item.after_instructions;
    lists.take(item.instructions.rest().len() % 4)?;
    let mut tries = lists.section(8 * usize::from(item.try_count), "the try blocks")?;
    while !tries.rest().is_empty() {
        let (start, _length, mut list) = (Pc(tries.le32()?.into()), tries.le16()?, lists);
        list.take(tries.le16()?.into())?;
        let typed = list.sleb()?;
        for _ in 0..(typed.unsigned_abs() as usize).min(max_jumps.saturating_sub(code.jumps.len())) {
            let _class = list.uleb()?;
            code.add_handler(start, Pc(list.uleb()?.into()));
        }
        if typed <= 0 && code.jumps.len() < max_jumps {
            code.add_handler(start, Pc(list.uleb()?.into()));
        }
    }
    Ok(())
}
