//! Gives calls their arguments, and adds tail calls and recursion.

use super::places::owned;
use super::{BodyContext, FunctionRewriter};
use crate::model::Name;
use crate::program::{
    Action, Arithmetic, Body, Call, Expr, FunctionDef, FunctionId, Inlining, LambdaArgument, Operator, Parameter,
    Shape, Type,
};

fn calls_nothing(function: &FunctionDef) -> bool {
    let mut calls = false;
    function.body.walk(&mut |statement| calls |= matches!(statement.action, Action::Call(_)));
    !calls && function.lambda_parameters.is_empty()
}

impl FunctionRewriter<'_, '_, '_> {
    /// `before` takes the variables that have to be made for pointers to point to.
    pub(super) fn call(&mut self, call: &mut Call, callee: &FunctionDef, before: &mut Body, site: BodyContext) {
        let required = callee.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        let parameters = &callee.parameters[..self.random.between(required, callee.parameters.len())];
        let pointees = self.pointees(parameters, before);
        self.scoped(|writer| {
            let lent = pointees.into_iter().map(|(place, ty)| writer.lend(place, ty));
            let mut addresses = lent.collect::<Vec<_>>().into_iter();
            let argument = |ty: &Type| if ty.pointee().is_some() { addresses.next() } else { Some(writer.value(ty)) };
            call.arguments = parameters.iter().map(|parameter| &parameter.ty).filter_map(argument).collect();
            let abilities = writer.mix.abilities;
            for variable in &mut writer.variables {
                variable.may_change &= abilities.changes_captures;
                // Standard C++ has no such arrays, and compilers capture them badly.
                variable.may_name &= variable.ty.shape() != Some(Shape::VariableArray);
            }
            for argument in &mut call.lambdas {
                let LambdaArgument::Literal(lambda) = argument else { continue };
                writer.scoped(|writer| {
                    for name in &mut lambda.parameters {
                        *name = writer.declare(Type::I32, abilities.changes_parameters);
                    }
                    writer.rewrite(&mut lambda.body, site.closed());
                });
            }
        });
        call.result = match &callee.result {
            Some(ty) if self.random.chance(14) => Some(self.declare(ty.clone(), true)),
            _ => None,
        };
    }

    /// A place for each pointer among the parameters, with that pointer's type. No two are of one variable.
    fn pointees<'p>(&mut self, parameters: &'p [Parameter], before: &mut Body) -> Vec<(Expr, &'p Type)> {
        let mut pointees: Vec<(Expr, &Type)> = Vec::new();
        for Parameter { ty: pointer, .. } in parameters {
            let Some(ty) = pointer.pointee() else { continue };
            let mut fitting = owned(self.places(true, &|candidate| candidate == ty));
            fitting
                .retain(|(place, _)| pointees.iter().all(|(taken, _)| taken.root_variable() != place.root_variable()));
            let place = self.random.pick(&fitting).map(|(place, _)| place.clone()).unwrap_or_else(|| {
                let (value, name) = (self.value(ty), self.declare(ty.clone(), true));
                before.push(Action::Let { name: name.clone(), value });
                Expr::Variable(name)
            });
            pointees.push((place, pointer));
        }
        pointees
    }

    /// It calls nothing itself, so that the program hardly runs longer. The function takes its result's type.
    pub(super) fn choose_tail_callee(&mut self, function: &mut FunctionDef) -> Option<FunctionId> {
        if !self.random.chance(self.mix.rich.tail_calls) {
            return None;
        }
        let is_fit = |id: &usize| calls_nothing(&self.earlier[*id]) && self.earlier[*id].inlining != Inlining::Always;
        let callee = *self.random.pick(&(0..self.earlier.len()).filter(is_fit).collect::<Vec<_>>())?;
        function.result.clone_from(&self.earlier[callee].result);
        Some(FunctionId(callee))
    }

    pub(super) fn tail_call(&mut self, callee: FunctionId, body: &mut Body) {
        let mut call = Call::plain(callee);
        self.call(&mut call, &self.earlier[callee.0], body, BodyContext::default());
        self.push_and_return(call, body);
    }

    /// The callee has the result type of the function that is being written.
    fn push_and_return(&mut self, mut call: Call, body: &mut Body) {
        if call.result.is_none() {
            call.result = self.result.clone().map(|ty| self.declare(ty, true));
        }
        let result = call.result.clone();
        body.push(Action::Call(call));
        if result.is_some() {
            body.push(Action::Return(result.map(Expr::Variable)));
        }
    }

    /// Gives it one more parameter, whose lowest bits say how deep it goes. Only one function of a program gets that, since
    /// their depths would multiply.
    pub(super) fn make_recursive(&mut self, function: &mut FunctionDef) -> Option<Name> {
        let is_recursive = |(id, earlier): (usize, &FunctionDef)| earlier.body.calls(FunctionId(id));
        let is_wanted = self.random.chance(self.mix.rich.recursion) && function.lambda_parameters.is_empty();
        if !is_wanted || self.earlier.iter().enumerate().any(is_recursive) {
            return None;
        }
        (function.inlining, function.standalone) = (Inlining::Never, false);
        let name = self.declare(Type::I32, false);
        function
            .parameters
            .insert(function.method.into(), Parameter { name: name.clone(), ty: Type::I32, default: None });
        Some(name)
    }

    pub(super) fn call_itself(&mut self, function: &mut FunctionDef, depth: Name) {
        let most = if calls_nothing(function) { 3 } else { 1 };
        let condition = Operator::Arithmetic(Arithmetic::And).of([Expr::Variable(depth), Expr::short(most)]);
        let then = self.scoped(|writer| {
            let (mut call, mut then) = (Call::plain(FunctionId(writer.earlier.len())), Body::default());
            writer.may_read_input = true;
            writer.call(&mut call, function, &mut then, BodyContext::default());

            call.arguments[usize::from(function.method)] =
                Operator::Arithmetic(Arithmetic::Subtract).of([condition.clone(), Expr::short(1)]);
            if writer.random.chance(6) {
                writer.push_and_return(call, &mut then);
                if function.result.is_none() {
                    then.push(Action::Return(None));
                }
            } else {
                then.push(Action::Call(call));
                then.push(super::statements::PROBE);
            }
            then
        });
        function.body.push(Action::If { condition, then, otherwise: None });
    }
}
