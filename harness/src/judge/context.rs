//! What the judge is told besides the two stops.

use crate::model::{FrameKind, Name};
use crate::stop::{Stop, StopFrame};

pub struct JudgeContext<'a> {
    pub allowances: Allowances,
    /// All that the program has. A lambda has no name.
    pub functions: &'a [Option<Name>],
    /// The indexes of the physical frames whose code has stood for another place at another stop.
    pub merged: &'a [usize],
    /// Asked only if something is false, since they are many.
    pub other_stacks: &'a dyn Fn() -> &'a OtherStacks,
}

/// Every stack that the program can have.
#[derive(Default)]
pub struct OtherStacks {
    pub at_probes: Vec<Stop>,
    pub at_calls: Vec<Stop>,
}

/// What a language's compilers and a format may do differently from the source.
#[derive(Clone, Copy)]
pub struct Allowances {
    pub optimisations: Optimisations,
    pub naming: Naming,
    /// The format holds no call lines, so a reader can only guess those.
    pub guesses_call_lines: bool,
    /// The format gives a variable to its frame by a number.
    pub numbers_scopes: bool,
    /// The format may list a variable outside its block.
    pub widens_blocks: bool,
}

/// What compilers may do to a program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Optimisations {
    /// Two calls may share their code.
    pub merges_code: bool,
    /// A caller's frame may be gone from the stack.
    pub makes_tail_calls: bool,
    /// A function may be cut in two, of which the first half calls the second.
    pub splits_functions: bool,
    /// Operators are inline functions of the standard library, with frames of their own.
    pub inlines_library: bool,
}

/// How compilers spell names in debug information.
#[derive(Clone, Copy)]
pub struct Naming {
    /// What the source calls a function or a type.
    pub source_name: fn(&str) -> &str,
    /// Whether a function of this name is a lambda's body. Formats that mark lambdas need not ask.
    pub is_lambda: fn(&str) -> bool,
    /// Whether compilers add a function of this name between a caller and its callee.
    pub is_bridge: fn(&str) -> bool,
    /// Whether a function of this name resumes a coroutine, whose callers are then not on the stack.
    pub is_resumer: fn(&str) -> bool,
    /// Compilers add other variables, such as `this` and `__closure`.
    pub is_source_variable: fn(&str) -> bool,
}

impl Allowances {
    /// Whether the frame is of that function, or without a name of any lambda. Compilers agree on no names for those.
    pub fn is_frame_of(&self, shown: &StopFrame, function: &Option<Name>) -> bool {
        let (name, is_lambda) = (shown.function.as_deref().unwrap_or_default(), shown.kind == FrameKind::Lambda);
        match function {
            Some(function) => !is_lambda && (self.naming.source_name)(name) == function.as_str(),
            None => is_lambda || (self.naming.is_lambda)(name),
        }
    }
}

impl JudgeContext<'_> {
    pub fn is_of_the_program(&self, shown: &StopFrame) -> bool {
        self.functions.iter().any(|function| self.allowances.is_frame_of(shown, function))
    }
}
