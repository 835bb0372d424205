//! The ways to make a case smaller. Edits name their targets in the unedited case, so any set of them applies at once.

use crate::model::Name;
use crate::program::{Call, Expr, FunctionId, ScalarType, Type};

/// Counts the program's statements in source order.
pub type StatementIndex = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Leaves an empty entry.
    RemoveProgram,
    /// Removes every call of the function, and so the function.
    RemoveFunction(FunctionId),
    MakeEntry(FunctionId),
    /// Leaves the entry nothing but this call.
    CallFromEntry(Call),
    RemoveStatement(StatementIndex),
    /// With the expression's number among the statement's nodes.
    ReplaceExpression(StatementIndex, usize, Expr),
    /// Replaces a variable by the expression that it is declared with.
    InlineVariable(StatementIndex),
    /// Replaces the first type by the second, everywhere.
    Retype(ScalarType, ScalarType),
    /// Changes a type with parts, everywhere.
    Reshape(Type, Reshaping),
    JoinUnits,
    /// Replaces a statement by the contents of its bodies.
    Unwrap(StatementIndex),
    /// Replaces a statement by the contents of one of its bodies.
    KeepBody(StatementIndex, usize),
    RemoveArm(StatementIndex, usize),
    /// Replaces a call by its callee's body.
    Splice(StatementIndex),
    /// Constants for variables, one turn for a loop, no `else`, no falling through.
    Simplify(StatementIndex),
    RemoveParameter(FunctionId, Name),
    RemoveLambdaParameter(FunctionId, Name),
    /// No lambda takes arguments.
    RemoveLambdaArguments,
    Clear(FunctionId, Modifier),
    MergeFiles,
    RemoveStep(usize),
    RemoveChoice(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reshaping {
    /// The part with this index takes the place of the whole.
    KeepPart(usize),
    RemovePart(usize),
    /// A class, a tuple or an aligned struct becomes a plain struct, and a bit-field a plain field.
    MakePlain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Optional,
    Local,
    Standalone,
    InlineOnly,
    Method,
    Defaults,
}

impl Edit {
    /// Whether it is worth trying while the case is still large.
    pub fn is_coarse(&self) -> bool {
        use Edit::{CallFromEntry, MakeEntry, MergeFiles, RemoveChoice, RemoveFunction, RemoveStatement, RemoveStep};
        matches!(
            self,
            RemoveFunction(_)
                | CallFromEntry(_)
                | MakeEntry(_)
                | RemoveStatement(_)
                | MergeFiles
                | RemoveStep(_)
                | RemoveChoice(_)
        )
    }
}
