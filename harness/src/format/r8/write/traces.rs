//! The stack traces that a shrunk program could print, each with the frames that the program really had.

use super::shrunk::{
    BRIDGE, Instruction, LIBRARY_POSITION, MADE_UP_CLASS, OUTLINE, OUTLINE_POSITIONS, ShrunkProgram, library_frame,
};
use crate::format::r8::read::{MappingFile, MappingRetracer, TraceContext};
use crate::format::{DEFAULT_MAX_READINGS, Mismatch, PrintedFrame, TraceFrame, TraceQuery};
use crate::model::{Frame, Function, FunctionIndex, Name, Pc};

const NULL_POINTER: &str = "java.lang.NullPointerException";
const OTHER: &str = "java.lang.IllegalStateException";

/// One for each instruction, and others for a null check and for the library in an outline. The right frames come from `functions`, one for each method.
pub fn of(shrunk: &ShrunkProgram, functions: &[Function]) -> Vec<TraceQuery> {
    let indexes: Vec<FunctionIndex> = functions.iter().map(FunctionIndex::new).collect();
    let made_up = |names: [&str; 2], position| (MADE_UP_CLASS[1].into(), names[1].into(), position);
    let frame = |Frame { function, kind, position, .. }| {
        let class = shrunk.classes.iter().find(|class| Some(&class.file) == position.file.as_ref());
        let class = class.map(|class| class.original.clone()).unwrap_or_default();
        TraceFrame { class, method: function, kind, file: position.file, line: position.line }
    };
    let mut queries = Vec::new();
    for (index, method) in shrunk.methods.iter().enumerate() {
        let is_namesake = |&other: &usize| {
            (shrunk.methods[other].class, &shrunk.methods[other].residual_name) == (method.class, &method.residual_name)
        };
        let others = (0..functions.len()).filter(|&other| other != index).filter(is_namesake);
        for instruction in &method.instructions {
            // At the last of its positions, a retracer that counts lines from the first leaves an unequal range.
            let (first, last) = (instruction.positions.start, Pc(instruction.positions.end.0 - 1));
            let pc = if instruction.possible_lines.is_some() { last } else { first };
            let mut frames = Vec::new();
            if instruction.outlined_at.is_some() {
                frames.push(made_up(OUTLINE, OUTLINE_POSITIONS[0]));
            }
            frames.push((shrunk.classes[method.class].residual.clone(), method.residual_name.clone(), pc.0 as u32));
            if shrunk.has_bridge {
                frames.push(made_up(BRIDGE, 1));
            }
            let stack = |function: usize| {
                Vec::from_iter(indexes[function].frames(&functions[function], pc).into_iter().map(frame))
            };
            let right: Vec<_> =
                [index].into_iter().chain(others.clone()).map(stack).filter(|stack| !stack.is_empty()).collect();
            // Where another method has the position too, what its comments say of it would count as well.
            if right.len() > 1 && shrunk.has_outline {
                continue;
            } else if instruction.checks_receiver
                && let [only] = &right[..]
            {
                queries.push(TraceQuery {
                    thrown: NULL_POINTER,
                    position: pc,
                    frames: frames.clone(),
                    right: vec![only[1..].into()],
                });
            }
            let query = TraceQuery { thrown: OTHER, position: pc, frames, right: with_other_lines(right, instruction) };
            if shrunk.has_library_in_outline && instruction.outlined_at.is_some() {
                queries.push(in_library(&query));
            }
            queries.push(query);
        }
    }
    queries
}

/// Adds the stack that differs from the true one only in a line that the mapping cannot tell from the true line.
fn with_other_lines(mut right: Vec<Vec<TraceFrame>>, instruction: &Instruction) -> Vec<Vec<TraceFrame>> {
    for line in instruction.possible_lines.clone().into_iter().flatten() {
        let Some([innermost, callers @ ..]) = right.first().map(Vec::as_slice) else { break };
        if innermost.line != Some(line) {
            right.push([&[TraceFrame { line: Some(line), ..innermost.clone() }], callers].concat());
        }
    }
    right
}

/// The same trace through the outline, but from within the function that is inlined there.
fn in_library(query: &TraceQuery) -> TraceQuery {
    let mut frames = query.frames.clone();
    frames[0].2 = LIBRARY_POSITION;
    let right = query.right.iter().map(|stack| [&[library_frame()], &stack[..]].concat()).collect();
    TraceQuery { frames, right, ..*query }
}

/// Checks that our own retracer gives every right stack of each trace, and no other.
pub fn check(file: &MappingFile<'_>, queries: &[TraceQuery]) -> Result<(), Mismatch> {
    // Many methods may share a name and their positions.
    let most_right = queries.iter().map(|query| query.right.len()).max().unwrap_or(0);
    let mut retracer = MappingRetracer::new(file, DEFAULT_MAX_READINGS + most_right);
    for TraceQuery { thrown, frames, right, .. } in queries {
        let mut context = TraceContext::throwing((*thrown).into());
        let mut found: Vec<Vec<TraceFrame>> = vec![Vec::new()];
        for (class, method, position) in frames {
            let printed = PrintedFrame { class, method, source: "SourceFile", number: Some(*position) };
            let mapped = retracer.retrace(&printed, &mut context).map_err(|error| Mismatch::Extra(error.into()))?;
            let readings = mapped.as_ref().map_or(&[][..], |mapped| mapped.readings.stacks());
            found = found.iter().flat_map(|inner| readings.iter().map(|more| [&inner[..], more].concat())).collect();
        }
        if !(found.iter().all(|stack| right.contains(stack)) && right.iter().all(|stack| found.contains(stack))) {
            let (class, method, position): &(Name, Name, u32) = &frames[0];
            let text = |stacks: &[Vec<TraceFrame>]| {
                stacks
                    .iter()
                    .map(|stack| stack.iter().map(|frame| format!("  {frame}\n")).collect::<String>())
                    .collect::<Vec<_>>()
                    .join("or\n")
            };
            let message = format!(
                "{thrown} at {class}.{method}:{position} must retrace to\n{}and gives\n{}",
                text(right),
                text(&found)
            );
            return Err(Mismatch::Extra(message.into()));
        }
    }
    Ok(())
}
