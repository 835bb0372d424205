use super::*;

fn any_ranges() -> impl Strategy<Value = Vec<PcRange>> {
    prop::collection::vec(
        (0..64u64, 0..64u64)
            .prop_map(|(start, length)| PcRange::new(start, (start + length % 12).saturating_sub(2).min(64))),
        0..8,
    )
}

fn bits(ranges: &[PcRange]) -> u64 {
    ranges.iter().flat_map(|range| range.start.0..range.end.0).fold(0, |bits, pc| bits | 1 << pc)
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn range_sets_agree_with_bit_sets(a in any_ranges(), b in any_ranges()) {
        let (x, y): (RangeSet, RangeSet) = (a.iter().copied().collect(), b.iter().copied().collect());
        let (a, b) = (bits(&a), bits(&b));
        for (set, expected) in [(x.clone(), a), (x.union(&y), a | b), (x.intersection(&y), a & b), (x.difference(&y), a & !b)] {
            prop_assert_eq!(bits(set.ranges()), expected);
            prop_assert!(set.ranges().windows(2).all(|pair| pair[0].end < pair[1].start));
            prop_assert_eq!((set.len(), set.is_empty()), (u64::from(expected.count_ones()), expected == 0));
            let span = PcRange::new(expected.trailing_zeros().into(), (64 - expected.leading_zeros()).into());
            prop_assert_eq!(set.span(), (expected != 0).then_some(span));
            prop_assert!((0..64).all(|pc| set.contains(Pc(pc)) == (expected >> pc & 1 == 1)));
            prop_assert_eq!(set.is_subset(&y), expected & !b == 0);
            prop_assert_eq!(set.partial_cmp(&y), set.ranges().partial_cmp(y.ranges()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    /// Enough ranges that the index descends several levels before it scans.
    #[test]
    fn the_interval_index_finds_what_a_scan_finds(lists in prop::collection::vec(any_ranges(), 0..80)) {
        let mut ranges = lists.concat();
        let index: IntervalIndex<PcRange> = ranges.iter().map(|&range| (range, range)).collect();
        ranges.sort_by_key(|range| range.start);
        for pc in (0..=64).map(Pc) {
            let mut found = Vec::new();
            index.for_each_at(pc, |&range| found.push(range));
            prop_assert_eq!(found, ranges.iter().copied().filter(|range| range.contains(pc)).collect::<Vec<_>>());
        }
    }
}

#[test]
fn draining_leaves_the_buffer_empty() {
    let mut buffer = vec![PcRange::new(2, 4), PcRange::new(0, 2)];
    assert_eq!((RangeSet::drain(&mut buffer), buffer), (PcRange::new(0, 4).into(), Vec::new()));
}
