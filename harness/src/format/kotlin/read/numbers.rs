//! The scope numbers and call lines that numbered markers state.

use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::{LocalEntry, MarkedMethod, Scheme};
use crate::format::kotlin::rules::{BAD_CALL_LINE, DUPLICATE_SCOPE_NUMBER};
use crate::model::Position;

/// The first marker of each scope number.
pub type Numbers<'a> = FxHashMap<u32, &'a LocalEntry<'a>>;

/// Copies of one call may share a number; different calls may not.
pub fn index<'a>(body: &MarkedMethod<'_>, frames: &Frames<'a>) -> Numbers<'a> {
    let mut numbers = Numbers::default();
    if body.scheme != Scheme::Numbered {
        return numbers;
    }
    let mut markers: Vec<&LocalEntry<'_>> = frames.markers.iter().map(|marker| marker.first_entry).collect();
    markers.sort_by_key(|marker| marker.range.start);
    for marker in markers {
        let Some(number) = marker.name.scope else { continue };
        let first = *numbers.entry(number).or_insert(marker);
        let call = |entry: &LocalEntry<'_>| call_line(entry).and_then(|line| body.lines.sources.position(line));
        if number == 0 {
            body.log.report(&DUPLICATE_SCOPE_NUMBER, format_args!("{marker} has the method's own scope number"));
        } else if first.name.stem != marker.name.stem || call(first) != call(marker) {
            body.log.report(&DUPLICATE_SCOPE_NUMBER, format_args!("{first} and {marker} are both scope {number}"));
        }
    }
    numbers
}

fn call_line(marker: &LocalEntry<'_>) -> Option<u32> {
    u32::try_from(marker.name.call_line?).ok().filter(|&line| line > 0)
}

pub fn stated_call(body: &MarkedMethod<'_>, marker: &LocalEntry<'_>, may_caller_be_inlined: bool) -> Option<Position> {
    if body.scheme != Scheme::Numbered {
        return None;
    }
    let stated = marker.name.call_line?;
    let Some(line) = call_line(marker) else {
        body.log.report(&BAD_CALL_LINE, format_args!("{marker} is called from line {stated}"));
        return None;
    };
    if body.lines.sources.lacks(line) {
        body.log.report(&BAD_CALL_LINE, format_args!("{marker} is called from line {line}, which is not in the SMAP"));
    }
    // Converting a legacy library, kotlinc takes the stepping line before a lambda for its call.
    if body.lines.sources.origin(line).is_some_and(|origin| origin.is_fake) {
        return None;
    }
    if !may_caller_be_inlined && body.lines.sources.call_site(line).is_some() {
        body.log.report(&BAD_CALL_LINE, format_args!("{marker} is called from line {line}, which is not its caller's"));
        return None;
    }
    body.lines.sources.position(line)
}
