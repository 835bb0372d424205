//! Writes the mapping that R8 would for a case, had it done the inlining.
//!
//! Each source file is a class, and each routine a method. The format has no columns, blocks, variables or lambdas, and two
//! calls of one function from one line are one call. An outline and a bridge are methods too, which the program lacks.

mod dialect;
mod shrunk;
mod text;
mod traces;

use self::dialect::{AMBIGUOUS, NAMES, POSITIONS, RANGES};
use self::shrunk::{Placed, ShrunkProgram};
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, DebugInfo, Encoded, Encoder, Inexpressible, Mismatch, Plan, TraceQuery};
use crate::model::{Function, Pc, Place, ScopeTree};
use crate::program::{Case, Code, Op};

pub static ENCODER: Encoder = Encoder {
    name: "r8",
    extension: "map",
    choices: dialect::CHOICES,
    takes_effect: |choice, own| choice.key != RANGES.key || dialect::has_runs(own),
    plan,
};

/// Line tables hold 16 bits, and the positions that stand for outlined code come behind the others.
const MAX_POSITION: Pc = Pc(0x5000);

struct R8Backend<'a> {
    case: &'a Case,
    routines: Vec<Placed<'a>>,
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let are_pcs = POSITIONS.of(&case.dialect) == "pcs";
    let size = |op: &Op| match op {
        _ if op.is_label() => 0,
        Op::Probe(_) | Op::Work(_) if are_pcs => 3,
        _ => 1,
    };
    let are_apart = NAMES.of(&case.dialect) == "shared" && AMBIGUOUS.of(&case.dialect) == "no";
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
    let truth = ScopeTree { functions: routines.iter().map(|own| own.routine.place(&own.addresses)).collect() };
    let probes = routines.iter().flat_map(|own| own.routine.probe_sites(&own.addresses)).collect();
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
        let own = |(function, placed): (&Function, &Placed<'_>)| {
            let container = Some(classes[self.case.program[placed.routine.function].file.0].clone());
            Function { container, ..function.with_only_frames() }
        };
        let functions = truth.functions.iter().zip(&self.routines).map(own);
        Ok(ScopeTree { functions: functions.chain(shrunk::made_up_functions(&self.case.dialect)).collect() })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let erasures = Erasures { columns: true, variables: true, lambdas: true, ..Erasures::default() };
        let (program, place) = (&self.case.program, &|_, _| Place::Computed);
        self.routines.iter().zip(&expected.functions).try_for_each(|(Placed { routine, addresses }, function)| {
            TaggedCode { program, routine, addresses, erasures, place }.check(function)
        })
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
