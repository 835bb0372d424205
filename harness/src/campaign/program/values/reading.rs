//! Reads the variables of the frames that have made a call, while the callee stands at its first instruction.

use std::rc::Rc;

use super::build::{Build, BuildRole, FramePlan, PlannedFrame};
use super::calls::{CallId, LineId};
use super::scalars::{Reading, Scalar, ScalarKind};
use crate::campaign::Skip;
use crate::input::Error;
use crate::model::Pc;
use crate::observe::{ScalarReading, StackReader};
use crate::stop::{Address, NoValue};
use crate::tracer::{LoadedImage, MemoryCache, Process, Thread, ThreadState};

/// How many more frames are unwound than are read, for entry values and for the calls that a stop lies under. Another
/// compiler may order any call's arguments differently, so for its reference more are needed.
const MORE_FRAMES: (usize, usize) = (8, 64);
const HEAP_BYTES: u64 = 1 << 30;
const STACK_BYTES: u64 = 8 << 20;

pub struct PhysicalReadings {
    pub plan: Rc<FramePlan>,
    pub readings: Box<[Reading]>,
}

pub struct StackReadings {
    /// Physical frames, innermost first.
    pub physical: Vec<PhysicalReadings>,
    /// Of the reference: the calls that are under way further out.
    pub outer_calls: Box<[(LineId, Option<CallId>)]>,
}

impl StackReadings {
    /// Innermost first, each with its physical frame.
    pub fn frames(&self) -> impl Iterator<Item = (&PhysicalReadings, &PlannedFrame)> {
        self.physical.iter().flat_map(|physical| physical.plan.frames.iter().map(move |frame| (physical, frame)))
    }
}

/// A thread whose frame in `module` has just made the call that returns to `return_pc`.
pub struct CallState<'a> {
    pub process: &'a Process,
    pub thread: &'a Thread,
    pub module: &'a LoadedImage,
    pub return_pc: Pc,
}

impl Build<'_> {
    /// Reads whole physical frames until it has `depth` frames. `image` is the index of the module's.
    pub fn read_stack(&self, image: usize, call: &CallState<'_>, depth: usize) -> Result<StackReadings, Error> {
        let (described, memory) = (&self.images[image], MemoryCache::new(call.process));
        let state =
            ThreadState::new(&memory, call.module, &call.thread.registers).caller(call.module.address(call.return_pc));
        let executable = &described.image.executable;
        let more = if self.is_of_other_compiler() { MORE_FRAMES.1 } else { MORE_FRAMES.0 };
        let stack = executable.unwind_at_most(depth + more, &state, &|_| false);
        let mut functions = Vec::new();
        for frame in &stack.frames {
            functions.push(described.function_at(frame.pc)?);
        }
        let (mut physical, mut frames_read) = (Vec::new(), 0);
        for (index, frame) in stack.frames.iter().enumerate() {
            if frames_read >= depth {
                break;
            }
            let Some(function) = functions[index] else { break };
            let plan = self.plan(image, function, frame.pc);
            let visible = if plan.has_entry_values { &functions[..] } else { &functions[..=index] };
            let (reader, mut readings) = (StackReader::new(executable, &state, &stack.frames, visible), Vec::new());
            for variable in plan.frames.iter().flat_map(|frame| &frame.variables) {
                let wanted = variable.scalars.iter().filter(|(_, objection)| objection.is_none());
                let mut read = reader.scalars(
                    index,
                    &variable.description,
                    wanted.map(|(scalar, _)| (scalar.first_bit, scalar.bits)),
                );
                for (scalar, objection) in &variable.scalars {
                    if let Some(reason) = *objection {
                        readings.push(Reading::Skipped(reason));
                    } else if let Some(bits) = read.next() {
                        readings.push(self.reading(bits, scalar, call));
                    }
                }
            }
            frames_read += plan.frames.len();
            physical.push(PhysicalReadings { plan, readings: readings.into() });
        }
        if self.role == BuildRole::Tested {
            return Ok(StackReadings { physical, outer_calls: Box::default() });
        }
        let outer = stack.frames.iter().skip(1);
        let sites = outer.filter_map(|frame| described.sites.all.get(&Pc(frame.pc.0.wrapping_add(1))));
        Ok(StackReadings {
            physical,
            outer_calls: sites.map(|site| (site.line, site.direct.map(|direct| direct.call))).collect(),
        })
    }

    fn reading(
        &self,
        ScalarReading { bits, is_in_memory }: ScalarReading,
        scalar: &Scalar,
        call: &CallState<'_>,
    ) -> Reading {
        let is_reference = self.role != BuildRole::Tested;
        let is_address = |number: u64| {
            call.process.module_at(Address(number)).is_some()
                || number.abs_diff(call.thread.registers.rsp) < STACK_BYTES
        };
        match (bits, scalar.kind) {
            _ if is_in_memory && !is_reference && !scalar.path.is_empty() => {
                Reading::Skipped(Skip::ValuesOfAggregatesInMemory)
            }
            (Err(_), _) if is_reference => Reading::Skipped(Skip::ValuesWithoutSlot),
            (Err(NoValue::OptimizedOut), _) => Reading::Lost,
            (Err(cause), _) => Reading::Unreadable(Box::new(cause)),
            (Ok(None), ScalarKind::Pointer) => Reading::NotNull,
            (Ok(None), _) => Reading::Lost,
            (Ok(Some(0)), ScalarKind::Pointer) => Reading::Null,
            (Ok(Some(address)), ScalarKind::Pointer) => match (address as u64).checked_sub(call.process.heap_start.0) {
                // Two compilers may allocate a call's arguments in different orders.
                Some(offset @ ..HEAP_BYTES) if !self.is_of_other_compiler() => Reading::InHeap(offset),
                _ => Reading::NotNull,
            },
            (Ok(Some(number)), _) => match u64::try_from(number) {
                Ok(number) if is_reference && is_address(number) => Reading::Skipped(Skip::ValuesFromAddresses),
                Ok(number) => Reading::Number(number),
                Err(_) => Reading::WideNumber(Box::new(number)),
            },
        }
    }
}
