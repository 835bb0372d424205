//! Generates inlined programs whose scope trees are known, and holds compilers and debuggers to them.

mod campaign;
mod cli;
mod compare;
mod format;
mod input;
mod model;
mod program;
mod suite;
#[cfg(test)]
mod testing;
mod text;
mod tools;

pub use cli::main;
