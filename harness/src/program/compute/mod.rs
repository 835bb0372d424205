//! Makes a generated program compute. Its calls, lambdas and blocks stay; types, expressions and more statements
//! are drawn around them, valid by construction.

mod calls;
mod control;
mod expressions;
mod places;
mod rich;
mod statements;
mod weights;

use arbitrary::Unstructured;

use self::weights::ComputeWeights;
use super::random::Random;
use super::{
    Action, Body, Call, Expr, Feature, FunctionDef, FunctionId, Inlining, Parameter, Program, RunError, Scalar,
    ScalarType, Type,
};
use crate::model::Name;

/// Printed names end in a number, so `f`, `i` and `u` would make names of Rust's types.
const LETTERS: &[u8] = b"abcdeghjkmnpqrstvwxyz";

/// What a language lets a program do.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub lacks: &'static [Feature],
    pub changes_parameters: bool,
    /// A lambda may change the variables around it.
    pub changes_captures: bool,
    /// The program chooses its units, and which functions other units see.
    pub separate_units: bool,
}

/// A seed's program must stay the same for ever, since baselines name programs by their seeds. So whatever changes the
/// programs is a new generation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Generation {
    /// Integers, structs of them and pointers to them.
    #[default]
    #[serde(rename = "1")]
    First,
    /// All types and statements.
    #[serde(rename = "2")]
    Second,
}

impl Generation {
    pub const LATEST: Self = Self::Second;
    pub const ALL: [Self; 2] = [Self::First, Self::Second];

    pub fn number(self) -> usize {
        self as usize + 1
    }
}

/// Adds about `statements` statements, and an entry that calls the old one a few times.
pub fn add_computation(
    program: &mut Program,
    bytes: &mut Unstructured<'_>,
    abilities: Abilities,
    generation: Generation,
    statements: usize,
) {
    let mut random = Random(bytes);
    let mix = ComputeWeights::draw(&mut random, abilities, generation);
    program.separate_units = abilities.separate_units && program.files.len() > 1 && random.chance(4);
    let rounds = random.between(1, 3);
    add_entry(program, rounds);
    let count = program.functions.len();
    for id in 0..count {
        let (earlier, rest) = program.functions.split_at_mut(id);
        let budget = if id + 1 == count { 0 } else { statements.div_ceil(count - 1) };
        let (variables, conditions) = Default::default();
        let mut writer = FunctionRewriter {
            random: &mut random,
            mix: &mix,
            earlier,
            variables,
            conditions,
            names: 0,
            budget,
            may_read_input: true,
            result: None,
        };
        writer.function(&mut rest[0], id + 1 == count);
    }
    program.renumber_probes();
    if mix.scalars.iter().any(|ty| ty.is_float()) {
        make_floats_exact(program);
    }
}

/// Only a run shows which sums and products outgrow a float's exact range. Each such gives way to its first operand.
fn make_floats_exact(program: &mut Program) {
    loop {
        let mut first = None;
        let outcome = program.interpret_observing(&mut |expr: &Expr, value: Scalar| {
            if !value.is_exact() {
                first.get_or_insert(std::ptr::from_ref(expr));
            }
        });
        if !matches!(outcome, Err(RunError::InexactFloat)) {
            return;
        }
        program.for_each_action(|action| {
            for expr in action.expressions_mut() {
                expr.rewrite(&mut |part| {
                    if Some(std::ptr::from_ref(part)) == first {
                        *part = part.operands()[0].clone();
                    }
                });
            }
        });
    }
}

/// Each call has other arguments, and finds other memory, so more branches are taken both ways.
fn add_entry(program: &mut Program, rounds: usize) {
    let old = FunctionId(program.functions.len() - 1);
    let name = std::mem::replace(&mut program.functions[old.0].name, "root".into());
    let mut body = Body::default();
    for _ in 0..rounds {
        body.push(Action::Call(Call::plain(old)));
    }
    program.functions.push(FunctionDef::plain(name, program[old].file, body));
}

/// `a`, `b`, ..., `z`, `aa`, `ab`, ...
pub fn variable_name(index: usize) -> Name {
    let last = char::from(LETTERS[index % LETTERS.len()]);
    (index / LETTERS.len())
        .checked_sub(1)
        .map_or_else(|| last.to_string(), |rest| format!("{}{last}", variable_name(rest).as_str()))
        .into()
}

/// A variable in scope.
#[derive(Clone)]
struct VariableInScope {
    name: Name,
    ty: Type,
    may_change: bool,
    /// False while there is a pointer to it, or another of its name.
    may_name: bool,
}

/// Where in a function a body stands.
#[derive(Clone, Copy, Default)]
struct BodyContext {
    nesting: usize,
    /// How often the loops of its own function run it, at most.
    runs: usize,
    may_break: bool,
    may_continue: bool,
    may_return: bool,
    /// How many labelled blocks a `goto` may leave.
    labels: usize,
}

impl BodyContext {
    fn nested(self) -> Self {
        Self { nesting: self.nesting + 1, ..self }
    }

    fn in_loop(self, turns: usize) -> Self {
        Self { runs: self.runs * turns.max(2), may_break: true, may_continue: true, ..self }
    }

    /// For a body that no jump may leave.
    fn closed(self) -> Self {
        Self { nesting: self.nesting, runs: self.runs, ..Self::default() }
    }
}

/// Rewrites one function.
struct FunctionRewriter<'w, 'u, 'a> {
    random: &'w mut Random<'u, 'a>,
    mix: &'w ComputeWeights,
    earlier: &'w [FunctionDef],
    variables: Vec<VariableInScope>,
    /// Those drawn so far. Testing one again gives the optimiser a branch that it can decide.
    conditions: Vec<Expr>,
    names: usize,
    /// How many more statements it may add.
    budget: usize,
    /// C does not order two volatile reads in one statement.
    may_read_input: bool,
    result: Option<Type>,
}

impl FunctionRewriter<'_, '_, '_> {
    fn function(&mut self, function: &mut FunctionDef, is_entry: bool) {
        let (mut depth, mut tail_callee) = (None, None);
        if !is_entry {
            self.signature(function);
            depth = self.make_recursive(function);
            tail_callee = self.choose_tail_callee(function);
        }
        self.result.clone_from(&function.result);
        let site = BodyContext { runs: 1, may_return: true, ..BodyContext::default() };
        let old = std::mem::take(&mut function.body.statements);
        self.keep(old, &mut function.body, site);
        if let Some(depth) = depth {
            self.call_itself(function, depth);
        }
        self.add(&mut function.body, self.budget, site);
        if !is_entry && self.random.chance(12) {
            function.body.push(statements::PROBE);
        }
        self.may_read_input = true;
        if let Some(callee) = tail_callee {
            self.tail_call(callee, &mut function.body);
        } else if let Some(result) = &function.result {
            function.body.push(Action::Return(Some(self.value(result))));
        }
    }

    fn signature(&mut self, function: &mut FunctionDef) {
        if function.lambda_parameters.is_empty() && self.random.chance(self.mix.redraw_inlining) {
            function.inlining =
                if self.random.chance(self.mix.physical) { Inlining::Never } else { Inlining::Optional };
            function.standalone &= function.is_inline();
        }
        function.local = !function.is_inline() && !function.method && self.random.chance(self.mix.local);
        let required = function.parameters.iter().take_while(|parameter| parameter.default.is_none()).count();
        let has_many = !function.is_inline() && self.random.chance(self.mix.rich.many_parameters);
        let count = if has_many { self.random.between(6, 11) } else { self.random.between(0, 2) };
        let more = Parameter { name: Name::default(), ty: Type::I32, default: None };
        function.parameters.splice(required..required, vec![more; count]);
        for (index, parameter) in function.parameters.iter_mut().enumerate() {
            let is_receiver = function.method && index == 0;
            if !is_receiver && parameter.default.is_none() {
                parameter.ty = self.parameter_type();
            }
            let may_change = self.mix.abilities.changes_parameters && !is_receiver;
            parameter.name = self.declare(parameter.ty.clone(), may_change);
        }
        function.result = self.random.chance(self.mix.result).then(|| self.passed_type(self.mix.rich.compound_results));
    }

    fn parameter_type(&mut self) -> Type {
        if !self.random.chance(self.mix.pointers) {
            return self.passed_type(self.mix.structs);
        }
        let pointee = self.passed_type(self.mix.rich.compound_pointees);
        self.pointer_to(pointee)
    }

    fn pointer_to(&mut self, pointee: Type) -> Type {
        if self.random.chance(self.mix.rich.references) {
            Type::Reference(pointee.into())
        } else {
            Type::Pointer(pointee.into())
        }
    }

    /// It has parts `sixteenths` times in 16.
    fn passed_type(&mut self, sixteenths: usize) -> Type {
        let compound = if self.random.chance(sixteenths) { self.random.pick(&self.mix.compounds) } else { None };
        compound.filter(|ty| self.mix.copies(ty)).cloned().unwrap_or_else(|| Type::Scalar(self.scalar_type()))
    }

    fn scalar_type(&mut self) -> ScalarType {
        self.random.pick(&self.mix.scalars).copied().unwrap_or(ScalarType::I32)
    }

    fn integer_type(&mut self) -> ScalarType {
        Some(self.scalar_type()).filter(|ty| ty.is_integer()).unwrap_or(self.mix.scalars[0])
    }

    fn declare(&mut self, ty: Type, may_change: bool) -> Name {
        let name = variable_name(self.names);
        self.names += 1;
        let may_change = may_change && !matches!(ty, Type::Reference(_));
        self.variables.push(VariableInScope { name: name.clone(), ty, may_change, may_name: true });
        name
    }

    /// What `inside` declares, lends or makes read-only ends with it.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.variables.clone();
        let result = inside(self);
        self.variables = outside;
        result
    }

    fn variable_mut(&mut self, name: Option<&Name>) -> Option<&mut VariableInScope> {
        self.variables.iter_mut().rfind(|variable| Some(&variable.name) == name)
    }
}
