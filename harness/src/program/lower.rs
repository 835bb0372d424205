//! Expands a valid program with an explicit call stack, and tags each instruction with the truth.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Action, Binding, Body, Call, Case, Code, CodeScope, CodeVariable, Expr, FunctionId, Instruction, Lambda,
    LambdaArgument, LineColumn, Op, Operand, OriginId, Program, Register, Role, Routine, ScopeOrigin, Statement,
    VariableId,
};
use crate::model::{Name, Position, ScopeId, ScopeKind};

/// A few lines of source can expand without bound.
const MAX_INSTRUCTIONS: usize = 1 << 20;
const MAX_BINDINGS: usize = 1 << 24;
const MAX_NESTING: usize = 200;

/// The program expands beyond what scopesmith will hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the program expands beyond a limit: {MAX_INSTRUCTIONS} instructions, {MAX_BINDINGS} variables summed over them, \
     or {MAX_NESTING} nested bodies"
)]
pub struct TooLarge;

impl Case {
    /// Lowers the program and applies the layout.
    pub(crate) fn compile(&self) -> Result<Code, TooLarge> {
        let mut code = self.program.lower()?;
        for routine in &mut code.routines {
            for step in &self.layout {
                if step.function == *routine.name() {
                    routine.apply(step.transform);
                }
            }
            routine.drop_unused_scopes();
        }
        Ok(code)
    }
}

impl Program {
    pub fn lower(&self) -> Result<Code, TooLarge> {
        let (program, mut totals) = (self.structure(), Totals::default());
        let physical = self.function_ids().filter(|&id| self[id].is_physical());
        Ok(Code {
            routines: physical.map(|id| Lowerer::new(&program, id, &mut totals).run()).collect::<Result<_, _>>()?,
        })
    }
}

/// What the routines of one program share.
#[derive(Default)]
struct Totals {
    /// By the address of the body in the program.
    origins: FxHashMap<*const Body, OriginId>,
    instructions: usize,
    bindings: usize,
}

/// What names mean in the body being lowered.
#[derive(Clone, Copy)]
struct Context<'c, 'p> {
    /// The function whose source holds the body.
    function: FunctionId,
    /// The innermost function or lambda around the body.
    frame: ScopeId,
    names: Option<&'c Names<'c, 'p>>,
    /// By lambda parameter. Empty in a standalone copy, whose lambdas are unknown.
    closures: &'c [Option<Closure<'c, 'p>>],
}

struct Names<'c, 'p> {
    in_block: &'c [(&'p Name, Register)],
    outer: Option<&'c Names<'c, 'p>>,
}

#[derive(Clone, Copy)]
struct Closure<'c, 'p> {
    lambda: &'p Lambda,
    passed_to: FunctionId,
    context: Context<'c, 'p>,
}

struct Lowerer<'p, 't> {
    program: &'p Program,
    totals: &'t mut Totals,
    routine: Routine,
    scope: ScopeId,
    live: Vec<Binding>,
    /// `live` as instructions share it, until it changes.
    shared_live: Option<Arc<[Binding]>>,
    next_register: u32,
    nesting: usize,
}

/// What to go back to when a scope ends.
struct ScopeStart {
    scope: ScopeId,
    live: usize,
    next_register: u32,
}

impl<'p, 't> Lowerer<'p, 't> {
    fn new(program: &'p Program, function: FunctionId, totals: &'t mut Totals) -> Self {
        let routine = Routine {
            function,
            instructions: Vec::new(),
            scopes: Vec::new(),
            variables: Vec::new(),
            register_count: 0,
            label_count: 0,
            cold: None,
            applied: Vec::new(),
        };
        Self {
            program,
            totals,
            routine,
            scope: ScopeId::ROOT,
            live: Vec::new(),
            shared_live: None,
            next_register: 0,
            nesting: 0,
        }
    }

    fn run(mut self) -> Result<Routine, TooLarge> {
        let id = self.routine.function;
        let function = &self.program[id];
        let context = Context { function: id, frame: ScopeId::ROOT, names: None, closures: &[] };
        self.add_scope(
            ScopeKind::Function,
            function.name.clone(),
            ScopeOrigin::Function(id),
            id,
            function.spot,
            &function.body,
        );
        self.routine.scopes[0].parent = None;
        let mut names = Vec::new();
        for parameter in &function.parameters {
            let register = self.allocate();
            self.declare(ScopeId::ROOT, &parameter.name, Role::Parameter, register);
            names.push((&parameter.name, register));
        }
        self.emit(Op::Prologue, context, function.spot)?;
        self.statements(&function.body, names, context)?;
        self.emit(Op::Return, context, function.body.close)?;
        Ok(self.routine)
    }

    fn statements(
        &mut self,
        body: &'p Body,
        mut in_block: Vec<(&'p Name, Register)>,
        outer: Context<'_, 'p>,
    ) -> Result<(), TooLarge> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(TooLarge);
        }
        for statement in &body.statements {
            let names = Names { in_block: &in_block, outer: outer.names };
            let declared = self.statement(statement, Context { names: Some(&names), ..outer })?;
            in_block.extend(declared);
        }
        self.nesting -= 1;
        Ok(())
    }

    /// Returns the variable that the statement declares.
    fn statement(
        &mut self,
        statement: &'p Statement,
        context: Context<'_, 'p>,
    ) -> Result<Option<(&'p Name, Register)>, TooLarge> {
        let spot = statement.spot;
        match &statement.action {
            Action::Let { name, value } => {
                let register = self.store(context.operand(value), context, spot)?;
                self.declare(self.scope, name, Role::Local, register);
                return Ok(Some((name, register)));
            }
            Action::Work(value) => self.emit(Op::Work(context.operand(value)), context, spot)?,
            Action::Probe(probe) => self.emit(Op::Probe(*probe), context, spot)?,
            Action::Suspend => self.emit(Op::Suspend, context, spot)?,
            Action::Block(body) | Action::Object(body) => self.block(body, context, spot)?,
            Action::If { condition, then, otherwise } => {
                self.branch(context.operand(condition), then, otherwise.as_ref(), context, spot)?;
            }
            Action::Loop { count, body } => {
                let outside = self.outside();
                let register = self.store(Operand::Constant(i16::from(*count)), context, spot)?;
                let target = self.routine.new_label();
                self.emit(Op::Label(target), context, spot)?;
                self.nested(body, context, spot)?;
                self.emit(Op::Countdown { register, target }, context, body.close)?;
                self.restore(outside);
            }
            Action::Try { body, finally } => {
                self.nested(body, context, spot)?;
                self.branch(Operand::Constant(1), finally, Some(finally), context, body.close)?;
            }
            Action::Call(call) => self.call(call, context, spot)?,
            Action::Invoke { lambda, arguments } => self.invoke(lambda, arguments, context, spot)?,
            // `Program::structure` leaves none of these.
            Action::Set { .. } | Action::For(_) | Action::While(_) | Action::Switch(_) | Action::Labelled { .. } => {}
            Action::Break | Action::Continue | Action::Goto(_) | Action::Return(_) => {}
        }
        Ok(None)
    }

    fn branch(
        &mut self,
        condition: Operand,
        then: &'p Body,
        otherwise: Option<&'p Body>,
        context: Context<'_, 'p>,
        spot: LineColumn,
    ) -> Result<(), TooLarge> {
        let target = self.routine.new_label();
        self.emit(Op::BranchIfZero { condition, target }, context, spot)?;
        self.nested(then, context, spot)?;
        let Some(otherwise) = otherwise else { return self.emit(Op::Label(target), context, then.close) };
        let end = self.routine.new_label();
        self.emit(Op::Jump(end), context, then.close)?;
        self.emit(Op::Label(target), context, then.close)?;
        self.nested(otherwise, context, then.close)?;
        self.emit(Op::Label(end), context, otherwise.close)
    }

    /// As compilers do, gives the body of a branch or loop a scope only if it declares something.
    fn nested(&mut self, body: &'p Body, context: Context<'_, 'p>, spot: LineColumn) -> Result<(), TooLarge> {
        if body.declared().next().is_some() {
            self.block(body, context, spot)
        } else {
            self.statements(body, Vec::new(), context)
        }
    }

    fn block(&mut self, body: &'p Body, context: Context<'_, 'p>, spot: LineColumn) -> Result<(), TooLarge> {
        let outside = self.outside();
        self.scope =
            self.add_scope(ScopeKind::Block, Name::default(), ScopeOrigin::Block, context.function, spot, body);
        self.statements(body, Vec::new(), context)?;
        self.restore(outside);
        Ok(())
    }

    fn call(&mut self, call: &'p Call, context: Context<'_, 'p>, spot: LineColumn) -> Result<(), TooLarge> {
        let callee = &self.program[call.callee];
        let defaults = callee.parameters.iter().skip(call.arguments.len());
        let defaults = defaults.map(|parameter| Operand::Constant(parameter.default.unwrap_or_default()));
        let arguments = call.arguments.iter().map(|argument| context.operand(argument)).chain(defaults);
        if !callee.is_inline() {
            return self.emit(Op::Call { callee: call.callee, arguments: arguments.collect() }, context, spot);
        }
        let closure = |argument: &'p LambdaArgument| match argument {
            LambdaArgument::Literal(lambda) => Some(Closure { lambda, passed_to: call.callee, context }),
            LambdaArgument::Forward(name) => context.closure(self.program, name),
        };
        let closures: Vec<_> = call.lambdas.iter().map(closure).collect();
        let source = ScopeOrigin::Function(call.callee);
        let frame =
            self.add_scope(ScopeKind::Inline, callee.name.clone(), source, call.callee, callee.spot, &callee.body);
        let inside = Context { function: call.callee, frame, names: None, closures: &closures };
        let parameters = callee.parameters.iter().map(|parameter| &parameter.name);
        self.inline(parameters.zip(arguments).collect(), &callee.body, inside, context, spot)
    }

    fn invoke(
        &mut self,
        name: &Name,
        arguments: &'p [Expr],
        context: Context<'_, 'p>,
        spot: LineColumn,
    ) -> Result<(), TooLarge> {
        let Some(Closure { lambda, passed_to, context: written }) = context.closure(self.program, name) else {
            return self.emit(Op::Work(Operand::Constant(0)), context, spot);
        };
        let kind = ScopeKind::Lambda { lexical_parent: Some(written.frame) };
        let source = ScopeOrigin::Lambda { written_in: written.function, passed_to };
        let frame = self.add_scope(kind, lambda.name.clone(), source, written.function, lambda.spot, &lambda.body);
        let arguments = lambda.parameters.iter().zip(arguments.iter().map(|argument| context.operand(argument)));
        self.inline(arguments.collect(), &lambda.body, Context { frame, ..written }, context, spot)?;
        self.emit(Op::Resume, context, spot)
    }

    /// Stores the arguments and the marker in the caller, then lowers `body` as the frame `inside.frame`.
    fn inline(
        &mut self,
        arguments: Vec<(&'p Name, Operand)>,
        body: &'p Body,
        inside: Context<'_, 'p>,
        caller: Context<'_, 'p>,
        spot: LineColumn,
    ) -> Result<(), TooLarge> {
        let (outside, frame) = (self.outside(), inside.frame);
        self.routine.scopes[frame.index()].call = self.position(caller, spot);
        let mut names = Vec::with_capacity(arguments.len());
        for (name, value) in arguments {
            let register = self.store(value, caller, spot)?;
            self.declare(frame, name, Role::Parameter, register);
            names.push((name, register));
        }
        let marker = self.allocate();
        self.emit(Op::Enter { marker }, caller, spot)?;
        self.scope = frame;
        for binding in &mut self.live[outside.live..] {
            binding.early = false;
        }
        self.declare(frame, &self.routine.scopes[frame.index()].name.clone(), Role::Marker, marker);
        self.statements(body, names, inside)?;
        self.emit(Op::Leave, inside, body.close)?;
        self.restore(outside);
        Ok(())
    }

    fn add_scope(
        &mut self,
        kind: ScopeKind,
        name: Name,
        source: ScopeOrigin,
        written_in: FunctionId,
        spot: LineColumn,
        body: &Body,
    ) -> ScopeId {
        let unseen = OriginId(self.totals.origins.len());
        self.totals.instructions += 1;
        self.routine.scopes.push(CodeScope {
            parent: Some(self.scope),
            kind,
            name,
            call: Position::default(),
            source,
            origin: *self.totals.origins.entry(body).or_insert(unseen),
            file: self.program[written_in].file,
            spot,
            variables: Vec::new(),
            marker: None,
        });
        ScopeId::new(self.routine.scopes.len() - 1)
    }

    fn declare(&mut self, owner: ScopeId, name: &Name, role: Role, register: Register) {
        let variable = VariableId(self.routine.variables.len());
        self.routine.variables.push(CodeVariable { name: name.clone(), role, home: register });
        let scope = &mut self.routine.scopes[owner.index()];
        match role {
            Role::Marker => scope.marker = Some(variable),
            Role::Parameter | Role::Local => scope.variables.push(variable),
        }
        self.live.push(Binding { variable, register: Some(register), early: owner != self.scope });
        self.shared_live = None;
    }

    fn store(&mut self, value: Operand, context: Context<'_, 'p>, spot: LineColumn) -> Result<Register, TooLarge> {
        let register = self.allocate();
        self.emit(Op::Store { register, value }, context, spot)?;
        Ok(register)
    }

    fn allocate(&mut self) -> Register {
        self.next_register += 1;
        self.routine.register_count = self.routine.register_count.max(self.next_register);
        Register(self.next_register - 1)
    }

    fn outside(&self) -> ScopeStart {
        ScopeStart { scope: self.scope, live: self.live.len(), next_register: self.next_register }
    }

    fn restore(&mut self, outside: ScopeStart) {
        self.scope = outside.scope;
        self.next_register = outside.next_register;
        if self.live.len() != outside.live {
            self.live.truncate(outside.live);
            self.shared_live = None;
        }
    }

    fn position(&self, context: Context<'_, 'p>, spot: LineColumn) -> Position {
        self.program.position(self.program[context.function].file, spot)
    }

    fn emit(&mut self, op: Op, context: Context<'_, 'p>, spot: LineColumn) -> Result<(), TooLarge> {
        self.totals.instructions += 1;
        self.totals.bindings += self.live.len();
        if self.totals.instructions > MAX_INSTRUCTIONS || self.totals.bindings > MAX_BINDINGS {
            return Err(TooLarge);
        }
        let live = self.shared_live.get_or_insert_with(|| self.live.as_slice().into()).clone();
        self.routine.instructions.push(Instruction {
            op,
            scope: self.scope,
            position: self.position(context, spot),
            live,
        });
        Ok(())
    }
}

impl<'c, 'p> Context<'c, 'p> {
    fn operand(self, value: &Expr) -> Operand {
        match value {
            Expr::Variable(wanted) => std::iter::successors(self.names, |names| names.outer)
                .flat_map(|names| names.in_block)
                .find(|(name, _)| *name == wanted)
                .map_or(Operand::Constant(0), |&(_, register)| Operand::Register(register)),
            constant => Operand::Constant(constant.as_short()),
        }
    }

    fn closure(self, program: &Program, name: &Name) -> Option<Closure<'c, 'p>> {
        let index = program[self.function].lambda_parameters.iter().position(|parameter| parameter.name == *name)?;
        *self.closures.get(index)?
    }
}
