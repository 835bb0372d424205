//! Reads a case file.

use super::expr::{expr, parenthesized, scalar, ty};
use super::located::{Lines, located_name};
use super::{CASE_VERSION, assertions};
use crate::model::Name;
use crate::program::{
    Action, Arm, Body, Call, Case, CaseFile, CaseInput, ConditionLoop, CountedLoop, Dialect, Expr, FileId, FunctionDef,
    FunctionId, Inlining, Lambda, LambdaArgument, LambdaParameter, LineColumn, Located, Parameter, ProbeId, Program,
    Statement, Step, Switch, Transform, Type,
};
use crate::text::{self, Line, ParseError, parse_number};

/// Bounds the parser's own recursion.
const MAX_NESTING: usize = 100;
/// Each step takes time in proportion to its function.
const MAX_STEPS: usize = 256;

impl CaseFile {
    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        let text = text::decode(bytes)?;
        let lines = text::versioned_lines(&text, "case", CASE_VERSION)?.into_iter().peekable();
        Parser {
            lines,
            program: Program::default(),
            file: None,
            function: Name::default(),
            last_line: 0,
            places: Vec::new(),
        }
        .case_file()
    }
}

struct Parser<'a> {
    lines: Lines<'a>,
    program: Program,
    file: Option<Name>,
    /// The one that is being read.
    function: Name,
    /// The source line of the last margin. A line without a margin follows it.
    last_line: u32,
    /// Where each function header and statement stands in the text, for errors found later.
    places: Vec<ParseError>,
}

impl<'a> Parser<'a> {
    fn case_file(mut self) -> Result<CaseFile, ParseError> {
        let (mut formats, mut dialect_keys, mut assertions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut input, mut steps, mut dialect) = (None, Vec::new(), Dialect::new());
        while let Some(mut line) = self.lines.next() {
            if line.eat("file") {
                self.file = Some(line.name("a file name")?.into());
                self.last_line = 0;
            } else if line.eat("separate-units") {
                self.program.separate_units = true;
            } else if line.eat("input") {
                if input.replace(located_name(&mut line, "a path")?).is_some() {
                    return Err(line.error_behind("a case has one input"));
                }
            } else if line.eat("formats") {
                formats.extend(line.separated(|line| located_name(line, "a format"))?);
            } else if line.eat("dialect") {
                while !line.is_done() {
                    let key = located_name(&mut line, "a choice such as dwarf.version=4")?;
                    line.expect("=")?;
                    if dialect.insert(key.value.clone(), line.name("a value")?.into()).is_some() {
                        return Err(key.error(format!("{} is set twice", key.value)));
                    }
                    dialect_keys.push(key);
                }
            } else if line.eat("layout") {
                if steps.len() == MAX_STEPS {
                    return Err(line.error(format!("a case has at most {MAX_STEPS} layout steps")));
                }
                steps.push((located_name(&mut line, "a function name")?, transform(&mut line)?));
            } else if line.eat("expect") {
                assertions.push(assertions::parse(&mut line, &mut self.lines)?);
            } else {
                self.function(&mut line)?;
            }
            line.end()?;
        }
        let subject = match input {
            None => CaseInput::Program(self.finish(steps, dialect)?),
            Some(path) if self.program.functions.is_empty() && steps.is_empty() && dialect.is_empty() => {
                CaseInput::Input(path.value)
            }
            Some(path) => return Err(path.error("a case with an input has no program, layout or dialect")),
        };
        Ok(CaseFile { subject, formats, dialect_keys, assertions })
    }

    fn finish(self, steps: Vec<(Located<Name>, Transform)>, dialect: Dialect) -> Result<Case, ParseError> {
        let Self { program, places, .. } = self;
        program.validate().map_err(|invalid| {
            let (line, column) = places.get(invalid.ordinal).map_or((1, 1), |place| (place.line, place.column));
            ParseError::new(line, column, invalid.to_string())
        })?;
        let step = |(name, transform): (Located<Name>, Transform)| {
            if program.functions.iter().any(|function| function.name == name.value && function.is_physical()) {
                Ok(Step { function: name.value, transform })
            } else {
                Err(name.error(format!("there is no physical function {}", name.value)))
            }
        };
        Ok(Case { layout: steps.into_iter().map(step).collect::<Result<_, _>>()?, program, dialect })
    }

    fn margin(&mut self, line: &mut Line<'_>) -> Result<LineColumn, ParseError> {
        let Some(number) = line.take(parse_number) else {
            self.last_line = self.last_line.saturating_add(1);
            return Ok(LineColumn { line: self.last_line, column: 0 });
        };
        self.last_line = number;
        Ok(LineColumn { line: number, column: if line.eat(":") { line.number("a column")? } else { 0 } })
    }

    fn function(&mut self, line: &mut Line<'_>) -> Result<(), ParseError> {
        let spot = self.margin(line)?;
        self.places.push(line.error(""));
        let (local, standalone, inline_only) = (line.eat("local"), line.eat("standalone"), line.eat("inline-only"));
        let inlining = if line.eat("optional") {
            line.expect("inline")?;
            Inlining::Optional
        } else if line.eat("inline") {
            Inlining::Always
        } else {
            Inlining::Never
        };
        let method = line.eat("method");
        if !method && !line.eat("fn") {
            return Err(line.expected("`fn`, `method`, `file`, `layout`, `dialect`, `formats`, `input` or `expect`"));
        }
        let file = self
            .current_file()
            .ok_or_else(|| line.error_behind("a `file` line must come before the first function"))?;
        self.function = line.name("a function name")?.into();
        let parameters = parenthesized(line, |line| {
            let name = line.name("a parameter")?.into();
            let ty = if line.eat(":") { ty(line)? } else { Type::I32 };
            Ok(Parameter { name, ty, default: if line.eat("=") { Some(line.number(SMALL_NUMBER)?) } else { None } })
        })?;
        let lambda_parameters = if line.eat("takes") { line.separated(lambda_parameter)? } else { Vec::new() };
        let result = if line.eat("returns") { Some(ty(line)?) } else { None };
        let body = self.last_body(line, 0)?;
        self.program.functions.push(FunctionDef {
            name: self.function.clone(),
            file,
            spot,
            inlining,
            local,
            standalone,
            inline_only,
            method,
            parameters,
            lambda_parameters,
            result,
            body,
        });
        Ok(())
    }

    fn current_file(&mut self) -> Option<FileId> {
        Some(self.program.file_id(self.file.as_ref()?))
    }

    /// Reads from the `{` that ends `opening` to its `}`, and returns the rest of that line too.
    fn body(&mut self, opening: &mut Line<'_>, nesting: usize) -> Result<(Body, Line<'a>), ParseError> {
        opening.expect("{")?;
        opening.end()?;
        if nesting > MAX_NESTING {
            return Err(opening.error_behind(format!("bodies nest more than {MAX_NESTING} deep")));
        }
        let mut statements = Vec::new();
        loop {
            let mut line = self.lines.next().ok_or_else(|| opening.error_behind("this `{` is never closed"))?;
            let spot = self.margin(&mut line)?;
            if line.eat("}") {
                return Ok((Body { statements, close: spot }, line));
            }
            self.places.push(line.error(""));
            statements.push(Statement { spot, action: self.action(&mut line, nesting + 1)? });
            line.end()?;
        }
    }

    fn last_body(&mut self, opening: &mut Line<'_>, nesting: usize) -> Result<Body, ParseError> {
        let (body, closing) = self.body(opening, nesting)?;
        closing.end()?;
        Ok(body)
    }

    fn action(&mut self, line: &mut Line<'_>, nesting: usize) -> Result<Action, ParseError> {
        Ok(if line.eat("let") {
            let name = line.name("a variable name")?.into();
            line.expect("=")?;
            // A variable may be named `call`.
            let mut rest = line.clone();
            if rest.eat("call") && !rest.is_done() {
                *line = rest;
                Action::Call(Call { result: Some(name), ..self.call(line, nesting)? })
            } else {
                Action::Let { name, value: expr(line)? }
            }
        } else if line.eat("set") {
            let target = expr(line)?;
            line.expect("=")?;
            Action::Set { target, value: expr(line)? }
        } else if line.eat("return") {
            Action::Return(if line.is_done() { None } else { Some(expr(line)?) })
        } else if line.eat("break") {
            Action::Break
        } else if line.eat("continue") {
            Action::Continue
        } else if line.eat("goto") {
            Action::Goto(line.name("a label")?.into())
        } else if line.eat("work") {
            Action::Work(if line.is_done() { Expr::short(0) } else { expr(line)? })
        } else if line.eat("probe") {
            Action::Probe(ProbeId(line.number("a probe number")?))
        } else if line.eat("suspend") {
            Action::Suspend
        } else if line.eat("invoke") {
            Action::Invoke { lambda: line.name("a lambda parameter")?.into(), arguments: parenthesized(line, expr)? }
        } else if line.eat("call") {
            Action::Call(self.call(line, nesting)?)
        } else {
            self.action_with_body(line, nesting)?
        })
    }

    fn action_with_body(&mut self, line: &mut Line<'_>, nesting: usize) -> Result<Action, ParseError> {
        Ok(if line.eat("block") {
            Action::Block(self.last_body(line, nesting)?)
        } else if line.eat("object") {
            Action::Object(self.last_body(line, nesting)?)
        } else if line.eat("loop") {
            Action::Loop { count: line.number("a count up to 255")?, body: self.last_body(line, nesting)? }
        } else if line.eat("if") {
            let condition = expr(line)?;
            let (then, mut closing) = self.body(line, nesting)?;
            let otherwise = if closing.eat("else") { Some(self.last_body(&mut closing, nesting)?) } else { None };
            closing.end()?;
            Action::If { condition, then, otherwise }
        } else if line.eat("try") {
            let (body, mut closing) = self.body(line, nesting)?;
            closing.expect("finally")?;
            Action::Try { body, finally: self.last_body(&mut closing, nesting)? }
        } else if line.eat("for") {
            Action::For(self.counted_loop(line, nesting)?)
        } else if line.eat("while") {
            Action::While(ConditionLoop {
                condition: expr(line)?,
                tests_last: false,
                body: self.last_body(line, nesting)?,
            })
        } else if line.eat("do") {
            let (body, mut closing) = self.body(line, nesting)?;
            closing.expect("while")?;
            let condition = expr(&mut closing)?;
            closing.end()?;
            Action::While(ConditionLoop { condition, tests_last: true, body })
        } else if line.eat("label") {
            Action::Labelled { label: line.name("a label")?.into(), body: self.last_body(line, nesting)? }
        } else if line.eat("switch") {
            Action::Switch(self.switch(line, nesting)?)
        } else {
            return Err(line.expected("a statement or `}`"));
        })
    }

    fn switch(&mut self, head: &mut Line<'_>, nesting: usize) -> Result<Switch, ParseError> {
        let (subject, mut arms) = (expr(head)?, Vec::new());
        head.end()?;
        loop {
            let mut line = self.lines.next().ok_or_else(|| head.error("this `switch` has no `default`"))?;
            self.margin(&mut line)?;
            if line.eat("default") {
                return Ok(Switch { subject, arms, otherwise: self.last_body(&mut line, nesting)? });
            } else if !line.eat("case") {
                return Err(line.expected("`case` or `default`"));
            }
            let values = line.separated(scalar)?;
            let binding = if line.eat("as") { Some(line.name("a variable name")?.into()) } else { None };
            let (body, mut closing) = self.body(&mut line, nesting)?;
            arms.push(Arm { values, binding, body, falls_through: closing.eat("fallthrough") });
            closing.end()?;
        }
    }

    fn counted_loop(&mut self, line: &mut Line<'_>, nesting: usize) -> Result<CountedLoop, ParseError> {
        let counter = line.name("a counter's name")?.into();
        line.expect("=")?;
        let start = expr(line)?;
        line.expect("until")?;
        let end = expr(line)?;
        let step = if line.eat("step") { line.number("a step from -127 to 127")? } else { 1 };
        Ok(CountedLoop { counter, start, end, step, body: self.last_body(line, nesting)? })
    }

    fn call(&mut self, line: &mut Line<'_>, nesting: usize) -> Result<Call, ParseError> {
        let name = Name::from(line.name("a function name")?);
        let earlier = self.program.functions.iter().position(|function| function.name == name);
        let callee = match earlier {
            Some(index) => FunctionId(index),
            None if name == self.function => FunctionId(self.program.functions.len()),
            None => return Err(line.error_behind(format!("no earlier function is named {name}"))),
        };
        let mut call = Call { arguments: parenthesized(line, expr)?, ..Call::plain(callee) };
        while let Some(mut line) = self.lines.next_if(starts_with_with) {
            let spot = self.margin(&mut line)?;
            line.expect("with")?;
            let name = line.name("a lambda's name")?.into();
            call.lambdas.push(if line.is_done() {
                LambdaArgument::Forward(name)
            } else {
                let parameters = parenthesized(&mut line, |line| Ok(line.name("a parameter")?.into()))?;
                LambdaArgument::Literal(Lambda { name, spot, parameters, body: self.last_body(&mut line, nesting)? })
            });
        }
        Ok(call)
    }
}

const SMALL_NUMBER: &str = "a number from -32768 to 32767";

fn starts_with_with(line: &Line<'_>) -> bool {
    let mut line = line.clone();
    while line.take(parse_number::<u32>).is_some() && line.eat(":") {}
    line.eat("with")
}

fn lambda_parameter(line: &mut Line<'_>) -> Result<LambdaParameter, ParseError> {
    let name = line.name("a lambda parameter such as body(1)")?.into();
    line.expect("(")?;
    let arity: u8 = line.number("how many parameters the lambda has")?;
    line.expect(")")?;
    Ok(LambdaParameter { name, arity: arity.into() })
}

fn transform(line: &mut Line<'_>) -> Result<Transform, ParseError> {
    let keyword = line.name("a transform")?;
    Transform::build(&keyword, || line.number("a number"))?
        .ok_or_else(|| line.error_behind(format!("expected one of {}", Transform::KEYWORDS.join(", "))))
}
