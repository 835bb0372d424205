//! One frame at one stop, as the file gives it and as the debugger numbers it.

use super::examination::{DebuggerRun, Examination};
use super::stack::{ScopeAt, StoppedStack};
use crate::model::Function;

pub struct FrameInspection<'a, 'f> {
    pub examination: &'a Examination<'f>,
    pub run: &'a DebuggerRun,
    pub stack: &'a StoppedStack<'a, 'f>,
    pub scope: &'a ScopeAt<'f>,
    /// The number of the debugger's frame.
    pub frame: usize,
    pub is_wrong_in_file: &'a dyn Fn(&str) -> bool,
}

impl<'f> FrameInspection<'_, 'f> {
    pub fn function(&self) -> &'f Function {
        self.examination.functions.get(self.scope.function)
    }
}
