//! One encoded case, the questions to ask about it, and the right answers.

use super::settings::{is_dwarf, settings};
use crate::campaign::CampaignError;
use crate::format::dwarf::{self, Activation};
use crate::format::{self, Addressing, Arena, Encoded, Format, Inexpressible, ReadOptions, Source};
use crate::model::{Frame, Function, FunctionIndex, Pc, ScopeTree, Visible};
use crate::program::{Case, Code};
use crate::tools::consumer::{SeenFrame, SeenVariable};

pub struct Paper {
    pub file_name: String,
    pub encoded: Encoded,
    pub expected: ScopeTree,
    /// One for each process to start.
    pub sittings: Vec<Sitting>,
}

pub struct Sitting {
    /// The function that the pcs count from, in formats where they do.
    pub function: Option<String>,
    pub questions: Vec<Question>,
}

pub struct Question {
    pub pc: Pc,
    /// The index of the function that holds the pc.
    pub function: Option<usize>,
    /// The stack, and then any others that are just as right.
    pub right: Vec<Vec<SeenFrame>>,
}

/// The expected functions with their lookup tables.
struct Key<'t>(Vec<(&'t Function, FunctionIndex)>);

impl Paper {
    pub fn set(
        case: &Case,
        code: &Code,
        format: Format,
        for_debugger: bool,
    ) -> Result<Result<Self, Inexpressible>, CampaignError> {
        let encode = || {
            let plan = format.plan(case, code)?;
            Ok((plan.target.expected(&plan.truth)?.canonical(), plan.target.encode(&plan.truth)?))
        };
        let (expected, encoded) = match encode() {
            Ok(both) => both,
            Err(reason) => return Ok(Err(reason)),
        };
        let key = Key(expected.functions.iter().map(|function| (function, FunctionIndex::new(function))).collect());
        let sittings = if for_debugger {
            let questions = dwarf::first_stops(case, code).iter().map(|stack| key.at_stop(stack)).collect();
            vec![Sitting { function: None, questions }]
        } else if is_dwarf(format) || addressing(&encoded)? == Addressing::Shared {
            // Whether a discarded function's entry covers the gaps between the others is anybody's guess.
            let asks_gaps = settings(format, &case.dialect).iter().all(|setting| setting.key != "dwarf.dead-code");
            vec![key.whole_file(asks_gaps)]
        } else {
            (0..key.0.len()).map(|function| key.one_function(function)).collect()
        };
        Ok(Ok(Self { file_name: format!("case.{}", format.extension()), encoded, expected, sittings }))
    }
}

fn addressing(encoded: &Encoded) -> Result<Addressing, CampaignError> {
    let (arena, options) = (Arena::default(), ReadOptions::default());
    let source = Source { name: "case", bytes: &encoded.bytes, companions: encoded, arena: &arena, options };
    let reader = format::open(source).map_err(|error| CampaignError::Other(format!("an encoded case: {error}")))?;
    Ok(reader.addressing())
}

impl Key<'_> {
    fn holders(&self, pc: Pc) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&index| self.0[index].0.ranges().contains(pc))
    }

    fn stack(&self, function: usize, pc: Pc, running: Option<&Activation>) -> Vec<SeenFrame> {
        let (function, index) = &self.0[function];
        let variable = |Visible { name, state, place, .. }| {
            let value = running.zip(place).and_then(|(activation, place)| activation.value_at(place));
            SeenVariable { name, state, value: value.map(|value| value.to_string()) }
        };
        let frame = |Frame { function, kind, position, variables }| {
            let variables = Some(variables.into_iter().map(variable).collect());
            SeenFrame { function: Some(function), kind: Some(kind), position, variables }
        };
        index.view(function, pc).into_iter().map(frame).collect()
    }

    /// Where functions are folded together, the stack of any of them is right.
    fn whole_file(&self, asks_gaps: bool) -> Sitting {
        let mut pcs: Vec<Pc> = self.0.iter().flat_map(|(function, _)| function.boundaries()).collect();
        pcs.sort_unstable();
        pcs.dedup();
        let question = |pc| {
            let mut right: Vec<_> = self.holders(pc).map(|function| self.stack(function, pc, None)).collect();
            right.resize(right.len().max(1), Vec::new());
            Question { pc, function: self.holders(pc).next(), right }
        };
        let questions = pcs.into_iter().map(question).filter(|question| asks_gaps || question.function.is_some());
        Sitting { function: None, questions: questions.collect() }
    }

    fn one_function(&self, index: usize) -> Sitting {
        let function = self.0[index].0;
        let name = match function.symbol.as_deref() {
            Some(offset) if offset.starts_with('@') => offset.to_owned(),
            _ => function.qualified_name().as_str().to_owned(),
        };
        let question = |pc| Question { pc, function: Some(index), right: vec![self.stack(index, pc, None)] };
        Sitting { function: Some(name), questions: function.boundaries().into_iter().map(question).collect() }
    }

    /// At the first instruction of a range of an inlined call, a debugger may act as if the call were still to come.
    fn at_stop(&self, activations: &[Activation]) -> Question {
        let holder = |activation: &Activation| self.holders(activation.pc).next().expect("code lies in a function");
        let frames = |activation| self.stack(holder(activation), activation.pc, Some(activation));
        let whole: Vec<SeenFrame> = activations.iter().rev().flat_map(frames).collect();
        let top = activations.last().expect("a stop has a frame");
        let (pc, (function, index)) = (top.pc, &self.0[holder(top)]);
        let scopes = index.innermost(pc).into_iter().flat_map(|innermost| function.frames_from(innermost));
        let entered =
            scopes.take_while(|&id| function[id].parent.is_some() && !function[id].ranges.contains(Pc(pc.0 - 1)));
        let right = (0..=entered.count()).map(|hidden| whole[hidden..].to_vec()).collect();
        Question { pc, function: Some(holder(top)), right }
    }
}
