//! The state machine of a `debug_info_item`, which gives a method's lines and locals.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::code_item::CodeItem;
use super::file::DexFile;
use crate::bytes::{Cursor, Result};
use crate::format::kotlin::dex::{
    ADVANCE_LINE, ADVANCE_PC, END_LOCAL, END_SEQUENCE, FIRST_SPECIAL, LINE_BASE, LINE_RANGE, RESTART_LOCAL,
    SET_EPILOGUE_BEGIN, SET_FILE, SET_PROLOGUE_END, START_LOCAL, START_LOCAL_EXTENDED,
};
use crate::format::kotlin::tables::{LineEntry, Local, MAX_LOCAL_NAME_BYTES};
use crate::model::{Pc, PcRange};

/// Methods may share a program, so its length is held to what their own code could need.
const MAX_EVENTS_PER_UNIT: u64 = 1024;

/// What a register last held.
#[derive(Default)]
struct LastLocal<'a> {
    /// `None` for a local without a name.
    name: Option<Cow<'a, str>>,
    live_since: Option<Pc>,
}

struct DebugStateMachine<'a, 'b> {
    file: &'b DexFile<'a>,
    code: &'b CodeItem<'a>,
    input: Cursor<'a>,
    pc: Pc,
    registers: BTreeMap<u32, LastLocal<'a>>,
    locals: &'b mut Vec<Local<'a>>,
}

/// On an error, `locals` and `lines` keep what came before it.
pub fn run<'a>(
    file: &DexFile<'a>,
    code: &CodeItem<'a>,
    has_receiver: bool,
    parameter_types: &[Cow<'_, str>],
    locals: &mut Vec<Local<'a>>,
    lines: &mut Vec<LineEntry>,
) -> Result<()> {
    if code.debug_info == 0 {
        return Ok(());
    }
    let mut input = file.at(code.debug_info, "the debug information");
    let line = input.uleb()?;
    let mut machine = DebugStateMachine { file, code, input, pc: Pc(0), registers: BTreeMap::new(), locals };
    let outcome = machine.start_parameters(has_receiver, parameter_types).and_then(|()| machine.run(line, lines));
    machine.pc = if outcome.is_ok() { code.length() } else { machine.pc };
    for register in machine.registers.keys().copied().collect::<Vec<_>>() {
        machine.end(register);
    }
    outcome
}

impl<'a> DebugStateMachine<'a, '_> {
    fn start_parameters(&mut self, has_receiver: bool, types: &[Cow<'_, str>]) -> Result<()> {
        let CodeItem { registers, ins, .. } = *self.code;
        let first = registers.checked_sub(ins).ok_or_else(|| self.input.error("more arguments than registers"))?;
        let mut register = u32::from(first);
        if has_receiver {
            self.start(register, Some("this".into()));
            register += 1;
        }
        let count = self.input.uleb()? as usize;
        let named = types.get(..count).ok_or_else(|| self.input.error("more parameter names than parameters"))?;
        for parameter in named {
            let name = self.name()?;
            self.start(register, name);
            register += if matches!(&**parameter, "J" | "D") { 2 } else { 1 };
        }
        Ok(())
    }

    fn run(&mut self, mut line: u32, lines: &mut Vec<LineEntry>) -> Result<()> {
        let length = self.code.length();
        for _ in 0..MAX_EVENTS_PER_UNIT * (length.0 + 1) {
            // R8 gives methods of several lengths one program, which runs past the end of the shorter.
            if self.pc >= length {
                return Ok(());
            }
            match self.input.u8()? {
                END_SEQUENCE => return Ok(()),
                ADVANCE_PC => self.pc.0 += u64::from(self.input.uleb()?),
                ADVANCE_LINE => line = line.wrapping_add_signed(self.input.sleb()?),
                SET_PROLOGUE_END | SET_EPILOGUE_BEGIN => {}
                SET_FILE => self.input.uleb().map(drop)?,
                opcode @ START_LOCAL..=RESTART_LOCAL => self.local_event(opcode)?,
                special => {
                    let adjusted = special - FIRST_SPECIAL;
                    self.pc.0 += u64::from(adjusted / LINE_RANGE);
                    line = line.wrapping_add_signed(LINE_BASE + i32::from(adjusted % LINE_RANGE));
                    if self.pc < length {
                        lines.push(LineEntry { pc: self.pc, line });
                    }
                }
            }
        }
        Err(self.input.error("the debug information is far longer than its code could need"))
    }

    fn local_event(&mut self, opcode: u8) -> Result<()> {
        let (start, register) = (self.input, self.input.uleb()?);
        if register >= self.code.registers.into() {
            return Err(start.error(format!("a local is in v{register}, of {} registers", self.code.registers)));
        }
        match opcode {
            END_LOCAL => self.end(register),
            RESTART_LOCAL => {
                let never_started = || start.error(format!("the local in v{register} restarts but never started"));
                self.registers.get_mut(&register).ok_or_else(never_started)?.live_since.get_or_insert(self.pc);
            }
            _ => {
                let (name, _type) = (self.name()?, self.input.uleb()?);
                if opcode == START_LOCAL_EXTENDED {
                    let _signature = self.input.uleb()?;
                }
                self.start(register, name);
            }
        }
        Ok(())
    }

    fn name(&mut self) -> Result<Option<Cow<'a, str>>> {
        let start = self.input;
        self.input.uleb()?.checked_sub(1).map(|index| self.file.string(index, MAX_LOCAL_NAME_BYTES, &start)).transpose()
    }

    fn start(&mut self, register: u32, name: Option<Cow<'a, str>>) {
        self.end(register);
        self.registers.insert(register, LastLocal { name, live_since: Some(self.pc) });
    }

    fn end(&mut self, slot: u32) {
        let Some(register) = self.registers.get_mut(&slot) else { return };
        if let Some((start, name)) = register.live_since.take().zip(register.name.clone()) {
            self.locals.push(Local { range: PcRange { start, end: self.pc }, slot, name });
        }
    }
}
