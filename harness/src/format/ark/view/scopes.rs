//! Builds a frame's scope chain by the debugger's rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::snapshot::{Snapshot, ValuePlace};
use super::value::{Object, ObjectKind, Value};
use crate::format::ark::names::{FUNCTION_OBJECT, THIS, is_hidden};
use crate::format::ark::read::{Environment, FrameLayout};
use crate::model::{Name, Position};

/// Where the view puts captured variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Closures {
    /// In the local scope, unless a local or an inner environment has the name.
    #[default]
    Merged,
    /// In the local scope, but only those of the innermost environment, which replace locals of the same name.
    Innermost,
    /// In one scope for each environment.
    Separate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScopeType {
    Local,
    Closure,
    Module,
    Global,
}

impl ScopeType {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Closure => "closure",
            Self::Module => "module",
            Self::Global => "global",
        }
    }
}

pub struct Binding {
    pub name: Name,
    pub home: ValuePlace,
    pub value: Value,
}

pub struct ViewScope {
    pub scope_type: ScopeType,
    pub bindings: Vec<Binding>,
    positions: FxHashMap<Name, usize>,
}

impl ViewScope {
    fn new(scope_type: ScopeType, bindings: impl IntoIterator<Item = Binding>) -> Self {
        let mut scope = Self { scope_type, bindings: Vec::new(), positions: FxHashMap::default() };
        for binding in bindings {
            scope.define(binding);
        }
        scope
    }

    /// As in a JavaScript object, a name that is defined again keeps its place.
    fn define(&mut self, binding: Binding) {
        let position = *self.positions.entry(binding.name.clone()).or_insert(self.bindings.len());
        match self.bindings.get_mut(position) {
            Some(earlier) => *earlier = binding,
            None => self.bindings.push(binding),
        }
    }
}

pub struct This {
    pub binding: Binding,
    /// How many scopes get their object ids before it does.
    pub scopes_before: usize,
}

/// A paused frame as the debugger presents it.
pub struct ScopeChain<'a> {
    pub(super) function: Name,
    pub(super) position: Position,
    pub(super) this: Option<This>,
    pub(super) scopes: Vec<ViewScope>,
    pub(super) snapshot: Option<&'a Snapshot>,
}

impl<'a> ScopeChain<'a> {
    pub fn new(frame: &FrameLayout<'_>, closures: Closures, snapshot: Option<&'a Snapshot>) -> Self {
        let (function, position) = (frame.function.clone(), frame.position.clone());
        let mut chain = Self { function, position, this: None, scopes: Vec::new(), snapshot };
        chain.add_locals(frame);
        for (level, environment) in frame.environments.iter().enumerate() {
            chain.add_environment(level, environment, closures);
        }
        if let Some(names) = frame.module {
            let module =
                ViewScope::new(ScopeType::Module, names.iter().map(|name| chain.bind(name, ValuePlace::Table)));
            chain.scopes.push(module);
        }
        let globals = snapshot.into_iter().flat_map(Snapshot::globals);
        let bind = |(name, value): &(Name, Value)| Binding {
            name: name.clone(),
            home: ValuePlace::Table,
            value: chain.resolve(value).clone(),
        };
        let global = ViewScope::new(ScopeType::Global, globals.map(bind));
        chain.scopes.push(global);
        chain
    }

    pub(super) fn resolve<'v>(&'v self, value: &'v Value) -> &'v Value {
        self.snapshot.map_or(value, |snapshot| snapshot.resolve(value))
    }

    fn bind(&self, name: &Name, home: ValuePlace) -> Binding {
        let value = self.snapshot.map_or(Value::Unknown, |snapshot| snapshot.value(name, home));
        Binding { name: name.clone(), home, value }
    }

    fn add_locals(&mut self, frame: &FrameLayout<'_>) {
        let mut local = ViewScope::new(ScopeType::Local, []);
        for &(name, register) in frame.locals.iter().filter(|(name, _)| !is_hidden(name)) {
            let binding = self.bind(name, ValuePlace::Register(register));
            match name.as_str() {
                THIS => self.this = Some(This { binding, scopes_before: 1 }),
                FUNCTION_OBJECT => {
                    if let Some(name) = self.runtime_name(&binding.value) {
                        local.define(Binding { name, ..binding });
                    }
                }
                _ => local.define(binding),
            }
        }
        self.scopes.push(local);
    }

    /// The name under which the running function is listed, if it is.
    fn runtime_name(&self, function: &Value) -> Option<Name> {
        match function {
            Value::Unknown => Some(self.function.clone()).filter(|name| !name.is_empty()),
            Value::Object(object) => match &**object {
                Object { kind: ObjectKind::Function(name), .. } => Some(name.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    fn add_environment(&mut self, level: usize, environment: &Environment, closures: Closures) {
        let mut captured = Vec::new();
        let mut seen = FxHashSet::default();
        for &(ref name, slot) in environment.names.iter().filter(|(name, _)| !is_hidden(name)) {
            let mut binding = self.bind(name, ValuePlace::Slot { level, slot });
            if !seen.insert(name) && closures != Closures::Innermost {
                binding.name = format!("{}${slot}", name.as_str()).into();
            }
            if name.as_str() == THIS && self.this.is_none() {
                self.this = Some(This { binding, scopes_before: self.scopes.len() });
            } else if name.as_str() != THIS || closures == Closures::Separate {
                captured.push(binding);
            }
        }
        let local = &mut self.scopes[0];
        match closures {
            Closures::Merged => {
                captured.retain(|binding| !local.positions.contains_key(&binding.name));
                for binding in captured {
                    local.define(binding);
                }
            }
            Closures::Innermost if level == 0 => {
                for binding in captured {
                    local.define(binding);
                }
            }
            Closures::Separate if !captured.is_empty() => {
                self.scopes.push(ViewScope::new(ScopeType::Closure, captured))
            }
            Closures::Innermost | Closures::Separate => {}
        }
    }
}
