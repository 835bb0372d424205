//! The closed set of ways in which a check can end, and what the judge says of one stop.

use std::ops::Range;

use strum::{Display, EnumIter, IntoStaticStr};

use super::symptom::Symptom;
use crate::model::Name;
use crate::stop::{Limit, LocationError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Check {
    Unwinding,
    /// Each frame's function, file and line.
    Frames,
    Value,
    Type,
    /// Which variables are parameters, and their order.
    Parameters,
    /// That no variable is listed outside its block.
    Scopes,
    Columns,
    /// The unwind row of each instruction that runs.
    Instructions,
    /// That a breakpoint on a probe's line stops before the probe runs.
    Breakpoints,
    /// That a breakpoint on a line which never runs does not stop.
    DeadLines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckOutcome {
    Right,
    /// It fails.
    Wrong(StopErrorKind),
    /// Excused: the file says that it is gone, or says nothing of it.
    Lost,
    /// Excused: an optimiser may have merged its code with another place's, or put off a store. Or its frame is wrong,
    /// which fails already.
    Ambiguous,
    /// scopesmith cannot tell.
    Unsupported(Limit),
}

/// The middle word of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum StopErrorKind {
    FalseFrame,
    MissingFrame,
    FrameOrder,
    WrongLine,
    WrongFile,
    WrongCallLine,
    WrongCallFile,
    WrongColumn,
    VariableNotInScope,
    ForeignVariable,
    ForeignScopeNumber,
    VariableWithoutValue,
    WrongValue,
    WrongType,
    WrongParameters,
    WrongUnwind,
    LateBreakpoint,
    DeadLine,
    BadLocation(LocationError),
}

/// Something false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StopError {
    pub kind: StopErrorKind,
    /// What tells this error from others of its kind. It must not change as a program shrinks.
    pub detail: &'static str,
    pub message: String,
    /// An index into the frames that are shown.
    pub frame: usize,
    pub symptom: Symptom,
}

/// The outcomes of one check at one stop. Which there are depends on the truth alone, so those of two builds line up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ruling {
    pub check: Check,
    /// For a value or a type.
    pub variable: Option<Name>,
    /// A lambda need not show what it captures, but what it shows must be true.
    pub is_optional: bool,
    /// One for each frame, field or variable that the check is about.
    pub parts: Vec<CheckOutcome>,
}

/// How one physical frame's stack stands to its part of the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SegmentStatus {
    Fits,
    /// It fits, but has no line for some frame.
    Lost,
    Ambiguous,
    Wrong,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SegmentVerdict {
    /// Its index among the physical frames.
    pub physical: usize,
    /// Its frames among those shown, and its part of the true stack.
    pub frames: Range<usize>,
    pub depths: Range<usize>,
    pub status: SegmentStatus,
    pub lacks_frames: bool,
    /// Its frames, their columns or the variables that they list have an error.
    pub has_error: bool,
    /// The variables that are in scope in its frames, and those among them that have no location.
    pub variables: usize,
    pub variables_lost: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StopVerdict {
    /// Innermost first, up to the first that does not fit. Empty if nothing describes the innermost frame.
    pub segments: Vec<SegmentVerdict>,
    pub rulings: Vec<Ruling>,
    pub errors: Vec<StopError>,
    /// How many variables with a value the suspended callers of a coroutine have. They get no ruling.
    pub suspended_values: usize,
}

impl StopErrorKind {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The one that finds it at a probe.
    pub fn check(self) -> Check {
        match self {
            Self::FalseFrame | Self::MissingFrame | Self::FrameOrder => Check::Frames,
            Self::WrongLine | Self::WrongFile | Self::WrongCallLine | Self::WrongCallFile => Check::Frames,
            Self::WrongColumn => Check::Columns,
            Self::VariableNotInScope | Self::ForeignVariable | Self::ForeignScopeNumber => Check::Scopes,
            Self::VariableWithoutValue | Self::WrongValue | Self::BadLocation(_) => Check::Value,
            Self::WrongType => Check::Type,
            Self::WrongParameters => Check::Parameters,
            Self::WrongUnwind => Check::Unwinding,
            Self::LateBreakpoint => Check::Breakpoints,
            Self::DeadLine => Check::DeadLines,
        }
    }
}

impl StopError {
    pub fn new(kind: StopErrorKind, message: String, frame: usize, symptom: Symptom) -> Self {
        Self { kind, detail: "", message, frame, symptom }
    }
}

impl CheckOutcome {
    /// A whole is right if any part is and none is false: an optimiser may drop some fields.
    pub fn of_whole(parts: impl Iterator<Item = Self>) -> Self {
        let rank = |outcome: &Self| match outcome {
            Self::Wrong(StopErrorKind::WrongValue) => 5,
            Self::Wrong(_) => 4,
            Self::Unsupported(_) => 3,
            Self::Right => 2,
            Self::Ambiguous => 1,
            Self::Lost => 0,
        };
        parts.max_by_key(rank).unwrap_or(Self::Lost)
    }
}

impl Ruling {
    pub fn outcome(&self) -> CheckOutcome {
        CheckOutcome::of_whole(self.parts.iter().copied())
    }
}

impl StopVerdict {
    /// Leaves out what these checks have said.
    pub fn forget(&mut self, checks: &[Check]) {
        self.rulings.retain(|ruling| !checks.contains(&ruling.check));
        self.errors.retain(|error| !checks.contains(&error.kind.check()));
    }

    pub(super) fn fail(&mut self, error: StopError) -> CheckOutcome {
        let outcome = CheckOutcome::Wrong(error.kind);
        self.errors.push(error);
        outcome
    }

    /// For a check of the whole stack.
    pub(super) fn rule(&mut self, check: Check, parts: Vec<CheckOutcome>) {
        if !parts.is_empty() {
            self.rulings.push(Ruling { check, variable: None, is_optional: false, parts });
        }
    }
}
