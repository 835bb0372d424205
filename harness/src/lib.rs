//! Generates inlined programs whose scope trees are known, and holds compilers and debuggers to them.

mod format;
mod model;
mod program;
#[cfg(test)]
mod testing;
mod text;
