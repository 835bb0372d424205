//! A function is printed with marks in its text. They become lines and columns once the text has its place in a file.

use super::Printer;
use crate::language::map::CallableId;
use crate::program::LineColumn;

pub const CALL_START: char = '\u{1}';
pub const CALL_END: char = '\u{2}';
pub const CALLABLE_START: char = '\u{3}';
/// Before each of the map's `statement_lines`.
pub const STATEMENT_START: char = '\u{4}';
/// On the line of each variable that hides another.
pub const HIDING: char = '\u{5}';

/// What the marks in the text stand for, in their order.
#[derive(Default)]
pub struct Unsettled {
    /// Each as its callable and its index there.
    pub sites: Vec<(CallableId, usize)>,
    pub hiding_variables: Vec<(CallableId, usize)>,
    /// How many of the map's callables and statement lines have their places.
    callables: usize,
    statements: usize,
}

impl Printer<'_> {
    /// Moves the function into `file`, and notes where its marks land.
    pub(super) fn settle(&mut self, file: &mut String) {
        let mut here = LineColumn { line: file.matches('\n').count() as u32 + 1, column: 1 };
        let Unsettled { sites, hiding_variables, callables, statements } = &mut self.unsettled;
        let (mut starts, mut hiding, mut open) = (sites.drain(..), hiding_variables.drain(..), Vec::new());
        for letter in self.text.drain(..) {
            match letter {
                CALLABLE_START => {
                    self.map.callables[*callables].line = here.line;
                    *callables += 1;
                }
                STATEMENT_START => {
                    self.map.statement_lines[*statements].line = here.line;
                    *statements += 1;
                }
                HIDING => {
                    let (callable, index) = hiding.next().expect("each mark has its variable");
                    self.map.callables[callable.0].variables[index].line = Some(here.line);
                }
                CALL_START => open.extend(starts.next().map(|site| (site, here))),
                CALL_END => {
                    let ((callable, index), start) = open.pop().expect("marks come in pairs");
                    let site = &mut self.map.callables[callable.0].sites[index];
                    (site.start, site.end) = (start, LineColumn { column: here.column - 1, ..here });
                }
                '\n' => {
                    file.push(letter);
                    here = LineColumn { line: here.line + 1, column: 1 };
                }
                _ => {
                    file.push(letter);
                    here.column += 1;
                }
            }
        }
    }
}
