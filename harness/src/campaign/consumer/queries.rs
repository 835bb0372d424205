//! One encoded case, the pcs to ask a reader about, and the stacks that are right at each.

use super::settings::settings;
use crate::campaign::CampaignError;
use crate::container::{Arena, ReadOptions, Source};
use crate::format::dwarf::{self, Activation};
use crate::format::{self, Addressing, Encoded, Format, Inexpressible, TraceFrame, TraceQuery};
use crate::model::{Frame, Function, FunctionIndex, Pc, Position, ScopeTree, Visible, visible};
use crate::program::{Case, Code};
use crate::stack::{ComparedFrame, ComparedVariable};
use crate::tools::consumer::Consumer;

pub struct QuerySet {
    pub file_name: String,
    pub encoded: Encoded,
    pub expected: ScopeTree,
    /// One for each process to start.
    pub batches: Vec<QueryBatch>,
}

#[derive(Default)]
pub struct QueryBatch {
    /// The function that the pcs count from, in formats where they do.
    pub function: Option<String>,
    pub queries: Vec<Query>,
    /// For a retracer, one for each query.
    pub traces: Vec<TraceQuery>,
}

pub struct Query {
    pub pc: Pc,
    /// The index of the function that holds the pc.
    pub function: Option<usize>,
    /// The stack, and then any others that are just as right.
    pub right: Vec<Vec<ComparedFrame>>,
}

/// The expected functions with their lookup tables.
struct ExpectedStacks<'t>(Vec<(&'t Function, FunctionIndex)>);

impl QuerySet {
    pub fn new(
        case: &Case,
        code: &Code,
        format: Format,
        tool: &dyn Consumer,
    ) -> Result<Result<Self, Inexpressible>, CampaignError> {
        let encode = || {
            let plan = format.plan(case, code)?;
            let traces = if tool.takes_traces() { plan.backend.traces(&plan.truth) } else { Vec::new() };
            Ok((plan.backend.expected(&plan.truth)?.canonical(), plan.backend.encode(&plan.truth)?, traces))
        };
        let (expected, encoded, traces) = match encode() {
            Ok(all) => all,
            Err(reason) => return Ok(Err(reason)),
        };
        let with_slots = if tool.is_debugger() { Some(dwarf::tree_with_slots(case, code)) } else { None };
        let functions = &with_slots.as_ref().unwrap_or(&expected).functions;
        let stacks =
            ExpectedStacks(functions.iter().map(|function| (function, FunctionIndex::new(function))).collect());
        let batches = if tool.takes_traces() {
            vec![QueryBatch::of_traces(traces, tool.names_files())]
        } else if tool.is_debugger() {
            let queries = dwarf::first_stops(case, code).iter().map(|stack| stacks.at_stop(stack)).collect();
            vec![QueryBatch { queries, ..QueryBatch::default() }]
        } else if addressing(&encoded)? == Addressing::Shared {
            // Whether a discarded function's entry covers the gaps between the others is anybody's guess.
            let asks_gaps = settings(format, &case.dialect).iter().all(|setting| setting.key != "dwarf.dead-code");
            vec![stacks.whole_file(asks_gaps)]
        } else {
            (0..stacks.0.len()).map(|function| stacks.one_function(function)).collect()
        };
        Ok(Ok(Self { file_name: format!("case.{}", format.extension()), encoded, expected, batches }))
    }
}

impl QueryBatch {
    fn of_traces(traces: Vec<TraceQuery>, with_files: bool) -> Self {
        let frame = |TraceFrame { class, method, kind, file, line }: &TraceFrame| ComparedFrame {
            function: Some([class, ".", method].concat().into()),
            kind: Some(*kind),
            position: Position { file: if with_files { file.clone() } else { None }, line: *line, column: None },
            variables: None,
        };
        let query = |trace: &TraceQuery| {
            let right = trace.right.iter().map(|stack| stack.iter().map(frame).collect()).collect();
            Query { pc: trace.position, function: None, right }
        };
        Self { function: None, queries: traces.iter().map(query).collect(), traces }
    }
}

fn addressing(encoded: &Encoded) -> Result<Addressing, CampaignError> {
    let (arena, options) = (Arena::default(), ReadOptions::default());
    let source = Source { name: "case", bytes: &encoded.bytes, companions: encoded, arena: &arena, options };
    let info = format::open(source).map_err(|error| CampaignError::Other(format!("an encoded case: {error}")))?;
    Ok(info.addressing())
}

impl ExpectedStacks<'_> {
    fn holders(&self, pc: Pc) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&index| self.0[index].0.ranges().contains(pc))
    }

    fn stack(&self, function: usize, pc: Pc, running: Option<&Activation>) -> Vec<ComparedFrame> {
        let (function, index) = &self.0[function];
        let mut stack = Vec::new();
        index.for_each_frame(function, pc, |Frame { function, kind, position, .. }, listed| {
            let variable = |Visible { name, state, place, storage, .. }| {
                let (state, value) = running.map_or((state, None), |activation| activation.value_at(place));
                let is_parameter = match listed.iter().find(|listed| listed.variable.name == name) {
                    Some(declared) if !declared.is_inherited => Some(declared.variable.parameter),
                    _ => None,
                };
                ComparedVariable { storage, is_parameter, value, ..ComparedVariable::new(name, state) }
            };
            let variables = Some(visible(listed, pc).into_iter().map(variable).collect());
            stack.push(ComparedFrame { function: Some(function), kind: Some(kind), position, variables });
        });
        stack
    }

    /// Where functions are folded together, the stack of any of them is right.
    fn whole_file(&self, asks_gaps: bool) -> QueryBatch {
        let mut pcs: Vec<Pc> = self.0.iter().flat_map(|(function, _)| function.boundaries()).collect();
        pcs.sort_unstable();
        pcs.dedup();
        let query = |pc| {
            let mut right: Vec<_> = self.holders(pc).map(|function| self.stack(function, pc, None)).collect();
            if right.is_empty() {
                right.push(Vec::new());
            }
            Query { pc, function: self.holders(pc).next(), right }
        };
        let queries = pcs.into_iter().map(query).filter(|query| asks_gaps || query.function.is_some());
        QueryBatch { queries: queries.collect(), ..QueryBatch::default() }
    }

    fn one_function(&self, index: usize) -> QueryBatch {
        let function = self.0[index].0;
        let name = match function.symbol.as_deref() {
            Some(offset) if offset.starts_with('@') => offset.to_owned(),
            _ => function.qualified_name().as_str().to_owned(),
        };
        let query = |pc| Query { pc, function: Some(index), right: vec![self.stack(index, pc, None)] };
        QueryBatch {
            function: Some(name),
            queries: function.boundaries().into_iter().map(query).collect(),
            traces: Vec::new(),
        }
    }

    /// At the first instruction of a range of an inlined call, a debugger may act as if the call were still to come.
    fn at_stop(&self, activations: &[Activation]) -> Query {
        let holder = |activation: &Activation| self.holders(activation.pc).next().expect("code lies in a function");
        let frames = |activation| self.stack(holder(activation), activation.pc, Some(activation));
        let whole: Vec<ComparedFrame> = activations.iter().rev().flat_map(frames).collect();
        let top = activations.last().expect("a stop has a frame");
        let (pc, (function, index)) = (top.pc, &self.0[holder(top)]);
        let scopes = index.innermost(pc).into_iter().flat_map(|innermost| function.frames_from(innermost));
        let entered =
            scopes.take_while(|&id| function[id].parent.is_some() && !function[id].ranges.contains(Pc(pc.0 - 1)));
        let right = (0..=entered.count()).map(|hidden| whole[hidden..].to_vec()).collect();
        Query { pc, function: Some(holder(top)), right }
    }
}
