//! Plants faults for the judges of `test-compiler`, by standing in for a compiler that inlines everything.
//!
//! Its output is one function, with one pc for each stack that a probe has. Values are not planted here: that takes a
//! real process, and the tests do it by editing gcc's assembly.

use super::executed::{Depth, ProgramRun};
use super::output::CompilerOutput;
use super::{executed, without_running};
use crate::language::c::CPP;
use crate::language::{BatchProgram, EmitOptions, Runtime, SiteMap, TrueFrame, emit, generate};
use crate::model::{
    Frame, Function, LineRow, Location, Name, Pc, PcRange, Place, Position, RangeSet, Scope, ScopeId, ScopeKind,
    ScopeTree, Variable,
};
use crate::program::Generation;
use crate::suite::{FAULTS, HARMLESS, Judge, Judgement, Seed};
use crate::tools::compiler::{CallAddress, Hit, MachineState, Trace};

const RUNNING: &str = "test-compiler";
const NOT_RUNNING: &str = "no-run";
const LAMBDA: &str = "operator()";

pub static JUDGE: Judge = Judge { names: &[RUNNING, NOT_RUNNING], try_faults };

fn try_faults(seed: Seed, tell: &mut dyn FnMut(Judgement)) {
    let language = &CPP;
    let program = &generate(language, seed.number, seed.size, Generation::First).program;
    let Ok(execution) = program.interpret() else { return };
    let style = EmitOptions { language, one_file: false, runtime: Runtime::Recorder };
    let map = &emit(&[BatchProgram { program, slot: None }], style).maps[0];
    let (mut stacks, mut pcs): (Vec<Vec<TrueFrame<'_>>>, Vec<usize>) = Default::default();
    for visit in &execution.visits {
        let stack: Vec<_> = visit.frames.iter().map(|frame| map.frame_at(frame.statement)).collect();
        let sites = |stack: &[TrueFrame<'_>]| -> Vec<usize> {
            stack.iter().flat_map(|frame| frame.site).map(|site| site.number).collect()
        };
        let known = stacks.iter().position(|known| sites(known) == sites(&stack));
        pcs.push(known.unwrap_or(stacks.len()));
        if known.is_none() {
            stacks.push(stack);
        }
    }
    let Some(honest) = compile(&stacks) else { return };
    let name = honest.qualified_name();
    let hit = |&pc: &usize| {
        let probe = stacks[pc][0].site.and_then(|site| site.probe()).unwrap_or(0);
        Hit { probe, checksum: 0, spot: CallAddress::Jvm(&name, Pc(pc as u64)), state: MachineState::Unknown }
    };
    let trace = Trace { hits: pcs.iter().map(hit).collect(), end: Some(0) };

    let honest = ScopeTree { functions: vec![honest] };
    let planted = FAULTS.iter().flat_map(|fault| {
        let mut faulty = fault.planted_in(&honest, seed.number);
        faulty.find(|tree| *tree != honest && *tree.functions[0].name() == name).map(|tree| (fault.name, tree))
    });
    for (fault, tree) in planted.chain([(HARMLESS, honest.clone())]) {
        let views: Vec<Vec<Frame>> = (0..stacks.len()).map(|pc| tree.functions[0].view(Pc(pc as u64))).collect();
        let is_true = views.iter().zip(&stacks).all(|(view, stack)| shows(map, view, stack, true));
        let compiled = CompilerOutput::of_functions(tree.functions, language);
        let verdicts = [
            (
                RUNNING,
                executed::check(ProgramRun { map, execution: &execution, trace: &trace }, &compiled, Depth::Frames).0,
            ),
            (NOT_RUNNING, without_running::check(map, &compiled)),
        ];
        for (judge, verdict) in verdicts {
            // An optimiser may merge code, so a stack that the program has elsewhere is ambiguous rather than false.
            let is_possible = |view: &Vec<Frame>| {
                map.everything().at_sites().any(|stack| shows(map, view, &stack, judge == RUNNING))
                    || (judge == NOT_RUNNING
                        && map.everything().inside(|_| true).any(|stack| shows(map, view, &stack, false)))
                    || (judge == RUNNING
                        && view.len() == 1
                        && view[0].position.line == stacks[0].last().map(|entry| entry.callable.line))
            };
            let must_fail = !is_true && !views.iter().all(is_possible);
            if is_true || must_fail {
                tell(Judgement { judge, fault, must_fail, has_failed: !verdict.failures.is_empty() });
            }
        }
    }
}

fn name_of(frame: &TrueFrame<'_>) -> Name {
    frame.callable.name.clone().unwrap_or_else(|| LAMBDA.into())
}

/// Whether the view says nothing against `stack`. Without running, nothing says where the innermost frame stands.
fn shows(map: &SiteMap, view: &[Frame], stack: &[TrueFrame<'_>], knows_innermost: bool) -> bool {
    let is_shown = |(depth, (shown, frame)): (usize, (&Frame, &TrueFrame<'_>))| {
        let is_at_site = frame.site.is_none_or(|site| {
            shown.position.file.as_ref() == Some(&frame.callable.file)
                && shown.position.line.is_some_and(|line| site.may_stand_on(line))
        });
        let is_declared = |name: &Name| map.lexical_chain(frame.callable).any(|source| source.declares(name));
        shown.function == name_of(frame)
            && (is_at_site || (depth == 0 && !knows_innermost))
            && shown.variables.iter().all(|variable| is_declared(&variable.name))
    };
    view.len() <= stack.len() && view.iter().zip(stack).enumerate().all(is_shown)
}

/// The stacks are innermost first, and all end in the entry. The first gets pc 0.
fn compile(stacks: &[Vec<TrueFrame<'_>>]) -> Option<Function> {
    let mut function = Function::new(name_of(stacks.first()?.last()?), PcRange::new(0, stacks.len() as u64).into());
    for (pc, stack) in (0..).zip(stacks) {
        let range = PcRange::new(pc, pc + 1);
        let (mut scope, mut position) = (ScopeId::ROOT, None);
        for frame in stack.iter().rev() {
            if let Some(call) = position {
                scope =
                    function.push(Scope { call, ..Scope::new(scope, ScopeKind::Inline, name_of(frame), range.into()) });
            }
            let (site, ranges) = (frame.site?, RangeSet::from(range));
            function[scope].variables.extend(site.in_scope.iter().map(|name| Variable {
                locations: vec![Location { ranges: ranges.clone(), place: Place::Computed }],
                ..Variable::new(name.clone(), ranges.clone())
            }));
            position =
                Some(Position { file: Some(frame.callable.file.clone()), line: Some(site.start.line), column: None });
        }
        function.lines.push(LineRow { range, position: position? });
    }
    Some(function)
}
