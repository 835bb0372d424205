//! Finds, for each frame of an optimised build, the frames of the golden that it may be.
//!
//! Say the golden has `main`, which inlines `f` on line 9, and a physical `g`. The build has `main > f > g`, all inlined.
//! Its `main` is the golden's, by name. Its `f` is the golden's call on line 9. Its `g` is no call of that `f`, but the
//! golden has a `g` of its own, so the optimiser may have inlined that; what is inside it is then held to that function.
//!
//! A golden gives only names, and a name may be several functions. So a frame is held to the union of all that it may
//! be, which always includes the true one: namesakes can hide a fault, but cannot raise an alarm.

use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::{GroupId, Groups};
use super::library::Libraries;
use super::names::{WINDOWS_LAMBDA, is_compilers_variable, is_go_closure};
use crate::compare::Difference;
use crate::compare::packed::PackedTree;
use crate::model::{Addresses, Declaration, Function, Name, Position, Scope, ScopeId, ScopeTree, Variable};

/// What the golden says, and what the file says instead.
type Contradiction = (String, String);

pub struct Matcher<'a> {
    pub golden: Groups<'a>,
    /// The names that the build gives to several functions.
    shared_names: FxHashSet<Name>,
    libraries: Libraries,
    pub unchecked_calls: usize,
    pub judged_frames: usize,
    pub library_frames: usize,
}

/// The calls of one function of the build: caller, callee, file and line.
struct FoundCalls<'a>(FxHashSet<(ScopeId, &'a Name, Option<&'a Name>, Option<u32>)>);

impl<'a> FoundCalls<'a> {
    fn of(function: &'a Function) -> Self {
        let key = |call: &'a Scope| Some((call.parent?, &call.name, call.call.file.as_ref(), call.call.line));
        Self(function.scopes.iter().filter_map(key).collect())
    }

    /// Whether none of the calls in `caller` can be this call of the golden, even by having lost its line or file.
    fn lack(&self, caller: ScopeId, expected: &Scope) -> bool {
        let Position { file, line, .. } = &expected.call;
        let sites = [(file.as_ref(), *line), (file.as_ref(), None), (None, None)];
        !sites.into_iter().any(|(file, line)| self.0.contains(&(caller, &expected.name, file, line)))
    }
}

static UNKNOWN: Declaration =
    Declaration { container: None, file: None, line: None, is_artificial: false, is_virtual: false };

fn declaration(frame: &Scope) -> &Declaration {
    frame.declaration.as_deref().unwrap_or(&UNKNOWN)
}

impl<'a> Matcher<'a> {
    pub fn new(expected: &'a ScopeTree, found: &PackedTree) -> Self {
        let (mut first_lines, mut shared_names) = (FxHashMap::default(), FxHashSet::default());
        for frame in found.unpacked().flat_map(|function| function.scopes) {
            let line = declaration(&frame).line;
            if *first_lines.entry(frame.name.clone()).or_insert(line) != line {
                shared_names.insert(frame.name);
            }
        }
        Self {
            golden: Groups::new(expected),
            shared_names,
            libraries: Libraries::of(found),
            unchecked_calls: 0,
            judged_frames: 0,
            library_frames: 0,
        }
    }

    fn is_library(&self, frame: &Scope) -> bool {
        self.libraries.hold(&frame.name, declaration(frame))
    }

    /// Whether the build may have this function though the golden has no trace of it.
    fn may_be_new(&self, frame: &Scope) -> bool {
        // gcc compiles a virtual function that nothing else needs, when it guesses that a call will reach it.
        let Declaration { is_artificial, is_virtual, .. } = *declaration(frame);
        self.is_library(frame) || is_artificial || is_virtual || is_go_closure(&frame.name)
    }

    /// The first thing in the function that the golden rules out.
    pub fn function(&mut self, found: &Function) -> Option<Difference> {
        let mut roots = self.golden.namesakes(found.name(), found.container.as_ref(), true);
        // A golden from DWARF has another name for that class.
        if roots.is_empty() && found.container.as_ref().is_some_and(|class| class.ends_with(WINDOWS_LAMBDA)) {
            roots = self.golden.namesakes(found.name(), None, false);
        }
        if roots.is_empty() && !self.may_be_new(&found[ScopeId::ROOT]) {
            return Some(Difference::new(None, Some(found), Addresses::Omitted));
        }
        let (calls, mut matched) = (FoundCalls::of(found), Vec::<Result<Vec<GroupId>, Contradiction>>::new());
        for id in found.scope_ids() {
            matched.push(match found[id].parent {
                None => Ok(roots.clone()),
                Some(caller) => self.call(found, id, &calls, matched[caller.index()].as_deref().unwrap_or_default()),
            });
        }
        let all: Vec<GroupId> = matched.iter().flatten().flatten().copied().collect();
        let mut first_wrong = None;
        for (id, groups) in found.scope_ids().zip(matched) {
            if let Err(wrong) = groups.and_then(|groups| self.variables(&found[id], &groups, &all)) {
                first_wrong.get_or_insert((id, wrong));
            }
        }
        let (id, (expected, instead)) = first_wrong?;
        let mut path: Vec<String> = found.frames_from(id).map(|frame| found[frame].name.to_string()).collect();
        path.reverse();
        let (shown, found_text) =
            (self.golden.function(&roots), format!("{instead}, on the path {}", path.join(" > ")));
        Some(Difference { expected, found: found_text, ..Difference::new(shown, Some(found), Addresses::Omitted) })
    }

    /// Whether the golden can say what is inside this frame.
    fn is_judged(&self, frame: &Scope, groups: &[GroupId]) -> bool {
        !groups.is_empty() && !self.is_library(frame)
    }

    /// The golden's frames that the inlined call `id` may be, given those that its caller may be.
    fn call(
        &mut self,
        found: &Function,
        id: ScopeId,
        calls: &FoundCalls<'_>,
        callers: &[GroupId],
    ) -> Result<Vec<GroupId>, Contradiction> {
        let (frame, caller) = (&found[id], found[id].parent.unwrap_or(ScopeId::ROOT));
        let mut groups = self.golden.calls_at_site(callers, found, id);
        let physical = self.golden.namesakes(&frame.name, declaration(frame).container.as_ref(), false);
        let is_name_shared = self.shared_names.contains(&frame.name);
        if !groups.is_empty() {
            self.unchecked_calls += usize::from(frame.call.line.is_none());
            // Where one line calls two namesakes, the golden may have inlined only the other.
            if is_name_shared && !self.is_library(frame) {
                groups.extend(physical);
            }
            return Ok(groups);
        }
        let (is_physical, is_known) = (!physical.is_empty(), self.golden.has_name(&frame.name));
        // A call has moved if the golden has it elsewhere in the caller, whichever namesake that is, and the build has not.
        let is_lacking = |expected: &Scope| calls.lack(caller, expected);
        let is_lacking_in_file = |expected: &Scope| expected.call.file == frame.call.file && is_lacking(expected);
        let is_excused = if !self.may_be_new(frame) {
            is_physical && (is_name_shared || !self.golden.each_has_call(callers, &frame.name, is_lacking_in_file))
        } else if declaration(frame).container.is_none() && !frame.name.contains('.') && !is_name_shared {
            // A C library's function that the golden always inlines has no other calls. Other languages have namesakes.
            (is_physical || !is_known) && !self.golden.each_has_call(callers, &frame.name, is_lacking)
        } else {
            true
        };
        let is_caller_judged = self.is_judged(&found[caller], callers);
        // A library can call back only what the golden has somewhere. A new function can call anything.
        let is_callback = !is_caller_judged && (self.may_be_new(frame) || is_known);
        if is_excused || is_callback || callers.is_empty() {
            self.unchecked_calls += usize::from(is_caller_judged);
            return Ok(if is_physical { physical } else { self.golden.namesakes(&frame.name, None, true) });
        }
        let moved = self.golden.find_call(callers, &frame.name, is_lacking);
        let describe = |scope: &Scope| format!("{} called from {}", scope.name, scope.call);
        Err((moved.map_or_else(|| "no such call".to_owned(), describe), describe(frame)))
    }

    /// `groups` are the golden's frames that this one may be, and `all` those that any frame of its function may be.
    fn variables(&mut self, frame: &Scope, groups: &[GroupId], all: &[GroupId]) -> Result<(), Contradiction> {
        self.golden.mark_seen(groups, frame);
        if !self.is_judged(frame, groups) {
            self.library_frames += 1;
            return Ok(());
        }
        self.judged_frames += 1;
        let is_in_source = |variable: &Variable| !variable.is_artificial && !is_compilers_variable(&variable.name);
        let is_known = |variable: &Variable| {
            self.golden.has_variable(if variable.may_be_callees { all } else { groups }, &variable.name)
        };
        match frame.variables.iter().find(|variable| is_in_source(variable) && !is_known(variable)) {
            Some(new) => Err((format!("no variable {} in {}", new.name, frame.name), format!("variable {}", new.name))),
            None => Ok(()),
        }
    }
}
