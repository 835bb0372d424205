//! Where each frame was called, and where each lambda was written.

use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::{Body, Entry, Scheme};
use crate::format::kotlin::code::Effect;
use crate::format::kotlin::names::{LocalName, Role};
use crate::format::kotlin::rules::{
    BAD_CALL_LINE, BAD_INLINE_DEPTH, DEFAULT_LAMBDA_SCOPE, DUPLICATE_SCOPE_NUMBER, SURROUNDING_CYCLE,
    SURROUNDING_NOT_LIVE,
};
use crate::format::kotlin::tables::LineEntry;
use crate::model::{MAX_DEPTH, Pc, Position, ScopeId};

/// How many line entries the default values of one call may have.
const MAX_DEFAULT_LINES: usize = 64;
/// How far above a function's first statement its parameters may be declared.
const MAX_SIGNATURE_LINES: u32 = 24;

pub fn resolve(body: &Body<'_>, frames: &mut Frames<'_>) {
    let by_number = if body.scheme == Scheme::Numbered { index_numbers(body, frames) } else { FxHashMap::default() };
    for id in frames.ids() {
        let (Some(frame), Some(marker)) = (frames.get(id), frames.marker(id)) else { continue };
        let (parent, marker) = (frame.parent, marker.birth);
        let call = stated_call(body, marker).or_else(|| observed_call(body, frames, parent, marker));
        let lexical_parent = (marker.name.role == Role::Lambda).then(|| match body.scheme {
            Scheme::Numbered => surrounding_scope(body, frames, parent, marker, &by_number),
            _ => Some(frame_at_depth(body, frames, parent, marker)),
        });
        let lexical_parent = lexical_parent.flatten();
        if lexical_parent.is_some_and(|found| is_misplaced_default(body, frames, parent, found, marker)) {
            let message = format_args!("{marker} is a default value, but sees the variables of its function's caller");
            body.log.report(&DEFAULT_LAMBDA_SCOPE, message);
        }
        let depth = match marker.name {
            // What a numbered library had inlined gets only the suffixes of its later callers.
            LocalName { scope: Some(_), .. } => frames.depth(lexical_parent.unwrap_or(parent)),
            LocalName { role: Role::Lambda, depth, .. } => depth,
            _ => frames.depth(parent) + 1,
        };
        if let Some(frame) = frames.get_mut(id) {
            (frame.call, frame.lexical_parent, frame.depth) = (call.unwrap_or_default(), lexical_parent, depth);
        }
    }
}

/// A marker for each scope number. Copies of one call may share a number; different calls may not.
fn index_numbers<'a>(body: &Body<'_>, frames: &Frames<'a>) -> FxHashMap<u32, &'a Entry<'a>> {
    let mut markers: Vec<&Entry<'_>> = frames.markers.iter().map(|marker| marker.birth).collect();
    markers.sort_by_key(|marker| marker.range.start);
    let mut by_number: FxHashMap<u32, &Entry<'_>> = FxHashMap::default();
    for marker in markers {
        let Some(number) = marker.name.scope else { continue };
        let first = *by_number.entry(number).or_insert(marker);
        let call = |entry: &Entry<'_>| call_line(entry).and_then(|line| body.lines.sources.position(line));
        if number == 0 {
            body.log.report(&DUPLICATE_SCOPE_NUMBER, format_args!("{marker} has the method's own scope number"));
        } else if first.name.stem != marker.name.stem || call(first) != call(marker) {
            body.log.report(&DUPLICATE_SCOPE_NUMBER, format_args!("{first} and {marker} are both scope {number}"));
        }
    }
    by_number
}

fn call_line(marker: &Entry<'_>) -> Option<u32> {
    u32::try_from(marker.name.call_line?).ok().filter(|&line| line > 0)
}

/// The call line in a numbered marker's name.
fn stated_call(body: &Body<'_>, marker: &Entry<'_>) -> Option<Position> {
    let stated = marker.name.call_line.filter(|_| body.scheme == Scheme::Numbered)?;
    let Some(line) = call_line(marker) else {
        body.log.report(&BAD_CALL_LINE, format_args!("{marker} is called from line {stated}"));
        return None;
    };
    if body.lines.sources.lacks(line) {
        body.log.report(&BAD_CALL_LINE, format_args!("{marker} is called from line {line}, which is not in the SMAP"));
    }
    body.lines.sources.position(line)
}

/// The caller stores the marker, so the line of that store is the line of the call. The exception
/// is a call that leaves out arguments: the callee's default values come first, with their lines.
fn observed_call(body: &Body<'_>, frames: &Frames<'_>, parent: ScopeId, marker: &Entry<'_>) -> Option<Position> {
    let Body { lines, .. } = body;
    let earlier = lines.up_to(Pc(marker.range.start.0.checked_sub(1)?));
    let at_store = earlier.last()?.line;
    let is_parent_inlined = frames.marker(parent).is_some_and(|parent| lines.is_inlined_at(parent.birth.range.start));
    if !is_parent_inlined && let Some(call) = lines.sources.call_site(at_store) {
        return Some(call);
    }
    let before_defaults = (is_parent_inlined && marker.name.role == Role::Function)
        .then(|| line_before_defaults(body, frames, parent, marker, earlier));
    lines.sources.position(before_defaults.flatten().unwrap_or(at_store))
}

/// Default values lie just above the callee's first line, and follow a `nop` on the line of the call.
fn line_before_defaults(
    body: &Body<'_>,
    frames: &Frames<'_>,
    parent: ScopeId,
    marker: &Entry<'_>,
    earlier: &[LineEntry],
) -> Option<u32> {
    let sources = body.lines.sources;
    let first = sources.origin(body.lines.at(marker.range.start)?)?;
    let in_signature = |entry: &LineEntry| {
        sources.origin(entry.line).is_some_and(|origin| {
            origin.file == first.file && first.line.checked_sub(origin.line).is_some_and(|up| up <= MAX_SIGNATURE_LINES)
        })
    };
    let recent = earlier.iter().rev().take(MAX_DEFAULT_LINES);
    let mut own = recent.filter(|entry| frames.innermost(entry.pc) == parent);
    let mut later = own.next().filter(|entry| in_signature(entry))?;
    for entry in own {
        let follows_nop = body.code.before(later.pc).is_some_and(|nop| nop.effect == Effect::Nop && nop.pc == entry.pc);
        if follows_nop && !in_signature(entry) {
            return Some(entry.line);
        }
        later = Some(entry).filter(|entry| in_signature(entry))?;
    }
    None
}

fn surrounding_scope(
    body: &Body<'_>,
    frames: &Frames<'_>,
    parent: ScopeId,
    marker: &Entry<'_>,
    by_number: &FxHashMap<u32, &Entry<'_>>,
) -> Option<ScopeId> {
    let number = marker.name.surrounding.unwrap_or(0);
    let found = frames.stack(parent).find(|&id| frames.number(id) == Some(number));
    if found.is_none() {
        let chain = std::iter::successors(Some(number), |number| by_number.get(number)?.name.surrounding);
        if chain.take(MAX_DEPTH).any(|number| Some(number) == marker.name.scope) {
            body.log.report(&SURROUNDING_CYCLE, format_args!("{marker} surrounds itself, through scope {number}"));
        } else {
            let message = format_args!("{marker} is surrounded by scope {number}, which is not among its callers");
            body.log.report(&SURROUNDING_NOT_LIVE, message);
        }
    }
    found
}

/// A legacy lambda has as many `$iv` as the variables of the frame in whose source it stands.
fn frame_at_depth(body: &Body<'_>, frames: &Frames<'_>, parent: ScopeId, marker: &Entry<'_>) -> ScopeId {
    let name = &marker.name;
    let fits =
        |id: ScopeId| frames.depth(id) <= name.depth && frames.name(id).is_none_or(|outer| can_hold(outer, name));
    let found = frames.lexical_stack(parent).find(|&id| fits(id)).unwrap_or(ScopeId::ROOT);
    if body.scheme == Scheme::Legacy && frames.depth(parent) < name.depth {
        let (depth, deepest) = (name.depth, frames.depth(parent));
        body.log.report(&BAD_INLINE_DEPTH, format_args!("{marker} has depth {depth}, but its caller has {deepest}"));
    }
    found
}

/// In a copied object, nested lambdas of one depth can come from different functions. Their names tell.
fn can_hold(outer: &LocalName<'_>, lambda: &LocalName<'_>) -> bool {
    outer.declaration().zip(lambda.declaration()).is_none_or(|(a, b)| a == b)
}

/// A lambda that is named after the function to which it is passed, and has that function's lines.
fn is_misplaced_default(
    body: &Body<'_>,
    frames: &Frames<'_>,
    parent: ScopeId,
    lexical_parent: ScopeId,
    marker: &Entry<'_>,
) -> bool {
    let Some((callee, lambda)) = marker.name.lambda_parts() else { return false };
    let is_callee =
        |id: ScopeId| frames.name(id).is_some_and(|name| name.role == Role::Function && name.stem == callee);
    lambda.rsplit('$').nth(1) == Some(callee)
        && body.lines.is_inlined_at(marker.range.start)
        && frames.stack(parent).any(is_callee)
        && !is_callee(lexical_parent)
}
