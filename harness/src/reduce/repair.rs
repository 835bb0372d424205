//! Repairs what edits break: variables that have gone or changed their type, jumps with nowhere to go, and names or
//! probes that now stand twice. What it cannot repair, validation refuses.

use rustc_hash::FxHashSet;

use crate::model::Name;
use crate::program::{
    Action, Body, Call, ConditionLoop, CountedLoop, Expr, FunctionDef, LambdaArgument, Operator, ProbeId, Program,
    ScalarType, Shape, Switch, Type,
};

pub fn repair(program: &mut Program) {
    program.keep_used_files();
    program.separate_units &= program.files.len() > 1;
    let mut callables = program.functions.iter().map(|function| function.name.clone()).collect();
    let mut probes = FxHashSet::default();
    for function in &mut program.functions {
        let last = function.body.statements.last().map(|last| &last.action);
        if !matches!(last, Some(Action::Return(Some(_)))) {
            function.result = None;
        }
    }
    let types_of = |function: &FunctionDef| function.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
    let signatures: Vec<_> =
        program.functions.iter().map(|function| (types_of(function), function.result.clone())).collect();
    for FunctionDef { parameters, result, body, .. } in &mut program.functions {
        let parameters = parameters.iter().map(|parameter| (parameter.name.clone(), parameter.ty.clone())).collect();
        let mut repairer = Repairer {
            signatures: &signatures,
            callables: &mut callables,
            probes: &mut probes,
            visible: Vec::new(),
            result: result.as_ref(),
            loop_depth: 0,
            labels: Vec::new(),
        };
        repairer.body(body, parameters);
    }
}

struct Repairer<'a> {
    /// By function, the types of its parameters and of its result.
    signatures: &'a [(Vec<Type>, Option<Type>)],
    callables: &'a mut FxHashSet<Name>,
    probes: &'a mut FxHashSet<ProbeId>,
    visible: Vec<(Name, Type)>,
    result: Option<&'a Type>,
    /// These two are of what lies around the statement being repaired.
    loop_depth: usize,
    labels: Vec<Name>,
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
                return target.root_variable().is_some() || matches!(target, Expr::Apply(Operator::Memory, _));
            }
            Action::Work(value) if value.lent_variable().is_some() => return self.value(value) != Type::I32,
            Action::Work(value) => self.integer(value),
            Action::If { condition, .. } => _ = self.value(condition),
            Action::While(ConditionLoop { condition, body, .. }) => {
                self.value(condition);
                self.loop_body(body, Vec::new());
                return true;
            }
            Action::Switch(switch) => {
                self.switch(switch);
                return true;
            }
            Action::Labelled { label, body } => {
                self.labels.push(label.clone());
                self.body(body, Vec::new());
                self.labels.pop();
                return true;
            }
            Action::Goto(label) => return self.labels.contains(label),
            Action::Invoke { arguments, .. } => self.values_of_type(arguments, &Type::I32),
            Action::Probe(probe) => self.probe(probe),
            Action::Break | Action::Continue => return self.loop_depth > 0,
            Action::Return(value) => match (value.as_mut(), self.result) {
                (Some(value), Some(result)) => self.value_of_type(value, result),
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
        for body in action.bodies_mut() {
            self.body(body, Vec::new());
        }
        true
    }

    fn probe(&mut self, probe: &mut ProbeId) {
        while !self.probes.insert(*probe) {
            probe.0 = probe.0.wrapping_add(1);
        }
    }

    fn switch(&mut self, Switch { subject, arms, otherwise }: &mut Switch) {
        let ty = self.value(subject);
        for arm in arms {
            let held = ty.parts().get(arm.values[0].value() as usize).filter(|held| **held != Type::UNIT);
            if held.is_none() {
                arm.binding = None;
            }
            if let Some(scalar) = ty.as_scalar() {
                for value in &mut arm.values {
                    *value = value.converted(scalar);
                }
            }
            self.body(&mut arm.body, Vec::from_iter(arm.binding.clone().zip(held.cloned())));
        }
        self.body(otherwise, Vec::new());
    }

    fn integer(&self, value: &mut Expr) {
        if !self.value(value).as_scalar().is_some_and(ScalarType::is_integer) {
            self.value_of_type(value, &Type::I32);
        }
    }

    fn loop_body(&mut self, body: &mut Body, counter: Vec<(Name, Type)>) {
        self.loop_depth += 1;
        self.body(body, counter);
        self.loop_depth -= 1;
    }

    fn call(&mut self, call: &mut Call) {
        let (parameters, result) = &self.signatures[call.callee.0];
        for (argument, ty) in call.arguments.iter_mut().zip(parameters) {
            self.value_of_type(argument, ty);
        }
        for argument in &mut call.lambdas {
            let LambdaArgument::Literal(lambda) = argument else { continue };
            while !self.callables.insert(lambda.name.clone()) {
                lambda.name = [&lambda.name, "$1"].concat().into();
            }
            self.body(&mut lambda.body, lambda.parameters.iter().map(|name| (name.clone(), Type::I32)).collect());
        }
        if result.is_none() {
            call.result = None;
        }
        self.visible.extend(call.result.clone().zip(result.clone()));
    }

    fn values_of_type(&self, values: &mut [Expr], wanted: &Type) {
        for value in values {
            self.value_of_type(value, wanted);
        }
    }

    fn value_of_type(&self, value: &mut Expr, wanted: &Type) {
        match (self.value(value), wanted, &mut *value) {
            (found, ..) if found == *wanted => {}
            (Type::Scalar(from), &Type::Scalar(to), _) => convert(value, from, to),
            (_, Type::BitField(scalar, width), _) => {
                let mut bare =
                    if let Expr::Apply(Operator::Bits(_), only) = value { only[0].clone() } else { value.clone() };
                self.value_of_type(&mut bare, &Type::Scalar(*scalar));
                *value = Operator::Bits(*width).of([bare]);
            }
            (_, Type::Compound(shape, types), Expr::Apply(Operator::Make(made), parts))
                if made == shape && parts.len() == types.len() && *shape != Shape::VariableArray =>
            {
                for (part, ty) in parts.iter_mut().zip(types) {
                    self.value_of_type(part, ty);
                }
            }
            _ => *value = Expr::ones(wanted),
        }
    }

    /// What has no type becomes the constant 1.
    fn value(&self, value: &mut Expr) -> Type {
        if let Expr::Variant(ty, index, held) = value
            && let (Some(ty), [held]) = (ty.parts().get(*index), &mut held[..])
        {
            self.value_of_type(held, ty);
        } else if let Expr::Apply(Operator::Make(Shape::Array), elements) = value
            && let [first, rest @ ..] = &mut elements[..]
        {
            let ty = self.value(first);
            self.values_of_type(rest, &ty);
        } else if let Expr::Apply(operator, operands) = value {
            let types: Vec<_> = operands.iter_mut().map(|operand| self.value(operand).as_scalar()).collect();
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

fn convert(value: &mut Expr, from: ScalarType, to: ScalarType) {
    *value = std::mem::replace(value, Expr::short(0)).converted(from, to);
}
