//! Repairs what edits break: variables that have gone or changed their type, jumps with nowhere to go, and names or
//! probes that now stand twice. What it cannot repair, validation refuses.

use rustc_hash::FxHashSet;

use crate::model::Name;
use crate::program::{
    Action, Body, Call, CountedLoop, Expr, FunctionDef, IntType, LambdaArgument, Operator, ProbeId, Program, Type,
};

pub fn repair(program: &mut Program) {
    program.keep_used_files();
    program.separate_units &= program.files.len() > 1;
    let mut callables = program.functions.iter().map(|function| function.name.clone()).collect();
    let mut probes = FxHashSet::default();
    for id in 0..program.functions.len() {
        let (earlier, rest) = program.functions.split_at_mut(id);
        let FunctionDef { parameters, result, body, .. } = &mut rest[0];
        let ends_in_value = matches!(body.statements.last().map(|last| &last.action), Some(Action::Return(Some(_))));
        *result = result.filter(|_| ends_in_value);
        let parameters = parameters.iter().map(|parameter| (parameter.name.clone(), parameter.ty.clone())).collect();
        let mut repairer = Repairer {
            earlier,
            callables: &mut callables,
            probes: &mut probes,
            visible: Vec::new(),
            result: *result,
            loop_depth: 0,
        };
        repairer.body(body, parameters);
    }
}

struct Repairer<'a> {
    earlier: &'a [FunctionDef],
    callables: &'a mut FxHashSet<Name>,
    probes: &'a mut FxHashSet<ProbeId>,
    visible: Vec<(Name, Type)>,
    result: Option<IntType>,
    /// How many lie around the statement being repaired.
    loop_depth: usize,
}

impl Repairer<'_> {
    fn body(&mut self, body: &mut Body, parameters: Vec<(Name, Type)>) {
        let start = self.visible.len();
        self.visible.extend(parameters);
        body.statements.retain_mut(|statement| {
            let redeclares = self.visible[start..].iter().any(|(name, _)| Some(name) == statement.action.declared());
            !redeclares && self.action(&mut statement.action)
        });
        self.visible.truncate(start);
    }

    /// Whether the statement stays.
    fn action(&mut self, action: &mut Action) -> bool {
        match action {
            Action::Let { name, value } => {
                let ty = self.value(value);
                self.visible.push((name.clone(), ty));
            }
            Action::Set { target, value } => {
                let ty = self.value(target);
                self.value_of_type(value, &ty);
                return !matches!(target, Expr::Constant(_));
            }
            Action::Work(value) | Action::If { condition: value, .. } => _ = self.value(value),
            Action::Invoke { arguments, .. } => {
                arguments.iter_mut().for_each(|argument| self.value_of_type(argument, &Type::I32))
            }
            Action::Probe(probe) => {
                while !self.probes.insert(*probe) {
                    probe.0 = probe.0.wrapping_add(1);
                }
            }
            Action::Break => return self.loop_depth > 0,
            Action::Return(value) => match (value.as_mut(), self.result) {
                (Some(value), Some(result)) => self.value_of_type(value, &Type::Int(result)),
                _ => *value = None,
            },
            Action::For(CountedLoop { counter, start, end, body, .. }) => {
                let ty = self.value(start);
                self.value_of_type(end, &ty);
                self.loop_body(body, vec![(counter.clone(), ty)]);
                return true;
            }
            Action::Loop { body, .. } => {
                self.loop_body(body, Vec::new());
                return true;
            }
            Action::Call(call) => {
                self.call(call);
                return true;
            }
            Action::Block(_) | Action::Object(_) | Action::Try { .. } | Action::Suspend => {}
        }
        action.bodies_mut().into_iter().for_each(|body| self.body(body, Vec::new()));
        true
    }

    fn loop_body(&mut self, body: &mut Body, counter: Vec<(Name, Type)>) {
        self.loop_depth += 1;
        self.body(body, counter);
        self.loop_depth -= 1;
    }

    fn call(&mut self, call: &mut Call) {
        let callee = &self.earlier[call.callee.0];
        for (argument, parameter) in call.arguments.iter_mut().zip(&callee.parameters) {
            self.value_of_type(argument, &parameter.ty);
        }
        for argument in &mut call.lambdas {
            let LambdaArgument::Literal(lambda) = argument else { continue };
            while !self.callables.insert(lambda.name.clone()) {
                lambda.name = [&lambda.name, "$1"].concat().into();
            }
            self.body(&mut lambda.body, lambda.parameters.iter().map(|name| (name.clone(), Type::I32)).collect());
        }
        call.result.take_if(|_| callee.result.is_none());
        self.visible.extend(call.result.clone().zip(callee.result.map(Type::Int)));
    }

    fn value_of_type(&self, value: &mut Expr, wanted: &Type) {
        match (self.value(value), wanted, &mut *value) {
            (Type::Int(from), &Type::Int(to), _) => convert(value, from, to),
            (Type::Struct(from), Type::Struct(to), Expr::Apply(_, fields)) => {
                fields
                    .iter_mut()
                    .zip(from.into_iter().zip(to))
                    .for_each(|(field, (from, &to))| convert(field, from, to));
            }
            (Type::Int(_), Type::Struct(fields), _) => {
                *value = Operator::Struct.of(fields.iter().map(|ty| Expr::Constant(ty.wrap(1))).collect::<Vec<_>>());
            }
            _ => {}
        }
    }

    /// What has no type becomes the constant 1.
    fn value(&self, value: &mut Expr) -> Type {
        if let Expr::Apply(operator, operands) = value {
            let types: Vec<_> = operands.iter_mut().map(|operand| self.value(operand).as_int()).collect();
            match (*operator, operands.as_mut_slice(), types.as_slice()) {
                (Operator::Convert(to), [only], &[Some(from)]) => *value = only.clone().converted(from, to),
                (
                    Operator::Arithmetic(_) | Operator::Compare(_) | Operator::Select,
                    [.., left, right],
                    &[.., Some(a), Some(b)],
                ) => {
                    if matches!(left, Expr::Constant(_)) {
                        convert(left, a, b)
                    } else {
                        convert(right, b, a)
                    }
                }
                _ => {}
            }
        }
        let lookup = |wanted: &Name| self.visible.iter().rfind(|(name, _)| name == wanted).map(|(_, ty)| ty);
        value.ty(&lookup).unwrap_or_else(|_| {
            *value = Expr::short(1);
            Type::I32
        })
    }
}

fn convert(value: &mut Expr, from: IntType, to: IntType) {
    *value = std::mem::replace(value, Expr::short(0)).converted(from, to);
}
