//! A second statement of the expected tree: the stack at each instruction, read straight off that instruction's tags.
//!
//! An encoder and its expected tree share steps, such as reshaping blocks or hiding `@InlineOnly` bodies, and a mistake in
//! one of those would cancel out in a round trip. Nothing here uses them, nor a scope tree.
//!
//! Take an instruction in `leaf`, which `main` calls on line 9, with the live bindings `x` of `main` and `y` of `leaf`. Its
//! scope's ancestors give the frames, `leaf` and `main`. `leaf` stands where the instruction does, and `main` on line 9.
//! Each binding goes to the frame that declares it.

use crate::format::Mismatch;
use crate::model::{Frame, FrameKind, Function, FunctionIndex, Pc, PcRange, Place, ScopeId, ScopeKind, State, Visible};
use crate::program::{CodeScope, Instruction, Op, Program, Register, Routine, ScopeOrigin, VariableId};

/// What a format declares that it does not say. A field is true if the fact is lost.
#[derive(Clone, Copy, Default)]
pub struct Erasures {
    pub columns: bool,
    pub variables: bool,
    /// A lambda is a plain call, which sees no outer variables.
    pub lambdas: bool,
    /// A variable without a location is not listed, and so hides no namesake.
    pub optimized_out: bool,
    /// An `@InlineOnly` body has no frame, and nor has what it calls or what is written in it.
    pub inline_only_frames: bool,
    /// `work` and jumps have no line.
    pub lines_of_work: bool,
    /// A variable is in scope in its whole block.
    pub scope_starts: bool,
    /// The same, for a variable of an inline function that never has a location.
    pub scope_starts_of_unlocated: bool,
    /// A block that has only such variables is gone, and they with it.
    pub blocks_of_unlocated: bool,
}

/// A routine at one format's pcs.
pub struct TaggedCode<'a> {
    pub program: &'a Program,
    pub routine: &'a Routine,
    pub addresses: &'a [PcRange],
    pub erasures: Erasures,
    /// Where the format says that a variable is, while it is in that register.
    pub place: &'a dyn Fn(VariableId, Register) -> Place,
}

impl TaggedCode<'_> {
    /// Checks the view at each instruction's first and last pc against its tags.
    pub fn check(&self, expected: &Function) -> Result<(), Mismatch> {
        let code = || self.routine.instructions.iter().zip(self.addresses).filter(|(_, pcs)| !pcs.is_empty());
        if *expected.ranges() != code().map(|(_, pcs)| *pcs).collect() {
            return Err(Mismatch::Ranges(expected.name().clone()));
        }
        let mut is_ever_located = vec![false; self.routine.variables.len()];
        for binding in code().flat_map(|(instruction, _)| &*instruction.live) {
            is_ever_located[binding.variable.0] |= binding.register.is_some() && !binding.early;
        }
        let index = FunctionIndex::new(expected);
        for (instruction, pcs) in code() {
            let stack = self.stack(instruction, &is_ever_located);
            for pc in [pcs.start, Pc(pcs.end.0 - 1)] {
                same_stack(expected, pc, &stack, &index.view(expected, pc))?;
            }
        }
        Ok(())
    }

    /// Innermost first.
    fn stack(&self, instruction: &Instruction, is_ever_located: &[bool]) -> Vec<Frame> {
        let erasures = self.erasures;
        let mut scopes: Vec<ScopeId> = self.routine.ancestors(instruction.scope).collect();
        scopes.reverse();
        // Each frame's scope, with the blocks that are open in it.
        let activations: Vec<&[ScopeId]> =
            scopes.chunk_by(|_, &inner| self.scope(inner).kind == ScopeKind::Block).collect();
        let place_of = |frame: ScopeId| activations.iter().position(|scopes| scopes[0] == frame);

        // For each frame so far: whether it is hidden, and its variables, each after those that it shadows.
        let mut outer: Vec<(bool, Vec<Visible>)> = Vec::new();
        let mut stack = Vec::new();
        for (depth, scopes) in activations.iter().enumerate() {
            let scope = self.scope(scopes[0]);
            let written_in = match scope.kind {
                ScopeKind::Lambda { lexical_parent } if !erasures.lambdas => {
                    lexical_parent.and_then(place_of).and_then(|place| outer.get(place))
                }
                _ => None,
            };
            let is_inline_only =
                matches!(scope.source, ScopeOrigin::Function(callee) if self.program[callee].inline_only);
            let is_hidden = erasures.inline_only_frames
                && match (written_in, outer.last()) {
                    (Some((is_hidden, _)), _) => *is_hidden,
                    (None, Some((is_caller_hidden, _))) => is_inline_only || *is_caller_hidden,
                    (None, None) => false,
                };

            let inherited = written_in.iter().flat_map(|(_, variables)| variables);
            let mut variables: Vec<_> = inherited.map(|seen| Visible { inherited: true, ..seen.clone() }).collect();
            let is_inline = depth > 0 || self.program[self.routine.function].is_inline();
            let is_unlocated = |variable: VariableId| is_inline && !is_ever_located[variable.0];
            if !erasures.variables {
                for &id in scopes.iter() {
                    variables.extend(self.variables(self.scope(id), instruction, is_unlocated));
                }
            }

            let callee = activations.get(depth + 1).map(|inner| self.scope(inner[0]));
            let mut position = callee.map_or(&instruction.position, |callee| &callee.call).clone();
            let has_no_line =
                erasures.lines_of_work && callee.is_none() && matches!(instruction.op, Op::Work(_) | Op::Jump(_));
            position.line.take_if(|_| has_no_line);
            position.column.take_if(|_| has_no_line || erasures.columns);
            let kind = match FrameKind::of(scope.kind) {
                FrameKind::Lambda if erasures.lambdas => FrameKind::Inline,
                kind => kind,
            };
            if !is_hidden {
                stack.push(Frame { function: scope.name.clone(), kind, position, variables: unshadowed(&variables) });
            }
            outer.push((is_hidden, variables));
        }
        stack.reverse();
        stack
    }

    fn scope(&self, id: ScopeId) -> &CodeScope {
        &self.routine.scopes[id.index()]
    }

    /// Those that one open scope lists, in the order of their declarations.
    fn variables(
        &self,
        scope: &CodeScope,
        instruction: &Instruction,
        is_unlocated: impl Fn(VariableId) -> bool,
    ) -> Vec<Visible> {
        let erasures = self.erasures;
        let is_hollow = scope.kind == ScopeKind::Block && scope.variables.iter().all(|&id| is_unlocated(id));
        if erasures.blocks_of_unlocated && is_hollow {
            return Vec::new();
        }
        let listed = |&id: &VariableId| {
            let binding = instruction.live.iter().find(|binding| binding.variable == id && !binding.early);
            let starts_with_block = erasures.scope_starts || (erasures.scope_starts_of_unlocated && is_unlocated(id));
            let place = binding.and_then(|binding| binding.register).map(|register| (self.place)(id, register));
            let state = if place.is_some() { State::Available } else { State::OptimizedOut };
            let is_listed = (binding.is_some() || starts_with_block) && (place.is_some() || !erasures.optimized_out);
            is_listed.then(|| Visible { place, ..Visible::new(&self.routine[id].name, state) })
        };
        scope.variables.iter().filter_map(listed).collect()
    }
}

/// The last of each name, sorted by name.
pub fn unshadowed(variables: &[Visible]) -> Vec<Visible> {
    let by_name: std::collections::BTreeMap<_, _> = variables.iter().map(|last| (&last.name, last)).collect();
    by_name.into_values().cloned().collect()
}

pub fn same_stack(function: &Function, pc: Pc, of_program: &[Frame], of_tree: &[Frame]) -> Result<(), Mismatch> {
    if of_program == of_tree {
        return Ok(());
    }
    let line = |frame: &Frame| {
        let places: Vec<String> =
            frame.variables.iter().flat_map(|variable| variable.place).map(|at| at.to_string()).collect();
        format!("  {frame} [{}]\n", places.join(", "))
    };
    let [of_program, of_tree] = [of_program, of_tree].map(|stack| stack.iter().map(line).collect::<String>());
    Err(Mismatch::Stack { function: function.name().clone(), pc, of_program, of_tree })
}
