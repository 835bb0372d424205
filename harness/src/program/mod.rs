//! Source programs, and the way from one to the truth at every pc: generate, lower, lay out, place.

mod ast;
mod case;
mod code;
mod compute;
mod dice;
mod expr;
mod features;
mod generate;
mod integer;
mod interpret;
mod layout;
mod lower;
mod place;
pub mod source;
mod structure;
#[cfg(test)]
mod tests;
mod text;
mod validate;

pub use ast::{
    Action, Body, Call, CountedLoop, FileId, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument,
    LambdaParameter, Parameter, ProbeId, Program, Spot, Statement,
};
pub use case::{Assertion, Case, CaseFile, Claim, Dialect, FramePattern, Spotted, Subject, VariablePattern};
pub use code::{
    Binding, Code, CodeScope, CodeVariable, Instruction, Op, Operand, OriginId, Register, Role, Routine, Source,
    VariableId,
};
pub use compute::{Abilities, add_computation, variable_name};
pub use expr::{Arithmetic, Comparison, Expr, MEMORY_CELLS, Operator, Type};
pub use features::{FEATURES, computing_features, features};
pub use generate::{DEFAULT_SIZE, GenerateOptions, generate, seed_bytes};
pub use integer::{Int, IntType};
pub use interpret::{Execution, Globals, NodeId, Pointee, Value, Visit};
pub use layout::{Step, Transform};
pub use lower::TooLarge;
pub use place::{ProbeSite, neutral_tree};
