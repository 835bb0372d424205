//! Runs a method's line number program, which yields its lines, columns and locals.

use rustc_hash::FxHashMap;

use super::header::Header;
use super::input::{Cursor, FileBytes, Offset};
use crate::bytes::ReadError;
use crate::format::ark::opcodes::line;
use crate::format::ark::rules;
use crate::model::{Finding, Name, Rule};

/// Methods may share a long pool and use none of it, so room is made for no more than this.
const MAX_RESERVED: usize = 32;

/// A virtual register, or the accumulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register(pub i32);

impl Register {
    pub const ACCUMULATOR: Self = Self(-1);
}

/// A line or a column as it is stored: zero-based, and -1 for none.
#[derive(Clone, Copy)]
pub struct Row {
    pub pc: u32,
    pub value: i32,
}

pub struct Local {
    /// `None` if the string cannot be read.
    pub name: Option<Name>,
    pub register: Register,
    pub start: u32,
    pub end: u32,
}

#[derive(Default)]
pub struct DebugTables {
    pub file: Option<Name>,
    /// Sorted by pc, as are the columns.
    pub lines: Vec<Row>,
    pub columns: Vec<Row>,
    pub locals: Vec<Local>,
}

/// What the program is held against.
pub struct Context<'a> {
    pub input: &'a FileBytes<'a>,
    pub header: &'a Header,
    pub class_file: Option<&'a Name>,
    pub frame_size: u64,
    pub code_size: u32,
    pub library_end_local: bool,
}

/// Where each of upstream's readers ends a local. Both take 0 to mean that it is still open.
#[derive(Default)]
struct LocalEnds {
    debugger: u32,
    library: u32,
    ended_at_zero: bool,
    /// The newest local that was open in the register when this one started.
    covered: Option<usize>,
}

/// Indexes of the locals in one register.
#[derive(Default)]
struct RegisterLocals {
    newest: usize,
    newest_open: Option<usize>,
}

/// Space that is used again for each method.
#[derive(Default)]
pub struct Buffers {
    ends: Vec<LocalEnds>,
    registers: FxHashMap<Register, RegisterLocals>,
}

struct LineStateMachine<'a> {
    context: &'a Context<'a>,
    findings: &'a mut Vec<Finding>,
    tables: DebugTables,
    ends: &'a mut Vec<LocalEnds>,
    registers: &'a mut FxHashMap<Register, RegisterLocals>,
    pc: u32,
    line: i32,
}

/// Decodes the debug record at `record`. After a error the tables hold what came before it.
pub fn run(context: &Context<'_>, record: Offset, buffers: &mut Buffers, findings: &mut Vec<Finding>) -> DebugTables {
    let (Buffers { ends, registers }, tables) = (buffers, DebugTables::default());
    let mut machine = LineStateMachine { context, findings, tables, ends, registers, pc: 0, line: 0 };
    match machine.execute(record) {
        Ok(()) => machine.check_complete(),
        Err(error) => machine.report(&rules::MALFORMED, format!("the line program cannot be read {error}")),
    }
    machine.finish()
}

impl LineStateMachine<'_> {
    fn report(&mut self, rule: &'static Rule, message: String) {
        self.context.input.report(self.findings, rule, message);
    }

    fn execute(&mut self, record: Offset) -> Result<(), ReadError> {
        let input = self.context.input;
        let mut head = input.at(record)?;
        self.line = head.uleb()?.cast_signed();
        for _parameter_name in 0..head.uleb()? {
            head.uleb()?;
        }
        let pool_size = head.uleb()?;
        let mut pool = head.section(pool_size as usize, "the constant pool")?;
        // A guess, which saves most of the growing.
        let rows = (pool_size as usize / 4).min(MAX_RESERVED);
        self.tables.lines.reserve(rows);
        self.tables.columns.reserve(rows);
        self.tables.locals.reserve(rows / 2);
        let mut program = input.at(self.context.header.line_programs.get(input, head.uleb()?)?)?;
        if let Ok(opcode @ (line::SET_PROLOGUE_END | line::SET_EPILOGUE_BEGIN)) = program.clone().u8() {
            let message = format!("the line program opens with {opcode:#04x}, so upstream's readers read none of it");
            self.report(&rules::LEADING_MARKER, message);
        }
        self.tables.lines.push(Row { pc: 0, value: self.line });
        loop {
            match program.u8()? {
                line::END_SEQUENCE => return Ok(()),
                line::ADVANCE_PC => self.advance(pool.uleb()?, &program)?,
                line::ADVANCE_LINE => self.line = self.line.wrapping_add(pool.sleb()?),
                line::START_LOCAL => self.read_local(Register(program.sleb()?), &mut pool, 1)?,
                line::START_LOCAL_EXTENDED => self.read_local(Register(program.sleb()?), &mut pool, 2)?,
                line::END_LOCAL => self.end_local(Register(program.sleb()?)),
                line::RESTART_LOCAL => self.restart_local(Register(program.sleb()?)),
                line::SET_PROLOGUE_END | line::SET_EPILOGUE_BEGIN => {}
                line::SET_FILE => self.set_file(Offset(pool.uleb()?)),
                line::SET_SOURCE_CODE => _ = pool.uleb()?,
                line::SET_COLUMN => self.tables.columns.push(Row { pc: self.pc, value: pool.uleb()?.cast_signed() }),
                special => {
                    let step = special - line::FIRST_SPECIAL;
                    self.advance((step / line::LINE_RANGE).into(), &program)?;
                    self.line = self.line.wrapping_add(i32::from(step % line::LINE_RANGE) + line::LINE_BASE);
                    self.tables.lines.push(Row { pc: self.pc, value: self.line });
                }
            }
        }
    }

    fn advance(&mut self, step: u32, program: &Cursor<'_>) -> Result<(), ReadError> {
        self.pc = self.pc.checked_add(step).ok_or_else(|| program.error("the pc runs past 32 bits"))?;
        Ok(())
    }

    fn string(&mut self, offset: Offset, what: &str) -> Option<Name> {
        let (pc, input) = (self.pc, self.context.input);
        let report = |error| self.report(&rules::MALFORMED, format!("{what} at pc {pc:#x} cannot be read {error}"));
        input.string(offset).map_err(report).ok()
    }

    fn set_file(&mut self, name: Offset) {
        // Offset 0 stands for no file.
        self.tables.file = if name.0 == 0 { None } else { self.string(name, "the name of the file") };
    }

    fn read_local(&mut self, register: Register, pool: &mut Cursor<'_>, type_strings: usize) -> Result<(), ReadError> {
        let name = self.string(Offset(pool.uleb()?), "the name of the local");
        let mut has_types = true;
        for _ in 0..type_strings {
            has_types &= self.context.input.has_string(Offset(pool.uleb()?));
        }
        let index = self.start_local(name, register);
        if !has_types {
            let local = self.describe(index);
            let message = format!("{local} has no readable type: the library fails, and the debugger never looks");
            self.report(&rules::READERS_DISAGREE, message);
        }
        let frame_size = self.context.frame_size;
        if register != Register::ACCUMULATOR && !u64::try_from(register.0).is_ok_and(|number| number < frame_size) {
            let local = self.describe(index);
            let message = format!("{local} is outside the frame, which has {frame_size} registers and arguments");
            self.report(&rules::REGISTER_OUT_OF_RANGE, message);
        }
        Ok(())
    }

    fn start_local(&mut self, name: Option<Name>, register: Register) -> usize {
        let index = self.ends.len();
        self.tables.locals.push(Local { name, register, start: self.pc, end: 0 });
        let occupants = self.registers.entry(register).or_default();
        occupants.newest = index;
        self.ends.push(LocalEnds { covered: occupants.newest_open.replace(index), ..LocalEnds::default() });
        index
    }

    fn end_local(&mut self, register: Register) {
        let pc = self.pc;
        if let Some(occupants) = self.registers.get_mut(&register) {
            self.ends[occupants.newest].library = pc;
            if let Some(index) = occupants.newest_open {
                self.ends[index].debugger = pc;
                if pc == 0 {
                    self.ends[index].ended_at_zero = true;
                } else {
                    occupants.newest_open = self.ends[index].covered;
                }
                return;
            }
        }
        let message = format!("END_LOCAL at pc {pc:#x} names register {}, which holds no open local", register.0);
        self.report(&rules::UNMATCHED_END_LOCAL, message);
    }

    /// Does what the format's description says, so that the rest of the program keeps its meaning.
    fn restart_local(&mut self, register: Register) {
        let message = format!("RESTART_LOCAL of register {} at pc {:#x} stops upstream's readers", register.0, self.pc);
        self.report(&rules::RESTART_LOCAL, message);
        if let Some(occupants) = self.registers.get(&register).filter(|occupants| occupants.newest_open.is_none()) {
            self.start_local(self.tables.locals[occupants.newest].name.clone(), register);
        }
    }

    fn describe(&self, index: usize) -> String {
        let Local { name, register, start, .. } = &self.tables.locals[index];
        let name = if self.context.input.is_spent() { Name::default() } else { name.clone().unwrap_or_default() };
        format!("the local {name} (register {}, from pc {start:#x})", register.0)
    }

    /// The checks that mean something only if the program was read to its end.
    fn check_complete(&mut self) {
        let last_pc = self.pc;
        let mut has_disagreed = false;
        for index in 0..self.ends.len() {
            let LocalEnds { debugger, library, ended_at_zero, .. } = self.ends[index];
            if ended_at_zero {
                let message = format!("{} is ended at pc 0, which leaves it open", self.describe(index));
                self.report(&rules::END_LOCAL_AT_ZERO, message);
            } else if debugger == 0 {
                let message = format!("{} is never ended; readers end it at pc {last_pc:#x}", self.describe(index));
                self.report(&rules::UNTERMINATED_LOCAL, message);
            }
            let (debugger, library) = (closed(debugger, last_pc), closed(library, last_pc));
            // One warning a method: old compilers repeat whole groups of locals.
            if debugger != library && !std::mem::replace(&mut has_disagreed, true) {
                let local = self.describe(index);
                let message =
                    format!("{local} ends at pc {debugger:#x} for the debugger, {library:#x} for the library");
                self.report(&rules::READERS_DISAGREE, message);
            }
        }
        if self.tables.file.is_none() && self.context.class_file.is_none() {
            let message = "the method has no source file: the library fails, and the debugger takes an empty name";
            self.report(&rules::READERS_DISAGREE, message.into());
        }
    }

    fn finish(mut self) -> DebugTables {
        let Context { library_end_local, code_size, class_file, .. } = *self.context;
        for (local, ends) in self.tables.locals.iter_mut().zip(self.ends.drain(..)) {
            local.end = closed(if library_end_local { ends.library } else { ends.debugger }, self.pc);
        }
        self.registers.clear();
        // Or else clearing would take as long for each method as for the largest.
        self.registers.shrink_to(MAX_RESERVED);
        let rows = [&self.tables.lines, &self.tables.columns].into_iter().filter_map(|rows| Some(rows.last()?.pc));
        let reach = rows.chain(self.tables.locals.iter().map(|local| local.end)).max().unwrap_or(0);
        if reach > code_size {
            let message = format!("the line program reaches pc {reach:#x}, and the code ends at {code_size:#x}");
            self.report(&rules::PC_OUT_OF_RANGE, message);
        }
        self.tables.file = self.tables.file.or_else(|| class_file.cloned());
        let (DebugTables { file, lines, columns, locals }, input) = (&self.tables, self.context.input);
        input.spend_showing(file.as_deref().unwrap_or_default(), lines.len() + columns.len());
        for name in locals.iter().filter_map(|local| local.name.as_ref()) {
            input.spend_showing(name, 1);
        }
        self.tables
    }
}

fn closed(end: u32, last_pc: u32) -> u32 {
    if end == 0 { last_pc } else { end }
}
