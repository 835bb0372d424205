//! Makes a generated program compute. Its calls, lambdas and blocks stay; types, expressions and more statements
//! are drawn around them, valid by construction.

mod expressions;
mod statements;
mod weights;

use arbitrary::Unstructured;

use self::weights::ComputeWeights;
use super::random::Random;
use super::{Action, Body, Call, Expr, FunctionDef, FunctionId, Inlining, IntType, Parameter, Program, Type};
use crate::model::Name;

/// Printed names end in a number, so `f`, `i` and `u` would make names of Rust's types.
const LETTERS: &[u8] = b"abcdeghjkmnpqrstvwxyz";

/// What a language lets a program do.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub pointers_and_structs: bool,
    pub changes_parameters: bool,
    /// A lambda may change the variables around it.
    pub changes_captures: bool,
    /// The program chooses its units, and which functions other units see.
    pub separate_units: bool,
}

/// Adds about `statements` statements, and an entry that calls the old one a few times.
pub fn add_computation(program: &mut Program, bytes: &mut Unstructured<'_>, abilities: Abilities, statements: usize) {
    let mut random = Random(bytes);
    let mix = ComputeWeights::draw(&mut random, abilities);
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
    /// False while there is a pointer to it.
    may_name: bool,
}

/// Where in a function a body stands.
#[derive(Clone, Copy)]
struct BodyContext {
    nesting: usize,
    /// How often the loops of its own function run it, at most.
    runs: usize,
    may_break: bool,
    may_return: bool,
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
    result: Option<IntType>,
}

impl FunctionRewriter<'_, '_, '_> {
    fn function(&mut self, function: &mut FunctionDef, is_entry: bool) {
        if !is_entry {
            self.signature(function);
        }
        let site = BodyContext { nesting: 0, runs: 1, may_break: false, may_return: true };
        let old = std::mem::take(&mut function.body.statements);
        self.keep(old, &mut function.body, site);
        self.add(&mut function.body, self.budget, site);
        if !is_entry && self.random.chance(12) {
            function.body.push(statements::PROBE);
        }
        if let Some(result) = function.result {
            self.may_read_input = true;
            function.body.push(Action::Return(Some(self.int(result))));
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
        let more = Parameter { name: Name::default(), ty: Type::I32, default: None };
        function.parameters.splice(required..required, vec![more; self.random.between(0, 2)]);
        for (index, parameter) in function.parameters.iter_mut().enumerate() {
            let is_receiver = function.method && index == 0;
            if !is_receiver && parameter.default.is_none() {
                parameter.ty = self.parameter_type();
            }
            let may_change = self.mix.abilities.changes_parameters && !is_receiver;
            parameter.name = self.declare(parameter.ty.clone(), may_change);
        }
        function.result = self.random.chance(self.mix.result).then(|| self.int_type());
        self.result = function.result;
    }

    fn parameter_type(&mut self) -> Type {
        if self.random.chance(self.mix.pointers) {
            Type::Pointer(self.int_type())
        } else if self.random.chance(self.mix.structs) {
            Type::Struct(self.mix.fields.clone())
        } else {
            Type::Int(self.int_type())
        }
    }

    fn int_type(&mut self) -> IntType {
        self.random.pick(&self.mix.types).copied().unwrap_or(IntType::I32)
    }

    fn declare(&mut self, ty: Type, may_change: bool) -> Name {
        let name = variable_name(self.names);
        self.names += 1;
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
        self.variables.iter_mut().find(|variable| Some(&variable.name) == name)
    }
}
