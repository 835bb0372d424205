//! A function as `dump --json` prints it.

use serde::Serialize;

use super::{FrameKind, Function, Name, PcRange, Position, RangeSet, ScopeId, ScopeKind, Storage, Variable};

/// Scopes are a flat list, since JSON readers limit nesting.
#[derive(Serialize)]
pub struct FunctionJson<'a> {
    name: &'a Name,
    container: &'a Option<Name>,
    symbol: &'a Option<Name>,
    scopes: Vec<ScopeJson<'a>>,
    lines: Vec<LineJson<'a>>,
}

#[derive(Serialize)]
struct ScopeJson<'a> {
    kind: &'static str,
    name: Option<&'a Name>,
    parent: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lexical_parent: Option<usize>,
    call: Option<&'a Position>,
    ranges: &'a RangeSet,
    variables: Vec<VariableJson<'a>>,
}

#[derive(Serialize)]
struct VariableJson<'a> {
    name: &'a Name,
    parameter: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<Storage>,
    ranges: &'a RangeSet,
    locations: Vec<LocationJson<'a>>,
}

#[derive(Serialize)]
struct LocationJson<'a> {
    place: String,
    ranges: &'a RangeSet,
}

#[derive(Serialize)]
struct LineJson<'a> {
    #[serde(flatten)]
    range: PcRange,
    #[serde(flatten)]
    position: &'a Position,
}

impl<'a> From<&'a Function> for FunctionJson<'a> {
    fn from(function: &'a Function) -> Self {
        let scopes = function.scopes.iter().map(|scope| ScopeJson {
            kind: if scope.is_frame() { FrameKind::of(scope.kind).keyword() } else { "block" },
            name: scope.is_frame().then_some(&scope.name),
            parent: scope.parent.map(ScopeId::index),
            lexical_parent: match scope.kind {
                ScopeKind::Lambda { lexical_parent } => lexical_parent.map(ScopeId::index),
                _ => None,
            },
            call: (scope.is_frame() && scope.parent.is_some()).then_some(&scope.call),
            ranges: &scope.ranges,
            variables: scope.variables.iter().map(VariableJson::from).collect(),
        });
        Self {
            name: function.name(),
            container: &function.container,
            symbol: &function.symbol,
            scopes: scopes.collect(),
            lines: function.lines.iter().map(|row| LineJson { range: row.range, position: &row.position }).collect(),
        }
    }
}

impl<'a> From<&'a Variable> for VariableJson<'a> {
    fn from(variable: &'a Variable) -> Self {
        Self {
            name: &variable.name,
            parameter: variable.parameter,
            scope: variable.storage,
            ranges: &variable.in_scope,
            locations: (variable.locations.iter())
                .map(|location| LocationJson { place: location.place.to_string(), ranges: &location.ranges })
                .collect(),
        }
    }
}
