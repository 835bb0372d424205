//! Mends what edits break: variables that have gone, and names or probes that now stand twice.

use rustc_hash::FxHashSet;

use crate::model::Name;
use crate::program::{Action, Body, Expr, LambdaArgument, ProbeId, Program};

/// Visits `body`, then each body that is inside it afterwards.
pub fn for_each_body(body: &mut Body, visit: &mut impl FnMut(&mut Body)) {
    visit(body);
    for statement in &mut body.statements {
        statement.action.bodies_mut().into_iter().for_each(|inner| for_each_body(inner, visit));
    }
}

pub fn repair(program: &mut Program) {
    program.keep_used_files();
    let mut mender = Mender {
        callables: program.functions.iter().map(|function| function.name.clone()).collect(),
        probes: FxHashSet::default(),
        visible: Vec::new(),
    };
    for function in &mut program.functions {
        let parameters: Vec<Name> = function.parameters.iter().map(|parameter| parameter.name.clone()).collect();
        mender.body(&mut function.body, &parameters);
    }
}

struct Mender {
    callables: FxHashSet<Name>,
    probes: FxHashSet<ProbeId>,
    visible: Vec<Name>,
}

impl Mender {
    fn body(&mut self, body: &mut Body, parameters: &[Name]) {
        let start = self.visible.len();
        self.visible.extend_from_slice(parameters);
        body.statements.retain_mut(|statement| {
            let repeats = matches!(&statement.action, Action::Let { name, .. } if self.visible[start..].contains(name));
            if !repeats {
                self.action(&mut statement.action);
            }
            !repeats
        });
        self.visible.truncate(start);
    }

    fn action(&mut self, action: &mut Action) {
        match action {
            Action::Let { name, value } => {
                self.value(value);
                self.visible.push(name.clone());
            }
            Action::Work(value) | Action::If { condition: value, .. } => self.value(value),
            Action::Invoke { arguments, .. } => arguments.iter_mut().for_each(|argument| self.value(argument)),
            Action::Probe(probe) => {
                while !self.probes.insert(*probe) {
                    probe.0 = probe.0.wrapping_add(1);
                }
            }
            Action::Call(call) => {
                call.arguments.iter_mut().for_each(|argument| self.value(argument));
                for argument in &mut call.lambdas {
                    let LambdaArgument::Literal(lambda) = argument else { continue };
                    while !self.callables.insert(lambda.name.clone()) {
                        lambda.name = [&lambda.name, "$1"].concat().into();
                    }
                    self.body(&mut lambda.body, &lambda.parameters);
                }
                return;
            }
            _ => {}
        }
        action.bodies_mut().into_iter().for_each(|body| self.body(body, &[]));
    }

    fn value(&self, value: &mut Expr) {
        if matches!(value, Expr::Variable(name) if !self.visible.contains(name)) {
            *value = Expr::Constant(1);
        }
    }
}
