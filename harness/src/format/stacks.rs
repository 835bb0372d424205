//! The stacks at many pcs. Frames share their functions and files, so each of those is held once and a frame is a few numbers.

use std::num::NonZero;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::{Frame, FrameKind, Function, Name, Position, ScopeId, Visible};

/// An index into [`Stacks::functions`].
#[derive(Clone, Copy)]
pub struct FunctionId(pub u32);

/// One more than an index into [`Stacks::files`].
#[derive(Clone, Copy)]
pub struct FileId(pub NonZero<u32>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackFunction {
    pub name: Name,
    pub kind: FrameKind,
    /// Only where full names were asked for.
    pub container: Option<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StackFile {
    pub name: Name,
    /// The same as the name, unless full names were asked for. `None` if two paths have that name.
    pub path: Option<Name>,
}

#[derive(Clone, Copy, Default)]
pub struct StackPosition {
    pub file: Option<FileId>,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct StackFrame {
    pub function: FunctionId,
    pub position: StackPosition,
}

#[derive(Clone, Default)]
pub struct Stack {
    /// Indexes into [`Stacks::frames`], innermost first.
    pub frames: Range<u32>,
    /// The file has another call at the pc, which fits in no one stack with these.
    pub loses_frame: bool,
}

#[derive(Default)]
pub struct Stacks {
    /// One for each pc.
    pub stacks: Vec<Stack>,
    pub frames: Vec<StackFrame>,
    /// One list for each frame, or none at all where variables were not asked for.
    pub variables: Vec<Vec<Visible>>,
    pub functions: Vec<StackFunction>,
    pub files: Vec<StackFile>,
    /// Where the frames of the stack that is being added start.
    first_unused_frame: u32,
    function_ids: FxHashMap<([NameAddress; 2], FrameKind), FunctionId>,
    file_ids: FxHashMap<[NameAddress; 2], FileId>,
}

/// Decoders make each name once, so its address tells it from others without reading it. Zero is no name.
type NameAddress = usize;

fn address_of(name: Option<&Name>) -> NameAddress {
    name.map_or(0, |name| name.as_ptr().addr())
}

impl Stacks {
    /// All are empty at first.
    pub fn new(pc_count: usize) -> Self {
        Self { stacks: vec![Stack::default(); pc_count], ..Self::default() }
    }

    pub fn add_function(&mut self, function: StackFunction) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn add_file(&mut self, file: StackFile) -> FileId {
        let id = FileId(NonZero::<u32>::MIN.saturating_add(self.files.len() as u32));
        self.files.push(file);
        id
    }

    pub fn push_frame(&mut self, frame: StackFrame) {
        self.frames.push(frame);
    }

    /// The frames that were pushed since the last call are the stack at the pc with this index.
    pub fn end_stack(&mut self, index: usize, loses_frame: bool) {
        let end = self.frames.len() as u32;
        self.stacks[index] = Stack { frames: self.first_unused_frame..end, loses_frame };
        self.first_unused_frame = end;
    }

    /// Pushes one frame of a scope tree, and gives its variables back. For full names, `source` is its function and its scope there.
    pub fn push_frame_of_tree(&mut self, frame: Frame, source: Option<(&Function, ScopeId)>) -> Vec<Visible> {
        let Frame { function: name, kind, position: Position { file, line, column }, variables } = frame;
        let container = source.and_then(|(function, scope)| function.container_of(scope));
        let key = ([address_of(Some(&name)), address_of(container)], kind);
        let function = match self.function_ids.get(&key) {
            Some(&known) => known,
            None => {
                let id = self.add_function(StackFunction { name, kind, container: container.cloned() });
                *self.function_ids.entry(key).or_insert(id)
            }
        };
        let full_paths = source.and_then(|(function, _)| function.full_paths.as_ref());
        let file = file.map(|name| {
            let path = full_paths.map_or(Some(&name), |paths| paths.of(&name));
            let key = [address_of(Some(&name)), address_of(path)];
            if let Some(&known) = self.file_ids.get(&key) {
                return known;
            }
            let id = self.add_file(StackFile { path: path.cloned(), name });
            *self.file_ids.entry(key).or_insert(id)
        });
        self.push_frame(StackFrame { function, position: StackPosition { file, line, column } });
        variables
    }

    /// The stack at the pc with this index, in a form that can be compared with another table's.
    pub fn spelled_out(&self, index: usize) -> (Vec<SpelledFrame<'_>>, bool) {
        let spell = |&StackFrame { function, position: StackPosition { file, line, column } }: &StackFrame| {
            (
                &self.functions[function.0 as usize],
                file.map(|file| self.files[file.0.get() as usize - 1].clone()),
                line,
                column,
            )
        };
        let Stack { frames, loses_frame } = self.stacks[index].clone();
        (self.frames[frames.start as usize..frames.end as usize].iter().map(spell).collect(), loses_frame)
    }
}

/// A frame's function, file, line and column.
pub type SpelledFrame<'s> = (&'s StackFunction, Option<StackFile>, Option<u32>, Option<u32>);
