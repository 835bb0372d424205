//! A frame as the comparer takes it: whoever gives one may leave any fact out.

use crate::model::{Frame, FrameKind, Name, Place, Position, State, Storage, Visible};

/// Whatever is not told is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ComparedFrame {
    pub function: Option<Name>,
    pub kind: Option<FrameKind>,
    pub position: Position,
    /// A debugger may list a name again for each variable that it shadows.
    pub variables: Option<Vec<ComparedVariable>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ComparedVariable {
    pub name: Name,
    pub state: State,
    pub storage: Option<Storage>,
    pub is_parameter: Option<bool>,
    /// As a debugger prints it.
    pub value: Option<String>,
    pub place: Option<Place>,
    /// Declared by a frame around the lambda's source, not by this one.
    pub is_inherited: bool,
}

impl ComparedVariable {
    /// One of which nothing else is told.
    pub fn new(name: Name, state: State) -> Self {
        Self { name, state, storage: None, is_parameter: None, value: None, place: None, is_inherited: false }
    }
}

impl From<Visible> for ComparedVariable {
    fn from(Visible { name, state, storage, place, inherited }: Visible) -> Self {
        Self { storage, place, is_inherited: inherited, ..Self::new(name, state) }
    }
}

impl From<Frame> for ComparedFrame {
    fn from(Frame { function, kind, position, variables }: Frame) -> Self {
        let variables = variables.into_iter().map(ComparedVariable::from).collect();
        Self { function: Some(function), kind: Some(kind), position, variables: Some(variables) }
    }
}

pub fn compared(stack: &[Frame]) -> Vec<ComparedFrame> {
    stack.iter().cloned().map(ComparedFrame::from).collect()
}
