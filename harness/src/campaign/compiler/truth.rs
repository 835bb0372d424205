//! Makes the true stop at a visit, from what the interpreter noted there and where the printer put each call.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::true_types::TrueTypes;
use crate::judge::{Allowances, JudgeContext, OtherStacks};
use crate::language::{Callable, DeclaredVariable, Language, Platform, Site, SiteMap, TrueFrame, VariableKind};
use crate::model::{FrameKind, Name, Position};
use crate::program::{self, Pointee, Type, Visit};
use crate::stop::{CallEnd, NoValue, PointerTarget, Role, Stop, StopFrame, StopVariable, Value};

/// Tells one true frame from another, but for its values. The callables are those of one [`SiteMap`].
type FrameKey = (*const Callable, Option<usize>, Option<*const Callable>);

/// A frame with the declarations of its variables.
type DeclaredFrame<'a> = (StopFrame, Rc<[&'a DeclaredVariable]>);

/// The true stops of one program.
pub struct TrueStops<'a> {
    pub map: &'a SiteMap,
    platform: Platform,
    types: TrueTypes<'a>,
    /// By their names.
    declared: FxHashMap<&'a Name, &'a DeclaredVariable>,
    functions: Vec<Option<Name>>,
    frames: RefCell<FxHashMap<FrameKey, DeclaredFrame<'a>>>,
    other_stacks: OnceCell<OtherStacks>,
}

impl<'a> TrueStops<'a> {
    pub fn new(map: &'a SiteMap, language: &dyn Language, pointer_bytes: Option<u64>) -> Self {
        let (platform, types) = (language.platform(), TrueTypes::new(&map.types, language, pointer_bytes));
        let declared = map
            .callables()
            .iter()
            .flat_map(|callable| &callable.variables)
            .map(|declared| (&declared.name, declared))
            .collect();
        let functions = map.callables().iter().map(|callable| callable.name.clone()).collect();
        Self { map, platform, types, declared, functions, frames: RefCell::default(), other_stacks: OnceCell::new() }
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
    pub fn without_values(&self, stack: &[TrueFrame<'a>]) -> Stop {
        Stop { frames: (0..stack.len()).map(|depth| self.cached_frame(&stack[depth..]).0).collect(), ..Stop::default() }
    }

    pub fn with_values(&self, visit: &Visit) -> Stop {
        let (stack, mut frames) = (self.stack_at(visit), Vec::new());
        for (depth, running) in visit.frames.iter().enumerate() {
            let (mut frame, declarations) = self.cached_frame(&stack[depth..]);
            let variables = Arc::make_mut(&mut frame.variables);
            for (variable, value) in &running.variables {
                let name = self.map.printed_name(variable.declaration);
                if let Some(index) = declarations.iter().position(|declared| Some(&declared.name) == name) {
                    variables[index].value = self.value(value, &declarations[index].ty, visit);
                }
            }
            frames.push(frame);
        }
        Stop { frames, ..Stop::default() }
    }

    fn value(&self, value: &program::Value, ty: &Type, visit: &Visit) -> Value {
        let (program::Value::Pointer(Pointee { variable, path }, pointee), Some(ty)) = (value, ty.pointee()) else {
            return self.types.value(value, ty);
        };
        let name = self.map.printed_name(variable.declaration).map(|name| self.declared[name].spelling.clone());
        let (frame, name) = (visit.frames.len() - 1 - variable.level, name.unwrap_or_default());
        Value::Pointer(
            PointerTarget::Variable { frame, name, path: path.clone() },
            Box::new(self.types.value(pointee, ty)),
        )
    }

    /// The stack's innermost frame.
    fn cached_frame(&self, stack: &[TrueFrame<'a>]) -> (StopFrame, Rc<[&'a DeclaredVariable]>) {
        let object = stack[1..].iter().map(|outer| outer.callable).find(|outer| outer.is_of_object());
        let key = (stack[0].callable as _, stack[0].site.map(|site| site.number), object.map(std::ptr::from_ref));
        let make = || {
            let (declarations, variables): (Vec<_>, _) = self.variables(stack[0], object).into_iter().unzip();
            (Self::frame(stack[0], variables), declarations.into())
        };
        self.frames.borrow_mut().entry(key).or_insert_with(make).clone()
    }

    /// `object` is the method of the nearest object around the frame on the stack.
    fn variables(
        &self,
        TrueFrame { callable, site }: TrueFrame<'a>,
        object: Option<&'a Callable>,
    ) -> Vec<(&'a DeclaredVariable, StopVariable)> {
        let is_hidden = |declared: &DeclaredVariable, in_scope: &[Name]| {
            let mut later = in_scope.iter().skip_while(|name| **name != declared.name).skip(1);
            later.any(|name| self.declared.get(name).is_some_and(|other| other.spelling == declared.spelling))
        };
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
            let is_hidden = site.is_some_and(|site| is_hidden(declared, &site.in_scope));
            variables.push((
                declared,
                StopVariable { line: declared.line, is_hidden, ..self.variable(declared, role, cause) },
            ));
        }
        // A lambda may list what it captures, wherever that is. A name means the variable that its source sees, if there is one.
        let mut around: Vec<_> = self.map.lexical_chain(callable).skip(1).flat_map(|outer| &outer.variables).collect();
        around.retain(|declared| !is_hidden(declared, &callable.sees));
        around.sort_by_key(|declared| !callable.sees.contains(&declared.name));
        let captured = around.into_iter().map(|declared| (declared, NoValue::NotSet));
        // Kotlin's tables cannot say that a lambda was written outside the object that it is inlined into.
        let of_object =
            object.iter().flat_map(|object| &object.variables).map(|declared| (declared, NoValue::OutOfScope));
        for (declared, cause) in captured.chain(of_object) {
            if variables.iter().all(|(listed, _)| listed.spelling != declared.spelling) {
                variables.push((declared, self.variable(declared, Role::Captured, cause)));
            }
        }
        variables
    }

    fn frame(TrueFrame { callable, site }: TrueFrame<'_>, variables: Vec<StopVariable>) -> StopFrame {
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
        StopVariable::new(declared.spelling.clone(), role, Some(self.types.of(&declared.ty)), Value::Absent(cause))
    }
}
