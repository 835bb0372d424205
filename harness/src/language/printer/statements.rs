//! Prints statements, and makes a site of each call and probe.

use super::{CALL_END, CALL_START, CALLABLE_START, Printer};
use crate::language::map::{CallableId, PassedLambda, Site, SiteTarget};
use crate::language::syntax::{LoopHead, joined};
use crate::model::Name;
use crate::program::{
    Action, Arithmetic, Body, Call, Comparison, CountedLoop, Expr, FunctionId, Inlining, Lambda, LambdaArgument,
    LineColumn, NodeId, Operator, Statement, Type,
};

pub fn is_site(action: &Action) -> bool {
    matches!(action, Action::Probe(_) | Action::Call(_) | Action::Invoke { .. })
}

impl<'a> Printer<'a> {
    /// Calls that the case puts on one line stay on one.
    pub(super) fn body(&mut self, body: &'a Body) {
        self.depth += 1;
        let mut plain_call_line = None;
        for statement in &body.statements {
            let is_plain_call = matches!(&statement.action, Action::Call(call) if call.lambdas.is_empty());
            let line = is_plain_call.then_some(statement.spot.line).filter(|&line| line != 0);
            let text = self.statement(statement);
            if line.is_some() && line == plain_call_line {
                self.text.pop();
                self.text.extend([if self.syntax.terminator().is_empty() { "; " } else { " " }, &text, "\n"]);
            } else {
                self.line(&text);
            }
            plain_call_line = line;
        }
        self.depth -= 1;
    }

    /// Prints all of the statement but its last line, which it gives.
    pub(super) fn statement(&mut self, statement: &'a Statement) -> String {
        let (syntax, action) = (self.syntax, &statement.action);
        let simple = match action {
            Action::Let { name, value } => {
                let (ty, value) = (self.type_of(value), self.value(value));
                let variable = self.declare(name, ty);
                format!("{} = {}{}", syntax.local(&variable), value.assigned, syntax.after_local(&variable))
            }
            Action::Set { target: Expr::Apply(_, index), value } => {
                syntax.store(&self.value(&index[0]), self.int_type_of(&index[0]), &self.value(value))
            }
            Action::Set { target, value } => format!("{} = {}", self.value(target).text, self.value(value).assigned),
            Action::Work(value) => syntax.work(&self.value(value), self.int_type_of(value)),
            Action::Suspend => match syntax.suspension() {
                Some(statement) => statement.into(),
                None => syntax.work(&self.value(&Expr::short(0)), self.int_type_of(&Expr::short(0))),
            },
            Action::Object(body) => self.object(statement, body),
            Action::Break => "break".into(),
            Action::Return(None) => "return".into(),
            Action::Return(Some(value)) => format!("return {}", self.value(value).assigned),
            Action::Probe(_) => {
                self.probes += 1;
                self.add_site(statement, SiteTarget::Probe(self.probes));
                syntax.probe(&format!("{CALL_START}probe({}){CALL_END}", self.probes))
            }
            Action::Invoke { lambda, arguments } => {
                self.add_site(statement, SiteTarget::Lambda(self.lambda_index(lambda)));
                let arguments = joined(arguments.iter().map(|argument| self.value(argument).assigned));
                format!("{CALL_START}{lambda}({arguments}){CALL_END}")
            }
            Action::Call(call) => self.call(statement, call),
            Action::Block(_) => return self.nest([syntax.block(), ""], action),
            Action::Loop { count, .. } => return self.nest([&syntax.repeat(*count), ""], action),
            Action::Try { .. } => return self.nest(syntax.try_finally(), action),
            Action::If { condition, .. } => {
                let opening = syntax.branch(&self.condition(condition).text);
                return self.nest([&opening, "} else {"], action);
            }
            Action::For(counted) => return self.counted_loop(counted),
        };
        simple + syntax.terminator()
    }

    /// Prints each body after its opening. Gives the last line.
    fn nest(&mut self, openings: [&str; 2], action: &'a Action) -> String {
        let bodies = openings.into_iter().zip(action.bodies());
        bodies.fold(String::new(), |text, (opening, body)| self.braced(text + opening, body, false)) + "}"
    }

    fn counted_loop(&mut self, CountedLoop { counter, start, end, step, body }: &'a CountedLoop) -> String {
        let (ty, start, end) = (self.int_type_of(start), self.value(start), self.value(end));
        self.in_block(|printer| {
            let (now, counter) = (Expr::Variable(counter.clone()), printer.declare(counter, Type::Int(ty)));
            let (comparison, arithmetic) = if *step > 0 {
                (Comparison::Less, Arithmetic::Add)
            } else {
                (Comparison::Greater, Arithmetic::Subtract)
            };
            let test = printer.syntax.compare(comparison, ty, &printer.value(&now), &end).text;
            let next = printer
                .value(&Operator::Arithmetic(arithmetic).of([now, Expr::Constant(ty.wrap(step.abs().into()))]))
                .assigned;
            let [opening, closing] =
                printer.syntax.counted_loop(&LoopHead { counter, ty, start, end, step: *step, test, next });
            printer.braced(opening, body, false) + &closing
        })
    }

    fn call(&mut self, statement: &'a Statement, call: &'a Call) -> String {
        let (callee, owner) = (&self.program[call.callee], self.current);
        let index = self.add_site(statement, SiteTarget::Function(self.functions[call.callee.0].id, Vec::new()));
        let (start, has_values) = self.call_start(call.callee, &call.arguments);
        // The result's name comes first in the text, but the lambdas must not see it.
        let result = call.result.as_ref().zip(callee.result).map(|(name, ty)| self.declare(name, Type::Int(ty)));
        let binding = result.as_ref().and_then(|_| self.visible.pop());
        let after = result.as_ref().map(|result| self.syntax.after_local(result)).unwrap_or_default();
        let mut text = result.map_or_else(String::new, |result| self.syntax.local(&result) + " = ");
        // Kotlin would take a parenthesis that starts a line for the arguments of the line before.
        let guard =
            if text.is_empty() && start.starts_with('(') && self.syntax.terminator().is_empty() { ";" } else { "" };
        text += &format!("{guard}{CALL_START}{start}");
        let has_trailing = matches!(call.lambdas.last(), Some(LambdaArgument::Literal(_)));
        let mut passed = Vec::new();
        for (argument, parameter) in call.lambdas.iter().zip(&callee.lambda_parameters) {
            let is_trailing = has_trailing && passed.len() + 1 == call.lambdas.len();
            text += &self.syntax.before_lambda(&parameter.name, !has_values && passed.is_empty(), is_trailing);
            passed.push(match argument {
                LambdaArgument::Forward(name) => {
                    text += name;
                    PassedLambda::Forwarded(self.lambda_index(name))
                }
                LambdaArgument::Literal(lambda) => {
                    PassedLambda::Literal(self.lambda(lambda, &mut text, callee.inlining == Inlining::Always))
                }
            });
        }
        self.visible.extend(binding);
        self.map.callables[owner.0].sites[index].target =
            SiteTarget::Function(self.functions[call.callee.0].id, passed);
        format!("{text}{}{CALL_END}{after}", self.syntax.call_end(has_trailing))
    }

    /// A call up to its lambdas, and whether that has an argument between its parentheses.
    pub(super) fn call_start(&mut self, callee: FunctionId, arguments: &[Expr]) -> (String, bool) {
        let function = &self.program[callee];
        let left_out = function.parameters[arguments.len()..].iter().filter(|_| !self.syntax.has_defaults());
        let defaults: Vec<Expr> = left_out.filter_map(|parameter| parameter.default.map(Expr::short)).collect();
        let mut values =
            arguments.iter().chain(&defaults).map(|value| self.value(value)).collect::<Vec<_>>().into_iter();
        let names = &self.functions[callee.0];
        let receiver = self.this(function).and_then(|_| values.next());
        let receiver = receiver.map_or_else(String::new, |value| self.syntax.receiver(&names.class, &value) + ".");
        let has_values = values.len() > 0;
        (format!("{receiver}{}({}", names.name, joined(values.map(|value| value.assigned))), has_values)
    }

    /// The object's method is a function that sees the variables and the lambda parameters around it.
    fn object(&mut self, statement: &'a Statement, body: &'a Body) -> String {
        let ([method, opening, closing], outer) = (self.syntax.object(), self.current);
        let lambdas = 0..self.program[FunctionId(self.functions.len() - 1)].lambda_parameters.len();
        let callee = CallableId(self.map.callables.len());
        let index =
            self.add_site(statement, SiteTarget::Function(callee, lambdas.map(PassedLambda::Forwarded).collect()));
        self.map.callables[outer.0].sites[index].may_stand_at_end = true;
        self.enter(Some(method.into()), self.map.callables[outer.0].file.clone(), Some(outer));
        let outer_depth = std::mem::replace(&mut self.body_depth, self.blocks.len() + 1);
        let last = self.braced(format!("{CALL_START}{CALLABLE_START}{opening}"), body, false);
        (self.current, self.body_depth) = (outer, outer_depth);
        format!("{last}{closing}{CALL_END}")
    }

    /// Continues the line begun in `text`, and leaves the start of its own last line there.
    fn lambda(&mut self, lambda: &'a Lambda, text: &mut String, is_forced: bool) -> CallableId {
        let outer = self.current;
        self.enter(None, self.map.callables[outer.0].file.clone(), Some(outer));
        let outer_depth = std::mem::replace(&mut self.body_depth, self.blocks.len() + 2);
        self.in_block(|printer| {
            let parameters: Vec<_> = lambda.parameters.iter().map(|name| printer.declare(name, Type::I32)).collect();
            let opening = format!("{text}{CALLABLE_START}{}", printer.syntax.lambda(&parameters, is_forced));
            *text = printer.braced(opening, &lambda.body, false) + "}";
        });
        self.body_depth = outer_depth;
        std::mem::replace(&mut self.current, outer)
    }

    fn lambda_index(&self, name: &Name) -> usize {
        let parameters = &self.program[FunctionId(self.functions.len() - 1)].lambda_parameters;
        parameters.iter().position(|lambda| lambda.name == *name).expect("the program is valid")
    }

    /// Gives its index among those of the current function or lambda.
    fn add_site(&mut self, statement: &Statement, target: SiteTarget) -> usize {
        let own = self.visible.iter().filter(|binding| binding.owner == Some(self.current));
        let sites = &mut self.map.callables[self.current.0].sites;
        sites.push(Site {
            number: self.map.sites.len(),
            start: LineColumn::default(),
            end: LineColumn::default(),
            may_stand_at_end: self.syntax.call_may_stand_at_end(),
            in_scope: own.map(|binding| binding.printed.as_str().into()).collect(),
            blocks: self.blocks.clone(),
            target,
        });
        let place = (self.current, sites.len() - 1);
        self.map.sites.insert(NodeId::of_statement(statement), place);
        self.unsettled.push(place);
        place.1
    }
}
