//! Finds the few entries of a unit that matter to a caller, and steps over the rest as fast as can be.
//!
//! Most entries have a size that their abbreviation alone decides. Say abbreviation 7 is a member with a name (`strp`, 4 bytes), a
//! type (`ref4`, 4) and an offset (`data1`, 1). The first such entry makes a [`Plan`], and the table of strides then says that
//! code 7 is 10 bytes long. Each later one costs a lookup and an addition.

use gimli::{Abbreviation, AttributeSpecification, EntriesRaw, Reader as _, UnitOffset, constants as dw};
use rustc_hash::FxHashMap;

use super::entry::{self, Entry, EntryError, Role};
use super::sections::Slice;
use super::units::Unit;

/// When the scanner stops at an entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    Never,
    /// Only while [`Scanner::set_detailed`] is on.
    InDetail,
    Always,
}

pub enum Event {
    /// If it has children, an `End` will follow them, unless the unit ends first.
    Entry { offset: UnitOffset, role: Role, has_children: bool, has_code: bool },
    /// The children of the last entry that is still open end before this offset.
    End(UnitOffset),
}

/// How to get past the attributes of one abbreviation.
struct Plan {
    role: Role,
    has_children: bool,
    has_code: bool,
    interest: Interest,
    /// Each is a number of bytes, and then an attribute that has to be looked at.
    steps: Vec<(usize, Step)>,
    /// The bytes after the last step.
    rest: usize,
}

#[derive(Clone, Copy)]
enum Step {
    /// A length, and that many bytes.
    Expression,
    /// An attribute of any other form whose size varies.
    Skip(AttributeSpecification),
    /// One that says where the entry's code is.
    Read(AttributeSpecification),
}

/// A plan that has at most one expression, for an abbreviation whose code is one byte.
#[derive(Clone, Copy)]
struct Stride {
    /// With the code and the expression's length, but not the expression.
    size: u16,
    /// Where that length is. Zero if there is none.
    length_at: u16,
    depth_change: i8,
    interest: Interest,
}

impl Stride {
    const UNKNOWN: Self = Self { size: 0, length_at: 0, depth_change: 0, interest: Interest::Always };
    const END_OF_CHILDREN: Self = Self { size: 1, length_at: 0, depth_change: -1, interest: Interest::Never };

    fn of(plan: &Plan) -> Option<Self> {
        let (size, length_at) = match plan.steps[..] {
            [] => (1 + plan.rest, 0),
            [(before, Step::Expression)] => (2 + before + plan.rest, 1 + before),
            _ => return None,
        };
        let (size, length_at) = (size.try_into().ok()?, length_at.try_into().ok()?);
        Some(Self { size, length_at, depth_change: plan.has_children.into(), interest: plan.interest })
    }
}

pub struct Scanner<'f, F> {
    /// The attributes of the last entry that say where its code is, if it has `has_code`. It has no others.
    pub code: Entry<'f>,
    unit: Unit<'f>,
    interest_in: F,
    /// From the first entry on.
    entries: Slice<'f>,
    position: usize,
    depth: isize,
    /// The depth of each entry that was announced and has not ended.
    open: Vec<isize>,
    least_interest: Interest,
    strides: [Stride; 256],
    plans: FxHashMap<u64, Plan>,
}

impl<'f, F: Fn(&Abbreviation) -> Interest> Scanner<'f, F> {
    pub fn new(unit: Unit<'f>, interest_in: F) -> gimli::Result<Self> {
        let mut strides = [Stride::UNKNOWN; 256];
        strides[0] = Stride::END_OF_CHILDREN;
        Ok(Self {
            code: Entry::default(),
            entries: unit.raw.header.range_from(unit.raw.header.root_offset()..)?,
            unit,
            interest_in,
            position: 0,
            depth: 0,
            open: Vec::new(),
            least_interest: Interest::Always,
            strides,
            plans: FxHashMap::default(),
        })
    }

    pub fn set_detailed(&mut self, is_detailed: bool) {
        self.least_interest = if is_detailed { Interest::InDetail } else { Interest::Always };
    }

    /// Where the next entry starts.
    pub fn offset(&self) -> UnitOffset {
        UnitOffset(self.unit.raw.header.root_offset().0 + self.position)
    }

    #[inline]
    pub fn next_event(&mut self) -> Result<Option<Event>, EntryError> {
        loop {
            let closing_depth = self.open.last().copied().unwrap_or(isize::MIN);
            self.take_strides(closing_depth);
            if self.depth <= closing_depth {
                self.open.pop();
                return Ok(Some(Event::End(self.offset())));
            }
            if self.position == self.entries.len() {
                return Ok(None);
            }
            if let Some(event) = self.follow_plan()? {
                return Ok(Some(event));
            }
        }
    }

    /// Stops at an entry that is of interest or has no stride, and once the depth has fallen to `closing_depth`.
    #[inline]
    fn take_strides(&mut self, closing_depth: isize) {
        let (bytes, mut position, mut depth) = (self.entries.slice(), self.position, self.depth);
        while depth > closing_depth
            && let Some(&code) = bytes.get(position)
        {
            let stride = self.strides[usize::from(code)];
            if stride.interest >= self.least_interest {
                break;
            }
            if stride.length_at != 0 {
                let Some(&length @ ..0x80) = bytes.get(position + usize::from(stride.length_at)) else { break };
                position += usize::from(length);
            }
            position += usize::from(stride.size);
            depth += isize::from(stride.depth_change);
        }
        (self.position, self.depth) = (position, depth);
    }

    /// Gets past one entry of any kind.
    #[inline]
    fn follow_plan(&mut self) -> Result<Option<Event>, EntryError> {
        let (offset, mut rest) = (self.offset(), self.entries);
        rest.skip(self.position)?;
        let code = rest.read_uleb128()?;
        if code == 0 {
            (self.position, self.depth) = (self.entries.len() - rest.len(), self.depth - 1);
            return Ok(None);
        }
        let plan = match self.plans.get(&code) {
            Some(plan) => plan,
            None => {
                self.make_plan(code)?;
                &self.plans[&code]
            }
        };
        (self.code.low_pc, self.code.high_pc, self.code.ranges) = (None, None, None);
        for &(before, step) in &plan.steps {
            rest.skip(before)?;
            let raw = &self.unit.raw;
            let mut reader = EntriesRaw::new(rest, raw.encoding(), &raw.abbreviations, UnitOffset(0));
            match step {
                Step::Expression => {
                    let length = rest.read_uleb128()?;
                    rest.skip(usize::try_from(length).unwrap_or(usize::MAX))?;
                }
                Step::Skip(spec) => reader.skip_attributes(&[spec])?,
                Step::Read(spec) => self.code.take(&reader.read_attribute_inline(spec)?),
            }
            rest.skip(reader.next_offset().0)?;
        }
        rest.skip(plan.rest)?;
        let Plan { role, has_children, has_code, interest, .. } = *plan;
        let is_of_interest = interest >= self.least_interest;
        if has_children {
            if is_of_interest {
                self.open.push(self.depth);
            }
            self.depth += 1;
        }
        self.position = self.entries.len() - rest.len();
        Ok(is_of_interest.then_some(Event::Entry { offset, role, has_children, has_code }))
    }

    #[cold]
    fn make_plan(&mut self, code: u64) -> Result<(), EntryError> {
        let raw = &self.unit.raw;
        let abbreviation = raw.abbreviations.get(code).ok_or(gimli::Error::InvalidAbbreviationCode(code))?;
        let mut plan = Plan {
            role: Role::of(abbreviation.tag()),
            has_children: abbreviation.has_children(),
            has_code: entry::has_code(abbreviation),
            interest: (self.interest_in)(abbreviation),
            steps: Vec::new(),
            rest: 0,
        };
        let reads_code = plan.has_code && plan.interest != Interest::Never;
        for &spec in entry::attributes(abbreviation)? {
            let step = if reads_code && matches!(spec.name(), dw::DW_AT_low_pc | dw::DW_AT_high_pc | dw::DW_AT_ranges) {
                Step::Read(spec)
            } else if let Some(size) = spec.size(&raw.header) {
                plan.rest += size;
                continue;
            } else if matches!(spec.form(), dw::DW_FORM_exprloc | dw::DW_FORM_block) {
                Step::Expression
            } else {
                Step::Skip(spec)
            };
            plan.steps.push((std::mem::take(&mut plan.rest), step));
        }
        if code < 0x80 {
            self.strides[code as usize] = Stride::of(&plan).unwrap_or(Stride::UNKNOWN);
        }
        self.plans.insert(code, plan);
        Ok(())
    }
}
