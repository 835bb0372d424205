//! The stack traces that a shrunk program could print, each with the frames that the program really had.

use super::shrunk::{BRIDGE, MADE_UP_CLASS, OUTLINE, OUTLINE_POSITIONS, ShrunkProgram};
use crate::format::r8::read::{MappingFile, TraceContext};
use crate::format::{Mismatch, TraceFrame, TraceQuery};
use crate::model::{Frame, Function, FunctionIndex, Name};

const NULL_POINTER: &str = "java.lang.NullPointerException";
const OTHER: &str = "java.lang.IllegalStateException";

/// One for each instruction, and another for a null check. The right frames come from `functions`, one for each method.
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
            let pc = instruction.positions.start;
            let own = (shrunk.classes[method.class].residual.clone(), method.residual_name.clone(), pc.0 as u32);
            let outline = instruction.outlined_at.map(|_| made_up(OUTLINE, OUTLINE_POSITIONS[0]));
            let frames: Vec<_> =
                outline.into_iter().chain([own]).chain(shrunk.has_bridge.then(|| made_up(BRIDGE, 1))).collect();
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
            queries.push(TraceQuery { thrown: OTHER, position: pc, frames, right });
        }
    }
    queries
}

/// Checks that our own retracer gives every right stack of each trace, and no other.
pub fn check(file: &MappingFile<'_>, queries: &[TraceQuery]) -> Result<(), Mismatch> {
    let mut context = TraceContext::default();
    for TraceQuery { thrown, frames, right, .. } in queries {
        context.throws(thrown);
        let mut found: Vec<Vec<TraceFrame>> = vec![Vec::new()];
        for (class, method, position) in frames {
            let readings = file
                .retrace(class, method, Some(*position), &mut context)
                .map_err(|error| Mismatch::Extra(error.into()))?;
            let joined = |inner: &Vec<TraceFrame>| {
                readings.iter().flatten().map(|more| [&inner[..], more].concat()).collect::<Vec<_>>()
            };
            found = found.iter().flat_map(joined).collect();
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
