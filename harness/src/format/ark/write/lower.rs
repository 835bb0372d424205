//! Lowers modules, functions and scopes as es2abc does. Nothing is inlined: each function and each
//! lambda is a method, and a variable that another method uses lives in an environment.

use super::assembler::{Assembler, SCRATCH, operand};
use super::builder::{MethodBuilder, VariableRef};
use super::dialect::ResolvedDialect;
use super::live::{LiveVariable, VariablePlace, check_name, named};
use super::pause::Pause;
use super::resolve::{NameOccurrence, Resolution};
use super::unit::{Entity, Method, Module, Unit};
use crate::format::Inexpressible;
use crate::format::ark::names::{self, THIS, TOP_LEVEL};
use crate::format::ark::opcodes::op;
use crate::model::{Name, Pc, Place, ScopeTree, Storage};
use crate::program::{Body, FileId, FunctionDef, Lambda, LineColumn, ProbeSite, Program};

/// Every method is given the function, `new.target` and `this` before its own arguments.
const FIXED_ARGUMENTS: u16 = 3;
const THIS_REGISTER: u16 = 2;
/// Each method lists all the variables of its module and of the environments around it, so the
/// truth grows with the square of the program. This also keeps environments within `MAX_DEPTH`.
const MAX_LOCATIONS: usize = 1 << 20;

pub struct Lowered {
    pub unit: Unit,
    pub truth: ScopeTree,
    pub probes: Vec<ProbeSite>,
    /// Where the view's round trip stops.
    pub pause: Option<Pause>,
}

/// A function, a lambda or a module's top level.
struct MethodHead<'p> {
    name: &'p Name,
    is_arrow: bool,
    receiver: Option<&'p Name>,
    parameters: Vec<&'p Name>,
}

pub struct Lowerer<'p> {
    pub program: &'p Program,
    pub resolution: &'p Resolution,
    pub style: ResolvedDialect,
    pub file: FileId,
    pub module_variables: Vec<Name>,
    pub output: Lowered,
    pub live: Vec<LiveVariable>,
    /// Where the current method's own variables start in `live`.
    pub method_start: usize,
    /// The names of each current environment, outermost first.
    pub environments: Vec<Vec<Name>>,
    /// The open variables that are in registers, each with its register and its first pc.
    pub in_registers: Vec<(VariableRef, u16, u32)>,
    /// The scope part of the names of methods that are defined here.
    name_prefix: String,
    /// How many more locations the truth may get.
    allowance: usize,
    this: Name,
}

pub fn lower(program: &Program, style: ResolvedDialect) -> Result<Lowered, Inexpressible> {
    let resolution = &Resolution::of(program);
    if usize::from(SCRATCH) + 2 + resolution.most_arguments > u8::MAX.into() {
        return Err(Inexpressible("more than 250 parameters"));
    }
    let mut lowerer = Lowerer {
        program,
        resolution,
        style,
        file: FileId(0),
        module_variables: Vec::new(),
        output: Lowered { unit: Unit::default(), truth: ScopeTree::default(), probes: Vec::new(), pause: None },
        live: Vec::new(),
        method_start: 0,
        environments: Vec::new(),
        in_registers: Vec::new(),
        name_prefix: String::new(),
        allowance: MAX_LOCATIONS,
        this: THIS.into(),
    };
    (0..program.files.len()).try_for_each(|file| lowerer.module(FileId(file)))?;
    Ok(lowerer.output)
}

impl<'p> Lowerer<'p> {
    fn module(&mut self, file: FileId) -> Result<(), Inexpressible> {
        let module = Module::of(self.program, self.resolution, file, self.style.imports);
        operand(module.requests.len())?;
        if names::module_path(&module.name) != module.name.as_str() {
            return Err(Inexpressible("a file's name would read as an encoded one"));
        }
        (self.file, self.module_variables) = (file, module.variables());
        let Unit { modules, regions, .. } = &mut self.output.unit;
        modules.push(module);
        if regions.is_empty() || self.style.has_region_per_module {
            regions.push(Vec::new());
        }
        let functions: Vec<&FunctionDef> =
            self.program.functions.iter().filter(|function| function.file == file).collect();
        let private = functions.iter().map(|function| &function.name).filter(|name| self.export_index(name).is_none());
        let signature = MethodHead { name: &TOP_LEVEL.into(), is_arrow: false, receiver: None, parameters: Vec::new() };
        let lower_body = |this: &mut Self, builder: &mut MethodBuilder| {
            functions.iter().try_for_each(|function| this.define_function(builder, function))?;
            Ok(functions.last().map_or_else(LineColumn::default, |last| last.body.close))
        };
        self.method(&signature, private.collect(), lower_body).map(drop)
    }

    pub fn current_module(&self) -> &Module {
        &self.output.unit.modules[self.file.0]
    }

    pub fn export_index(&self, function: &Name) -> Option<usize> {
        self.current_module().exports.iter().position(|name| name == function)
    }

    fn define_function(&mut self, builder: &mut MethodBuilder, function: &'p FunctionDef) -> Result<(), Inexpressible> {
        let mut parameters = function.parameters.iter().map(|parameter| &parameter.name);
        let receiver = if function.method { parameters.next() } else { None };
        let parameters = parameters.chain(function.lambda_parameters.iter().map(|lambda| &lambda.name)).collect();
        self.move_to(builder, function.spot);
        self.define(
            builder,
            &MethodHead { name: &function.name, is_arrow: false, receiver, parameters },
            &function.body,
        )?;
        match self.export_index(&function.name) {
            Some(index) => builder.asm.emit(op::STORE_EXPORT, &operand(index)?.to_le_bytes()),
            None => self.store(builder, NameOccurrence::of(&function.name))?,
        }
        Ok(())
    }

    pub fn define_lambda(&mut self, builder: &mut MethodBuilder, lambda: &'p Lambda) -> Result<(), Inexpressible> {
        let parameters = lambda.parameters.iter().collect();
        self.move_to(builder, lambda.spot);
        self.define(
            builder,
            &MethodHead { name: &lambda.name, is_arrow: true, receiver: None, parameters },
            &lambda.body,
        )
    }

    /// Lowers a function or a lambda, and leaves a closure of it in the accumulator.
    fn define(
        &mut self,
        builder: &mut MethodBuilder,
        signature: &MethodHead<'_>,
        body: &'p Body,
    ) -> Result<(), Inexpressible> {
        check_name(signature.name)?;
        let outer_length = self.name_prefix.len();
        self.name_prefix += if signature.receiver.is_some() { ">" } else { "*" };
        let stored_name = match (self.style.has_scoped_names(), signature.is_arrow) {
            (true, _) => ["#", &self.name_prefix, "#", signature.name].concat(),
            (false, true) => format!("#{}#{}", self.output.unit.methods.len(), signature.name.as_str()),
            (false, false) => signature.name.as_str().into(),
        };
        if signature.name.contains('#') || names::source_name(&stored_name) != signature.name.as_str() {
            return Err(Inexpressible("a function's name would read as an encoded one"));
        }
        self.name_prefix += signature.name;
        let lower_body = |this: &mut Self, inner: &mut MethodBuilder| this.statements(inner, body).map(|()| body.close);
        let index = self.method(signature, self.hoisted(body), lower_body)?;
        self.name_prefix.truncate(outer_length);
        self.output.unit.methods[index].stored_name = stored_name;
        builder.asm.define_function(self.entity(Entity::Method(index))?, signature.parameters.len() as u8);
        Ok(())
    }

    /// The variables that are in scope from the start of `body`.
    pub fn hoisted(&self, body: &'p Body) -> Vec<&'p Name> {
        if self.style.hoists { body.declared().collect() } else { Vec::new() }
    }

    /// `lower_body` says where the method returns. The result is the method's index.
    fn method(
        &mut self,
        signature: &MethodHead<'_>,
        hoisted: Vec<&Name>,
        lower_body: impl FnOnce(&mut Self, &mut MethodBuilder) -> Result<LineColumn, Inexpressible>,
    ) -> Result<usize, Inexpressible> {
        self.count_locations(self.module_variables.len())?;
        let asm = Assembler::new(self.program.position(self.file, LineColumn::default()), self.style.is_wide);
        // The scratch registers hold a call's receiver and arguments too.
        let reserved = SCRATCH + 2 + self.resolution.most_arguments as u16;
        let mut finished = MethodBuilder::new(signature.name.clone(), asm, reserved);
        let builder = &mut finished;
        builder.truth.container = Some(self.current_module().name.clone());
        let of_module: Vec<_> = self.module_variables.iter().map(|name| builder.add(name, Storage::Module)).collect();
        for names in &self.environments {
            builder.enter_environment(names);
        }
        let outside = self.outside(builder);
        let outer_start = std::mem::replace(&mut self.method_start, self.live.len());

        let argument_operands = self.prologue(builder, signature, hoisted)?;
        let body_start = builder.asm.pc();
        for (_, _, start) in &mut self.in_registers[outside.in_registers..] {
            *start = body_start;
        }
        let close = lower_body(self, builder)?;
        self.move_to(builder, close);
        self.consider_pause(builder, false);
        builder.asm.emit(op::RETURN_UNDEFINED, &[]);

        // Returning drops the method's environments, so they are not popped.
        self.environments.truncate(outside.environments);
        self.restore(builder, &outside);
        self.method_start = outer_start;
        for variable in of_module {
            builder.locate(variable, Place::Static, 0);
        }
        builder.finish();
        // The arguments lie behind the registers, whose number is known only now.
        for (argument, &at) in argument_operands.iter().enumerate() {
            let register = operand(usize::from(builder.register_count) + argument)?;
            builder.asm.code[at..at + 2].copy_from_slice(&register.to_le_bytes());
        }
        self.output.unit.methods.push(Method {
            module: self.file.0,
            stored_name: signature.name.as_str().into(),
            is_arrow: signature.is_arrow,
            registers: finished.register_count.into(),
            arguments: argument_operands.len() as u32,
            code: finished.asm.code,
            tries: finished.tries,
            body_start,
        });
        self.output.truth.functions.push(finished.truth);
        Ok(self.output.unit.methods.len() - 1)
    }

    /// Declares the method's variables and copies its arguments to them. Returns where in the code
    /// the register of each argument belongs.
    fn prologue(
        &mut self,
        builder: &mut MethodBuilder,
        signature: &MethodHead<'_>,
        hoisted: Vec<&Name>,
    ) -> Result<Vec<usize>, Inexpressible> {
        let mut argument_operands = Vec::with_capacity(usize::from(FIXED_ARGUMENTS) + signature.parameters.len());
        let mut receive = |builder: &mut MethodBuilder, register: u16| {
            builder.asm.emit_words(op::MOVE_16, register, 0);
            argument_operands.push(builder.asm.code.len() - 2);
        };
        for register in 0..FIXED_ARGUMENTS {
            receive(builder, register);
        }
        let mut declared = named(signature.parameters.iter().copied().chain(hoisted))?;
        let receiver = NameOccurrence::of(signature.receiver.unwrap_or(signature.name));
        let is_this_captured = signature.receiver.is_some() && self.resolution.is_captured(receiver);
        if is_this_captured {
            declared.insert(0, (receiver, self.this.clone()));
        } else if !signature.is_arrow {
            // Without a receiver, nothing in the source refers to it.
            let declaration = NameOccurrence::of(signature.receiver.unwrap_or(&self.this));
            self.open_local(builder, declaration, self.this.clone(), THIS_REGISTER);
        }
        self.declare(builder, declared)?;
        if is_this_captured {
            builder.asm.load(THIS_REGISTER);
            self.store(builder, receiver)?;
        }
        for parameter in &signature.parameters {
            receive(builder, SCRATCH);
            builder.asm.load(SCRATCH);
            self.store(builder, NameOccurrence::of(parameter))?;
        }
        Ok(argument_operands)
    }

    /// Counts one location for each captured variable in scope, and `more`.
    pub fn count_locations(&mut self, more: usize) -> Result<(), Inexpressible> {
        let left = self.allowance.checked_sub(more + self.environments.iter().map(Vec::len).sum::<usize>());
        self.allowance =
            left.ok_or(Inexpressible("over a million closure and module variables, summed over methods"))?;
        Ok(())
    }

    /// Keeps this pc for the round trip of the view, if it shows more than any so far.
    pub fn consider_pause(&mut self, builder: &MethodBuilder, is_probe: bool) {
        let interest = (self.environments.len(), is_probe, self.live.len() - self.method_start);
        if self.output.pause.as_ref().is_some_and(|best| best.interest >= interest) {
            return;
        }
        let is_reachable = |&(index, live): &(usize, &LiveVariable)| {
            index >= self.method_start || matches!(live.home, VariablePlace::Slot { .. })
        };
        self.output.pause = Some(Pause {
            interest,
            function: builder.truth.name().clone(),
            module: self.current_module().name.clone(),
            pc: Pc(builder.asm.pc().into()),
            position: builder.asm.position.clone(),
            variables: self.live.iter().enumerate().filter(is_reachable).map(|(_, live)| live.clone()).collect(),
            environments: self.environments.len(),
            module_variables: self.module_variables.clone(),
        });
    }

    pub fn move_to(&self, builder: &mut MethodBuilder, spot: LineColumn) {
        builder.asm.position = self.program.position(self.file, spot);
    }

    pub fn entity(&mut self, entity: Entity) -> Result<u16, Inexpressible> {
        let table = self.output.unit.regions.last_mut().expect("a module has been begun");
        table.push(entity);
        operand(table.len() - 1)
    }
}
