//! Turns a fault into a failure that a maintainer can act on: its signature, its message, and the source and code around it.

use std::path::Path;

use gimli::Register;

use super::unwinding::{CallerMismatch, UnwindFault};
use super::values::{ShownValue, ValueFault};
use crate::campaign::{BAD_LOCATION, DebuggerEvidence, Detail, FailureKind, Signature, ToolFailure};
use crate::container::demangle;
use crate::format::{Lookup, Want};
use crate::input::{Input, InputOptions, read_source};
use crate::judge::{CallerPart, StopErrorKind, Symptom};
use crate::model::{FunctionIndex, Name, Pc, PcRange, Position, without_type_arguments};
use crate::observe::{Machine, describe_row};
use crate::stop::Address;
use crate::text::file_name;
use crate::tools::compiler::Breakpoint;
use crate::tools::process::printable;
use crate::tracer::Image;
use crate::x86::{MachineCode, instruction_text};

/// How many lines and instructions are shown before the one in question. Half as many follow it.
const CONTEXT: usize = 8;

pub enum ProgramFault {
    Unwind(UnwindFault),
    Value(ValueFault),
}

/// One of the frames at a pc.
pub struct SourceFrame {
    pub position: Position,
    /// With its build folder in front.
    pub path: Option<Name>,
}

impl ProgramFault {
    pub fn signature(&self) -> Signature {
        match self {
            Self::Unwind(fault) => Signature::new([
                "program",
                StopErrorKind::WrongUnwind.name(),
                &without_type_arguments(&function_name(fault)),
            ]),
            Self::Value(fault) => {
                let kind = if let ShownValue::Error(_) = fault.shown {
                    BAD_LOCATION
                } else {
                    StopErrorKind::WrongValue.name()
                };
                Signature::new(["program", kind, &without_type_arguments(&fault.function), &fault.variable])
            }
        }
    }

    pub fn place(&self) -> (&Image, Pc) {
        match self {
            Self::Unwind(fault) => (&fault.module.image, fault.pc),
            Self::Value(fault) => (&fault.image, fault.pc),
        }
    }

    /// Innermost first. None where there is no debug information.
    pub fn source_frames(&self, options: &InputOptions) -> Option<Vec<SourceFrame>> {
        let (image, pc) = self.place();
        let input = Input::open(&image.path, options).ok()?;
        let info = input.debug_info().ok()?;
        let lookup = Lookup::new(&*info, Want { declarations: true, only_at: Some(pc), ..Want::FRAMES });
        let function = lookup.function_at(pc).ok()??;
        let index = FunctionIndex::new(function);
        let frames = index.frames(function, pc).into_iter().zip(function.frames_from(index.innermost(pc)?));
        let frames = frames.map(|(frame, scope)| {
            let is_its_file =
                |path: &Name| frame.position.file.as_ref().is_some_and(|file| file_name(file) == file_name(path));
            let declared_in = function[scope].declaration.as_ref().and_then(|declaration| declaration.file.clone());
            SourceFrame {
                path: declared_in.filter(is_its_file).or_else(|| frame.position.file.clone()),
                position: frame.position,
            }
        });
        Some(frames.collect())
    }

    /// Without what a debugger says.
    pub fn failure(&self, frames: &[SourceFrame]) -> ToolFailure {
        let (image, pc) = self.place();
        let (message, symptom, depth) = match self {
            Self::Unwind(fault) => unwind_message(fault, frames.first()),
            Self::Value(fault) => value_message(fault),
        };
        let mut failure = ToolFailure::new(FailureKind::Wrong, self.signature(), message);
        (failure.function, failure.pc) = (Some(image.place(pc).into()), Some(pc));
        failure.details.extend(frames.get(depth).and_then(source_lines));
        let (stop, locations) = match self {
            Self::Unwind(fault) => {
                let text = listing_with_rows(fault);
                failure.details.push(Detail {
                    heading: "The instructions and their unwind rows, with `>` where a row is wrong".into(),
                    text,
                });
                (Breakpoint { skipped: 0, frame: 1 }, Vec::new())
            }
            Self::Value(fault) => {
                let text = listing(
                    image,
                    image.function_at(pc).unwrap_or(PcRange::new(fault.call_pc.0, pc.0 + 1)),
                    fault.call_pc,
                    &[],
                    |_| None,
                );
                failure.details.push(Detail { heading: "The instructions, with `>` at the call".into(), text });
                (Breakpoint { skipped: fault.hit as usize - 1, frame: depth + 1 }, fault.locations.clone())
            }
        };
        failure.debugger_evidence = Some(DebuggerEvidence { locations, ..DebuggerEvidence::of(stop, symptom) });
        failure
    }
}

/// One without a symbol goes by its file and address.
fn function_name(fault: &UnwindFault) -> String {
    let image = &fault.module.image;
    match image.executable.symbol_at(fault.pc) {
        Some(symbol) => demangle::split(demangle::without_clone(&symbol.name)).name.as_str().into(),
        None => image.place(fault.function.start),
    }
}

/// Of the preserved register with this index.
pub fn register_name(image: &Image, index: usize) -> &'static str {
    let machine = image.executable.machine;
    (machine.register_name)(Register(machine.preserved[index])).unwrap_or("?")
}

fn unwind_message(fault: &UnwindFault, frame: Option<&SourceFrame>) -> (String, Symptom, usize) {
    let image = &fault.module.image;
    let line = frame.map_or_else(String::new, |frame| format!(", {}", frame.position));
    let place = format!("at {} in {}{line}", image.place(fault.pc), image.name());
    let Some(CallerMismatch { wrong, stack_pointer, caller_module, .. }) = &fault.mismatch else {
        return (format!("{place}, the unwind table cannot be decoded"), Symptom::CutShort, 0);
    };
    let text = |value: u64| match (wrong.part, caller_module.as_ref().filter(|module| module.contains(Address(value))))
    {
        (CallerPart::StackPointer, _) if value.abs_diff(*stack_pointer) < 1 << 24 => {
            let Machine { register_name, stack_pointer: register, .. } = *image.executable.machine;
            format!("{}{:+}", register_name(register).unwrap_or("?"), value.wrapping_sub(*stack_pointer) as i64)
        }
        (CallerPart::ReturnAddress, Some(module)) => module.image.place(module.pc(Address(value))),
        _ => format!("{value:#x}"),
    };
    let part = match wrong.part {
        CallerPart::StackPointer => "the frame address".into(),
        CallerPart::ReturnAddress => "the return address".into(),
        CallerPart::Preserved(index) => format!("the caller's {}", register_name(image, index)),
    };
    let (truth, shown) = (
        text(wrong.truth),
        wrong.shown.as_ref().map_or_else(|_| "nothing that can be read".into(), |&value| text(value)),
    );
    let others = match fault.wrong_pcs.len() {
        ..=1 => String::new(),
        count => format!(" ({count} instructions are wrong)"),
    };
    (
        format!("{place}, {part} is {truth}, but the table gives {shown}{others}"),
        Symptom::Caller { part, truth, shown },
        0,
    )
}

fn value_message(fault: &ValueFault) -> (String, Symptom, usize) {
    let ValueFault { position, function, truth, shown_text, is_signed, .. } = fault;
    let callee = if fault.callee.is_empty() { "a function without a name" } else { &fault.callee };
    let (expression, thread) = (fault.expression.clone(), fault.thread.0);
    let thread = if thread == 0 { String::new() } else { format!(" in thread {}", thread + 1) };
    let start = format!(
        "at {position}, in call {} of {callee}{thread}, {expression} in {} is {truth}",
        fault.hit,
        function.as_str()
    );
    let others = if fault.values > 1 { format!(" ({} values are wrong)", fault.values) } else { String::new() };
    match &fault.shown {
        ShownValue::Error(why) => (
            format!("{start}, but its location cannot be used: {}{others}", why.as_str()),
            Symptom::NoValue { expression, truth: None },
            fault.depth,
        ),
        _ => {
            let symptom = Symptom::Value {
                expression,
                truth: truth.clone(),
                shown: shown_text.clone(),
                is_signed: *is_signed,
                is_hidden: false,
            };
            (format!("{start}, but is shown as {shown_text}{others}"), symptom, fault.depth)
        }
    }
}

fn source_lines(frame: &SourceFrame) -> Option<Detail> {
    let (path, wanted) = (Path::new(frame.path.as_deref()?), frame.position.line? as usize);
    let source = read_source(path)?;
    let lines = (1..).zip(source.lines()).take(wanted + CONTEXT / 2).skip(wanted.saturating_sub(CONTEXT + 1));
    let line = |(number, text): (usize, &str)| {
        format!("{} {number:>5}  {}\n", if number == wanted { '>' } else { ' ' }, printable(text))
    };
    Some(Detail {
        heading: "The source, with `>` at the line".into(),
        text: format!("{}\n{}", frame.position, lines.map(line).collect::<String>()),
    })
}

/// The instructions around `pc`, with `>` at that and at the `marked`. What `note` gives stands above an instruction.
pub fn listing(
    image: &Image,
    function: PcRange,
    pc: Pc,
    marked: &[Pc],
    mut note: impl FnMut(Pc) -> Option<String>,
) -> String {
    let code = MachineCode::new(&image.executable, [function]);
    let index = code.instructions.partition_point(|instruction| instruction.next_ip() <= pc.0);
    let mut text = String::new();
    for instruction in code.instructions.iter().take(index + CONTEXT / 2 + 1).skip(index.saturating_sub(CONTEXT)) {
        let start = Pc(instruction.ip());
        if let Some(note) = note(start) {
            text += &format!("  # {note}\n");
        }
        let mark = if (start.0..instruction.next_ip()).contains(&pc.0) || marked.contains(&start) { '>' } else { ' ' };
        text += &format!("{mark} {}: {}\n", image.place(start), instruction_text(instruction));
    }
    text
}

/// Each row stands above its first instruction.
fn listing_with_rows(UnwindFault { module, function, pc, wrong_pcs, .. }: &UnwindFault) -> String {
    let (executable, mut last_row) = (&module.image.executable, String::new());
    listing(&module.image, *function, *pc, wrong_pcs, |start| {
        let row = executable
            .tables
            .row_at(start)
            .map_or_else(|_| "no row".into(), |row| describe_row(&row, executable.machine));
        (std::mem::replace(&mut last_row, row.clone()) != row).then_some(row)
    })
}
