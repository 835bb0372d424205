//! Lowered code: instructions for no particular machine, each tagged with its true frames and variables.
//!
//! The code really runs: every register is written before it is read or said to hold a variable.

use std::fmt;
use std::sync::Arc;

use super::{FileId, FunctionId, LineColumn, ProbeId};
use crate::model::{Name, Position, ScopeId, ScopeKind};

#[derive(Clone, Debug)]
pub struct Code {
    /// In the program's order, so the entry is last.
    pub routines: Vec<Routine>,
}

/// One physical function.
#[derive(Clone, Debug)]
pub struct Routine {
    pub function: FunctionId,
    /// Starts with `Prologue`; the last one does not fall through.
    pub instructions: Vec<Instruction>,
    /// In the order, and with the ids, that the scopes of its placed tree have.
    pub scopes: Vec<CodeScope>,
    pub variables: Vec<CodeVariable>,
    /// Arguments arrive in the first registers.
    pub register_count: u32,
    pub label_count: u32,
    /// The label in front of the code that layout moved away as cold.
    pub(super) cold: Option<Label>,
    /// The layout transforms that changed something.
    pub(super) applied: Vec<super::Transform>,
}

/// One copy of a function's, lambda's or block's body.
#[derive(Clone, Debug)]
pub struct CodeScope {
    pub parent: Option<ScopeId>,
    pub kind: ScopeKind,
    pub name: Name,
    pub call: Position,
    pub source: ScopeOrigin,
    pub origin: OriginId,
    /// Where its source starts.
    pub file: FileId,
    pub spot: LineColumn,
    /// Parameters, then locals. All copies of one origin have the same ones in the same order.
    pub variables: Vec<VariableId>,
    /// For an inlined call or lambda.
    pub marker: Option<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeOrigin {
    Function(FunctionId),
    Lambda { written_in: FunctionId, passed_to: FunctionId },
    Block,
}

/// The same for all copies of one source body, in all routines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OriginId(pub usize);

/// An index into [`Routine::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone, Debug)]
pub struct CodeVariable {
    pub name: Name,
    pub role: Role,
    /// The register that it is declared in. Layout may move it for a while.
    pub home: Register,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Parameter,
    Local,
    /// No source variable: a register that each inlined frame holds, for formats that mark frames so.
    Marker,
}

/// Lowering hands registers out as a stack, the way kotlinc hands out slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// The innermost scope.
    pub scope: ScopeId,
    pub position: Position,
    /// The variables and markers of all frames that are in scope before it runs, oldest first.
    pub live: Arc<[Binding]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub variable: VariableId,
    /// `None` while it is optimized out. Markers never are.
    pub register: Option<Register>,
    /// An argument that is stored for a call not yet entered. It is not in scope.
    pub early: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    /// Takes no space in any format.
    Label(Label),
    Prologue,
    Store {
        register: Register,
        value: Operand,
    },
    /// Sets the marker of the inlined frame that starts after it. Belongs to the caller.
    Enter {
        marker: Register,
    },
    /// The closing brace of an inlined frame. Belongs to that frame.
    Leave,
    /// The rest of the line after a lambda has returned.
    Resume,
    Work(Operand),
    Probe(ProbeId),
    Suspend,
    /// A physical call.
    Call {
        callee: FunctionId,
        arguments: Vec<Operand>,
    },
    BranchIfZero {
        condition: Operand,
        target: Label,
    },
    /// Takes 1 from the register, and branches unless that leaves 0.
    Countdown {
        register: Register,
        target: Label,
    },
    Jump(Label),
    Return,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Constant(i16),
    Register(Register),
}

impl Op {
    pub fn target(&self) -> Option<Label> {
        match self {
            Self::BranchIfZero { target, .. } | Self::Countdown { target, .. } | Self::Jump(target) => Some(*target),
            _ => None,
        }
    }

    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Return)
    }

    pub fn is_label(&self) -> bool {
        matches!(self, Self::Label(_))
    }

    /// Whether native code has no instruction for it.
    pub fn is_bookkeeping(&self) -> bool {
        matches!(self, Self::Label(_) | Self::Enter { .. } | Self::Leave | Self::Resume)
    }
}

impl Instruction {
    /// Another operation with the same tags.
    pub(super) fn with_op(&self, op: Op) -> Self {
        Self { op, scope: self.scope, position: self.position.clone(), live: self.live.clone() }
    }
}

impl std::ops::Index<VariableId> for Routine {
    type Output = CodeVariable;

    fn index(&self, id: VariableId) -> &CodeVariable {
        &self.variables[id.0]
    }
}

impl Routine {
    pub fn name(&self) -> &Name {
        &self.scopes[0].name
    }

    /// `scope`, then each scope around it.
    pub fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |id| self.scopes[id.index()].parent)
    }

    /// The index of each label's instruction, by the label's number.
    pub fn label_indexes(&self) -> Vec<usize> {
        let mut indexes = vec![0; self.label_count as usize];
        for (index, instruction) in self.instructions.iter().enumerate() {
            if let Op::Label(Label(number)) = instruction.op {
                indexes[number as usize] = index;
            }
        }
        indexes
    }

    /// The instructions that can run just after the one at `index`, given [`Self::label_indexes`].
    pub fn successors(&self, index: usize, labels: &[usize]) -> impl Iterator<Item = usize> + use<> {
        let op = &self.instructions[index].op;
        let jumped_to = op.target().map(|label| labels[label.0 as usize]);
        let next = if op.falls_through() { Some(index + 1) } else { None };
        [jumped_to, next].into_iter().flatten()
    }

    /// Where the cold code starts. Nothing falls into it, so a format may put the rest elsewhere.
    pub fn cold_start(&self) -> Option<usize> {
        let label = Op::Label(self.cold?);
        let pair = self.instructions.windows(2).position(|pair| pair[1].op == label && !pair[0].op.falls_through())?;
        Some(pair + 1)
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }
}

/// Numbered instructions: what the numbers in a case's `layout` lines count.
impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for routine in &self.routines {
            writeln!(out, "{}:", routine.name())?;
            for (index, instruction) in routine.instructions.iter().enumerate() {
                let frame = routine.ancestors(instruction.scope).map(|id| &routine.scopes[id.index()]);
                let frame = frame.filter(|scope| scope.kind != ScopeKind::Block).map(|scope| &scope.name).next();
                let op = instruction.op.to_string();
                writeln!(out, "{index:5}  {op:24} {} at {}", frame.unwrap_or(routine.name()), instruction.position)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Op {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label(label) => write!(out, "L{}:", label.0),
            Self::Prologue => out.write_str("prologue"),
            Self::Store { register, value } => write!(out, "r{} = {value}", register.0),
            Self::Enter { marker } => write!(out, "enter r{}", marker.0),
            Self::Leave => out.write_str("leave"),
            Self::Resume => out.write_str("resume"),
            Self::Work(value) => write!(out, "work {value}"),
            Self::Probe(probe) => write!(out, "probe {}", probe.0),
            Self::Suspend => out.write_str("suspend"),
            Self::Call { callee, .. } => write!(out, "call function {}", callee.0),
            Self::BranchIfZero { condition, target } => write!(out, "unless {condition} goto L{}", target.0),
            Self::Countdown { register, target } => write!(out, "count r{} goto L{}", register.0, target.0),
            Self::Jump(target) => write!(out, "goto L{}", target.0),
            Self::Return => out.write_str("return"),
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(out, "{value}"),
            Self::Register(register) => write!(out, "r{}", register.0),
        }
    }
}
