//! The ways in which a stack is wrong.

use std::fmt;

/// How a reader's answer is wrong. The gravest kinds come first. It displays as in the signatures of `test-consumer`.
///
/// ```
/// assert_eq!(scopesmith::DifferenceKind::WrongLine.to_string(), "wrong-line");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The reader returned an error in place of a stack.
    ReaderError,
    /// The stack has too few frames.
    MissingFrame,
    /// It has too many.
    ExtraFrame,
    /// A frame has another name.
    WrongFunction,
    /// It stands in another file.
    WrongFile,
    /// It stands on another line.
    WrongLine,
    /// It stands in another column.
    WrongColumn,
    /// It is another kind of frame: physical, inlined, or a lambda.
    WrongKind,
    /// A variable in scope is not listed.
    MissingVariable,
    /// A variable is available where it should be optimized out, or the reverse.
    WrongState,
    /// A variable has another value, or lies in another place.
    WrongValue,
    /// A variable is listed that is not in scope.
    VariableNotInScope,
    /// A variable is given to another scope, such as a closure's in place of the local one.
    WrongScope,
    /// A parameter is listed as a local, or the reverse.
    WrongParameters,
}

impl DifferenceKind {
    pub(crate) fn is_of_variables(self) -> bool {
        self >= Self::MissingVariable
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackDifference {
    pub kind: DifferenceKind,
    /// 0 is the innermost. In stacks of unequal depth, it is the first at which they part.
    pub frame: usize,
    pub message: String,
}

/// Takes each difference within one frame, with the end of a sentence about that frame.
pub(super) type Note<'a> = dyn FnMut(DifferenceKind, fmt::Arguments<'_>) + 'a;

/// Displays `None` as `none`.
pub(super) struct OrNone<'a, T>(pub &'a Option<T>);

impl<T: fmt::Display> fmt::Display for OrNone<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(value) => value.fmt(out),
            None => out.write_str("none"),
        }
    }
}
