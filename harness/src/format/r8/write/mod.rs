//! Writes the mapping that R8 would for a case, had it done the inlining.
//!
//! Each source file is a class, and each routine a method. The format has no columns, blocks, variables or lambdas, and two
//! calls of one function from one line are one call. An outline and a bridge are methods too, which the program lacks.
//! A merged method has one more frame around all others, and unequal ranges do not tell their lines.

mod dialect;
mod shrunk;
mod text;
mod traces;

use self::dialect::{AMBIGUOUS, MERGED, NAMES, POSITIONS, Renaming, UNEQUAL_RANGES, is_on};
use self::shrunk::{Placed, ShrunkProgram};
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, DebugInfo, Encoded, Encoder, Inexpressible, Mismatch, Plan, TraceQuery};
use crate::model::{Function, LineRow, Name, Pc, Place, Position, Scope, ScopeId, ScopeKind, ScopeTree};
use crate::program::{Case, Code, Op};

pub static ENCODER: Encoder =
    Encoder { name: "r8", extension: "map", choices: dialect::CHOICES, takes_effect: dialect::takes_effect, plan };

/// Line tables hold 16 bits, and the positions that stand for outlined code come behind the others.
const MAX_POSITION: Pc = Pc(0x5000);

struct R8Backend<'a> {
    case: &'a Case,
    routines: Vec<Placed<'a>>,
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let are_pcs = POSITIONS.is(&case.dialect, "pcs");
    let size = |op: &Op| match op {
        _ if op.is_label() => 0,
        Op::Probe(_) | Op::Work(_) if are_pcs => 3,
        Op::Work(_) if is_on(&UNEQUAL_RANGES, &case.dialect) => 3,
        _ => 1,
    };
    let are_apart = NAMES.parsed::<Renaming>(&case.dialect) == Renaming::Shared && AMBIGUOUS.is(&case.dialect, "no");
    let mut next = Pc((!are_pcs).into());
    let mut routines = Vec::new();
    for routine in &code.routines {
        let addresses = routine.addresses(next, size);
        let end = addresses.last().map_or(next, |last| last.end);
        if end > MAX_POSITION {
            return Err(Inexpressible("more positions than a line table holds"));
        }
        next = if are_apart { end } else { next };
        routines.push(Placed { routine, addresses });
    }
    let truth =
        ScopeTree { functions: routines.iter().map(|placed| placed.routine.place(&placed.addresses)).collect() };
    let probes = routines.iter().flat_map(|placed| placed.routine.probe_sites(&placed.addresses)).collect();
    Ok(Plan { truth, probes, backend: Box::new(R8Backend { case, routines }) })
}

impl R8Backend<'_> {
    fn shrink(&self, truth: &ScopeTree) -> Result<ShrunkProgram, Inexpressible> {
        ShrunkProgram::new(self.case, &self.routines, truth)
    }
}

impl Backend for R8Backend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let classes = shrunk::class_names(&self.case.program)?;
        let mut functions = Vec::new();
        for (function, placed) in truth.functions.iter().zip(&self.routines) {
            let (mut function, file) = (function.with_only_frames(), self.case.program[placed.routine.function].file);
            if is_on(&UNEQUAL_RANGES, &self.case.dialect) {
                function.lines = rows_without_lines_of_work(&function, placed);
            }
            if is_on(&MERGED, &self.case.dialect) {
                function = inlined_in_namesake(function, &self.case.program.files[file.0]);
            }
            functions.push(Function { container: Some(classes[file.0].clone()), ..function });
        }
        functions.extend(shrunk::made_up_functions(&self.case.dialect));
        Ok(ScopeTree { functions })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let lines_of_work = is_on(&UNEQUAL_RANGES, &self.case.dialect);
        let erasures = Erasures { columns: true, variables: true, lambdas: true, lines_of_work, ..Erasures::default() };
        let (program, place) = (&self.case.program, &|_, _| Place::Computed);
        for (Placed { routine, addresses }, function) in self.routines.iter().zip(&expected.functions) {
            let mut function = function.clone();
            if is_on(&MERGED, &self.case.dialect) {
                function.dissolve_scopes(|function, id| function[id].parent == Some(ScopeId::ROOT));
            }
            TaggedCode { program, routine, addresses, erasures, place }.check(&function)?;
        }
        Ok(())
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        Ok(text::write(&self.shrink(truth)?, &self.case.dialect).into_bytes().into())
    }

    fn check_extras(&self, truth: &ScopeTree, file: &dyn DebugInfo) -> Result<(), Mismatch> {
        let file = file.as_any().and_then(|file| file.downcast_ref());
        traces::check(
            file.ok_or_else(|| Mismatch::Extra("the file was not read as a mapping".into()))?,
            &self.traces(truth),
        )
    }

    fn traces(&self, truth: &ScopeTree) -> Vec<TraceQuery> {
        let functions: Vec<Function> = truth.functions.iter().map(Function::with_only_frames).collect();
        self.shrink(truth).map_or_else(|_| Vec::new(), |shrunk| traces::of(&shrunk, &functions))
    }
}

fn rows_without_lines_of_work(function: &Function, placed: &Placed<'_>) -> Vec<LineRow> {
    let mut rows = Vec::new();
    for (lowered, range) in placed.code() {
        let Some(position) = function.position_at(range.start) else { continue };
        let line = if matches!(lowered.op, Op::Work(_) | Op::Jump(_)) { None } else { position.line };
        rows.push(LineRow { range, position: Position { line, ..position.clone() } });
    }
    rows
}

/// A method of the same name, whose whole code is a call of `function` from no line.
fn inlined_in_namesake(function: Function, file: &Name) -> Function {
    let mut merged = Function::new(function.name().clone(), function.ranges().clone());
    for scope in function.scopes {
        merged.push(match scope.parent {
            Some(parent) => Scope { parent: Some(ScopeId::new(parent.index() + 1)), ..scope },
            None => Scope {
                call: Position { file: Some(file.clone()), line: None, column: None },
                ..Scope::new(ScopeId::ROOT, ScopeKind::Inline, scope.name, scope.ranges)
            },
        });
    }
    Function { lines: function.lines, ..merged }
}
