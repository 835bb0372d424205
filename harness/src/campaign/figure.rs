//! The counts that add up over a campaign, each with the rule that keeps it from hiding a failure.

use std::fmt;

use strum::{Display, EnumIter, IntoStaticStr};

use self::Ceiling::{AllOrNone, Findings, Half, NotNeeded, OwnLimit, Share, WholeKind};

/// Their names are in `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Figure {
    Probes,
    ProbesLost,
    ProbesAmbiguous,
    ProbesWrong,
    Calls,
    CallsLost,
    CallsAmbiguous,
    CallsWrong,
    Paths,
    PathsLost,
    PathsWrong,
    Inlinings,
    InliningsWithoutLine,
    Unwindings,
    UnwindingsWrong,
    Variables,
    VariablesLost,
    Parameters,
    ParametersLost,
    Locals,
    LocalsLost,
    BlockLocals,
    BlockLocalsLost,
    InlinedVariables,
    InlinedVariablesLost,
    ParameterLists,
    ParameterListsWrong,
    Types,
    TypesWrong,
    ValuesInScope,
    Values,
    ValuesWrong,
    ValuesLost,
    ValuesAmbiguous,
    ValuesUnreadable,
    ValuesUnsupported,
    /// They have no frame, whatever the compiler does.
    ValuesSuspended,
    ProgramsUnsupported,
    ProgramsInSeveralUnits,
    /// The programs of such a batch are judged in smaller ones.
    BatchesFailingOnlyWhole,
    /// Such a case is never counted as passed.
    Inexpressible,
    Kinds,
    KindsUnchecked,
    Columns,
    ColumnsUnchecked,
    VariablesUnchecked,
    Scopes,
    ScopesUnchecked,
    InstructionsRun,
    Instructions,
    InstructionsWrong,
    InstructionsAfterWrong,
    /// Too many are a gap of the program's test.
    InstructionsWithoutTable,
    InstructionsWithoutCaller,
    InstructionsUnsupported,
    CallSites,
    CallSitesCompared,
    Stops,
    Breakpoints,
    BreakpointsWrong,
    BreakpointsAmbiguous,
    DeadLines,
    DeadLinesWrong,
    #[strum(serialize = "programs-without-128-bits")]
    ProgramsWithout128Bits,
    Frames,
    FramesWrong,
    ValuesWrongInFile,
    Steps,
    StepsWrong,
    StepsAmbiguous,
    StopsPlanned,
    StopsAmbiguous,
}

pub enum Ceiling {
    /// It counts what was checked, or how.
    NotNeeded,
    /// Each comes with a finding.
    Findings,
    /// `--max-lost` bounds its share. Without that, not all may be lost once there are `enough`: an optimiser can
    /// really lose all of a few.
    Share { enough: u64, what: &'static str },
    /// Only the latter holds.
    WholeKind { enough: u64, what: &'static str },
    /// Most may not be so, once there are `enough`.
    Half { enough: u64, what: &'static str },
    /// It counts what scopesmith cannot do. `--max-unsupported` bounds its share.
    OwnLimit { what: &'static str },
    /// A reader that chooses its fields must leave this one out everywhere or nowhere.
    AllOrNone,
}

/// A second way in which a run is judged. Its name stands before its figures, and follows the language in the
/// signature of a fault that only it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum SecondReading {
    /// What D8 makes of the classes.
    Dex,
    /// The table of Go's runtime, which has no variables.
    Table,
}

/// A figure of a run's first reading, or of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FigureName {
    pub reading: Option<SecondReading>,
    pub figure: Figure,
}

/// The rule of a figure that is a part of none, and needs no ceiling.
const ALONE: (Option<Figure>, Ceiling) = (None, NotNeeded);

impl Figure {
    /// The figure of which it is a part, and its ceiling.
    pub fn rule(self) -> (Option<Self>, Ceiling) {
        let (declared, most) = (|what| WholeKind { enough: 25, what }, |what| Half { enough: 2000, what });
        let half = |what| Half { enough: 50, what };
        let (whole, ceiling) = match self {
            Self::ProbesLost => (Self::Probes, Share { enough: 10, what: "probes have lost a frame or a line" }),
            Self::ProbesAmbiguous => (Self::Probes, half("probes are ambiguous")),
            Self::ProbesWrong => (Self::Probes, Findings),
            Self::CallsLost => (Self::Calls, WholeKind { enough: 10, what: "calls have lost a frame or a line" }),
            Self::CallsAmbiguous => (Self::Calls, half("calls are ambiguous")),
            Self::CallsWrong => (Self::Calls, Findings),
            Self::PathsLost => (Self::Paths, Share { enough: 10, what: "paths have lost a frame or a line" }),
            Self::PathsWrong => (Self::Paths, Findings),
            Self::InliningsWithoutLine => (Self::Inlinings, Share { enough: 10, what: "inlined calls have no line" }),
            Self::UnwindingsWrong => (Self::Unwindings, Findings),
            Self::VariablesLost => (Self::Variables, Share { enough: 50, what: "variables are lost" }),
            Self::ParametersLost => (Self::Parameters, declared("parameters are lost")),
            Self::LocalsLost => (Self::Locals, declared("locals are lost")),
            Self::BlockLocalsLost => (Self::BlockLocals, declared("locals of inner blocks are lost")),
            Self::InlinedVariablesLost => (Self::InlinedVariables, declared("variables of inline functions are lost")),
            Self::ParameterListsWrong => (Self::ParameterLists, Findings),
            Self::TypesWrong => (Self::Types, Findings),
            Self::Values => (Self::ValuesInScope, NotNeeded),
            Self::ValuesWrong | Self::ValuesUnreadable => (Self::ValuesInScope, Findings),
            Self::ValuesLost => (Self::ValuesInScope, WholeKind { enough: 500, what: "values are lost" }),
            Self::ValuesAmbiguous => (Self::ValuesInScope, most("values are ambiguous")),
            Self::ValuesUnsupported => (Self::ValuesInScope, OwnLimit { what: "values" }),
            Self::ProgramsUnsupported => return (None, OwnLimit { what: "programs" }),
            Self::Instructions | Self::InstructionsWithoutCaller => (Self::InstructionsRun, NotNeeded),
            Self::ValuesSuspended => return ALONE,
            Self::InstructionsWithoutTable => (Self::InstructionsRun, NotNeeded),
            Self::InstructionsWrong | Self::InstructionsAfterWrong => (Self::InstructionsRun, Findings),
            Self::InstructionsUnsupported => (Self::InstructionsRun, OwnLimit { what: "instructions" }),
            Self::BreakpointsWrong => (Self::Breakpoints, Findings),
            Self::BreakpointsAmbiguous => (Self::Probes, half("probes could not be judged as breakpoints")),
            Self::DeadLinesWrong => (Self::DeadLines, Findings),
            Self::FramesWrong => (Self::Frames, Findings),
            Self::StopsAmbiguous => (Self::Stops, half("stops are ambiguous")),
            Self::StepsWrong => (Self::Steps, Findings),
            Self::StepsAmbiguous => (Self::Steps, half("steps could not be judged")),
            Self::ValuesWrongInFile => (Self::ValuesInScope, most("values are wrong in the file")),

            Self::Breakpoints | Self::DeadLines | Self::ProgramsWithout128Bits | Self::Steps => return ALONE,

            Self::CallSitesCompared => (Self::CallSites, NotNeeded),
            Self::InstructionsRun | Self::CallSites | Self::Stops | Self::StopsPlanned | Self::Columns => return ALONE,
            Self::KindsUnchecked => (Self::Kinds, AllOrNone),
            Self::ColumnsUnchecked => (Self::Columns, AllOrNone),
            Self::VariablesUnchecked => (Self::Variables, AllOrNone),
            Self::ScopesUnchecked => (Self::Scopes, AllOrNone),
            Self::ProgramsInSeveralUnits | Self::BatchesFailingOnlyWhole | Self::Inexpressible => return ALONE,
            Self::Probes | Self::Calls | Self::Paths | Self::Inlinings | Self::Unwindings | Self::Kinds => {
                return ALONE;
            }
            Self::Variables | Self::Parameters | Self::Locals | Self::BlockLocals | Self::ValuesInScope => {
                return ALONE;
            }
            Self::InlinedVariables | Self::ParameterLists | Self::Types | Self::Frames | Self::Scopes => return ALONE,
        };
        (Some(whole), ceiling)
    }
}

impl From<Figure> for FigureName {
    fn from(figure: Figure) -> Self {
        Self { reading: None, figure }
    }
}

impl fmt::Display for FigureName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(reading) = &self.reading {
            write!(out, "{reading}-")?;
        }
        self.figure.fmt(out)
    }
}
