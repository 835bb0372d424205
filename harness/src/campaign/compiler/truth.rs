//! Makes the true stop at a visit, from what the interpreter noted there and where the printer put each call.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::judge::{Allowances, JudgeContext, OtherStacks};
use crate::language::{Callable, DeclaredVariable, Platform, Site, SiteMap, TrueFrame, VariableKind};
use crate::model::{Encoding, Field, FrameKind, Name, Position, StructType, ValueType};
use crate::program::{self, Int, IntType, Pointee, Type, Visit};
use crate::stop::{CallEnd, NoValue, PointerTarget, Role, Stop, StopFrame, StopVariable, Value};

/// Tells one true frame from another, but for its values. The callables are those of one [`SiteMap`].
type FrameKey = (*const Callable, Option<usize>, Option<*const Callable>);

/// The true stops of one program.
pub struct TrueStops<'a> {
    pub map: &'a SiteMap,
    platform: Platform,
    pointer_bytes: Option<u64>,
    functions: Vec<Option<Name>>,
    frames: RefCell<FxHashMap<FrameKey, StopFrame>>,
    other_stacks: OnceCell<OtherStacks>,
}

impl<'a> TrueStops<'a> {
    pub fn new(map: &'a SiteMap, platform: Platform, pointer_bytes: Option<u64>) -> Self {
        let functions = map.callables().iter().map(|callable| callable.name.clone()).collect();
        Self { map, platform, pointer_bytes, functions, frames: RefCell::default(), other_stacks: OnceCell::new() }
    }

    /// Calls `judge` with what the judge may know of the program. `merged` is as in [`JudgeContext`].
    pub fn with_context<T>(
        &self,
        allowances: Allowances,
        merged: &[usize],
        judge: impl FnOnce(&JudgeContext<'_>) -> T,
    ) -> T {
        let other_stacks = &|| self.other_stacks.get_or_init(|| self.every_stack());
        judge(&JudgeContext { allowances, functions: &self.functions, merged, other_stacks })
    }

    fn every_stack(&self) -> OtherStacks {
        let mut all = OtherStacks::default();
        for stack in self.map.everything().at_sites() {
            let is_at_probe = stack[0].site.and_then(Site::probe).is_some();
            (if is_at_probe { &mut all.at_probes } else { &mut all.at_calls }).push(self.without_values(&stack));
        }
        all
    }

    pub fn stack_at(&self, visit: &Visit) -> Vec<TrueFrame<'a>> {
        visit.frames.iter().map(|frame| self.map.frame_at(frame.statement)).collect()
    }

    /// A frame's own variables that are set have values that were not read.
    pub fn without_values(&self, stack: &[TrueFrame<'_>]) -> Stop {
        let mut frames = Vec::with_capacity(stack.len());
        for (depth, &frame) in stack.iter().enumerate() {
            let object = stack[depth + 1..].iter().map(|outer| outer.callable).find(|outer| outer.is_of_object());
            let key = (frame.callable as _, frame.site.map(|site| site.number), object.map(std::ptr::from_ref));
            frames.push(self.frames.borrow_mut().entry(key).or_insert_with(|| self.frame(frame, object)).clone());
        }
        Stop { frames, ..Stop::default() }
    }

    pub fn with_values(&self, visit: &Visit) -> Stop {
        let mut stop = self.without_values(&self.stack_at(visit));
        for (frame, running) in stop.frames.iter_mut().zip(&visit.frames) {
            let variables = Arc::make_mut(&mut frame.variables);
            for (variable, value) in &running.variables {
                let name = self.map.printed_name(variable.declaration);
                if let Some(entry) = variables.iter_mut().find(|entry| Some(&entry.name) == name) {
                    entry.value = self.value(value, visit);
                }
            }
        }
        stop
    }

    /// `object` is the method of the nearest object around it on the stack.
    fn frame(&self, TrueFrame { callable, site }: TrueFrame<'_>, object: Option<&Callable>) -> StopFrame {
        let mut variables = Vec::new();
        for declared in &callable.variables {
            let role = match declared.kind {
                _ if self.platform == Platform::Jvm => Role::Variable,
                VariableKind::Parameter => Role::Parameter,
                VariableKind::Local | VariableKind::BlockLocal => Role::Local,
            };
            let cause = match site {
                Some(site) if !self.map.is_in_block_of(&declared.name, site) => NoValue::OutOfScope,
                Some(site) if !site.in_scope.contains(&declared.name) => NoValue::NotSet,
                _ => NoValue::NotRead,
            };
            variables.push(self.variable(declared, role, cause));
        }
        // A lambda may list what it captures, wherever that is.
        for declared in self.map.lexical_chain(callable).skip(1).flat_map(|outer| &outer.variables) {
            variables.push(self.variable(declared, Role::Captured, NoValue::NotSet));
        }
        // Kotlin's tables cannot say that a lambda was written outside the object that it is inlined into.
        for declared in object.iter().flat_map(|object| &object.variables) {
            if variables.iter().all(|listed| listed.name != declared.name) {
                variables.push(self.variable(declared, Role::Captured, NoValue::OutOfScope));
            }
        }
        let (line, column) = site.map(|site| (site.start.line, site.start.column)).unzip();
        let kind = if callable.name.is_some() { FrameKind::Function } else { FrameKind::Lambda };
        let end =
            |site: &Site| CallEnd { line: site.end.line, column: site.end.column, may_be_given: site.may_stand_at_end };
        StopFrame {
            call_end: site.map(end),
            first_line: Some(callable.line),
            variables: variables.into(),
            ..StopFrame::new(kind, callable.name.clone(), Position { file: Some(callable.file.clone()), line, column })
        }
    }

    fn variable(&self, declared: &DeclaredVariable, role: Role, cause: NoValue) -> StopVariable {
        let ty = match &declared.ty {
            Type::Int(int) => self.integer_type(*int),
            Type::Pointer(int) => Arc::new(ValueType::Pointer {
                is_reference: false,
                bytes: self.pointer_bytes,
                target: self.integer_type(*int),
            }),
            Type::Struct(fields) => {
                let field = |(index, &int)| Field {
                    name: field_name(index),
                    ty: self.integer_type(int),
                    first_bit: None,
                    bits: None,
                };
                let (name, fields) = (declared.struct_name.clone(), fields.iter().enumerate().map(field).collect());
                Arc::new(ValueType::Struct(StructType { name, is_union: false, bytes: None, fields }))
            }
        };
        StopVariable::new(declared.name.clone(), role, Some(ty), Value::Absent(cause))
    }

    /// The JVM has no unsigned types, and shows their bits as signed.
    fn as_stored(&self, ty: IntType) -> IntType {
        IntType { is_signed: ty.is_signed || self.platform == Platform::Jvm, ..ty }
    }

    fn integer_type(&self, ty: IntType) -> Arc<ValueType> {
        let encoding = if self.as_stored(ty).is_signed { Encoding::Signed } else { Encoding::Unsigned };
        Arc::new(ValueType::Base { encoding, bytes: u64::from(ty.bits / 8) })
    }

    fn value(&self, value: &program::Value, visit: &Visit) -> Value {
        let integer = |int: &Int| Value::Integer(self.as_stored(int.ty).wrap(int.value()).value());
        match value {
            program::Value::Int(int) => integer(int),
            program::Value::Struct(fields) => Value::Parts(fields.iter().map(integer).collect()),
            program::Value::Pointer(Pointee { variable, field }, pointee) => {
                let (frame, name) =
                    (visit.frames.len() - 1 - variable.level, self.map.printed_name(variable.declaration));
                let (name, fields) =
                    (name.cloned().unwrap_or_default(), field.iter().copied().map(field_name).collect());
                Value::Pointer(PointerTarget::Variable { frame, name, fields }, Box::new(integer(pointee)))
            }
        }
    }
}

fn field_name(index: usize) -> Name {
    format!("f{index}").into()
}
