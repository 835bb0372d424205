//! A case as a shrinker leaves it: the new names of its classes and methods, and the stack at each position.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::dialect::{
    MERGED, NAMES, OUTLINE_INLINING, OUTLINES, REWRITE_FRAME, Renaming, SYNTHESIZED, UNEQUAL_RANGES, is_on,
};
use crate::format::{Inexpressible, TraceFrame};
use crate::model::{
    FrameKind, Function, FunctionIndex, LineRow, Name, PcRange, Position, Scope, ScopeId, ScopeKind, ScopeTree,
};
use crate::program::{self, Case, Dialect, Op, Program, Routine};

/// The class of the outline and the bridge, before and after.
pub const MADE_UP_CLASS: [&str; 2] = ["app.Main$$ExternalSynthetic0", "s.a"];
pub const MADE_UP_FILE: &str = "R8$$SyntheticClass";
/// The names of those methods, before and after.
pub const OUTLINE: [&str; 2] = ["outline", "a"];
pub const BRIDGE: [&str; 2] = ["bridge", "b"];
/// The outline has these positions. Callers say that the second is on no line, so a retracer that mixes them up shows.
pub const OUTLINE_POSITIONS: [u32; 2] = [1, 2];
/// Where the outline has a library's function inlined in it, if it has. For callers that is its first position again.
pub const LIBRARY_POSITION: u32 = 3;

/// The frame of that function. The mapping does not list its class.
pub fn library_frame() -> TraceFrame {
    let (class, method, file) = ("lib.Scale".into(), "weigh".into(), Some("Scale.java".into()));
    TraceFrame { class, method, kind: FrameKind::Function, file, line: Some(75) }
}

/// A routine with the positions of its instructions.
pub struct Placed<'a> {
    pub routine: &'a Routine,
    pub addresses: Vec<PcRange>,
}

impl Placed<'_> {
    /// The instructions that have positions.
    pub fn code(&self) -> impl Iterator<Item = (&program::Instruction, PcRange)> {
        self.routine.instructions.iter().zip(self.addresses.iter().copied()).filter(|(_, pcs)| !pcs.is_empty())
    }
}

pub struct ShrunkProgram {
    pub classes: Vec<RenamedClass>,
    /// In the order of the routines.
    pub methods: Vec<RenamedMethod>,
    pub has_outline: bool,
    pub has_library_in_outline: bool,
    pub has_bridge: bool,
    /// Each method's code lies in a made-up method of its name.
    pub are_methods_merged: bool,
}

pub struct RenamedClass {
    pub original: Name,
    pub residual: Name,
    pub file: Name,
}

pub struct RenamedMethod {
    /// An index into the classes.
    pub class: usize,
    pub residual_name: Name,
    /// In order.
    pub instructions: Vec<Instruction>,
}

/// One instruction.
pub struct Instruction {
    pub positions: PcRange,
    /// Innermost first: class, function and line.
    pub stack: Vec<(usize, Name, u32)>,
    /// If it calls the outline, the first of the positions beyond the code that stand for the outline's.
    pub outlined_at: Option<u32>,
    /// It is the null check of the innermost call.
    pub checks_receiver: bool,
    /// If the mapping does not tell its line, the two that it has in place of that.
    pub possible_lines: Option<RangeInclusive<u32>>,
}

impl Instruction {
    /// What the mapping has for its innermost frame, in an entry that `more` instructions on the next lines share.
    pub fn lines(&self, more: u32) -> RangeInclusive<u32> {
        let line = self.stack.first().map_or(0, |&(.., line)| line);
        self.possible_lines.clone().unwrap_or(line..=line + more)
    }
}

/// One class for each file.
pub fn class_names(program: &Program) -> Result<Vec<Name>, Inexpressible> {
    if !program.files.iter().all(|file| !file.is_empty() && is_plain(&file.replace(['.', '/'], ""))) {
        return Err(Inexpressible("a name that a mapping cannot hold"));
    }
    Ok((0..program.files.len()).map(|index| format!("app.File{index}Kt").into()).collect())
}

fn is_plain(name: &str) -> bool {
    name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '$' | '-'))
}

/// `a` to `z`, then `a1` and so on.
fn short_name(index: usize) -> String {
    format!(
        "{}{}",
        char::from(b'a' + (index % 26) as u8),
        if index < 26 { String::new() } else { (index / 26).to_string() }
    )
}

/// The outline and the bridge as they decode, if the dialect has them.
pub fn made_up_functions(dialect: &Dialect) -> Vec<Function> {
    let unplaced = Position { file: Some(MADE_UP_FILE.into()), line: None, column: None };
    let function = |name: &str, range: PcRange| Function {
        container: Some(MADE_UP_CLASS[0].into()),
        lines: vec![LineRow { range, position: unplaced.clone() }],
        ..Function::new(name.into(), range.into())
    };
    let mut functions = Vec::new();
    if is_on(&OUTLINES, dialect) {
        let mut outline = function(OUTLINE[0], PcRange::new(1, 3));
        if is_on(&OUTLINE_INLINING, dialect) {
            let TraceFrame { method, file, line, .. } = library_frame();
            let range = PcRange::new(LIBRARY_POSITION.into(), (LIBRARY_POSITION + 1).into());
            outline[ScopeId::ROOT].ranges = outline.ranges().union(&range.into());
            outline.push(Scope {
                call: unplaced.clone(),
                ..Scope::new(ScopeId::ROOT, ScopeKind::Inline, method, range.into())
            });
            outline.lines.push(LineRow { range, position: Position { file, line, column: None } });
        }
        functions.push(outline);
    }
    if is_on(&SYNTHESIZED, dialect) {
        functions.push(function(BRIDGE[0], PcRange::new(1, 2)));
    }
    functions
}

/// Two lines, of which `line` is now the first and now the second.
fn lines_around(line: u32) -> RangeInclusive<u32> {
    let first = (line - line % 2).max(1);
    first..=first + 1
}

impl ShrunkProgram {
    pub fn new(case: &Case, routines: &[Placed<'_>], truth: &ScopeTree) -> Result<Self, Inexpressible> {
        let (names, dialect) = (NAMES.parsed::<Renaming>(&case.dialect), &case.dialect);
        let class = |(index, (original, file)): (usize, (Name, &Name))| {
            let residual =
                if names == Renaming::Kept { original.clone() } else { format!("a.{}", short_name(index)).into() };
            RenamedClass { original, residual, file: file.clone() }
        };
        let classes = class_names(&case.program)?.into_iter().zip(&case.program.files).enumerate().map(class).collect();
        let mut shrunk = Self {
            classes,
            methods: Vec::new(),
            has_outline: is_on(&OUTLINES, dialect),
            has_library_in_outline: is_on(&OUTLINE_INLINING, dialect),
            has_bridge: is_on(&SYNTHESIZED, dialect),
            are_methods_merged: is_on(&MERGED, dialect),
        };
        let mut beyond =
            routines.iter().filter_map(|placed| Some(placed.addresses.last()?.end.0 as u32)).max().unwrap_or(0);
        for (placed, function) in routines.iter().zip(&truth.functions) {
            let mut instructions = shrunk.instructions(placed, function)?;
            let mut entered = BTreeSet::new();
            for (instruction, (lowered, _)) in instructions.iter_mut().zip(placed.code()) {
                let is_first = entered.insert(function.frame_of(lowered.scope));
                if shrunk.has_outline && matches!(lowered.op, Op::Work(_)) {
                    (instruction.outlined_at, beyond) = (Some(beyond), beyond + OUTLINE_POSITIONS.len() as u32);
                } else {
                    instruction.checks_receiver =
                        is_on(&REWRITE_FRAME, dialect) && is_first && instruction.stack.len() > 1;
                }
                if is_on(&UNEQUAL_RANGES, dialect) && matches!(lowered.op, Op::Work(_) | Op::Jump(_)) {
                    instruction.possible_lines =
                        instruction.stack.first().map(|&(.., line)| line).filter(|&line| line > 0).map(lines_around);
                }
            }
            let residual_name = match names {
                Renaming::Kept => function.name().clone(),
                Renaming::Shared => "a".into(),
                Renaming::Distinct => short_name(shrunk.methods.len()).into(),
            };
            shrunk.methods.push(RenamedMethod {
                class: case.program[placed.routine.function].file.0,
                residual_name,
                instructions,
            });
        }
        Ok(shrunk)
    }

    fn instructions(&mut self, placed: &Placed<'_>, function: &Function) -> Result<Vec<Instruction>, Inexpressible> {
        let (index, mut instructions) = (FunctionIndex::new(function), Vec::new());
        for (_, positions) in placed.code() {
            let mut stack = Vec::new();
            for frame in index.frames(function, positions.start) {
                if frame.function.is_empty() || !is_plain(&frame.function) {
                    return Err(Inexpressible("a name that a mapping cannot hold"));
                }
                stack.push((
                    self.class_of(frame.position.file.unwrap_or_default()),
                    frame.function,
                    frame.position.line.unwrap_or(0),
                ));
            }
            instructions.push(Instruction {
                positions,
                stack,
                outlined_at: None,
                checks_receiver: false,
                possible_lines: None,
            });
        }
        Ok(instructions)
    }

    /// Only a planted fault names a file that the program lacks.
    fn class_of(&mut self, file: Name) -> usize {
        self.classes.iter().position(|class| class.file == file).unwrap_or_else(|| {
            let name = Name::from(format!("app.File{}Kt", self.classes.len()));
            self.classes.push(RenamedClass { original: name.clone(), residual: name, file });
            self.classes.len() - 1
        })
    }
}
