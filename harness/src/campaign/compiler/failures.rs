//! Turns the judge's errors into failures, with what the compiler's output says at each.

use super::output::CompilerOutput;
use crate::campaign::{FailureKind, Signature, ToolFailure};
use crate::judge::{Allowances, StopError, Symptom};
use crate::model::{Frame, FrameKind, Name, Pc, Position, ScopeTree};
use crate::observe::{CodeAddress, describe};
use crate::stop::{StopFrame, StopVariable};
use crate::text::path::SEPARATORS;

impl CompilerOutput {
    pub fn signature(&self, error: &StopError) -> Signature {
        Signature::new([self.language.name(), error.kind.name(), error.detail])
    }

    /// `shown` are the frames at `address`, and `truth` the true stack from where they should start.
    pub fn failure(
        &self,
        error: &StopError,
        address: CodeAddress,
        shown: &[StopFrame],
        truth: &[StopFrame],
    ) -> ToolFailure {
        let failure = ToolFailure::new(FailureKind::Wrong, self.signature(error), &error.message);
        let Some(function) = address.function else { return ToolFailure { pc: Some(address.pc), ..failure } };
        let failure = self.relocated(failure, function, address.pc);
        // `shown` may lack the innermost frames, which are a library's.
        let found = &failure.found[failure.found.len().saturating_sub(shown.len())..];
        ToolFailure { expected: expected_stack(&self.allowances, shown, found, truth), ..failure }
    }

    /// The failure with what this file says at `pc`.
    pub fn relocated(&self, failure: ToolFailure, function: usize, pc: Pc) -> ToolFailure {
        let mut function = self.functions.get(function).clone();
        for position in function.positions_mut() {
            self.shorten(position);
        }
        ToolFailure {
            function: Some(function.qualified_name()),
            pc: Some(pc),
            found: function.view(pc),
            found_tree: Some(ScopeTree { functions: vec![function] }.canonical().to_string()),
            ..failure
        }
    }

    /// The location list of the variable that the symptom is about.
    pub fn locations(&self, function: usize, pc: Pc, symptom: &Symptom) -> Vec<String> {
        // The name would lead to the variable that hides it.
        if let Symptom::Value { is_hidden: true, .. } = symptom {
            return Vec::new();
        }
        let variable = symptom.variable().and_then(|name| self.functions.variable_at(function, pc, name));
        match (variable.and_then(|variable| variable.value.as_deref()), self.machine) {
            (Some(value), Some(machine)) => {
                // From the function's start, so that they are true of any build that has the same code for it.
                let function = self.functions.get(function);
                let start = function.ranges().first().unwrap_or(pc);
                describe(value, pc, machine, &|pc| {
                    format!("{}+{:#x}", function.name().as_str(), pc.0.wrapping_sub(start.0))
                })
            }
            _ => Vec::new(),
        }
    }

    fn shorten(&self, position: &mut Position) {
        let Some(scratch) = &self.scratch else { return };
        // Only the folder's own name is sure to be there: clang leaves out what a path shares with its working directory.
        if let Some((_, file)) = position.file.as_ref().and_then(|file| file.split_once(scratch)) {
            position.file = Some(file.trim_start_matches(SEPARATORS).into());
        }
    }
}

/// The stack that should have been found. It takes what is the compiler's to choose from `found`, which is the view of
/// `shown`, so that a diff has only the fault.
fn expected_stack(allowances: &Allowances, shown: &[StopFrame], found: &[Frame], truth: &[StopFrame]) -> Vec<Frame> {
    let truth = allowances.physical_part(shown, truth);
    let mut stack = Vec::new();
    for (depth, expected) in truth.iter().enumerate() {
        let first = if shown.len() == truth.len() { depth } else { 0 };
        let namesake = (first..shown.len()).find(|&index| allowances.is_frame_of(&shown[index], &expected.function));
        let mut frame = namesake.and_then(|index| found.get(index).cloned()).unwrap_or_else(|| {
            let inlined = if expected.function.is_some() { FrameKind::Inline } else { FrameKind::Lambda };
            let kind = if depth + 1 == truth.len() { FrameKind::Function } else { inlined };
            Frame::new(kind, expected.function.as_deref().unwrap_or("lambda"), None, None, None)
        });
        let Position { file, line, .. } = &expected.position;
        let is_in_file =
            frame.position.file.as_ref().zip(file.as_ref()).is_some_and(|(path, file)| path.ends_with(&**file));
        if line.is_some() && (!is_in_file || frame.position.line != *line) {
            frame.position = Position { column: None, ..expected.position.clone() };
        }
        let declaration = |name: &Name| expected.variables.iter().find(|variable| variable.name == *name);
        frame.variables.retain(|listed| {
            !(allowances.naming.is_source_variable)(&listed.name) || declaration(&listed.name).is_some()
        });
        let is_in_scope = |name: &Name| declaration(name).is_some_and(StopVariable::is_due);
        let anywhere = found.iter().flat_map(|view| &view.variables);
        frame.variables.extend(anywhere.filter(|listed| line.is_some() && is_in_scope(&listed.name)).cloned());
        frame.variables.sort_by(|a, b| a.name.cmp(&b.name));
        frame.variables.dedup_by(|a, b| a.name == b.name);
        stack.push(frame);
    }
    stack
}
