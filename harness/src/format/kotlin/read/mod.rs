//! From a class's tables to scope trees and findings. Class files and dex files share all of it.
//!
//! For a method with markers: `joiner` and `values` join the entries that hold one value, `frames` nests
//! the markers, `lambdas` and `calls` find each frame's lexical parent and call line, and `owners` gives
//! each variable to a frame.

pub mod by_start;
mod calls;
pub mod class;
pub mod dex;
mod frames;
mod joiner;
mod lambdas;
mod lines;
mod locals;
mod numbers;
mod owners;
mod shrunk;
mod source_names;
pub mod stack_traces;

use std::cell::RefCell;
use std::fmt;

use self::frames::Frames;
use self::lines::{Lines, Sources};
use self::owners::InlineParameters;
use super::code::Code;
use super::names::{LocalName, Role, source_function};
use super::rules::{MALFORMED_MARKER, MIXED_SCHEMES, OUTSIDE_CODE, UNREADABLE_METHOD};
use super::tables::{Class, Method, Printable, qualified_name};
use crate::bytes::ReadError;
use crate::container::Mapping;
use crate::format::{Part, Want};
use crate::model::{
    Declaration, Finding, Function, FunctionIndex, Location, Name, PcRange, Place, Rule, ScopeId, ScopeKind, Variable,
};

pub fn decode(mut class: Class<'_>, want: Want, mapping: Option<&dyn Mapping>) -> Result<Part, ReadError> {
    let mut findings = std::mem::take(&mut class.findings);
    let sources = Sources::new(&class, &mut findings);
    let mut part = decode_methods(&class, &sources, findings, want);
    if want.full_names {
        for (function, method) in part.functions.iter_mut().zip(&class.methods) {
            name_classes_of_calls(function, method, &sources);
        }
    }
    shrunk::restore(&class, part, mapping, want)
}

/// Gives each inlined function the class that the SMAP has for its lines.
fn name_classes_of_calls(function: &mut Function, method: &Method<'_>, sources: &Sources) {
    let index = FunctionIndex::new(function);
    for entry in &method.lines {
        let Some(origin) = sources.origin(entry.line).filter(|origin| !origin.is_fake) else { continue };
        let Some(scope) = index.innermost(entry.pc).map(|id| &mut function[id]) else { continue };
        if scope.kind == ScopeKind::Inline && scope.declaration.is_none() && sources.call_site(entry.line).is_some() {
            scope.declaration = Declaration::in_container(Some(origin.path.replace('/', ".").into()));
        }
    }
}

/// Gives one function for each method, in order.
fn decode_methods(class: &Class<'_>, sources: &Sources, mut findings: Vec<Finding>, want: Want) -> Part {
    let signatures = InlineParameters::new(class);
    let mut has_inlined_functions = false;
    let mut functions = Vec::with_capacity(class.methods.len());
    for method in &class.methods {
        let log = Log { class: &class.name, method, wants_lint: want.lint, findings: RefCell::default() };
        let function = decode_method(method, sources, &signatures, &log);
        has_inlined_functions |= function.scopes.iter().any(|scope| scope.kind == ScopeKind::Inline);
        functions.push(function);
        findings.append(&mut log.findings.into_inner());
    }
    if has_inlined_functions && want.lint {
        findings.extend(sources.missing_smap(class));
    }
    Part { functions, findings }
}

/// Collects one method's findings.
struct Log<'a> {
    class: &'a Name,
    method: &'a Method<'a>,
    wants_lint: bool,
    findings: RefCell<Vec<Finding>>,
}

impl Log<'_> {
    fn report(&self, rule: &'static Rule, message: fmt::Arguments<'_>) {
        if self.wants_lint || rule.loses_data || rule.casts_doubt {
            let finding = Finding::new(rule, message.to_string());
            self.findings.borrow_mut().push(finding.in_function(qualified_name(self.class, &self.method.name)));
        }
    }
}

/// A row of the local variable table that holds at least one pc.
struct LocalEntry<'a> {
    range: PcRange,
    slot: u32,
    text: &'a str,
    name: LocalName<'a>,
    /// It is the rest of the entry before it.
    is_cut_off: bool,
}

impl fmt::Display for LocalEntry<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`{}` at {}", Printable(self.text), self.range)
    }
}

/// Which names a method's inlined code has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Numbered,
    Legacy,
    /// A legacy caller has inlined a numbered library. Call lines and surrounding scopes are stale.
    Mixed,
}

/// What every step knows of a method with markers.
struct MarkedMethod<'a> {
    scheme: Scheme,
    entries: Vec<LocalEntry<'a>>,
    lines: Lines<'a>,
    code: Code,
    log: &'a Log<'a>,
}

fn decode_method<'a>(
    method: &'a Method<'a>,
    sources: &Sources,
    signatures: &InlineParameters,
    log: &Log<'_>,
) -> Function {
    let whole = PcRange::new(0, method.length.0);
    let mut function = Function::new(method.name.clone(), whole.into());
    function.container = Some(log.class.clone());
    function.symbol = Some(method.descriptor.clone());
    let lines = Lines::new(method, sources, log);
    function.lines = lines.rows();
    let mut entries = read_entries(method, whole, log);
    let mut markers = entries.iter().filter(|entry| entry.name.is_marker());
    if markers.next().is_some_and(|only| is_body_marker(only, method, &lines)) && markers.next().is_none() {
        entries.retain(|entry| !entry.name.is_marker());
    }
    if let Some(variables) = plain_variables(&mut entries) {
        function[ScopeId::ROOT].variables = variables;
        return function;
    }
    let code = (method.code)().unwrap_or_else(|error| {
        log.report(&UNREADABLE_METHOD, format_args!("{error}"));
        Code::default()
    });
    source_names::split_lambda_names(&mut entries, log.class);
    source_names::keep_written_suffixes(&mut entries, &lines, &code, |entry| is_body_marker(entry, method, &lines));
    source_names::keep_declared_suffixes(&mut entries, signatures);
    let scheme = scheme_of(&entries, log);
    let entries = if scheme == Scheme::Numbered { entries } else { locals::cut_at_blocks(entries, &code, log) };
    with_frames(function, MarkedMethod { scheme, entries, lines, code, log }, signatures)
}

fn with_frames(mut function: Function, body: MarkedMethod<'_>, signatures: &InlineParameters) -> Function {
    let (mut markers, variables): (Vec<_>, _) =
        locals::join(&body).into_iter().partition(|value| value.first_entry.name.is_marker());
    let method = body.log.method;
    let is_inlined_in_itself =
        markers.iter().any(|marker| marker.live_namesakes > 0 && is_named_after(&marker.first_entry.name, method));
    markers.retain(|marker| match body.scheme {
        Scheme::Numbered => !is_named_after(&marker.first_entry.name, method),
        _ if marker.live_namesakes > 0 => true,
        // An overload that `@JvmOverloads` makes has no line of its own, and inlines the function under its own marker.
        _ => {
            !(is_body_marker(marker.first_entry, method, &body.lines)
                || (is_named_after(&marker.first_entry.name, method)
                    && is_inlined_in_itself
                    && body.lines.are_all_inlined()))
        }
    });
    let mut frames = Frames::nest(&body, markers);
    let numbers = numbers::index(&body, &frames);
    lambdas::resolve(&body, &mut frames, &numbers);
    calls::resolve(&body, &mut frames);
    frames.add_scopes(&mut function);
    owners::assign(&body, &frames, variables, signatures, &mut function);
    function.erase_variable_identity();
    function
}

fn read_entries<'a>(method: &'a Method<'a>, whole: PcRange, log: &Log<'_>) -> Vec<LocalEntry<'a>> {
    let mut entries = Vec::with_capacity(method.locals.len());
    for local in &method.locals {
        let entry = LocalEntry {
            range: local.range,
            slot: local.slot,
            text: &local.name,
            name: LocalName::parse(&local.name),
            is_cut_off: false,
        };
        if entry.range.end > whole.end {
            log.report(&OUTSIDE_CODE, format_args!("{entry} runs past the code's end at {}", whole.end));
        }
        let range = entry.range.intersect(whole);
        if !range.is_empty() {
            entries.push(LocalEntry { range, ..entry });
        }
    }
    entries
}

/// An inline function's own body has a marker too. A call of an overload differs from it by its lines.
fn is_body_marker(entry: &LocalEntry<'_>, method: &Method<'_>, lines: &Lines<'_>) -> bool {
    is_named_after(&entry.name, method) && !lines.is_inlined_at(entry.range.start)
}

fn is_named_after(name: &LocalName<'_>, method: &Method<'_>) -> bool {
    name.role == Role::Function
        && name.scope.is_none()
        && (name.stem == source_function(&method.name) || name.stem == &*method.name)
}

/// The variables of a method that has no inlined code and no shadowing, as most have.
fn plain_variables(entries: &mut [LocalEntry<'_>]) -> Option<Vec<Variable>> {
    if entries.iter().any(|entry| entry.name.is_marker() || entry.name.stem.len() != entry.text.len()) {
        return None;
    }
    entries.sort_unstable_by_key(|entry| (entry.text, entry.range, entry.slot));
    let variable = |namesakes: &[LocalEntry<'_>]| {
        let are_apart = namesakes.windows(2).all(|pair| pair[0].range.end <= pair[1].range.start);
        let mut variable = Variable::new(namesakes[0].text.into(), namesakes.iter().map(|entry| entry.range).collect());
        let location =
            |entry: &LocalEntry<'_>| Location { ranges: entry.range.into(), place: Place::Register(entry.slot) };
        variable.locations = namesakes.iter().map(location).collect();
        variable.merge_locations();
        are_apart.then_some(variable)
    };
    entries.chunk_by(|a, b| a.text == b.text).map(variable).collect()
}

fn scheme_of(entries: &[LocalEntry<'_>], log: &Log<'_>) -> Scheme {
    let numbered = entries.iter().find(|entry| entry.name.scope.is_some());
    let is_legacy = |name: &LocalName<'_>| {
        name.is_marker() && name.scope.is_none() && !name.is_malformed && !is_named_after(name, log.method)
    };
    let legacy = entries.iter().find(|entry| entry.name.depth > 0 || is_legacy(&entry.name));
    if let (Some(numbered), Some(legacy)) = (numbered, legacy) {
        log.report(&MIXED_SCHEMES, format_args!("{numbered} has a scope number, but {legacy} has a legacy name"));
        return Scheme::Mixed;
    }
    for entry in entries.iter().filter(|entry| entry.name.is_malformed) {
        let fields = if entry.name.role == Role::Lambda { r"\scope\line\surrounding" } else { r"\scope\line" };
        log.report(&MALFORMED_MARKER, format_args!("{entry} does not end in {fields}"));
    }
    if numbered.is_some() { Scheme::Numbered } else { Scheme::Legacy }
}
