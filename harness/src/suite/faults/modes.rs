//! Plants faults for the modes of `check` that pin no addresses.
//!
//! The right verdicts come from the stacks that a debugger would show, and not from outlines. Every pc's stack gives
//! facts: "`main` calls `f` on line 9", "that `f` shows `x`". The default mode must fail if the facts differ, and
//! `--allow-missing` if there is a new one.

use std::collections::{BTreeMap, BTreeSet};

use super::{FAULTS, HARMLESS, Judge, Judgement, Seed};
use crate::compare;
use crate::format::{self, Want};
use crate::model::{Addresses, FrameKind, FunctionIndex, Golden, Name, ScopeTree, Storage};
use crate::program::{Case, GenerateOptions};
use crate::round_trip::verify::{canonical, with_debug_info};

const DEFAULT: &str = "check";
const ALLOW_MISSING: &str = "allow-missing";
const BLOCK_LINES: &str = "block-lines";

pub static CHECK_MODES: Judge = Judge { names: &[DEFAULT, BLOCK_LINES, ALLOW_MISSING], try_faults };

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Call {
    callee: Name,
    kind: FrameKind,
    file: Option<Name>,
    line: Option<u32>,
    /// For a lambda, how many frames up it is written.
    sees: Option<usize>,
}

/// Outermost first. The physical function counts as called from nowhere.
type CallPath = Vec<Call>;

#[derive(Default)]
struct StackFacts {
    /// Each with the lines that its innermost frame stands on.
    frames: BTreeMap<CallPath, BTreeSet<u32>>,
    /// Each with the lines on which its frame shows it.
    variables: BTreeMap<(CallPath, Name), BTreeSet<u32>>,
    /// By function. No stack shows a variable that is always shadowed, so a change to one is neither a lie nor harmless.
    declared: BTreeSet<(Name, Name, Option<Storage>)>,
}

impl StackFacts {
    fn of(tree: &ScopeTree) -> Self {
        let mut facts = Self::default();
        for function in &tree.functions {
            let index = FunctionIndex::new(function);
            for variable in function.variables() {
                facts.declared.insert((function.qualified_name(), variable.name.clone(), variable.storage));
            }
            for pc in function.boundaries() {
                let scopes: Vec<_> = index.innermost(pc).into_iter().flat_map(|id| function.frames_from(id)).collect();
                let (mut path, mut file, mut line) = (CallPath::new(), function.container.clone(), None);
                for (frame, id) in index.view(function, pc).into_iter().zip(scopes).rev() {
                    let sees = function.lexical_distance(id);
                    path.push(Call { callee: frame.function, kind: frame.kind, file, line, sees });
                    (file, line) = (frame.position.file, frame.position.line);
                    facts.frames.entry(path.clone()).or_default().extend(line);
                    for variable in frame.variables.into_iter().filter(|variable| !variable.inherited) {
                        facts.variables.entry((path.clone(), variable.name)).or_default().extend(line);
                    }
                }
            }
        }
        facts
    }

    fn is_like(&self, golden: &Self) -> bool {
        self.frames.keys().eq(golden.frames.keys()) && self.variables.keys().eq(golden.variables.keys())
    }

    fn differs(&self, golden: &Self) -> Option<bool> {
        let differs = !self.is_like(golden);
        (differs || self.declared == golden.declared).then_some(differs)
    }

    /// `None` where either verdict would do.
    fn has_leak(&self, golden: &Self) -> Option<bool> {
        let is_wider = |(lines, due): (&BTreeSet<u32>, &BTreeSet<u32>)| {
            !lines.is_empty() && !due.is_empty() && (lines.first() < due.first() || lines.last() > due.last())
        };
        if !self.is_like(golden)
            || (self.frames == golden.frames && self.variables.values().zip(golden.variables.values()).any(is_wider))
        {
            return Some(true);
        }
        None
    }

    /// `None` for what is new but may be true: a physical copy of an inlined function, a call of a physical one, or a call
    /// past frames that were dropped.
    fn has_lie(&self, golden: &Self) -> Option<bool> {
        let is_physical = |name: &Name| golden.frames.keys().any(|path| path[0].callee == *name);
        let may_skip_frames = |callers: &[Call], call: &Call| {
            let mut deeper = golden.frames.keys().filter_map(|path| path.strip_prefix(callers));
            deeper
                .any(|rest| matches!(rest, [first, .., last] if first.line == call.line && last.callee == call.callee))
        };
        let is_inlined =
            |name: &Name| golden.frames.keys().any(|path| path[1..].iter().any(|call| call.callee == *name));
        let new_calls = self.frames.keys().filter(|path| !golden.frames.contains_key(*path));
        let outermost = new_calls
            .filter_map(|path| path.split_last())
            .filter(|(_, callers)| callers.is_empty() || golden.frames.contains_key(*callers));
        let is_excused = |(call, callers): (&Call, &[Call])| match callers {
            [] => is_inlined(&call.callee),
            _ => is_physical(&call.callee) || may_skip_frames(callers, call),
        };
        let excused: Vec<bool> = outermost.map(is_excused).collect();
        let is_invented =
            |key: &(CallPath, Name)| golden.frames.contains_key(&key.0) && !golden.variables.contains_key(key);
        let is_in_order = |path: &CallPath| {
            golden.frames.keys().any(|known| {
                let mut rest = known.iter();
                path.iter().all(|call| rest.any(|other| other.callee == call.callee))
            })
        };
        let is_reordered =
            |path: &CallPath| !path[1..].iter().any(|call| is_physical(&call.callee)) && !is_in_order(path);
        let has_lie =
            excused.contains(&false) || self.frames.keys().any(is_reordered) || self.variables.keys().any(is_invented);
        (has_lie || (excused.is_empty() && self.declared.is_subset(&golden.declared))).then_some(has_lie)
    }
}

fn try_faults(seed: Seed, tell: &mut dyn FnMut(Judgement)) {
    let case = Case::generate(seed.number, GenerateOptions::everything(seed.size));
    let Ok(code) = case.compile() else { return };
    let Ok(plan) = seed.format.plan(&case, &code) else { return };
    let through_file = |truth: &ScopeTree| {
        let encoded = plan.backend.encode(truth).ok()?;
        with_debug_info(&encoded, |info| Ok(canonical(format::read_all(info, Want::TREE)?).0)).ok()
    };
    let Some(honest) = through_file(&plan.truth) else { return };
    let text = compare::blessed_with_block_lines(&honest).to_golden(Addresses::Omitted);
    let (Ok(golden), due) = (Golden::parse(text.as_bytes()), StackFacts::of(&honest)) else { return };

    let planted = FAULTS.iter().filter_map(|fault| {
        let mut files = fault.planted_in(&plan.truth, seed.number).filter_map(|faulty| through_file(&faulty));
        Some((fault.name, files.find(|tree| *tree != honest)?))
    });
    for (fault, tree) in planted.chain([(HARMLESS, honest.clone())]) {
        let (facts, differs) = (StackFacts::of(&tree), !compare::outlines(&golden, &tree).is_empty());
        let has_leak = if fault == HARMLESS { Some(false) } else { facts.has_leak(&due) };
        for (judge, must_fail, has_failed) in [
            (DEFAULT, facts.differs(&due), differs),
            (BLOCK_LINES, has_leak, differs || !compare::leaks(&golden, &tree).is_empty()),
            (ALLOW_MISSING, facts.has_lie(&due), !compare::allow_missing(&golden, &tree).0.is_empty()),
        ] {
            if let Some(must_fail) = must_fail {
                tell(Judgement { judge, fault, must_fail, has_failed });
            }
        }
    }
}
