//! Follows one method's control flow to learn which lexical environments are current at each pc.
//!
//! An Ark file has no table of these. Instructions push and pop them, so the chain at a pc depends on the path to it:
//!
//! ```text
//! pc  instruction      chain before it
//! 0   push {i}         (outer)
//! 1   jump-if 4        (outer) {i}
//! 2   pop              (outer) {i}
//! 3   return           (outer)
//! 4   define f         (outer) {i}
//! ```
//!
//! A pass in pc order would have no `{i}` at 4. So the chain is carried along jumps, fall-throughs and exception handlers, and
//! each instruction is visited once. One visit is enough because a compiler pops what a block has pushed on every way out of it,
//! so all paths to a pc agree. Where they do not, that is a finding. Code that no path reaches gets a guess, which is never held
//! against the file. `f` captures the chain at 4, and that is where its own walk starts.
//!
//! A handler gets the chain at the start of its try, except that the handler which es2abc adds to pop a loop's
//! environment starts inside that environment. Where paths meet, environments with the same names count as the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::chains::{Chain, Chains};
use super::header::Header;
use super::input::{FileBytes, Offset};
use super::instructions::{self, Effect, Instruction};
use super::literals;
use super::records::{Code, Handler};
use crate::bytes::ReadError;
use crate::format::ark::rules;
use crate::model::{Finding, MAX_DEPTH, Rule};

/// The environments that are current before an instruction runs.
#[derive(Clone, Copy)]
pub struct ChainState {
    pub chain: Chain,
    /// No path leads here, or paths disagree on the way. Nothing is held against such a chain.
    pub is_guess: bool,
}

/// From `pc` up to the next run, the environments are `chain`.
#[derive(Clone, Copy)]
pub struct ChainRange {
    pub pc: u32,
    pub chain: Chain,
}

#[derive(Default)]
pub struct MethodChains {
    pub runs: Vec<ChainRange>,
    /// The methods that this one defines, with what each captures.
    pub definitions: Vec<(Offset, ChainState)>,
}

pub struct Flow<'a> {
    pub input: &'a FileBytes<'a>,
    pub header: &'a Header,
    pub chains: &'a mut Chains,
    pub method: Offset,
    pub findings: &'a mut Vec<Finding>,
}

impl Flow<'_> {
    pub fn follow(self, code: &Code<'_>, entry: ChainState) -> MethodChains {
        let (instructions, unknown) = instructions::decode(code.instructions);
        let mut walk = Walk {
            flow: self,
            handlers: &code.handlers,
            states: vec![None; instructions.len()],
            end: unknown.unwrap_or(code.instructions.len() as u32),
            is_whole: unknown.is_none(),
            instructions: &instructions,
            pending: Worklist::default(),
            definitions: Vec::new(),
            bad_accesses: Vec::new(),
            is_in_doubt: false,
        };
        if let Some(pc) = unknown {
            walk.doubt(format!(
                "the instruction at pc {pc:#x} is unknown or cut, so the code from there is not followed"
            ));
        }
        let mut runs = vec![ChainRange { pc: 0, chain: entry.chain }];
        for (index, instruction) in instructions.iter().enumerate() {
            if walk.states[index].is_none() {
                walk.flood(index, if index == 0 { entry } else { walk.guess(index) });
            }
            let changed = walk.states[index].filter(|state| runs.last().is_some_and(|run| run.chain != state.chain));
            runs.extend(changed.map(|state| ChainRange { pc: instruction.pc, chain: state.chain }));
        }
        // Making the tree visits each environment of each run.
        for run in &runs {
            walk.flow.input.spend(walk.flow.chains.depth(run.chain));
        }
        if walk.is_in_doubt {
            for (_, state) in &mut walk.definitions {
                state.is_guess = true;
            }
        } else {
            let findings = walk.bad_accesses.into_iter().map(|text| Finding::new(&rules::SLOT_OUT_OF_RANGE, text));
            walk.flow.findings.extend(findings);
        }
        MethodChains { runs, definitions: walk.definitions }
    }
}

/// Instructions that are yet to be followed, each with its chain. Mostly the one just added is the lowest.
#[derive(Default)]
struct Worklist {
    latest: Option<(usize, Chain)>,
    earlier: BinaryHeap<Reverse<(usize, Chain)>>,
}

impl Worklist {
    fn push(&mut self, index: usize, chain: Chain) {
        if let Some(previous) = self.latest.replace((index, chain)) {
            self.earlier.push(Reverse(previous));
        }
    }

    fn pop_lowest(&mut self) -> Option<(usize, Chain)> {
        let Some(latest) = self.latest.take() else { return self.earlier.pop().map(|Reverse(lowest)| lowest) };
        let lower = self.earlier.peek_mut().filter(|lowest| lowest.0.0 < latest.0);
        Some(lower.map_or(latest, |mut lowest| std::mem::replace(&mut lowest.0, latest)))
    }
}

struct Walk<'a> {
    flow: Flow<'a>,
    instructions: &'a [Instruction],
    handlers: &'a [Handler],
    /// Where the decoded instructions end, and whether that is the end of the code.
    end: u32,
    is_whole: bool,
    states: Vec<Option<ChainState>>,
    /// Lowest pc first, so that a handler that several tries share belongs to the first.
    pending: Worklist,
    definitions: Vec<(Offset, ChainState)>,
    /// They count only if the method turns out to leave no doubt.
    bad_accesses: Vec<String>,
    is_in_doubt: bool,
}

impl Walk<'_> {
    fn report(&mut self, rule: &'static Rule, message: String) {
        self.flow.input.report(self.flow.findings, rule, message);
    }

    /// Warns once, since the rest follows from the first.
    fn doubt(&mut self, message: String) {
        if !std::mem::replace(&mut self.is_in_doubt, true) {
            self.report(&rules::UNKNOWN_ENVIRONMENT, message);
        }
    }

    /// Dead code follows a `break` or the like, and is still inside the environments popped for that.
    fn guess(&self, index: usize) -> ChainState {
        let pops = self.instructions[..index - 1].iter().rev().take_while(|before| before.effect == Effect::Pop);
        let chain = self.states[index - 1 - pops.count()].map_or(Chain::Unknown, |state| state.chain);
        ChainState { chain, is_guess: true }
    }

    fn flood(&mut self, start: usize, ChainState { chain, is_guess }: ChainState) {
        self.states[start] = Some(ChainState { chain, is_guess });
        self.pending.push(start, chain);
        while let Some((index, chain)) = self.pending.pop_lowest() {
            let before = ChainState { chain, is_guess };
            let Instruction { pc, effect } = self.instructions[index];
            let after = ChainState { chain: self.apply(pc, effect, before), is_guess };
            self.enter_handlers(index, before, after);
            if let Effect::Jump(distance) | Effect::Branch(distance) = effect
                && let Some(target) = self.index_of(i64::from(pc) + i64::from(distance), pc)
            {
                self.arrive(target, after);
            }
            if !matches!(effect, Effect::Jump(_) | Effect::Leave) && index + 1 < self.instructions.len() {
                self.arrive(index + 1, after);
            }
        }
    }

    fn index_of(&mut self, target: i64, from: u32) -> Option<usize> {
        let found = self.instructions.binary_search_by_key(&target, |instruction| instruction.pc.into()).ok();
        let is_past_the_end = target == i64::from(self.end) || (target > i64::from(self.end) && !self.is_whole);
        if found.is_none() && !is_past_the_end {
            self.doubt(format!("control passes from pc {from:#x} to a place where no instruction starts"));
        }
        found
    }

    fn arrive(&mut self, index: usize, state: ChainState) {
        match self.states[index] {
            None => {
                self.states[index] = Some(state);
                self.pending.push(index, state.chain);
            }
            Some(known) if known.chain != state.chain && !state.is_guess => {
                self.doubt(format!("paths meet at pc {:#x} with different environments", self.instructions[index].pc));
            }
            Some(_) => {}
        }
    }

    fn enter_handlers(&mut self, index: usize, before: ChainState, after: ChainState) {
        let Instruction { pc, effect } = self.instructions[index];
        let handlers = &self.handlers[self.handlers.partition_point(|handler| handler.try_start < pc)..];
        for handler in handlers.iter().take_while(|handler| handler.try_start == pc) {
            let Some(target) = self.index_of(handler.pc.into(), pc) else { continue };
            // es2abc guards a loop's environment with a try that opens with its push, and whose handler pops it.
            let is_guard = matches!((effect, self.instructions[target].effect), (Effect::Push { .. }, Effect::Pop));
            if self.states[target].is_none() {
                self.arrive(target, if is_guard { after } else { before });
            }
        }
    }

    fn apply(&mut self, pc: u32, effect: Effect, state: ChainState) -> Chain {
        match effect {
            Effect::Push { size, names } => return self.push(pc, state.chain, size, names),
            Effect::Pop => return self.flow.chains.pop(state.chain),
            Effect::Access { level, slot } if !state.is_guess => self.check_access(pc, state.chain, level, slot),
            Effect::Define { method, members } => {
                if let Err(error) = self.define(method, members, state) {
                    self.report(&rules::MALFORMED, format!("what pc {pc:#x} defines cannot be read {error}"));
                }
            }
            _ => {}
        }
        state.chain
    }

    fn resolve(&self, id: u16) -> Result<Offset, ReadError> {
        self.flow.header.resolve(self.flow.input, self.flow.method, id)
    }

    fn push(&mut self, pc: u32, outer: Chain, size: u16, names: Option<u16>) -> Chain {
        if self.flow.chains.depth(outer) >= MAX_DEPTH {
            self.doubt(format!("environments nest more than {MAX_DEPTH} deep at pc {pc:#x}"));
            return Chain::Unknown;
        }
        let named = names.map(|id| self.resolve(id).and_then(|at| self.flow.chains.named(self.flow.input, size, at)));
        let named = named.transpose().unwrap_or_else(|error| {
            self.report(
                &rules::MALFORMED,
                format!("the names of the environment at pc {pc:#x} cannot be read {error}"),
            );
            None
        });
        let environment = named.unwrap_or_else(|| self.flow.chains.unnamed(size));
        let chain = self.flow.chains.push(outer, environment);
        let names = self.flow.chains.innermost(chain).map_or(&[][..], |environment| &environment.names);
        self.flow.input.spend(names.len());
        if !self.flow.input.is_spent()
            && let Some((name, slot)) = names.iter().find(|(_, slot)| *slot >= size.into())
        {
            let message = format!("the environment made at pc {pc:#x} has {size} slots, and {name} is in slot {slot}");
            self.report(&rules::SLOT_OUT_OF_RANGE, message);
        }
        chain
    }

    fn check_access(&mut self, pc: u32, chain: Chain, level: u16, slot: u16) {
        let chains = &*self.flow.chains;
        let depth = chains.depth(chain);
        let steps = depth.min(level.into());
        self.flow.input.spend(steps);
        if self.flow.input.is_spent() {
            return;
        }
        let reached = (0..steps).fold(chain, |inner, _| chains.pop(inner));
        let access = || format!("pc {pc:#x} uses slot {slot} of the environment at level {level}");
        let problem = match chains.innermost(reached) {
            Some(environment) if slot < environment.size => return,
            Some(environment) => format!("{}, which has {} slots", access(), environment.size),
            None if reached == Chain::Empty => format!("{}, and there are {depth} environments", access()),
            None => return self.doubt(format!("{}, but nothing was found that defines the method", access())),
        };
        self.flow.input.spend(problem.len());
        self.bad_accesses.push(problem);
    }

    fn define(&mut self, method: Option<u16>, members: Option<u16>, state: ChainState) -> Result<(), ReadError> {
        if let Some(id) = method {
            self.definitions.push((self.resolve(id)?, state));
        }
        if let Some(id) = members {
            let listed = literals::listed_methods(self.flow.input, self.resolve(id)?)?;
            self.definitions.extend(listed.into_iter().map(|member| (member, state)));
        }
        Ok(())
    }
}
