//! The gdb commands that show a fault in a real program, and whether gdb's replies confirm it.
//!
//! For a wrong unwind row gdb is a witness to both sides. It first prints what it takes for the callers. Then it lets the
//! function return, and prints the caller's real state, which gdb's first caller must have had.

use std::path::Path;
use std::time::Duration;

use super::evidence::{ProgramFault, register_name};
use super::runs::FirstRun;
use super::unwinding::{CallerMismatch, UnwindFault};
use super::values::{ShownValue, ValueFault};
use crate::container::demangle::without_clone;
use crate::judge::CallerPart;
use crate::model::{Pc, PcRange, RangeSet, without_type_arguments};
use crate::observe::truncated;
use crate::stop::Address;
use crate::tools::compiler::debugger::commands::{Commands, GdbCommands};
use crate::tools::compiler::{Debugger, DebuggerSession};
use crate::tools::process::{CommandLine, ProcessError};
use crate::tracer::{HEAP_WITHOUT_CACHE, Image, ImageId, Launch};

/// gdb stops for each hit that it passes over.
const MAX_HITS: u64 = 20_000;
/// gdb may show frames that are inlined at the callee's first instruction.
const ADDED_FRAMES: usize = 12;

/// The heap starts at a multiple of this in every run.
const HEAP_ALIGNMENT: u64 = 4096;

/// What gdb is told for one fault.
pub struct GdbScript {
    /// Up to the stop.
    start: Vec<String>,
    /// Any of them may show the fault.
    questions: Vec<Vec<String>>,
    expectation: Expectation,
    is_quick: bool,
}

enum Expectation {
    /// The last reply's line is not that of the first caller. These are the addresses of code.
    OtherCaller(RangeSet),
    /// In the first frame of that function and line, the last reply has the value.
    Value { function: String, line: u32, shown: ShownValue },
}

/// A program as gdb runs it: without random addresses, as in its first run.
pub struct GdbTarget<'a> {
    pub run: &'a FirstRun,
    pub launch: &'a Launch,
}

impl GdbTarget<'_> {
    pub fn script(&self, fault: &ProgramFault) -> Option<GdbScript> {
        match fault {
            ProgramFault::Unwind(fault) => self.unwind_script(fault, fault.mismatch.as_ref()?),
            ProgramFault::Value(fault) => self.value_script(fault),
        }
    }

    /// By a symbol if it has one that gdb cannot take for another.
    fn location(&self, image: ImageId, pc: Pc) -> Option<String> {
        let module = self.run.result.record.modules.iter().find(|module| module.image.id == image)?;
        let (executable, everywhere) = (&module.image.executable, PcRange::new(0, u64::MAX));
        let is_plain = |name: &str| {
            name.starts_with(|first: char| !first.is_ascii_digit())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        };
        let is_alone = |name: &str| {
            executable
                .symbols
                .starting_in(everywhere)
                .iter()
                .filter(|symbol| without_clone(&symbol.name) == name)
                .count()
                == 1
        };
        Some(
            match executable
                .symbol_at(pc)
                .filter(|symbol| image == self.run.image.id && is_plain(&symbol.name) && is_alone(&symbol.name))
            {
                Some(symbol) => format!("*{}+{}", symbol.name.as_str(), pc.0 - symbol.range.start.0),
                None => format!("*{:#x}", module.address(pc).0),
            },
        )
    }

    /// Runs the program up to the `hit`-th time that it is at `pc` and the `condition` holds.
    fn start(&self, image: &Image, pc: Pc, condition: Option<String>, hit: u64) -> Option<Vec<String>> {
        let words = self.launch.arguments.iter().map(|word| word.to_string_lossy().into_owned());
        let input = self.launch.stdin.as_deref().unwrap_or(Path::new("/dev/null")).to_string_lossy();
        let start = format!("{} <{} >/dev/null 2>&1", CommandLine::new("starti").with(words), CommandLine::new(input));
        let mut commands = vec!["set language c".into(), "handle all nostop noprint pass".into(), start];
        if image.id == self.run.image.id {
            // Reading the libraries' debug information would take most of the time.
            commands.insert(0, "set auto-solib-add off".into());
        } else if !image.name().starts_with("ld-") {
            let stem = image.name().split(".so").next().unwrap_or_default().to_owned();
            commands.extend([format!("tcatch load {stem}\\.so"), "continue".into()]);
        }
        commands.push(format!(
            "tbreak {}{}",
            self.location(image.id, pc)?,
            condition.map_or_else(String::new, |condition| format!(" if {condition}"))
        ));
        if hit > 1 {
            commands.push(format!("ignore $bpnum {}", hit - 1));
        }
        commands.push("continue".into());
        Some(commands)
    }

    fn unwind_script(&self, fault: &UnwindFault, mismatch: &CallerMismatch) -> Option<GdbScript> {
        let CallerMismatch { wrong, stack_pointer, caller, caller_module, is_first_visit } = mismatch;
        let caller_module = caller_module.as_ref()?;
        let return_to = self.location(caller_module.image.id, caller_module.pc(Address(caller.return_address)))?;
        let distance = caller
            .stack_pointer
            .wrapping_sub(*stack_pointer)
            .wrapping_sub(fault.module.image.executable.machine.address_bytes.into()) as i64;
        let condition =
            (!is_first_visit).then(|| format!("*(unsigned long *) ($sp + {distance}) == {:#x}", caller.return_address));
        let state = match wrong.part {
            CallerPart::Preserved(index) => {
                format!(
                    r#"printf "pc %#lx sp %#lx {0} %#lx\n", $pc, $sp, ${0}"#,
                    register_name(&fault.module.image, index)
                )
            }
            _ => r#"printf "pc %#lx sp %#lx\n", $pc, $sp"#.into(),
        };
        let question = [
            "set backtrace past-main".into(),
            "backtrace 4".into(),
            format!("frame apply 12 -q -c {state}"),
            "set $inner = $sp".into(),
            "set $stopped = $_thread".into(),
            format!("tbreak {return_to} if $sp > $inner && $_thread == $stopped"),
            "continue".into(),
            state,
        ];
        let start = self.start(&fault.module.image, fault.pc, condition, 1)?;
        let modules = self.run.result.record.modules.iter();
        let code = modules.flat_map(|module| {
            module
                .image
                .functions
                .iter()
                .map(|function| PcRange::new(module.address(function.start).0, module.address(function.end).0))
        });
        Some(GdbScript {
            start,
            questions: vec![question.into()],
            expectation: Expectation::OtherCaller(code.collect()),
            is_quick: true,
        })
    }

    fn value_script(&self, fault: &ValueFault) -> Option<GdbScript> {
        let condition = (self.run.result.record.threads > 1).then(|| format!("$_thread == {}", fault.thread.0 + 1));
        let mut start = self.start(&fault.image, fault.call_pc, condition, fault.hit)?;
        start.push("stepi".into());
        let expression = &fault.expression;
        let test = match fault.shown {
            ShownValue::Bits { .. } | ShownValue::OtherBits { .. } => Some(format!("print/x {expression}")),
            ShownValue::IsNull(_) => Some(format!("print {expression} == 0")),
            ShownValue::HeapOffset(_) => {
                start.insert(0, format!("set environment GLIBC_TUNABLES={HEAP_WITHOUT_CACHE}"));
                Some(format!("print (unsigned long) {expression} % {HEAP_ALIGNMENT}"))
            }
            ShownValue::Float(_) | ShownValue::Error(_) => None,
        };
        let question = |frame: usize| {
            let mut commands = vec![GdbCommands.select_frame(frame), GdbCommands.print(expression)];
            commands.extend(test.clone());
            commands
        };
        let questions = (0..=ADDED_FRAMES).map(|added| question(fault.depth + 1 + added)).collect();
        let expectation = Expectation::Value {
            function: without_type_arguments(&fault.function),
            line: fault.position.line?,
            shown: fault.shown.clone(),
        };
        Some(GdbScript { start, questions, expectation, is_quick: fault.hit <= MAX_HITS })
    }
}

fn is_printed(shown: &ShownValue, reply: &str) -> bool {
    let Some(text) = reply.lines().find_map(|line| Some(line.strip_prefix('$')?.split_once(" = ")?.1.trim())) else {
        return matches!(shown, ShownValue::Error(_)) && !reply.contains("No symbol");
    };
    let number = text.strip_prefix("0x").and_then(|digits| u128::from_str_radix(digits, 16).ok());
    match *shown {
        ShownValue::Bits { bits, width } => number.is_some_and(|number| truncated(number ^ bits, width) == 0),
        ShownValue::OtherBits { bits, width } => number.is_some_and(|number| truncated(number ^ bits, width) != 0),
        ShownValue::Float(shown) => {
            text.parse().is_ok_and(|printed: f64| (printed - shown).abs() <= shown.abs() * 1e-6)
        }
        ShownValue::IsNull(is_null) => text == if is_null { "1" } else { "0" },
        ShownValue::HeapOffset(offset) => text.parse() == Ok(offset % HEAP_ALIGNMENT),
        ShownValue::Error(_) => text.contains("<error"),
    }
}

impl GdbScript {
    /// For a shell.
    pub fn command(&self, program: &str) -> String {
        Debugger::gdb_command(program, &[&self.start[..], &self.questions[0]].concat())
    }

    /// `None` if gdb does not get as far as it must to say anything. `shown_as` stands for the program in the command.
    pub fn ask(
        &self,
        gdb: &Debugger,
        program: &Path,
        shown_as: &str,
        timeout: Duration,
    ) -> Result<Option<DebuggerSession>, ProcessError> {
        if !self.is_quick {
            return Ok(None);
        }
        let replies = gdb.replies(program, &[self.start.clone(), self.questions.concat()].concat(), timeout)?;
        let answers = replies.get(self.start.len()..).unwrap_or_default().chunks_exact(self.questions[0].len());
        let found = answers
            .zip(&self.questions)
            .find_map(|(answer, question)| Some((self.expectation.is_met(answer)?, answer, question)));
        Ok(found.map(|(confirms, answer, question)| DebuggerSession {
            debugger: gdb.version().into(),
            confirms,
            command: Debugger::gdb_command(shown_as, &[&self.start[..], question].concat()),
            transcript: gdb.transcript(answer),
        }))
    }
}

impl Expectation {
    /// `None` if the replies are of another frame, or if the function has not returned. Each starts with its command.
    fn is_met(&self, replies: &[String]) -> Option<bool> {
        let (last, earlier) = replies.split_last()?;
        let last = last.split_once('\n')?.1;
        match self {
            Self::OtherCaller(code) => {
                let real = last.lines().find(|line| line.starts_with("pc 0x"))?;
                let has_returned = earlier.last()?.contains("Temporary breakpoint");
                // Inlined frames and those of tail calls may come first. They stand in code.
                let is_in_code = |line: &&str| {
                    let pc = line
                        .strip_prefix("pc 0x")
                        .and_then(|rest| u64::from_str_radix(rest.split(' ').next()?, 16).ok());
                    pc.is_some_and(|pc| code.contains(Pc(pc)))
                };
                let frames = earlier.iter().flat_map(|reply| reply.lines()).filter(|line| line.starts_with("pc "));
                has_returned.then(|| frames.take_while(is_in_code).all(|line| line != real))
            }
            Self::Value { function, line, shown } => {
                let frame = earlier.first()?.lines().find(|line| line.starts_with('#'))?;
                (frame.contains(function) && frame.ends_with(&format!(":{line}"))).then(|| is_printed(shown, last))
            }
        }
    }
}
