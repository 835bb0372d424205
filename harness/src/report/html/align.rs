//! Pairs the items of an expected list with those of a found one.

use std::hash::Hash;
use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// An index into each list. One is absent where only the other list has the item.
pub(super) type Pair = [Option<usize>; 2];

/// Keeps both lists' order. Pairs by `key` at level 0, then what lies between those pairs at level 1, and so on.
pub(super) fn align<'a, T, K: Hash + Ord>(
    lists: [&'a [T]; 2],
    levels: usize,
    key: impl Fn(&'a T, usize) -> K,
) -> Vec<Pair> {
    let mut pairs = Vec::new();
    between(lists, lists.map(|list| 0..list.len()), 0..levels, &key, &mut pairs);
    pairs
}

fn between<'a, T, K: Hash + Ord>(
    lists: [&'a [T]; 2],
    [old, new]: [Range<usize>; 2],
    levels: Range<usize>,
    key: &impl Fn(&'a T, usize) -> K,
    pairs: &mut Vec<Pair>,
) {
    if levels.is_empty() || old.is_empty() || new.is_empty() {
        pairs.extend(old.map(|index| [Some(index), None]));
        pairs.extend(new.map(|index| [None, Some(index)]));
        return;
    }
    let (level, later_levels) = (levels.start, levels.start + 1..levels.end);
    let keys = |items: &'a [T]| items.iter().map(|item| key(item, level)).collect::<Vec<K>>();
    let shift = |range: Range<usize>, by: usize| range.start + by..range.end + by;
    for op in capture_diff_slices(Algorithm::Myers, &keys(&lists[0][old.clone()]), &keys(&lists[1][new.clone()])) {
        let [old, new] = [shift(op.old_range(), old.start), shift(op.new_range(), new.start)];
        if op.tag() == DiffTag::Equal {
            pairs.extend(old.zip(new).map(|(old, new)| [Some(old), Some(new)]));
        } else {
            between(lists, [old, new], later_levels.clone(), key, pairs);
        }
    }
}

/// The items that a pair stands for.
pub(super) fn items<T>(lists: [&[T]; 2], pair: Pair) -> [Option<&T>; 2] {
    [0, 1].map(|side| pair[side].map(|index| &lists[side][index]))
}
