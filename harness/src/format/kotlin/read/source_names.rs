//! Settles what the names of one method mean where the source's own names hold a `-` or end in `$iv`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::LocalEntry;
use super::lines::Lines;
use super::owners::InlineParameters;
use crate::format::kotlin::code::{Code, Effect};
use crate::format::kotlin::names::{DEPTH_SUFFIX, Role};
use crate::model::{IntervalIndex, Pc};

/// Beyond this many markers at one pc, a name is left as it reads.
const MAX_MARKERS: usize = 64;

/// Splits each lambda's marker into its callee and its own name. `class` is the one that holds the method.
pub fn split_lambda_names(entries: &mut [LocalEntry<'_>], class: &str) {
    let functions = entries.iter().filter(|entry| entry.name.role == Role::Function);
    let functions: FxHashSet<&str> = functions.map(|entry| entry.name.stem).collect();
    let outermost = class.rsplit('.').next().and_then(|simple| simple.split('$').next());
    for entry in entries {
        entry.name.choose_dash(|name| functions.contains(name), |name| Some(name) == outermost);
    }
}

/// A variable that lives and ends in the method's own source was never inlined, so any `$iv` that it has was written in the source.
pub fn keep_written_suffixes(
    entries: &mut [LocalEntry<'_>],
    lines: &Lines<'_>,
    code: &Code,
    is_body_marker: impl Fn(&LocalEntry<'_>) -> bool,
) {
    let is_suffixed =
        |entry: &LocalEntry<'_>| entry.name.depth > 0 && !entry.name.is_marker() && entry.name.scope.is_none();
    let ends_outside_inlined_lines =
        |entry: &LocalEntry<'_>| lines.at(Pc(entry.range.end.0 - 1)).is_some_and(|line| !lines.is_inlined(line));
    if !entries.iter().any(|entry| is_suffixed(entry) && ends_outside_inlined_lines(entry)) {
        return;
    }
    let markers = entries.iter().enumerate().filter(|(_, entry)| entry.name.is_marker() && !is_body_marker(entry));
    let markers: IntervalIndex<usize> = markers.map(|(index, entry)| (entry.range, index)).collect();
    let is_never_inlined = |entry: &LocalEntry<'_>| {
        let mut around = Vec::new();
        markers.for_each_at(Pc(entry.range.end.0 - 1), |&index| around.push(&entries[index]));
        let innermost = around.iter().take(MAX_MARKERS).max_by_key(|marker| (marker.range.start, marker.slot));
        ends_outside_inlined_lines(entry)
            && innermost.is_none_or(|lambda| {
                lambda.name.role == Role::Lambda && lambda.name.depth == 0 && lambda.range.start < entry.range.start
            })
    };
    // The arguments of a call are listed before its marker, over nothing but stores.
    let is_used = |entry: &LocalEntry<'_>| code.within(entry.range).iter().any(|next| next.effect == Effect::Keeps);
    let mut verdicts: FxHashMap<&str, (bool, bool)> = FxHashMap::default();
    for entry in entries.iter().filter(|entry| is_suffixed(entry)) {
        let (none_inlined, any_used) = verdicts.entry(entry.text).or_insert((true, false));
        *none_inlined = *none_inlined && is_never_inlined(entry);
        *any_used = *any_used || (*none_inlined && is_used(entry));
    }
    for entry in entries.iter_mut().filter(|entry| verdicts.get(entry.text) == Some(&(true, true))) {
        entry.name.keep_suffixes(entry.text, entry.name.depth);
    }
}

/// An inline function that this class declares shows which of its variables' suffixes were written in the source.
pub fn keep_declared_suffixes(entries: &mut [LocalEntry<'_>], declared: &InlineParameters<'_>) {
    if !entries.iter().any(|entry| entry.name.depth > 1 && declared.has_written_suffixes()) {
        return;
    }
    let functions = entries.iter().filter(|entry| entry.name.role == Role::Function);
    let functions: IntervalIndex<&str> = functions.map(|entry| (entry.range, entry.name.stem)).collect();
    for entry in entries.iter_mut().filter(|entry| entry.name.depth > 1 && !entry.name.is_marker()) {
        let (stem, mut kept) = (entry.name.stem, None);
        let name = |count: usize| entry.text.get(..stem.len() + count * DEPTH_SUFFIX.len()).unwrap_or(stem);
        functions.for_each_at(Pc(entry.range.end.0 - 1), |function| {
            kept = kept.or((0..entry.name.depth).find(|&count| declared.declares(function, name(count))));
        });
        entry.name.keep_suffixes(entry.text, kept.unwrap_or(0));
    }
}
