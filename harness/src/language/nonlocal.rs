//! Adds to a finished program what splits Kotlin's tables: suspension points, objects, and returns through `finally`.
//!
//! These restrict one another across functions: nothing may suspend inside a lambda that some callee hands to an object.
//! So each change is tried at a random place, and kept only if the program is still valid and not much larger.

use crate::program::{
    Action, Body, Call, Case, Expr, Lambda, LambdaArgument, LineColumn, Op, ProbeId, Program, Random, Statement, Type,
};

const TRIES: usize = 24;
/// A suspension point saves every variable in scope, and a JVM method holds only 64 KB.
const MAX_SUSPENSION_COPIES: usize = 6;
/// The probe that follows a suspension point has this number until its copies have been counted.
const COUNTED_PROBE: ProbeId = ProbeId(u32::MAX);

/// What lies around a body.
#[derive(Clone, Copy)]
struct Around<'a> {
    is_in_lambda: bool,
    /// What a `return` there must give.
    result: Option<&'a Type>,
}

/// Changes a body in front of the statement at an index, which may be its end. `None` if it does not fit there.
type Change = fn(&mut Body, usize, Around<'_>, &mut Random<'_, '_>) -> Option<()>;

pub fn add(program: &mut Program, random: &mut Random<'_, '_>) {
    let [suspends, returns, has_objects] = [6, 5, 5].map(|sixteenths| random.chance(sixteenths));
    let changes: [(bool, Change, usize); 5] = [
        (suspends || returns, nest_call_in_itself, 1),
        (has_objects, wrap_in_object, 2),
        (returns, wrap_in_try, 2),
        (returns, return_early, 2),
        (suspends, suspend, 3),
    ];
    let Some(before) = Size::of(program) else { return };
    for (_, change, most) in changes.into_iter().filter(|(is_wanted, ..)| *is_wanted) {
        let mut left = random.between(1, most);
        for _ in 0..TRIES {
            if left > 0
                && let Some(changed) = try_change(program, change, random, before)
            {
                (*program, left) = (changed, left - 1);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Size {
    instructions: usize,
    visits: usize,
}

impl Size {
    /// `None` if the program is not valid, or has too many copies of a new suspension point.
    fn of(program: &Program) -> Option<Self> {
        program.validate().ok()?;
        let code = Case::of(program.clone()).compile().ok()?;
        let instructions = || code.routines.iter().flat_map(|routine| &routine.instructions);
        let suspensions = instructions().filter(|instruction| instruction.op == Op::Probe(COUNTED_PROBE)).count();
        let visits = program.interpret().ok()?.visits.len();
        (suspensions <= MAX_SUSPENSION_COPIES).then(|| Self { instructions: instructions().count(), visits })
    }
}

fn try_change(program: &Program, change: Change, random: &mut Random<'_, '_>, before: Size) -> Option<Program> {
    let mut changed = program.clone();
    let mut places = 0;
    for_each_place(&mut changed, &mut |_, _, _| places += 1);
    let (mut skipped, mut outcome) = (random.between(0, places - 1), None);
    for_each_place(&mut changed, &mut |body, index, around| {
        if skipped == 0 {
            outcome = change(body, index, around, random);
        }
        skipped = skipped.wrapping_sub(1);
    });
    outcome?;
    let mut last = 0;
    changed.for_each_action(|action| match action {
        Action::Probe(probe) if *probe != COUNTED_PROBE => (last, *probe) = (last + 1, ProbeId(last + 1)),
        _ => {}
    });
    let after = Size::of(&changed)?;
    changed.renumber_probes();
    (after.instructions <= 2 * before.instructions + 100 && 2 * after.visits >= before.visits).then_some(changed)
}

/// Visits inner bodies first, and each body from its end, so that a change leaves the places to come as they were.
fn for_each_place(program: &mut Program, visit: &mut dyn FnMut(&mut Body, usize, Around<'_>)) {
    fn in_body(body: &mut Body, around: Around<'_>, visit: &mut dyn FnMut(&mut Body, usize, Around<'_>)) {
        for Statement { action, .. } in &mut body.statements {
            let is_in_lambda = around.is_in_lambda || matches!(action, Action::Call(_));
            for inner in action.bodies_mut() {
                in_body(inner, Around { is_in_lambda, ..around }, visit);
            }
        }
        for index in (0..=body.statements.len()).rev() {
            visit(body, index, around);
        }
    }
    for function in &mut program.functions {
        in_body(&mut function.body, Around { is_in_lambda: false, result: function.result.as_ref() }, visit);
    }
}

fn statement(action: Action) -> Statement {
    Statement { spot: LineColumn::default(), action }
}

fn probe() -> Statement {
    statement(Action::Probe(ProbeId(0)))
}

/// A body that has a variable of its own, and a probe to see it.
fn body_with_variable(name: &str, rest: Vec<Statement>) -> Body {
    let variable = statement(Action::Let { name: name.into(), value: Expr::Input(7.into()) });
    Body { statements: [vec![variable], rest, vec![probe()]].concat(), close: LineColumn::default() }
}

/// `f { a }` becomes `f { f { b }; a }`, so that two frames have the same marker and the same variables.
fn nest_call_in_itself(body: &mut Body, index: usize, _: Around<'_>, _: &mut Random<'_, '_>) -> Option<()> {
    let Action::Call(call) = &mut body.statements.get_mut(index)?.action else { return None };
    let emptied = |argument: &LambdaArgument| match argument {
        LambdaArgument::Literal(lambda) => LambdaArgument::Literal(Lambda {
            name: [&lambda.name, "$0"].concat().into(),
            body: body_with_variable("nested", Vec::new()),
            ..lambda.clone()
        }),
        forwarded => forwarded.clone(),
    };
    let inner = Call { lambdas: call.lambdas.iter().map(emptied).collect(), result: None, ..call.clone() };
    let first = call.lambdas.iter_mut().find_map(|argument| match argument {
        LambdaArgument::Literal(lambda) => Some(lambda),
        LambdaArgument::Forward(_) => None,
    })?;
    first.body.statements.insert(0, statement(Action::Call(inner)));
    Some(())
}

fn invokes_or_takes_lambdas(statement: &Statement) -> bool {
    match &statement.action {
        Action::Call(call) => !call.lambdas.is_empty(),
        other => matches!(other, Action::Invoke { .. }),
    }
}

/// Mostly around a use of a lambda, which makes kotlinc copy the object's class for each caller.
fn wrap_in_object(body: &mut Body, index: usize, _: Around<'_>, random: &mut Random<'_, '_>) -> Option<()> {
    let inner = body.statements.get_mut(index).filter(|inner| invokes_or_takes_lambdas(inner) || random.chance(1))?;
    *inner = statement(Action::Object(body_with_variable("own", vec![inner.clone()])));
    Some(())
}

fn wrap_in_try(body: &mut Body, index: usize, _: Around<'_>, _: &mut Random<'_, '_>) -> Option<()> {
    let inner = body.statements.get_mut(index).filter(|inner| invokes_or_takes_lambdas(inner))?;
    let finally = body_with_variable("last", Vec::new());
    *inner = statement(Action::Try { body: Body::of(inner.action.clone()), finally });
    Some(())
}

/// Half are never taken, so that the code behind them is reached too.
fn return_early(body: &mut Body, index: usize, around: Around<'_>, random: &mut Random<'_, '_>) -> Option<()> {
    let then = Body::of(Action::Return(around.result.map(Expr::ones)));
    let branch = Action::If { condition: Expr::Input(i16::from(random.chance(8)).into()), then, otherwise: None };
    let after = statement(Action::Let { name: "later".into(), value: Expr::Input(3.into()) });
    if !around.is_in_lambda {
        return None;
    }
    body.statements.splice(index..index, [statement(branch), after, probe()]);
    Some(())
}

fn suspend(body: &mut Body, index: usize, around: Around<'_>, random: &mut Random<'_, '_>) -> Option<()> {
    let new = [statement(Action::Suspend), statement(Action::Probe(COUNTED_PROBE))];
    if !around.is_in_lambda && !random.chance(3) {
        return None;
    }
    body.statements.splice(index..index, new);
    Some(())
}
