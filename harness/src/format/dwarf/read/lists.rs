//! Address ranges and locations. gimli's own iterators drop reversed ranges in silence, so these read the raw lists.

use gimli::{AttributeValue, Operation, RangeListsOffset, RawLocListEntry, RawRangeListsOffset, RawRngListEntry};

use super::entry::{Entry, Value};
use super::log::Log;
use super::sections::Slice;
use super::units::{Die, Unit};
use super::view_pairs;
use crate::format::dwarf::rules::REVERSED_RANGE;
use crate::model::{Location, PcRange, Place, RangeSet};

#[derive(Debug, thiserror::Error)]
enum ListError {
    #[error("the attribute's form is not one that it may have")]
    WrongForm,
    #[error(transparent)]
    Unreadable(#[from] gimli::Error),
}

type Result<T> = std::result::Result<T, ListError>;

/// Space that is used again for each list.
#[derive(Default)]
pub struct Buffers {
    pub ranges: Vec<PcRange>,
    places: Vec<(Place, PcRange)>,
}

/// Decodes the lists of one entry.
pub struct Lists<'l, 'f> {
    die: Die<'f>,
    log: &'l mut Log,
    /// What offsets in the list count from.
    base: u64,
}

impl<'l, 'f> Lists<'l, 'f> {
    pub fn new(die: Die<'f>, log: &'l mut Log) -> Self {
        Self { die, log, base: die.unit.raw.low_pc }
    }

    /// Appends the entry's ranges in the order given, with the empty ones.
    pub fn ranges(mut self, entry: &Entry<'f>, ranges: &mut Vec<PcRange>) {
        let result = match (entry.ranges, entry.low_pc, entry.high_pc) {
            (Some(list), ..) => self.range_list(list, ranges),
            (None, Some(low), Some(high)) => self.low_and_high(low, high).map(|range| ranges.extend(range)),
            _ => Ok(()),
        };
        self.log.check(result, self.die.id(), "its ranges");
    }

    /// The ranges of a `DW_AT_start_scope`.
    pub fn range_set(mut self, list: Value<'f>) -> Option<RangeSet> {
        let mut ranges = Vec::new();
        let result = self.range_list(list, &mut ranges);
        self.log.check(result, self.die.id(), "its start scope").map(|()| RangeSet::drain(&mut ranges))
    }

    /// The locations in a list, one for each place. `scope` is what a default entry covers.
    pub fn locations(mut self, list: Value<'f>, scope: &RangeSet, buffers: &mut Buffers) -> Vec<Location> {
        let Buffers { places, ranges } = buffers;
        places.clear();
        let unit = self.die.unit;
        let result = self.location_list(list, scope, |expression| place_of(unit, expression), places);
        self.log.check(result, self.die.id(), "its location list");
        places.sort_unstable_by_key(|&(place, _)| place);
        let by_place = || places.chunk_by(|a, b| a.0 == b.0);
        let mut locations = Vec::with_capacity(by_place().count());
        locations.extend(by_place().map(|same| {
            ranges.extend(same.iter().map(|&(_, range)| range));
            Location { place: same[0].0, ranges: RangeSet::drain(ranges) }
        }));
        locations
    }

    /// A location list's entries as they stand, with a default entry's last.
    pub fn expressions(mut self, list: Value<'f>, scope: &RangeSet) -> Vec<(Slice<'f>, PcRange)> {
        let mut found = Vec::new();
        // `locations` has reported what is wrong with the list.
        _ = self.location_list(list, scope, Some, &mut found);
        found
    }

    fn low_and_high(&mut self, low: Value<'f>, high: Value<'f>) -> Result<Option<PcRange>> {
        let Unit { dwarf, .. } = self.die.unit;
        let address = |value| dwarf.attr_address(&self.die.unit.raw, value);
        let start = address(low)?.ok_or(ListError::WrongForm)?;
        Ok(match (address(high)?, high) {
            (Some(end), _) => self.between(start, end),
            (None, AttributeValue::Sdata(length)) => self.sized(start, length as u64),
            (None, _) => self.sized(start, high.udata_value().ok_or(ListError::WrongForm)?),
        })
    }

    fn range_list(&mut self, list: Value<'f>, ranges: &mut Vec<PcRange>) -> Result<()> {
        let unit = self.die.unit;
        let offset = match list {
            AttributeValue::DebugRngListsIndex(index) => unit.dwarf.ranges_offset(&unit.raw, index)?,
            _ => self.range_list_offset(section_offset(list)?),
        };
        let mut entries = unit.dwarf.raw_ranges(&unit.raw, offset)?;
        while let Some(entry) = entries.next()?
            && self.log.spend(1)
        {
            ranges.extend(self.resolve(entry)?);
        }
        Ok(())
    }

    fn range_list_offset(&self, offset: usize) -> RangeListsOffset {
        self.die.unit.dwarf.ranges_offset_from_raw(&self.die.unit.raw, RawRangeListsOffset(offset))
    }

    /// `interpret` gives `None` for an expression that gives no part of the value.
    fn location_list<T: Copy>(
        &mut self,
        list: Value<'f>,
        scope: &RangeSet,
        interpret: impl Fn(Slice<'f>) -> Option<T>,
        found: &mut Vec<(T, PcRange)>,
    ) -> Result<()> {
        let unit = self.die.unit;
        let offset = match list {
            AttributeValue::DebugLocListsIndex(index) => unit.dwarf.locations_offset(&unit.raw, index)?,
            _ => gimli::LocationListsOffset(section_offset(list)?),
        };
        let (mut plain, mut with_views, mut count) = (unit.dwarf.raw_locations(&unit.raw, offset)?, None, 0);
        let mut next = || {
            if with_views.is_none() {
                match plain.next() {
                    Err(gimli::Error::UnknownLocListsEntry(gimli::DW_LLE_GNU_view_pair)) => {
                        with_views = Some(view_pairs::entries(unit, offset.0).skip(count));
                    }
                    other => return other.inspect(|_| count += 1),
                }
            }
            with_views.as_mut().and_then(Iterator::next).transpose()
        };
        let (mut default, mut undefined) = (None, Vec::new());
        while let Some(entry) = next()?
            && self.log.spend(1)
        {
            let (bounds, expression) = split_entry(entry);
            let Some(bounds) = bounds else {
                default = expression.and_then(|data| {
                    self.log.spend_bytes(data.0.len());
                    interpret(data.0)
                });
                continue;
            };
            if let (Some(range), Some(expression)) = (self.resolve(bounds)?, expression)
                && !range.is_empty()
                && self.log.spend_bytes(expression.0.len())
            {
                match interpret(expression.0) {
                    Some(place) => found.push((place, range)),
                    None => undefined.push(range),
                }
            }
        }
        if let Some(place) = default
            && self.log.spend(scope.ranges().len())
        {
            let bounded: RangeSet = found.iter().map(|&(_, range)| range).chain(undefined).collect();
            found.extend(scope.difference(&bounded).iter().map(|range| (place, range)));
        }
        Ok(())
    }

    /// `None` for an entry that sets the base, is dead or is reversed.
    fn resolve(&mut self, entry: RawRngListEntry<usize>) -> Result<Option<PcRange>> {
        let unit = self.die.unit;
        let address = |index| unit.dwarf.address(&unit.raw, index);
        Ok(match entry {
            RawRngListEntry::BaseAddress { addr } => {
                self.base = addr;
                None
            }
            RawRngListEntry::BaseAddressx { addr } => {
                self.base = address(addr)?;
                None
            }
            RawRngListEntry::StartxEndx { begin, end } => self.between(address(begin)?, address(end)?),
            RawRngListEntry::StartxLength { begin, length } => self.sized(address(begin)?, length),
            RawRngListEntry::StartEnd { begin, end } => self.between(begin, end),
            RawRngListEntry::StartLength { begin, length } => self.sized(begin, length),
            RawRngListEntry::AddressOrOffsetPair { begin, end } | RawRngListEntry::OffsetPair { begin, end } => {
                if self.is_tombstone(self.base) || self.is_tombstone(begin) {
                    return Ok(None);
                }
                self.between(self.add(self.base, begin), self.add(self.base, end))
            }
        })
    }

    fn sized(&mut self, start: u64, length: u64) -> Option<PcRange> {
        self.between(start, self.add(start, length))
    }

    fn between(&mut self, start: u64, end: u64) -> Option<PcRange> {
        let range = PcRange::new(start, end);
        if self.is_tombstone(start) {
            return None;
        }
        if start > end {
            self.log.report(&REVERSED_RANGE, self.die.id(), format_args!("the range {range} is reversed"));
            return None;
        }
        Some(range)
    }

    fn highest_address(&self) -> u64 {
        u64::MAX >> (64 - 8 * u32::from(self.die.unit.raw.header.address_size().clamp(1, 8)))
    }

    fn add(&self, address: u64, offset: u64) -> u64 {
        address.wrapping_add(offset) & self.highest_address()
    }

    /// Linkers write -1 or -2 for the address of code that they dropped.
    fn is_tombstone(&self, address: u64) -> bool {
        address >= self.highest_address() - 1
    }
}

/// Before version 4 an offset has the form of a constant.
fn section_offset(value: Value<'_>) -> Result<usize> {
    match value {
        AttributeValue::SecOffset(offset) | AttributeValue::LocationListsRef(gimli::LocationListsOffset(offset)) => {
            Ok(offset)
        }
        AttributeValue::Data4(offset) => Ok(offset as usize),
        AttributeValue::Data8(offset) => usize::try_from(offset).map_err(|_| ListError::WrongForm),
        _ => Err(ListError::WrongForm),
    }
}

/// The bytes of a location that is one expression and not a list.
pub fn single_expression(location: Value<'_>) -> Option<Slice<'_>> {
    location.exprloc_value().map(|expression| expression.0)
}

/// `None` for an expression that gives no part of the value.
pub fn place_of(unit: Unit<'_>, mut expression: Slice<'_>) -> Option<Place> {
    let encoding = unit.raw.encoding();
    let mut is_first = true;
    while !expression.is_empty() {
        let operation = Operation::parse(&mut expression, encoding);
        let is_lone = is_first && expression.is_empty();
        return Some(match operation {
            Ok(Operation::Piece { .. }) => {
                is_first = false;
                continue;
            }
            Ok(Operation::Register { register }) if is_lone => Place::Register(register.0.into()),
            Ok(Operation::FrameOffset { offset }) if is_lone => Place::Frame(offset),
            Ok(Operation::Address { .. } | Operation::AddressIndex { .. }) if is_lone => Place::Static,
            _ => Place::Computed,
        });
    }
    None
}

/// A location list's entry as that of a range list, and its expression. The default location has no bounds.
fn split_entry(
    entry: RawLocListEntry<Slice<'_>>,
) -> (Option<RawRngListEntry<usize>>, Option<gimli::Expression<Slice<'_>>>) {
    use {RawLocListEntry as Loc, RawRngListEntry as Rng};
    match entry {
        Loc::BaseAddress { addr } => (Some(Rng::BaseAddress { addr }), None),
        Loc::BaseAddressx { addr } => (Some(Rng::BaseAddressx { addr }), None),
        Loc::StartxEndx { begin, end, data } => (Some(Rng::StartxEndx { begin, end }), Some(data)),
        Loc::StartxLength { begin, length, data } => (Some(Rng::StartxLength { begin, length }), Some(data)),
        Loc::StartEnd { begin, end, data } => (Some(Rng::StartEnd { begin, end }), Some(data)),
        Loc::StartLength { begin, length, data } => (Some(Rng::StartLength { begin, length }), Some(data)),
        Loc::AddressOrOffsetPair { begin, end, data } | Loc::OffsetPair { begin, end, data } => {
            (Some(Rng::OffsetPair { begin, end }), Some(data))
        }
        Loc::DefaultLocation { data } => (None, Some(data)),
    }
}
