//! Gives each variable to the frame that declares it, and checks its name against where it lives.
//!
//! The frame that is innermost where a variable starts is not always its owner, since arguments are stored before the
//! callee's marker. For `fun main() { val a = 1; twice(a) { n -> probe() } }` kotlinc lists:
//!
//! ```text
//! pcs     legacy name         numbered name
//! 2..30   a                   a
//! 4..28   x$iv                x\1
//! 6..28   $i$f$twice          $i$f$twice\1\1
//! 10..20  n                   n\2
//! 12..20  $i$a$-twice-...     $i$a$-twice-...\2\9\0
//! ```
//!
//! A numbered name says its frame, and lint only checks that it can be right. A legacy name says only how many inline
//! functions lie around its source: one `$iv` for each. So `n` fits both `main` and the lambda. For each variable we find two
//! candidates: the innermost frame at its start (for `n`, `twice`), and the callee of that frame which it ends with (the
//! lambda). A parameter starts before its frame but never outlives it, so the callee wins if its depth fits: `x$iv` goes to
//! `twice` and `n` to the lambda. `a` outlives the call, and stays in `main`. Where both candidates fit, the code decides:
//! a parameter is stored on the line of the call, and nothing reads it before the marker.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::Frames;
use super::locals::JoinedLocal;
use super::{LocalEntry, MarkedMethod, Scheme};
use crate::format::kotlin::code::{Effect, Throwing, slice_within};
use crate::format::kotlin::names::{DEPTH_SUFFIX, FUNCTION_MARKER, LocalName, Role};
use crate::format::kotlin::rules::{BAD_INLINE_DEPTH, FOREIGN_SCOPE_NUMBER, UNKNOWN_SCOPE_NUMBER};
use crate::format::kotlin::tables::Class;
use crate::model::{Function, Location, Pc, PcRange, Place, RangeSet, ScopeId, Variable};

/// How many frames with one scope number, or one marker, a variable is looked for in.
const MAX_COPIES: usize = 64;
/// How many instructions may lie between a lambda's parameter and its marker.
const MAX_PROLOGUE: usize = 256;

/// Pairs of a function's name and the name of one of its parameters.
type Parameters<'a> = FxHashSet<(&'a str, &'a str)>;

/// The parameters of the inline functions that a class declares.
pub struct InlineParameters<'a> {
    class: &'a Class<'a>,
    parameters: OnceCell<Parameters<'a>>,
    has_written_suffixes: OnceCell<bool>,
}

impl<'a> InlineParameters<'a> {
    pub fn new(class: &'a Class<'a>) -> Self {
        Self { class, parameters: OnceCell::new(), has_written_suffixes: OnceCell::new() }
    }

    pub fn declares(&self, function: &str, parameter: &str) -> bool {
        self.all().contains(&(function, parameter))
    }

    pub fn has_written_suffixes(&self) -> bool {
        *self.has_written_suffixes.get_or_init(|| self.all().iter().any(|(_, name)| name.ends_with(DEPTH_SUFFIX)))
    }

    fn all(&self) -> &Parameters<'a> {
        self.parameters.get_or_init(|| {
            let inline = self.class.methods.iter().filter(|method| {
                method.locals.iter().any(|local| local.name.strip_prefix(FUNCTION_MARKER) == Some(&method.name))
            });
            let pairs = inline.flat_map(|method| method.locals.iter().map(move |local| (method, local)));
            pairs
                .filter(|(_, local)| local.range.start == Pc(0))
                .map(|(method, local)| (&*method.name, &*local.name))
                .collect()
        })
    }
}

/// A variable, and the frames that its place in the code suggests.
struct OwnerCandidates<'a> {
    value: JoinedLocal<'a>,
    /// The innermost frame where it starts.
    top: ScopeId,
    /// The callee of `top` that it ends with, as a parameter does.
    callee: Option<ScopeId>,
}

pub fn assign<'a>(
    body: &MarkedMethod<'a>,
    frames: &Frames<'a>,
    mut variables: Vec<JoinedLocal<'a>>,
    signatures: &InlineParameters<'_>,
    function: &mut Function,
) {
    variables.sort_by_key(|variable| variable.rank);
    let owners = Owners::new(body, frames);
    let mut placed: Vec<OwnerCandidates<'_>> = variables.into_iter().map(|value| owners.place(value)).collect();
    if body.scheme == Scheme::Numbered {
        let owned: Vec<_> = placed.iter().map(|variable| (variable, owners.by_number(variable))).collect();
        for &(variable, owner) in &owned {
            if let Some(owner) = owner {
                owners.give(&variable.value.entries, owner, function);
            }
        }
        if body.log.wants_lint {
            owners.check_numbers(&owned, signatures);
        }
    } else {
        owners.merge_spills(&mut placed);
        for variable in &placed {
            for (owner, entries) in owners.share_out(variable) {
                owners.give(&entries, owner, function);
            }
        }
    }
}

fn overlap(a: &RangeSet, b: &RangeSet) -> bool {
    a.iter().any(|range| b.within(range).next().is_some())
}

struct Owners<'a, 'b> {
    body: &'b MarkedMethod<'a>,
    frames: &'b Frames<'a>,
    by_number: FxHashMap<u32, Vec<ScopeId>>,
    by_marker: Vec<Vec<ScopeId>>,
}

impl<'a, 'b> Owners<'a, 'b> {
    fn new(body: &'b MarkedMethod<'a>, frames: &'b Frames<'a>) -> Self {
        let mut by_number: FxHashMap<u32, Vec<ScopeId>> = FxHashMap::default();
        let mut by_marker = vec![Vec::new(); frames.markers.len()];
        for id in frames.ids() {
            if let Some(number) = frames.number(id) {
                by_number.entry(number).or_default().push(id);
            }
            if let Some(frame) = frames.get(id).filter(|frame| by_marker[frame.marker].len() < MAX_COPIES) {
                by_marker[frame.marker].push(id);
            }
        }
        Self { body, frames, by_number, by_marker }
    }

    /// Adds the part of a variable that lies in its frame. Parameters start before that.
    fn give(&self, entries: &[&LocalEntry<'_>], owner: ScopeId, function: &mut Function) {
        for &id in self.frames.get(owner).map_or(&[ScopeId::ROOT][..], |frame| &self.by_marker[frame.marker]) {
            let scope = &mut function[id];
            let in_scope = entries.iter().flat_map(|entry| scope.ranges.within(entry.range)).collect();
            let mut variable = Variable::new(entries[0].name.stem.into(), in_scope);
            variable.locations.extend(entries.iter().map(|entry| Location {
                ranges: scope.ranges.within(entry.range).collect(),
                place: Place::Register(entry.slot),
            }));
            variable.merge_locations();
            if !variable.in_scope.is_empty() {
                scope.variables.push(variable);
            }
        }
    }

    fn place(&self, value: JoinedLocal<'a>) -> OwnerCandidates<'a> {
        let top = self.frames.innermost(value.first_entry.range.start);
        let last_pcs = value.entries.iter().map(|entry| Pc(entry.range.end.0 - 1));
        let callee = last_pcs
            .filter_map(|pc| self.frames.callee_at(top, pc))
            .take(MAX_COPIES)
            .find(|&id| self.frames.marker(id).is_some_and(|marker| !self.outlives(&value, marker)));
        OwnerCandidates { value, top, callee }
    }

    /// The frame with the variable's number. `None` if the variable is never live in one.
    fn by_number(&self, OwnerCandidates { value, top, callee }: &OwnerCandidates<'_>) -> Option<ScopeId> {
        let number = value.first_entry.name.scope.unwrap_or(0);
        let mut near = callee.iter().copied().chain(self.frames.stack(*top));
        near.find(|&id| self.frames.number(id) == Some(number)).or_else(|| {
            let mut others = self.by_number.get(&number)?.iter().copied().take(MAX_COPIES);
            others.find(|&id| self.frames.get(id).is_some_and(|frame| overlap(&value.ranges, &frame.ranges)))
        })
    }

    /// A copy under the same legacy name is a spill, unless another frame can have declared it.
    fn merge_spills(&self, placed: &mut Vec<OwnerCandidates<'a>>) {
        if placed.iter().all(|variable| variable.value.original.is_none()) {
            return;
        }
        let mut holders = FxHashMap::default();
        for (index, variable) in placed.iter().enumerate() {
            holders.extend(variable.value.entries.iter().map(|entry| ((entry.slot, entry.range), index)));
        }
        let spilled = |copy: &OwnerCandidates<'_>| {
            let original = *holders.get(&copy.value.original.map(|entry| (entry.slot, entry.range))?)?;
            (self.by_depth(copy) == self.by_depth(&placed[original])).then_some(original)
        };
        let spilled: Vec<Option<usize>> = placed.iter().map(spilled).collect();
        for copy in 0..placed.len() {
            let mut chain = std::iter::successors(spilled[copy], |&index| spilled[index]).take(MAX_COPIES);
            if let Some(original) = chain.find(|&index| spilled[index].is_none()) {
                let mut entries = std::mem::take(&mut placed[copy].value.entries);
                placed[original].value.entries.append(&mut entries);
            }
        }
        placed.retain(|variable| !variable.value.entries.is_empty());
    }

    /// The owners of a legacy variable's entries. There are several where D8 has let the parameters
    /// of two calls share one constant.
    fn share_out(&self, variable: &OwnerCandidates<'a>) -> Vec<(ScopeId, Vec<&'a LocalEntry<'a>>)> {
        let owner = self.by_depth(variable);
        if owner.is_none() && self.is_left_by_empty_call(&variable.value) {
            return Vec::new();
        }
        let owner = owner.unwrap_or_else(|| {
            let (owner, entry) = (variable.callee.unwrap_or(variable.top), variable.value.first_entry);
            if self.body.scheme == Scheme::Legacy && !self.frames.do_cross {
                let (depth, frame, expected) =
                    (entry.name.depth, self.frames.describe(owner), self.frames.depth(owner));
                self.body
                    .log
                    .report(&BAD_INLINE_DEPTH, format_args!("{entry} has depth {depth}, but {frame} has {expected}"));
            }
            owner
        });
        let mut shares = vec![(owner, vec![variable.value.first_entry])];
        let mut others = variable.value.entries[1..].to_vec();
        others.sort_by_key(|entry| entry.range.start);
        for entry in others {
            let holds =
                |id: ScopeId| self.frames.marker(id).is_none_or(|marker| overlap(&entry.range.into(), &marker.ranges));
            if let Some((_, entries)) = shares.iter_mut().rev().take(MAX_COPIES).find(|(owner, _)| holds(*owner)) {
                entries.push(entry);
            } else if let Some(owner) = self.by_depth(&self.place(JoinedLocal::of(entry))) {
                let is_around =
                    shares.iter().take(MAX_COPIES).any(|&(inner, _)| self.frames.stack(inner).any(|id| id == owner));
                if !is_around {
                    shares.push((owner, vec![entry]));
                }
            }
        }
        shares
    }

    /// The nearest frame whose variables have as many `$iv` as this one.
    fn by_depth(&self, variable: &OwnerCandidates<'_>) -> Option<ScopeId> {
        let OwnerCandidates { value, top, callee } = variable;
        let LocalName { depth, scope, .. } = value.first_entry.name;
        let fits = |id: ScopeId| match scope {
            Some(_) => self.frames.number(id) == scope,
            None => self.frames.depth(id) == depth && self.frames.name(id).is_none_or(|name| name.scope.is_none()),
        };
        // A variable can get its first value inside a lambda that it outlives.
        let holds = |id: ScopeId| fits(id) && self.frames.marker(id).is_none_or(|marker| !self.outlives(value, marker));
        (callee.filter(|&id| fits(id) && (!fits(*top) || self.is_stored_as_argument(value, id))))
            .or_else(|| Some(*top).filter(|&id| holds(id)))
            .or_else(|| self.later_callee(variable).filter(|&id| !fits(*top) && fits(id)))
            .or_else(|| self.frames.lexical_stack(*top).find(|&id| holds(id)))
            .or_else(|| self.frames.stack(*top).find(|&id| fits(id)))
    }

    /// D8 drops the marker of a call that has no code left. The parameters remain, over the stores that lead up to it.
    fn is_left_by_empty_call(&self, value: &JoinedLocal<'_>) -> bool {
        let code = &self.body.code;
        let mut instructions = value.ranges.iter().flat_map(|range| code.within(range)).take(MAX_PROLOGUE);
        let stores_marker = value
            .ranges
            .span()
            .and_then(|span| code.before(span.end))
            .is_some_and(|last| matches!(last.effect, Effect::Writes(_)));
        code.has_spills && stores_marker && instructions.all(|instruction| instruction.effect != Effect::Keeps)
    }

    /// The callee that starts next, for a parameter that a tool has let run on past its frame.
    fn later_callee(&self, OwnerCandidates { value, top, .. }: &OwnerCandidates<'_>) -> Option<ScopeId> {
        if self.frames.marker(*top).is_some_and(|marker| self.outlives(value, marker)) {
            return None;
        }
        let mut prologue = self.body.code.within(value.first_entry.range).iter().take(MAX_PROLOGUE);
        prologue.find_map(|instruction| self.frames.callee_at(*top, instruction.pc))
    }

    /// Tells a parameter from a local of the caller that ends with the call, where names do not.
    /// Parameters are stored on the marker's line, and nothing reads them or branches before the marker.
    fn is_stored_as_argument(&self, value: &JoinedLocal<'_>, callee: ScopeId) -> bool {
        // What starts together with the caller was stored before that, and is the caller's own parameter.
        let caller = self.frames.get(callee).and_then(|frame| self.frames.marker(frame.parent));
        let caller_start =
            caller.filter(|marker| marker.is_first_entry_known).map(|marker| marker.first_entry.range.start);
        let is_stored = ![Some(Pc(0)), caller_start].contains(&Some(value.first_entry.range.start));
        if !is_stored {
            return false;
        }
        let Some(marker) = self.frames.marker(callee) else { return false };
        let prologue = PcRange { start: value.first_entry.range.start, end: marker.first_entry.range.start };
        let lines = &self.body.lines;
        let line_of_store = |start: Pc| lines.sources.position(lines.at(Pc(start.0.saturating_sub(1)))?);
        // D8 may move an argument itself to another register, which is no use of it.
        let is_moved_to = |slot: u32| {
            let mut entries = value.entries.iter().take(MAX_COPIES);
            entries.any(|entry| entry.slot == slot && (prologue.start..=prologue.end).contains(&entry.range.start))
        };
        let reads_it = |effect: Effect| matches!(effect, Effect::Copies { from, to } if from == value.first_entry.slot && !is_moved_to(to));
        // Where the call's start is duplicated, the marker's first entry may lie in the other copy.
        let is_before_marker =
            |pc: Pc| prologue.intersect(value.first_entry.range).contains(pc) && !marker.ranges.contains(pc);
        let instructions = self.body.code.within(prologue).iter().take(MAX_PROLOGUE);
        let mut instructions = instructions.take_while(|next| next.falls_through && is_before_marker(next.pc));
        let is_branch = |from: Pc| is_before_marker(from) && self.body.code.at(from).is_some_and(|at| at.falls_through);
        !self.body.code.jumps_into(prologue).iter().take(MAX_PROLOGUE).any(|jump| is_branch(jump.from))
            && line_of_store(prologue.start) == line_of_store(prologue.end)
            && !instructions.any(|next| reads_it(next.effect))
    }

    fn check_numbers(&self, owned: &[(&OwnerCandidates<'a>, Option<ScopeId>)], signatures: &InlineParameters<'_>) {
        let mut declared: FxHashSet<(ScopeId, &str)> = FxHashSet::default();
        let mut parameters = Parameters::default();
        for &(variable, owner) in owned {
            let stem = variable.value.first_entry.name.stem;
            let Some(owner) = owner else { continue };
            declared.insert((owner, stem));
            if variable.callee == Some(owner)
                && let Some(callee) = self.frames.name(owner)
            {
                parameters.insert((callee.stem, stem));
            }
        }
        // A local that is declared just before a block's last call lives exactly as a parameter
        // does. So it takes another call of that function, or its body, to tell them apart.
        let is_missed = |callee: ScopeId, stem: &str| {
            let Some(function) = self.frames.name(callee).map(|name| name.stem) else { return false };
            !declared.contains(&(callee, stem))
                && (parameters.contains(&(function, stem)) || signatures.declares(function, stem))
        };
        for &(variable, owner) in owned {
            if owner.is_none() && variable.callee.is_none() && self.is_left_by_empty_call(&variable.value) {
                continue;
            }
            let entry = variable.value.first_entry;
            let number = entry.name.scope.unwrap_or(0);
            if number != 0 && !self.by_number.contains_key(&number) {
                self.body.log.report(&UNKNOWN_SCOPE_NUMBER, format_args!("{entry} has no marker with scope {number}"));
            } else if let Some(true_owner) = self.other_owner(variable, owner, |id| is_missed(id, entry.name.stem)) {
                let message =
                    format_args!("{entry} has scope {number}, but belongs to {}", self.frames.describe(true_owner));
                self.body.log.report(&FOREIGN_SCOPE_NUMBER, message);
            }
        }
    }

    /// The frame that declares the variable, if the code shows that it is not the one named.
    fn other_owner(
        &self,
        OwnerCandidates { value, top, callee }: &OwnerCandidates<'_>,
        named: Option<ScopeId>,
        is_missed_by: impl Fn(ScopeId) -> bool,
    ) -> Option<ScopeId> {
        let frames = self.frames;
        let Some(named) = named else { return Some(callee.unwrap_or(*top)) };
        if !value.is_first_entry_known || Some(named) == *callee {
            return None;
        }
        if named == *top {
            let is_parameter = |id: ScopeId| is_missed_by(id) || self.is_named_as_lambda_parameter(value, id);
            return callee.filter(|&id| is_parameter(id) && self.is_stored_as_argument(value, id));
        }
        // A caller's variable can get its first value inside a lambda, but then it outlives that.
        let is_named_wrongly =
            match frames.callee_at(named, value.first_entry.range.start).and_then(|id| frames.get(id)) {
                Some(inner) => value.is_stored_at_start && value.ranges.is_subset(&inner.ranges),
                None => {
                    frames.marker(named).is_some_and(|marker| self.outlives(value, marker))
                        || frames.get(named).is_some_and(|frame| frame.parent != *top)
                }
            };
        is_named_wrongly.then(|| callee.filter(|&id| is_missed_by(id)).unwrap_or(*top))
    }

    /// Nobody declares a local `it` on the line of a lambda's call and never uses it.
    fn is_named_as_lambda_parameter(&self, value: &JoinedLocal<'_>, callee: ScopeId) -> bool {
        let stem = value.first_entry.name.stem;
        self.frames.name(callee).is_some_and(|name| name.role == Role::Lambda)
            && (stem == "it" || stem.starts_with("$this$"))
    }

    /// Whether the variable is still live when the frame has returned.
    fn outlives(&self, variable: &JoinedLocal<'_>, marker: &JoinedLocal<'_>) -> bool {
        let returns_to =
            |pc: Pc| self.body.code.predecessors(pc).take(MAX_COPIES).any(|last| marker.ranges.contains(last.pc));
        // kotlinc may end the markers before the `throw` that closes a finally block, and the variables behind it.
        let throws = |pc: Pc| {
            slice_within(&self.body.code.throwing, PcRange::new(pc.0, pc.0 + 1), |&(pc, _)| pc)
                == [(pc, Throwing::Throw)]
        };
        let mut ends = marker.ranges.iter().take(MAX_COPIES).map(|range| range.end);
        ends.any(|end| variable.ranges.contains(end) && returns_to(end) && !throws(end))
    }
}
