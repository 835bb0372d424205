//! Source programs, and the way from one to the truth at every pc: generate, lower, lay out, place.

mod ast;
mod case;
mod code;
mod compute;
mod effects;
mod expr;
mod features;
mod generate;
mod integer;
mod interpret;
mod layout;
mod lower;
mod place;
mod random;
mod structure;
#[cfg(test)]
mod tests;
mod text;
mod validate;

pub use ast::{
    Action, Body, Call, CountedLoop, FileId, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument,
    LambdaParameter, LineColumn, Parameter, ProbeId, Program, Statement,
};
pub use case::{Assertion, Case, CaseFile, CaseInput, Claim, Dialect, FramePattern, Located, VariablePattern};
pub use code::{
    Binding, Code, CodeScope, CodeVariable, Instruction, Op, Operand, OriginId, Register, Role, Routine, ScopeOrigin,
    VariableId,
};
pub use compute::{Abilities, add_computation, variable_name};
pub use effects::Effects;
pub use expr::{Arithmetic, Comparison, Expr, MEMORY_CELLS, Operator, Type};
pub use features::{FEATURES, computing_features, features};
pub use generate::{DEFAULT_SIZE, GenerateOptions, generate, seed_bytes};
pub use integer::{Int, IntType};
pub use interpret::{Execution, Globals, NodeId, Pointee, RunError, Value, Visit};
pub use layout::{Step, Transform};
pub use lower::TooLarge;
pub use place::{ProbeSite, neutral_tree};
pub use random::Random;
