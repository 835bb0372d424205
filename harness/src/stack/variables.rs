//! Compares the variables of two frames, in whatever order they are listed.

use std::collections::BTreeMap;

use super::difference::{DifferenceKind, Note, OrNone};
use super::frame::ComparedVariable;
use super::leeway::Leeway;
use crate::model::{Name, State, Storage};

/// What a frame's variables may differ in.
#[derive(Clone, Copy, Debug)]
pub struct VariableTolerance {
    pub detail: VariableDetail,
    /// Shadowed variables may be listed too. One of a name's entries must then be right.
    pub allows_shadowed: bool,
    /// For local, closure or module.
    pub scope: Leeway,
    /// A frame that gives one variable's scope must give every one's.
    pub needs_all_scopes_or_none: bool,
}

/// How much is compared. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum VariableDetail {
    Nothing,
    /// The names that the frame declares itself.
    DeclaredNames,
    /// All that it shows, with their states, values and scopes, and which are parameters.
    Shown,
    /// Also where each lies, and which frame declares it.
    Places,
}

type Namesakes<'v> = BTreeMap<&'v Name, Vec<&'v ComparedVariable>>;

impl VariableTolerance {
    /// Every fact counts.
    pub const NONE: Self = Self {
        detail: VariableDetail::Places,
        allows_shadowed: false,
        scope: Leeway::None,
        needs_all_scopes_or_none: false,
    };

    pub(super) fn compare(&self, expected: &[ComparedVariable], found: &[ComparedVariable], note: &mut Note<'_>) {
        let (expected_by_name, found_by_name) = (self.by_name(expected), self.by_name(found));
        let is_extra = |variable: &&ComparedVariable| match expected_by_name.get(&variable.name) {
            Some(namesakes) => !self.allows_shadowed && found_by_name[&variable.name].len() > namesakes.len(),
            None => true,
        };
        if let Some(ComparedVariable { name, .. }) = self.counted(found).find(is_extra) {
            note(DifferenceKind::VariableNotInScope, format_args!("has no {name} in scope, and the tool lists one"));
        }
        let must_give_scopes = self.needs_all_scopes_or_none && found.iter().any(|found| found.storage.is_some());
        for variable @ ComparedVariable { name, .. } in self.counted(expected) {
            let namesakes = found_by_name.get(name).map_or(&[][..], Vec::as_slice);
            if namesakes.len() < expected_by_name[name].len() {
                let what = format_args!("has {name} in scope, and the tool does not list it");
                note(DifferenceKind::MissingVariable, what);
            } else if self.detail >= VariableDetail::Shown && compare_values(variable, namesakes, note) {
                self.compare_scopes(variable, namesakes, must_give_scopes, note);
                compare_roles(variable, namesakes, note);
                if self.detail >= VariableDetail::Places {
                    compare_places(variable, namesakes, note);
                }
            }
        }
    }

    fn counted<'v>(&self, variables: &'v [ComparedVariable]) -> impl Iterator<Item = &'v ComparedVariable> {
        variables.iter().filter(|variable| match self.detail {
            VariableDetail::Nothing => false,
            VariableDetail::DeclaredNames => !variable.is_inherited,
            VariableDetail::Shown | VariableDetail::Places => true,
        })
    }

    fn by_name<'v>(&self, variables: &'v [ComparedVariable]) -> Namesakes<'v> {
        let mut namesakes = Namesakes::new();
        for variable in self.counted(variables) {
            namesakes.entry(&variable.name).or_default().push(variable);
        }
        namesakes
    }

    fn compare_scopes(
        &self,
        expected: &ComparedVariable,
        namesakes: &[&ComparedVariable],
        must_give_scope: bool,
        note: &mut Note<'_>,
    ) {
        let is_right = |found: &&ComparedVariable| {
            let is_withheld = must_give_scope && expected.storage.is_some() && found.storage.is_none();
            !is_withheld && self.scope.allows(expected.storage, found.storage)
        };
        if !namesakes.iter().any(is_right) {
            let (name, scope) = (&expected.name, expected.storage.map(Storage::keyword));
            let told = namesakes.iter().find_map(|found| found.storage).map(Storage::keyword);
            let (scope, told) = (OrNone(&scope), OrNone(&told));
            note(
                DifferenceKind::WrongScope,
                format_args!("has {name} in the scope {scope}, and the tool gives {told}"),
            );
        }
    }
}

/// Gives whether one of `namesakes` has the right state and value.
fn compare_values(expected: &ComparedVariable, namesakes: &[&ComparedVariable], note: &mut Note<'_>) -> bool {
    let ComparedVariable { name, state, value, .. } = expected;
    if namesakes.iter().any(|found| found.state == *state && found.value == *value) {
        return true;
    }
    match (namesakes.iter().find(|found| found.state == *state), state) {
        (Some(found), _) => {
            let (value, told) = (OrNone(value), OrNone(&found.value));
            note(DifferenceKind::WrongValue, format_args!("has {name} = {value}, and the tool gives {told}"));
        }
        (None, State::Available) => {
            note(DifferenceKind::WrongState, format_args!("has a value for {name}, and the tool has none"));
        }
        (None, State::OptimizedOut) => {
            note(DifferenceKind::WrongState, format_args!("has {name} optimized out, and the tool has a value"));
        }
    }
    false
}

/// Only where both sides tell a parameter from a local.
fn compare_roles(expected: &ComparedVariable, namesakes: &[&ComparedVariable], note: &mut Note<'_>) {
    if let Some(is_parameter) = expected.is_parameter
        && namesakes.iter().all(|found| found.is_parameter == Some(!is_parameter))
    {
        let (role, told) = if is_parameter { ("parameter", "local") } else { ("local", "parameter") };
        let what = format_args!("has the {role} {}, and the tool lists it as a {told}", expected.name);
        note(DifferenceKind::WrongParameters, what);
    }
}

fn compare_places(expected: &ComparedVariable, namesakes: &[&ComparedVariable], note: &mut Note<'_>) {
    let name = &expected.name;
    if namesakes.iter().all(|found| found.place != expected.place) {
        note(DifferenceKind::WrongValue, format_args!("has {name} in another place"));
    }
    if namesakes.iter().all(|found| found.is_inherited != expected.is_inherited) {
        note(DifferenceKind::WrongScope, format_args!("has {name} from another frame"));
    }
}
