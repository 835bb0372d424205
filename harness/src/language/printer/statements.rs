//! Prints statements, and makes a site of each call and probe.

use super::Printer;
use super::expressions::with_constant;
use super::marks::{CALL_END, CALL_START, CALLABLE_START, HIDING, STATEMENT_START};
use crate::language::map::{CallableId, PassedLambda, Site, SiteTarget, StatementLine};
use crate::language::syntax::joined;
use crate::model::Name;
use crate::program::{
    Action, Arithmetic, Body, Call, Expr, FunctionId, Inlining, Lambda, LambdaArgument, LineColumn,
    MAX_VARIABLE_LENGTH, NodeId, Operator, ScalarType, Shape, Statement, Type,
};

pub fn is_site(action: &Action) -> bool {
    matches!(action, Action::Probe(_) | Action::Call(_) | Action::Invoke { .. })
}

impl<'a> Printer<'a> {
    /// Calls that the case puts on one line stay on one.
    pub(super) fn body(&mut self, body: &'a Body) {
        self.depth += 1;
        let mut plain_call_line = None;
        for (index, statement) in body.statements.iter().enumerate() {
            let is_plain_call = matches!(&statement.action, Action::Call(call) if call.lambdas.is_empty());
            let line = (is_plain_call && statement.spot.line != 0).then_some(statement.spot.line);
            let joins = line.is_some() && line == plain_call_line;
            if !joins {
                let statement = NodeId::of_statement(statement);
                self.map.statement_lines.push(StatementLine { statement, callable: self.current, line: 0 });
                self.text.push(STATEMENT_START);
            }
            let text = match (&statement.action, self.hidden_by(&statement.action)) {
                (Action::Let { name, value }, spelling @ Some(_)) if index == 0 => {
                    format!("{HIDING}{}{}", self.declaration(name, value, spelling), self.syntax.terminator())
                }
                _ => self.statement(statement),
            };
            if joins {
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
            Action::Let { name, value } => self.declaration(name, value, None),
            Action::Set { target: Expr::Apply(Operator::Memory, index), value } => {
                syntax.store(&self.value(&index[0]), self.scalar_type_of(&index[0]), &self.value(value))
            }
            Action::Set { target, value } => {
                format!("{} = {}", self.value(target).assigned, self.value(value).assigned)
            }
            Action::Work(address) if address.lent_variable().is_some() => syntax.escape(&self.value(address)),
            Action::Work(value) => syntax.work(&self.value(value), self.scalar_type_of(value)),
            Action::Suspend => match syntax.suspension() {
                Some(statement) => statement.into(),
                None => syntax.work(&self.value(&Expr::short(0)), ScalarType::I32),
            },
            Action::Object(body) => self.object(statement, body),
            Action::Break => "break".into(),
            Action::Continue => "continue".into(),
            Action::Goto(label) => self.goto(label),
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
            Action::While(repeat) => return self.condition_loop(repeat),
            Action::Switch(switch) => return self.switch(switch),
            Action::Labelled { label, body } => return self.labelled(label, body),
        };
        simple + syntax.terminator()
    }

    fn declaration(&mut self, name: &'a Name, value: &Expr, spelling: Option<String>) -> String {
        let (syntax, ty) = (self.syntax, self.type_of(value));
        if let Expr::Apply(Operator::Make(Shape::VariableArray), operands) = value {
            let length = operands[1].clone().converted(self.scalar_type_of(&operands[1]), ScalarType::U32);
            let length =
                with_constant(Arithmetic::Remainder, length, ScalarType::U32.wrap(MAX_VARIABLE_LENGTH as i128));
            let length = self.value(&with_constant(Arithmetic::Add, length, ScalarType::U32.wrap(1)));
            let element = self.value(&operands[0]);
            return syntax.variable_length_array(&self.declare_spelt(name, ty, spelling), &length, &element);
        }
        let value = self.value(value);
        let variable = self.declare_spelt(name, ty, spelling);
        format!("{} = {}{}", syntax.local(&variable), value.assigned, syntax.after_local(&variable))
    }

    fn call(&mut self, statement: &'a Statement, call: &'a Call) -> String {
        let (callee, owner) = (&self.program[call.callee], self.current);
        let index = self.add_site(statement, SiteTarget::Function(self.functions[call.callee.0].id, Vec::new()));
        let (start, has_values) = self.call_start(call.callee, &call.arguments);
        // The result's name comes first in the text, but the lambdas must not see it.
        let result = call.result.as_ref().zip(callee.result.clone()).map(|(name, ty)| self.declare(name, ty));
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
        let left_out = if self.syntax.has_defaults() { &[] } else { &function.parameters[arguments.len()..] };
        let defaults: Vec<Expr> = left_out.iter().filter_map(|parameter| parameter.default.map(Expr::short)).collect();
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
        let of_callable = self.visible.iter().filter(|binding| binding.owner == Some(self.current));
        let sites = &mut self.map.callables[self.current.0].sites;
        sites.push(Site {
            number: self.map.sites.len(),
            start: LineColumn::default(),
            end: LineColumn::default(),
            may_stand_at_end: self.syntax.call_may_stand_at_end(),
            in_scope: of_callable.map(|binding| binding.unique_name.clone()).collect(),
            blocks: self.blocks.clone(),
            target,
        });
        let place = (self.current, sites.len() - 1);
        self.map.sites.insert(NodeId::of_statement(statement), place);
        self.unsettled.sites.push(place);
        place.1
    }
}
