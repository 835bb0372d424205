//! Writes a function's lines, columns and locals as a line number program.

use std::cmp::Reverse;

use super::dialect::{Defect, ResolvedDialect};
use super::output::Output;
use super::unit::Method;
use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::ark::names::{FUNCTION_OBJECT, NEW_TARGET, UNUSED_NEW_TARGET, UNUSED_THIS};
use crate::format::ark::opcodes::line;
use crate::model::{Function, PcRange, Place, Position, Storage};

/// The line or column of code that has none.
const NO_POSITION: i32 = -1;
/// The special opcode that emits a row and moves nothing.
const ROW_IN_PLACE: u8 = line::FIRST_SPECIAL + line::LINE_BASE.unsigned_abs() as u8;

/// A program, and the pool that holds this method's operands for it. It starts at line -1.
pub struct LineProgram {
    pub opcodes: ByteWriter,
    pub pool: ByteWriter,
}

/// At one pc, ends come first, so that a register is closed before it is reused.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    End(Reverse<usize>),
    Row { line: i32, column: i32 },
    Start(usize),
}

#[derive(Clone, Copy)]
struct Local<'a> {
    name: &'a str,
    register: u32,
    range: PcRange,
}

pub fn write<'a>(
    output: &mut Output<'a>,
    function: &'a Function,
    method: &Method,
    style: ResolvedDialect,
) -> Result<LineProgram, Inexpressible> {
    let mut locals = locals(function, method)?;
    match style.defect {
        Some(Defect::Register) => locals[0].register = method.registers + method.arguments,
        Some(Defect::RepeatedLocal) => {
            // The library gives both ends to the second entry, and leaves the first open.
            locals[0].range.end.0 = locals[0].range.start.0 + 1;
            locals.push(locals[0]);
        }
        _ => {}
    }
    let mut events = Vec::with_capacity(function.lines.len() + 2 * locals.len());
    for row in &function.lines {
        let Position { line, column, .. } = row.position;
        events.push((row.range.start.0 as u32, Event::Row { line: stored(line)?, column: stored(column)? }));
    }
    for (index, local) in locals.iter().enumerate() {
        events.push((local.range.start.0 as u32, Event::Start(index)));
        if index > 0 || style.defect != Some(Defect::UnterminatedLocal) {
            events.push((local.range.end.0 as u32, Event::End(Reverse(index))));
        }
    }
    events.sort_unstable();

    let [opcodes, pool] = [4, 6].map(|per_event| ByteWriter::with_capacity(per_event * events.len()));
    let mut any = None;
    let mut writer =
        Writer { program: LineProgram { opcodes, pool }, style, pc: 0, line: NO_POSITION, column: NO_POSITION };
    writer.pooled(line::SET_FILE, output.string(file_of(function)?));
    for (pc, event) in events {
        match event {
            Event::Row { line, column } => writer.row(pc, line, column),
            Event::Start(index) => {
                let Local { name, register, .. } = locals[index];
                writer.start(pc, register, output.string(name), *any.get_or_insert_with(|| output.string("any")));
            }
            Event::End(Reverse(index)) => writer.mark(pc, line::END_LOCAL, locals[index].register),
        }
    }
    match style.defect {
        Some(Defect::UnmatchedEnd) => writer.mark(writer.pc, line::END_LOCAL, method.registers),
        Some(Defect::RestartLocal) => {
            writer.mark(writer.pc, line::RESTART_LOCAL, 0);
            writer.mark(writer.pc, line::END_LOCAL, 0);
        }
        _ => {}
    }
    writer.program.opcodes.u8(line::END_SEQUENCE);
    Ok(writer.program)
}

/// The generated locals, then one entry for each range in which a variable is in a register.
fn locals<'a>(function: &'a Function, method: &Method) -> Result<Vec<Local<'a>>, Inexpressible> {
    let body = PcRange::new(method.body_start.into(), method.code.len() as u64);
    let generated: &[&str] = if method.is_arrow {
        &[FUNCTION_OBJECT, UNUSED_NEW_TARGET, UNUSED_THIS]
    } else {
        &[FUNCTION_OBJECT, NEW_TARGET]
    };
    let mut locals = Vec::with_capacity(generated.len() + function.variables().count());
    locals.extend((0..).zip(generated).map(|(register, name)| Local { name, register, range: body }));
    for variable in function.variables().filter(|variable| variable.storage == Some(Storage::Local)) {
        for location in &variable.locations {
            let Place::Register(register) = location.place else {
                return Err(Inexpressible("a local is not in a register"));
            };
            let ranges = location.ranges.intersection(&variable.in_scope);
            locals.extend(ranges.iter().map(|range| Local { name: &variable.name, register, range }));
        }
    }
    Ok(locals)
}

/// A line or a column as the file holds it.
fn stored(number: Option<u32>) -> Result<i32, Inexpressible> {
    let Some(number) = number else { return Ok(NO_POSITION) };
    i32::try_from(i64::from(number) - 1).map_err(|_| Inexpressible("a line or column needs 32 bits"))
}

/// Readers keep one file for a method.
pub fn file_of(function: &Function) -> Result<&str, Inexpressible> {
    let mut files = function.lines.iter().map(|row| row.position.file.as_deref().unwrap_or_default());
    let first = files.next().unwrap_or_default();
    if first.is_empty() || files.any(|file| !std::ptr::eq(file, first) && file != first) {
        return Err(Inexpressible("a method's lines are not all in one file"));
    }
    Ok(first)
}

struct Writer {
    program: LineProgram,
    style: ResolvedDialect,
    pc: u32,
    line: i32,
    column: i32,
}

impl Writer {
    fn pooled(&mut self, opcode: u8, operand: u32) {
        self.program.opcodes.u8(opcode);
        self.program.pool.uleb(operand);
    }

    fn advance(&mut self, pc: u32) {
        if pc != self.pc {
            self.pooled(line::ADVANCE_PC, pc - self.pc);
            self.pc = pc;
        }
    }

    fn mark(&mut self, pc: u32, opcode: u8, register: u32) {
        self.advance(pc);
        self.program.opcodes.u8(opcode).sleb(register.cast_signed());
    }

    fn start(&mut self, pc: u32, register: u32, name: u32, type_name: u32) {
        let opcode = if self.style.has_signatures { line::START_LOCAL_EXTENDED } else { line::START_LOCAL };
        self.mark(pc, opcode, register);
        self.program.pool.uleb(name).uleb(type_name);
        if self.style.has_signatures {
            self.program.pool.uleb(type_name);
        }
    }

    fn row(&mut self, pc: u32, line: i32, column: i32) {
        if line != self.line {
            let step = line.wrapping_sub(self.line);
            let opcode = if self.style.packs_rows
                && let Some(opcode) = special(pc - self.pc, step)
            {
                opcode
            } else {
                self.advance(pc);
                self.program.opcodes.u8(line::ADVANCE_LINE);
                self.program.pool.sleb(step);
                ROW_IN_PLACE
            };
            self.program.opcodes.u8(opcode);
            (self.pc, self.line) = (pc, line);
        }
        if column != self.column {
            self.advance(pc);
            self.pooled(line::SET_COLUMN, column.cast_unsigned());
            self.column = column;
        }
    }
}

fn special(pc_step: u32, line_step: i32) -> Option<u8> {
    let line_part =
        u8::try_from(line_step.checked_sub(line::LINE_BASE)?).ok().filter(|&part| part < line::LINE_RANGE)?;
    u8::try_from(pc_step).ok()?.checked_mul(line::LINE_RANGE)?.checked_add(line_part + line::FIRST_SPECIAL)
}
