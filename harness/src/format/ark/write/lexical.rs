//! A second statement of the expected tree: what each probe sees, by the source's own scoping rules.
//!
//! The lowering makes the code and the truth together, so a round trip cannot see its mistakes. This walk shares nothing with it.

use crate::format::Mismatch;
use crate::format::ark::names::THIS;
use crate::format::tags::{same_stack, unshadowed};
use crate::model::{Frame, FrameKind, Name, Position, ScopeTree, State, Storage, Visible};
use crate::program::{Action, Body, Expr, FileId, LambdaArgument, ProbeId, ProbeSite, Program};

struct Declared {
    /// As the source uses it. A function's own `this` has no such name.
    name: Option<Name>,
    listed_as: Name,
    /// How many lambdas lie around it.
    level: usize,
    /// A hoisted variable is listed before its `let`, but a use there does not mean it.
    is_reached: bool,
    is_captured: bool,
}

struct Probe {
    id: ProbeId,
    function: Name,
    position: Position,
    level: usize,
    in_scope: Vec<usize>,
}

struct Walk<'p> {
    program: &'p Program,
    hoists: bool,
    file: FileId,
    /// The function, and the lambdas that are open in it.
    callables: Vec<&'p Name>,
    declarations: Vec<Declared>,
    /// Indexes into `declarations`, outermost first.
    in_scope: Vec<usize>,
    probes: Vec<Probe>,
}

/// Checks the view at each probe against the source.
pub fn check(program: &Program, hoists: bool, sites: &[ProbeSite], expected: &ScopeTree) -> Result<(), Mismatch> {
    let (callables, declarations, in_scope, probes) = Default::default();
    let mut walk = Walk { program, hoists, file: FileId(0), callables, declarations, in_scope, probes };
    for function in &program.functions {
        (walk.file, walk.callables) = (function.file, vec![&function.name]);
        walk.in_scope.clear();
        let mut parameters = function.parameters.iter().map(|parameter| &parameter.name);
        let receiver = if function.method { parameters.next() } else { None };
        walk.declare(receiver, &THIS.into(), true);
        for name in parameters.chain(function.lambda_parameters.iter().map(|lambda| &lambda.name)) {
            walk.declare(Some(name), name, true);
        }
        walk.body(&function.body);
    }
    walk.probes.iter().try_for_each(|probe| walk.check_probe(probe, sites, expected))
}

impl<'p> Walk<'p> {
    fn declare(&mut self, name: Option<&Name>, listed_as: &Name, is_reached: bool) {
        let (name, listed_as, level) = (name.cloned(), listed_as.clone(), self.callables.len() - 1);
        self.in_scope.push(self.declarations.len());
        self.declarations.push(Declared { name, listed_as, level, is_reached, is_captured: false });
    }

    fn innermost(&mut self, name: &Name, is_reached: bool) -> Option<&mut Declared> {
        let is_meant = |declared: &Declared| declared.name.as_ref() == Some(name) && declared.is_reached == is_reached;
        let index = *self.in_scope.iter().rfind(|&&index| is_meant(&self.declarations[index]))?;
        Some(&mut self.declarations[index])
    }

    fn mention(&mut self, name: &Name) {
        let level = self.callables.len() - 1;
        if let Some(meant) = self.innermost(name, true) {
            meant.is_captured |= meant.level < level;
        }
    }

    fn body(&mut self, body: &'p Body) {
        let outside = self.in_scope.len();
        if self.hoists {
            for name in body.declared() {
                self.declare(Some(name), name, false);
            }
        }
        for statement in &body.statements {
            for expression in statement.action.expressions() {
                if let Expr::Variable(name) = expression {
                    self.mention(name);
                }
            }
            match &statement.action {
                Action::Let { name, .. } if self.hoists => {
                    if let Some(hoisted) = self.innermost(name, false) {
                        hoisted.is_reached = true;
                    }
                }
                Action::Let { name, .. } => self.declare(Some(name), name, true),
                Action::Probe(id) => self.probes.push(Probe {
                    id: *id,
                    function: self.callables[self.callables.len() - 1].clone(),
                    position: self.program.position(self.file, statement.spot),
                    level: self.callables.len() - 1,
                    in_scope: self.in_scope.clone(),
                }),
                Action::Invoke { lambda, .. } => self.mention(lambda),
                Action::Call(call) => {
                    for argument in &call.lambdas {
                        self.lambda(argument);
                    }
                }
                other => {
                    for inner in other.bodies() {
                        self.body(inner);
                    }
                }
            }
        }
        self.in_scope.truncate(outside);
    }

    fn lambda(&mut self, argument: &'p LambdaArgument) {
        let lambda = match argument {
            LambdaArgument::Forward(name) => return self.mention(name),
            LambdaArgument::Literal(lambda) => lambda,
        };
        let outside = self.in_scope.len();
        self.callables.push(&lambda.name);
        for name in &lambda.parameters {
            self.declare(Some(name), name, true);
        }
        self.body(&lambda.body);
        self.callables.pop();
        self.in_scope.truncate(outside);
    }

    fn check_probe(&self, probe: &Probe, sites: &[ProbeSite], expected: &ScopeTree) -> Result<(), Mismatch> {
        let site = sites.iter().find(|site| site.probe == probe.id && site.function == probe.function);
        let function = expected.functions.iter().find(|function| *function.name() == probe.function);
        let (site, function) = site
            .zip(function)
            .ok_or_else(|| Mismatch::ProbeMissing { function: probe.function.clone(), probe: probe.id })?;

        // Whatever is captured is in an environment, which every method inside it sees. A local shadows all of those.
        let in_scope = || probe.in_scope.iter().map(|&index| &self.declarations[index]);
        let captured = in_scope().filter(|declared| declared.is_captured).map(|declared| (declared, Storage::Closure));
        let local = in_scope().filter(|declared| !declared.is_captured && declared.level == probe.level);
        let listed = |(declared, storage): (&Declared, Storage)| Visible {
            storage: Some(storage),
            ..Visible::new(&declared.listed_as, State::Available)
        };
        let all: Vec<Visible> = captured.chain(local.map(|declared| (declared, Storage::Local))).map(listed).collect();
        let (variables, position) = (unshadowed(&all), probe.position.clone());
        let of_source = Frame { function: probe.function.clone(), kind: FrameKind::Function, position, variables };

        let mut of_tree = function.view(site.pc);
        for frame in &mut of_tree {
            // Functions and imports are variables too, but of the module.
            let is_function = |name: &Name| self.program.functions.iter().any(|function| function.name == *name);
            frame.variables.retain(|variable| {
                all.iter().any(|listed| listed.name == variable.name)
                    || !(variable.storage == Some(Storage::Module) || is_function(&variable.name))
            });
            let mut places = rustc_hash::FxHashSet::default();
            if !frame.variables.iter_mut().all(|variable| places.insert(variable.place.take())) {
                return Err(Mismatch::SharedPlace { function: probe.function.clone(), pc: site.pc });
            }
        }
        same_stack(function, site.pc, &[of_source], &of_tree)
    }
}
