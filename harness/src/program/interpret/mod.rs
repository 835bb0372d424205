//! Runs a valid program, and notes every variable of every frame each time that it reaches a probe.
//!
//! This is the truth that compilers are held to. It reads the program alone.

mod execution;
mod expressions;
mod machine;
mod statements;

pub use self::execution::{Execution, Globals, RunError, Visit};
use self::machine::Interpreter;
use super::{Expr, Program, Scalar};

impl Program {
    /// Calls the entry, with zeros for any parameters.
    pub fn interpret(&self) -> Result<Execution, RunError> {
        self.interpret_observing(&mut |_, _| {})
    }

    /// Also tells `observe` of each scalar that an expression gives.
    pub fn interpret_observing(&self, observe: &mut dyn FnMut(&Expr, Scalar)) -> Result<Execution, RunError> {
        let mut machine = Interpreter::new(self, observe);
        if let Some(entry) = self.functions.last() {
            machine.function(entry, Vec::new(), Vec::new())?;
        }
        if machine.has_inexact_float { Err(RunError::InexactFloat) } else { Ok(machine.execution) }
    }
}
