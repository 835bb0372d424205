//! Why a stop lacks a value or a caller. The judge has a rule for each of these reasons.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, IntoStaticStr};

use crate::model::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// The file gives it no location here, or one that needs a register or an argument which calls need not keep.
    OptimizedOut,
    /// The file gives a location that no debugger can use. The text says why.
    BadLocation(LocationError, Name),
    Unsupported(Limit),
    /// It has a value, but nothing ran that could tell which.
    NotRead,
    /// Of a true variable: its block has begun, and its declaration has not run.
    NotSet,
    /// Of a true variable: the frame stands outside its block.
    OutOfScope,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Display, EnumString, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum LocationError {
    /// An operation is unknown or cut short, or stands where it may not.
    #[default]
    Malformed,
    StackUnderflow,
    /// An operation has operands of two types.
    IllTyped,
    /// The same for a shift. Baselines of the first release that had values count those as right.
    IllTypedShift,
    DivisionByZero,
    Endless,
    NoFrameBase,
    NoRegister,
    /// No variable of the program can lie at its address.
    NoMemory,
    /// It gives fewer bytes than the type has.
    TooSmall,
    /// The JVM says that the variable's slot holds no value of its type.
    EmptySlot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum UnwindError {
    NoTable,
    MalformedTable,
    NoFrameAddress,
    NoReturnAddress,
    NoSavedRegister,
    NotAboveCallee,
    NotInCode,
}

/// What scopesmith cannot do. It is nobody's fault, and never a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumString, Serialize, Deserialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
pub enum Limit {
    Machine,
    Memory,
    Operation,
    Type,
    Interpreter,
    Recording,
    Decoder,
    Caller,
    Tracer,
    Compiler,
}

impl NoValue {
    pub fn bad(error: LocationError, why: impl ToString) -> Self {
        Self::BadLocation(error, why.to_string().into())
    }
}

impl LocationError {
    /// Whether it is a fault even in a variable that holds nothing yet.
    pub fn is_independent_of_values(self) -> bool {
        !matches!(self, Self::DivisionByZero | Self::Endless | Self::NoMemory)
    }
}

impl UnwindError {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::NoTable => "no unwind table covers its code",
            Self::MalformedTable => "its unwind table cannot be decoded",
            Self::NoFrameAddress => "its frame address cannot be computed",
            Self::NoReturnAddress => "its return address cannot be read",
            Self::NoSavedRegister => "a register that it saved cannot be read",
            Self::NotAboveCallee => "its caller's frame would not lie above its own",
            Self::NotInCode => "its return address would lie outside the program's code",
        }
    }
}

impl Limit {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Machine => "the probe cannot record the state of this kind of machine",
            Self::Memory => "a variable lies in memory that the probe does not record, such as the heap",
            Self::Operation => "a location has an operation that scopesmith does not evaluate",
            Self::Type => "a variable has a type that scopesmith does not take apart",
            Self::Interpreter => "the program runs beyond the interpreter's limit; lower --size",
            Self::Recording => "the stacks that the program records are too large; lower --size",
            Self::Decoder => "the debug information is beyond a limit of the decoder",
            Self::Tracer => "the program does not run to its end under the tracer",
            Self::Compiler => "the compiler does not build the program, or builds it wrongly; test-compiler says how",
            Self::Caller => "an instruction was reached in a way that leaves its true caller unknown",
        }
    }
}
