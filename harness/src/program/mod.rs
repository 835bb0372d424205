//! Source programs, and the way from one to the truth at every pc: generate, lower, lay out, place.

mod ast;
mod case;
mod code;
mod compute;
mod coverage;
mod effects;
mod expr;
mod feature;
mod generate;
mod interpret;
mod layout;
mod lower;
mod node_id;
mod place;
mod random;
mod retype;
mod scalar;
mod structure;
#[cfg(test)]
mod tests;
mod text;
mod types;
mod typing;
mod validate;
mod value;
mod walk;

pub use ast::{
    Action, Arm, Body, Call, ConditionLoop, CountedLoop, FileId, FunctionDef, FunctionId, Inlining, Lambda,
    LambdaArgument, LambdaParameter, LineColumn, Parameter, ProbeId, Program, Statement, Switch,
};
pub use case::{Assertion, Case, CaseFile, CaseInput, Claim, Dialect, FramePattern, Located, VariablePattern};
pub use code::{
    Binding, Code, CodeScope, CodeVariable, Instruction, Op, Operand, OriginId, Register, Role, Routine, ScopeOrigin,
    VariableId,
};
pub use compute::{Abilities, Generation, add_computation, variable_name};
pub use coverage::{CaseFeature, FEATURES, computing_features, features};
pub use effects::Effects;
pub use expr::{Arithmetic, Comparison, Expr, MEMORY_CELLS, Operator};
pub use feature::Feature;
pub use generate::{DEFAULT_SIZE, GenerateOptions, generate, seed_bytes};
pub use interpret::{Execution, Globals, RunError, Visit};
pub use layout::{Step, Transform};
pub use lower::TooLarge;
pub use node_id::NodeId;
pub use place::{ProbeSite, neutral_tree};
pub use random::Random;
pub use scalar::{Scalar, ScalarKind, ScalarType};
pub use types::{MAX_VARIABLE_LENGTH, Shape, Type, WIDE_ALIGNMENT};
pub use value::{Pointee, Value, VariableRef};
