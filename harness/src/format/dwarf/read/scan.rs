//! Finds the few entries of a unit that matter to a caller, and steps over the rest as fast as can be.
//!
//! Most entries have a size that their abbreviation alone decides. Say abbreviation 7 is a member with a name (`strp`, 4 bytes), a
//! type (`ref4`, 4) and an offset (`data1`, 1). The first such entry makes a [`SkipPlan`], and the table of strides then says that
//! code 7 is 10 bytes long. Each later one costs a lookup and an addition.

use gimli::{Abbreviation, AttributeSpecification, EntriesRaw, Reader as _, UnitOffset, constants as dw};
use rustc_hash::FxHashMap;

use super::entry::{self, Entry, EntryError, Role};
use super::sections::Slice;
use super::short_leb;

const NUMBER_FORMS: [gimli::DwForm; 6] = [
    dw::DW_FORM_udata,
    dw::DW_FORM_sdata,
    dw::DW_FORM_strx,
    dw::DW_FORM_addrx,
    dw::DW_FORM_loclistx,
    dw::DW_FORM_rnglistx,
];
const MAX_FIRST_PLANS: u64 = 256;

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
struct SkipPlan {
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
    /// A LEB128 number.
    Number,
    /// A length, and that many bytes.
    Expression,
    /// An attribute of any other form whose size varies.
    Skip(AttributeSpecification),
    /// One that says where the entry's code is.
    Read(AttributeSpecification),
}

/// A plan for an abbreviation whose code is one byte, where each number and each length is one byte too.
#[derive(Clone, Copy)]
struct Stride {
    /// With the code, the numbers and the lengths, but not the expressions.
    size: u8,
    depth_change: i8,
    interest: Interest,
    /// Where each number or length is if the expressions are empty, or else 0. Then the bits of it that are a length.
    varying: [(u8, u8); 2],
}

impl Stride {
    const UNKNOWN: Self = Self { size: 0, depth_change: 0, interest: Interest::Always, varying: [(0, 0); 2] };
    const END_OF_CHILDREN: Self = Self { size: 1, depth_change: -1, interest: Interest::Never, ..Self::UNKNOWN };

    fn of(plan: &SkipPlan) -> Option<Self> {
        let (mut size, mut varying) = (1, [(0, 0); 2]);
        for (index, &(before, step)) in plan.steps.iter().enumerate() {
            let length_bits = match step {
                Step::Number => 0,
                Step::Expression => 0x7f,
                Step::Skip(_) | Step::Read(_) => return None,
            };
            *varying.get_mut(index)? = ((size + before).try_into().ok()?, length_bits);
            size += before + 1;
        }
        let size = (size + plan.rest).try_into().ok()?;
        Some(Self { size, depth_change: plan.has_children.into(), interest: plan.interest, varying })
    }
}

pub struct Scanner<'f, F> {
    /// The attributes of the last entry that say where its code is, if it has `has_code`. It has no others.
    pub code: Entry<'f>,
    unit: &'f gimli::Unit<Slice<'f>>,
    interest_in: F,
    /// From the first entry on.
    entries: Slice<'f>,
    position: usize,
    depth: isize,
    /// The depth of each entry that was announced and has not ended.
    open: Vec<isize>,
    least_interest: Interest,
    strides: [Stride; 256],
    /// By their code. Compilers count from 1, so few are in the map.
    first_plans: Vec<Option<SkipPlan>>,
    other_plans: FxHashMap<u64, SkipPlan>,
}

impl<'f, F: Fn(&Abbreviation) -> Interest> Scanner<'f, F> {
    pub fn new(unit: &'f gimli::Unit<Slice<'f>>, interest_in: F) -> gimli::Result<Self> {
        let mut strides = [Stride::UNKNOWN; 256];
        strides[0] = Stride::END_OF_CHILDREN;
        Ok(Self {
            code: Entry::default(),
            entries: unit.header.range_from(unit.header.root_offset()..)?,
            unit,
            interest_in,
            position: 0,
            depth: 0,
            open: Vec::new(),
            least_interest: Interest::Always,
            strides,
            first_plans: Vec::new(),
            other_plans: FxHashMap::default(),
        })
    }

    pub fn set_detailed(&mut self, is_detailed: bool) {
        self.least_interest = if is_detailed { Interest::InDetail } else { Interest::Always };
    }

    /// Where the next entry starts.
    pub fn offset(&self) -> UnitOffset {
        UnitOffset(self.unit.header.root_offset().0 + self.position)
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
        'entries: while depth > closing_depth
            && let Some(&code) = bytes.get(position)
        {
            let stride = self.strides[usize::from(code)];
            if stride.interest >= self.least_interest {
                break;
            }
            let mut moved = position;
            for (at, length_bits) in stride.varying {
                if at == 0 {
                    break;
                }
                let Some(&byte @ ..0x80) = bytes.get(moved + usize::from(at)) else { break 'entries };
                moved += usize::from(byte & length_bits);
            }
            position = moved + usize::from(stride.size);
            depth += isize::from(stride.depth_change);
        }
        (self.position, self.depth) = (position, depth);
    }

    /// Gets past one entry of any kind. At the first entry of an abbreviation it only makes the plan.
    #[inline]
    fn follow_plan(&mut self) -> Result<Option<Event>, EntryError> {
        let (offset, mut rest) = (self.offset(), self.entries);
        rest.skip(self.position)?;
        let code = short_leb::unsigned(&mut rest)?;
        if code == 0 {
            (self.position, self.depth) = (self.entries.len() - rest.len(), self.depth - 1);
            return Ok(None);
        }
        let plan = match self.first_plans.get(code as usize) {
            Some(Some(plan)) if code < MAX_FIRST_PLANS => plan,
            _ => match self.other_plans.get(&code) {
                Some(plan) => plan,
                None => return self.make_plan(code).map(|()| None),
            },
        };
        (self.code.low_pc, self.code.high_pc, self.code.ranges) = (None, None, None);
        let unit = self.unit;
        let reader_of = |rest| EntriesRaw::new(rest, unit.encoding(), &unit.abbreviations, UnitOffset(0));
        for &(before, step) in &plan.steps {
            rest.skip(before)?;
            let length = match step {
                Step::Number => rest.iter().position(|&byte| byte < 0x80).map_or(usize::MAX, |last| last + 1),
                Step::Expression => usize::try_from(short_leb::unsigned(&mut rest)?).unwrap_or(usize::MAX),
                Step::Skip(spec) => {
                    let mut reader = reader_of(rest);
                    reader.skip_attributes(&[spec])?;
                    reader.next_offset().0
                }
                Step::Read(spec) => {
                    let mut reader = reader_of(rest);
                    self.code.take(&reader.read_attribute_inline(spec)?);
                    reader.next_offset().0
                }
            };
            rest.skip(length)?;
        }
        rest.skip(plan.rest)?;
        let SkipPlan { role, has_children, has_code, interest, .. } = *plan;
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
        let unit = self.unit;
        let abbreviation = unit.abbreviations.get(code).ok_or(gimli::Error::InvalidAbbreviationCode(code))?;
        let mut plan = SkipPlan {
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
            } else if let Some(size) = spec.size(&unit.header) {
                plan.rest += size;
                continue;
            } else if NUMBER_FORMS.contains(&spec.form()) {
                Step::Number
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
        if code < MAX_FIRST_PLANS {
            self.first_plans.resize_with(self.first_plans.len().max(code as usize + 1), || None);
            self.first_plans[code as usize] = Some(plan);
        } else {
            self.other_plans.insert(code, plan);
        }
        Ok(())
    }
}
