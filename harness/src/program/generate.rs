//! Makes a valid program and its layout from raw bytes.
//!
//! The budget counts statements as they *run*: each inlined copy, each invocation of a lambda and
//! each turn of a loop. That bounds the expanded size and the running time alike.

use std::convert::Infallible;

use arbitrary::Unstructured;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::random::Random;
use super::{
    Action, Body, Call, Case, Dialect, Expr, FileId, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument,
    LambdaParameter, LineColumn, Parameter, ProbeId, Program, Statement, Step, Transform, Type,
};
use crate::model::Name;

/// The statement budget of the entry function when none is given.
pub const DEFAULT_SIZE: usize = 40;

const FILES: &[&str] = &["main.src", "util.src", "lib/list.src", "lib/more/table.src"];
const FUNCTIONS: &[&str] = &[
    "alder", "birch", "cedar", "elm", "fir", "hazel", "larch", "maple", "oak", "pine", "rowan", "spruce", "willow",
    "yew",
];
const VARIABLES: &[&str] = &["a", "b", "n", "x", "y", "count", "item", "key", "sum", "total", "width", "z"];
const LAMBDAS: &[&str] = &["action", "visit"];
const MAX_NESTING: usize = 5;
/// How often one function may run one of its lambdas.
const MAX_LAMBDA_USES: usize = 4;

/// What the generator may use. Within that, each case draws its own mix.
#[derive(Clone, Copy, Debug)]
pub struct GenerateOptions {
    /// The entry's budget. The other physical functions share half as much.
    pub size: usize,
    pub lambdas: bool,
    /// `try` and `finally`.
    pub finally: bool,
    pub suspend: bool,
    pub defaults: bool,
    pub inline_only: bool,
    pub layout: bool,
    /// Dialect choices that common tools cannot read.
    pub rare_dialects: bool,
}

impl GenerateOptions {
    /// Every program feature and layout transform.
    pub fn everything(size: usize) -> Self {
        Self {
            size,
            lambdas: true,
            finally: true,
            suspend: true,
            defaults: true,
            inline_only: true,
            layout: true,
            rare_dialects: false,
        }
    }
}

/// Enough bytes for a case of that size. xoshiro256++ has a fixed stream, the same on every machine.
pub fn seed_bytes(seed: u64, size: usize) -> Vec<u8> {
    let mut bytes = vec![0; 1024 + size * 32];
    Xoshiro256PlusPlus::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// A case with the default dialect. Any bytes will do, and fewer give a smaller case.
pub fn generate(bytes: &mut Unstructured<'_>, options: GenerateOptions) -> Case {
    let mut random = Random(bytes);
    let mix = StructureWeights::draw(&mut random, options);
    // Drawn first, so that short inputs have a layout too.
    let transforms = if options.layout { draw_layout(&mut random, options.size) } else { Vec::new() };
    let files: Vec<Name> = FILES[..random.between(1, FILES.len())].iter().map(|&file| file.into()).collect();
    let mut generator = Generator {
        random,
        mix,
        cursors: vec![LineColumn::default(); files.len()],
        program: Program { files, ..Program::default() },
        costs: Vec::new(),
        probes: 0,
    };
    generator.functions(options.size);
    let mut program = generator.program;
    program.keep_used_files();
    let physical: Vec<&Name> = program.functions.iter().rev().filter(|f| f.is_physical()).map(|f| &f.name).collect();
    let step = |(choice, transform): (usize, Transform)| Step {
        function: physical[choice % physical.len()].clone(),
        transform,
    };
    Case { layout: transforms.into_iter().map(step).collect(), program, dialect: Dialect::new() }
}

/// Each transform with the index of its function, where 0 is the entry.
fn draw_layout(random: &mut Random<'_, '_>, size: usize) -> Vec<(usize, Transform)> {
    let count = if random.chance(11) { random.between(1, 7) } else { 0 };
    let draw = |_| {
        let keyword = random.pick(&Transform::KEYWORDS)?;
        let mut limits = [(0, size * 3), (usize::from(!matches!(*keyword, "move" | "drop")), 8), (1, 8)].into_iter();
        let number = || Ok::<_, Infallible>(limits.next().map_or(0, |(low, high)| random.between(low, high) as u32));
        let Ok(transform) = Transform::build(keyword, number);
        Some((if random.chance(3) { random.between(1, 3) } else { 0 }, transform?))
    };
    (0..count).filter_map(draw).collect()
}

#[derive(Clone, Copy)]
enum StatementKind {
    Probe,
    Work,
    Let,
    Call,
    Invoke,
    Block,
    If,
    Loop,
    Try,
    Suspend,
}

/// One case's feature mix. Chances are in sixteenths.
struct StructureWeights {
    weights: [(StatementKind, usize); 10],
    /// Each function calls the one before it, which makes deep stacks.
    chain: bool,
    names: usize,
    same_line: usize,
    repeat_call: usize,
    lambda: usize,
    forward: usize,
    physical: usize,
    optional: usize,
    standalone: usize,
    inline_only: usize,
    method: usize,
    default: usize,
}

impl StructureWeights {
    fn draw(random: &mut Random<'_, '_>, options: GenerateOptions) -> Self {
        Self {
            weights: [
                (StatementKind::Probe, random.between(2, 5)),
                (StatementKind::Work, random.weight(true, 3)),
                (StatementKind::Let, 1 + random.weight(true, 6)),
                (StatementKind::Call, random.between(4, 10)),
                (StatementKind::Invoke, random.between(2, 8)),
                (StatementKind::Block, random.weight(true, 3)),
                (StatementKind::If, random.weight(true, 4)),
                (StatementKind::Loop, random.weight(true, 2)),
                (StatementKind::Try, random.weight(options.finally, 1)),
                (StatementKind::Suspend, random.weight(options.suspend, 1)),
            ],
            chain: random.chance(5),
            names: random.between(3, VARIABLES.len()),
            same_line: random.weight(true, 4),
            repeat_call: random.weight(true, 4),
            lambda: random.weight(options.lambdas, 14),
            forward: random.weight(true, 12),
            physical: random.weight(true, 3),
            optional: random.weight(true, 8),
            standalone: random.weight(true, 3),
            inline_only: random.weight(options.inline_only, 2),
            method: random.weight(true, 6),
            default: random.weight(options.defaults, 6),
        }
    }
}

/// What running a function once costs.
struct Cost {
    /// Not counting the lambdas that it is given.
    statements: usize,
    /// How often it runs each lambda parameter.
    uses: Vec<usize>,
}

struct Generator<'u, 'a> {
    random: Random<'u, 'a>,
    mix: StructureWeights,
    program: Program,
    costs: Vec<Cost>,
    /// The last spot used in each file.
    cursors: Vec<LineColumn>,
    probes: u32,
}

/// The function being written.
struct PartialFunction {
    name: Name,
    file: FileId,
    lambda_parameters: Vec<LambdaParameter>,
    cost: Cost,
    budget: usize,
    /// The variables in scope, outermost first.
    visible: Vec<Name>,
    lambdas_written: usize,
}

/// Where in the function a body stands.
#[derive(Clone, Copy)]
struct BodyContext {
    nesting: usize,
    /// How often it runs when the function runs once. Code that never runs still counts once.
    runs: usize,
    /// Where its own variables start in [`PartialFunction::visible`].
    first_variable: usize,
}

impl PartialFunction {
    fn affords(&self, statements: usize) -> bool {
        self.cost.statements + statements <= self.budget
    }
}

impl Generator<'_, '_> {
    fn functions(&mut self, size: usize) {
        let count = if self.mix.chain { self.random.between(6, FUNCTIONS.len()) } else { self.random.between(1, 7) };
        let first_name = self.random.between(0, FUNCTIONS.len() - 1);
        let mut physical_budget = size / 2;
        for index in 0..count {
            let name = FUNCTIONS[(first_name + index) % FUNCTIONS.len()];
            let share = if self.mix.chain { size * 7 / 8 } else { size / 2 };
            let budget = (share * (index + 1) / count).max(1);
            let may_be_physical = budget <= physical_budget;
            let inlining = if may_be_physical && !self.mix.chain && self.random.chance(self.mix.physical) {
                Inlining::Never
            } else if self.random.chance(self.mix.optional) {
                Inlining::Optional
            } else {
                Inlining::Always
            };
            let mut function = self.function(name, inlining, budget, false);
            function.inline_only = function.is_inline() && self.random.chance(self.mix.inline_only);
            function.standalone = function.is_inline() && may_be_physical && self.random.chance(self.mix.standalone);
            if function.is_physical() {
                physical_budget -= budget;
            }
            self.program.functions.push(function);
        }
        let entry = self.function("main", Inlining::Never, size, true);
        self.program.functions.push(entry);
    }

    fn function(&mut self, name: &str, inlining: Inlining, budget: usize, is_entry: bool) -> FunctionDef {
        let file = FileId(if is_entry { 0 } else { self.random.between(0, self.cursors.len() - 1) });
        self.cursors[file.0].line += 1;
        let spot = self.new_line(file, 0);
        let count = if is_entry { 0 } else { self.random.between(0, 3) };
        let visible = self.parameter_names(count);
        let method = count > 0 && self.random.chance(self.mix.method);
        let required =
            if self.random.chance(self.mix.default) { self.random.between(usize::from(method), count) } else { count };
        let parameters = (visible.iter().enumerate())
            .map(|(index, name)| Parameter {
                name: name.clone(),
                ty: Type::I32,
                default: (index >= required).then(|| self.constant()),
            })
            .collect();
        let mut lambda_parameters = Vec::new();
        for (index, &name) in LAMBDAS.iter().enumerate() {
            if inlining != Inlining::Never && self.random.chance(self.mix.lambda >> (2 * index)) {
                lambda_parameters.push(LambdaParameter { name: name.into(), arity: self.random.between(0, 4) / 2 });
            }
        }
        let cost = Cost { statements: 0, uses: vec![0; lambda_parameters.len()] };
        let mut partial =
            PartialFunction { name: name.into(), file, lambda_parameters, cost, budget, visible, lambdas_written: 0 };
        let body = self.function_body(&mut partial, is_entry);
        let PartialFunction { name, lambda_parameters, cost, .. } = partial;
        self.costs.push(cost);
        FunctionDef {
            name,
            file,
            spot,
            inlining,
            local: false,
            standalone: false,
            inline_only: false,
            method,
            parameters,
            lambda_parameters,
            result: None,
            body,
        }
    }

    fn function_body(&mut self, partial: &mut PartialFunction, is_entry: bool) -> Body {
        let site = BodyContext { nesting: 1, runs: 1, first_variable: 0 };
        let mut statements = Vec::new();
        if (self.mix.chain || is_entry)
            && let Some(previous) = self.costs.len().checked_sub(1)
        {
            // Keep room for the call, whatever comes before it.
            let reserved = (1 + self.costs[previous].statements).min(partial.budget);
            partial.budget -= reserved;
            let count = self.random.between(0, 2);
            self.fill(&mut statements, count, partial, site);
            partial.budget += reserved;
            if partial.affords(1 + self.costs[previous].statements) {
                partial.cost.statements += 1;
                let spot = self.next_spot(partial.file, site);
                statements.push(Statement { spot, action: self.call(FunctionId(previous), partial, site) });
            }
        }
        // An inline function that never runs its lambda is legal, but should be the exception.
        for index in 0..partial.lambda_parameters.len() {
            if partial.cost.uses[index] == 0 && partial.affords(1) && self.random.chance(12) {
                let count = self.random.between(0, 1).min(partial.budget - partial.cost.statements - 1);
                partial.cost.statements += 1;
                self.fill(&mut statements, count, partial, site);
                let spot = self.next_spot(partial.file, site);
                statements.push(Statement { spot, action: self.invoke(index, partial, site) });
            }
        }
        let count = if is_entry { usize::MAX } else { self.random.between(0, 5 + partial.budget / 16) };
        self.fill(&mut statements, count, partial, site);
        Body { statements, close: self.new_line(partial.file, 0) }
    }

    fn body(&mut self, partial: &mut PartialFunction, outer: BodyContext, runs: usize, parameters: &[Name]) -> Body {
        let site = BodyContext {
            nesting: outer.nesting + 1,
            runs: outer.runs * runs.max(1),
            first_variable: partial.visible.len(),
        };
        partial.visible.extend_from_slice(parameters);
        let mut statements = Vec::new();
        let count = self.random.between(0, 7).div_ceil(2);
        self.fill(&mut statements, count, partial, site);
        partial.visible.truncate(site.first_variable);
        Body { statements, close: self.new_line(partial.file, outer.nesting) }
    }

    fn fill(
        &mut self,
        statements: &mut Vec<Statement>,
        count: usize,
        partial: &mut PartialFunction,
        site: BodyContext,
    ) {
        for _ in 0..count {
            if self.random.0.is_empty() || !partial.affords(site.runs) {
                return;
            }
            partial.cost.statements += site.runs;
            let spot = self.next_spot(partial.file, site);
            let action = self.action(partial, site).unwrap_or_else(|| self.probe());
            let repeated = self.repeat(&action, partial, site);
            statements.push(Statement { spot, action });
            statements.extend(repeated);
        }
    }

    /// The same call once more, on the same line.
    fn repeat(&mut self, action: &Action, partial: &mut PartialFunction, site: BodyContext) -> Option<Statement> {
        let Action::Call(call) = action else { return None };
        let cost = site.runs * (1 + self.costs[call.callee.0].statements);
        if !(call.lambdas.is_empty() && partial.affords(cost) && self.random.chance(self.mix.repeat_call)) {
            return None;
        }
        partial.cost.statements += cost;
        Some(Statement { spot: self.same_line(partial.file), action: action.clone() })
    }

    /// `None` if the kind that was drawn does not fit here.
    fn action(&mut self, partial: &mut PartialFunction, site: BodyContext) -> Option<Action> {
        Some(match self.random.weighted(&self.mix.weights)? {
            StatementKind::Probe => return None,
            StatementKind::Work => Action::Work(self.value(partial)),
            StatementKind::Suspend => Action::Suspend,
            StatementKind::Invoke if !partial.lambda_parameters.is_empty() => {
                let index = self.random.between(0, partial.lambda_parameters.len() - 1);
                if partial.cost.uses[index] + site.runs > MAX_LAMBDA_USES {
                    return None;
                }
                self.invoke(index, partial, site)
            }
            StatementKind::Let | StatementKind::Invoke => {
                let name = self.fresh_name(&partial.visible[site.first_variable..])?;
                let value = Some(self.value(partial)).filter(|value| *value != Expr::Variable(name.clone()));
                partial.visible.push(name.clone());
                Action::Let { name, value: value.unwrap_or(Expr::short(1)) }
            }
            StatementKind::Call => {
                let fits = |id: &FunctionId| partial.affords(site.runs * self.costs[id.0].statements);
                let callees: Vec<FunctionId> = self.program.function_ids().filter(fits).collect();
                let callee = *self.random.pick(&callees)?;
                self.call(callee, partial, site)
            }
            _ if site.nesting >= MAX_NESTING => return None,
            StatementKind::Block => Action::Block(self.body(partial, site, 1, &[])),
            StatementKind::If => Action::If {
                condition: if self.random.chance(3) { Expr::short(0) } else { self.value(partial) },
                then: self.body(partial, site, 1, &[]),
                otherwise: self.random.chance(9).then(|| self.body(partial, site, 1, &[])),
            },
            StatementKind::Loop => {
                let count = self.random.between(1, 3);
                Action::Loop { count: count as u8, body: self.body(partial, site, count, &[]) }
            }
            StatementKind::Try => {
                Action::Try { body: self.body(partial, site, 1, &[]), finally: self.body(partial, site, 2, &[]) }
            }
        })
    }

    fn probe(&mut self) -> Action {
        self.probes += 1;
        Action::Probe(ProbeId(self.probes))
    }

    fn invoke(&mut self, index: usize, partial: &mut PartialFunction, site: BodyContext) -> Action {
        partial.cost.uses[index] += site.runs;
        let LambdaParameter { name, arity } = partial.lambda_parameters[index].clone();
        Action::Invoke { lambda: name, arguments: (0..arity).map(|_| self.value(partial)).collect() }
    }

    fn call(&mut self, callee: FunctionId, partial: &mut PartialFunction, site: BodyContext) -> Action {
        partial.cost.statements += site.runs * self.costs[callee.0].statements;
        let parameters = &self.program[callee].parameters;
        let count = self
            .random
            .between(parameters.iter().filter(|parameter| parameter.default.is_none()).count(), parameters.len());
        let arguments = (0..count).map(|_| self.value(partial)).collect();
        let lambdas = (0..self.program[callee].lambda_parameters.len()).map(|index| {
            let (arity, uses) = (self.program[callee].lambda_parameters[index].arity, self.costs[callee.0].uses[index]);
            self.lambda_argument(arity, uses, partial, site)
        });
        Action::Call(Call { callee, arguments, lambdas: lambdas.collect(), result: None })
    }

    fn lambda_argument(
        &mut self,
        arity: usize,
        uses: usize,
        partial: &mut PartialFunction,
        site: BodyContext,
    ) -> LambdaArgument {
        let parameters = partial.lambda_parameters.iter().zip(&mut partial.cost.uses);
        let mut fitting = parameters
            .filter(|(parameter, used)| parameter.arity == arity && **used + uses * site.runs <= MAX_LAMBDA_USES);
        if let Some((parameter, used)) = fitting.next()
            && self.random.chance(self.mix.forward)
        {
            *used += uses * site.runs;
            return LambdaArgument::Forward(parameter.name.clone());
        }
        partial.lambdas_written += 1;
        let name = format!("{}${}", partial.name, partial.lambdas_written).into();
        let spot = self.same_line(partial.file);
        let parameters = self.parameter_names(arity);
        let body = if site.nesting < MAX_NESTING {
            self.body(partial, site, uses, &parameters)
        } else {
            Body { statements: Vec::new(), close: self.same_line(partial.file) }
        };
        LambdaArgument::Literal(Lambda { name, spot, parameters, body })
    }

    fn parameter_names(&mut self, count: usize) -> Vec<Name> {
        let mut names = Vec::new();
        for _ in 0..count {
            names.extend(self.fresh_name(&names));
        }
        names
    }

    /// A small pool of names makes shadowing common.
    fn fresh_name(&mut self, taken: &[Name]) -> Option<Name> {
        let pool = &VARIABLES[..self.mix.names];
        let from_start = pool.iter().cycle().skip(self.random.between(0, pool.len() - 1)).take(pool.len());
        from_start.copied().find(|&name| taken.iter().all(|other| other.as_str() != name)).map(Name::from)
    }

    fn value(&mut self, partial: &PartialFunction) -> Expr {
        let variable = if self.random.chance(10) { self.random.pick(&partial.visible) } else { None };
        variable.cloned().map_or_else(|| Expr::short(self.constant()), Expr::Variable)
    }

    fn constant(&mut self) -> i16 {
        let most = if self.random.chance(3) { 300 } else { 5 };
        self.random.between(0, most) as i16
    }

    fn next_spot(&mut self, file: FileId, site: BodyContext) -> LineColumn {
        if self.random.chance(self.mix.same_line) { self.same_line(file) } else { self.new_line(file, site.nesting) }
    }

    fn same_line(&mut self, file: FileId) -> LineColumn {
        self.cursors[file.0].column += 12;
        self.cursors[file.0]
    }

    fn new_line(&mut self, file: FileId, nesting: usize) -> LineColumn {
        let cursor = &mut self.cursors[file.0];
        *cursor = LineColumn { line: cursor.line + 1, column: 1 + 4 * nesting as u32 };
        *cursor
    }
}
