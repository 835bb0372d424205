//! Writes a case as a file, and questions a reader about it.

use std::convert::Infallible;
use std::error::Error;

use crate::compare::Difference;
use crate::format::{Addressing, Encoded, Format, Inexpressible};
use crate::model::{Frame, Function, Pc, ScopeTree};
use crate::program::Case;
use crate::round_trip::verify::with_debug_info;
use crate::round_trip::{Failure, ReaderFailure};
use crate::stack::{
    self, DifferenceKind, Leeway, StackDifference, Tolerance, VariableDetail, VariableTolerance, WrongAnswer,
};

pub(super) type BoxedError = Box<dyn Error + Send + Sync>;

/// A reader cannot say where a variable lies, and need not say in which kind of scope.
const TOLERANCE: Tolerance = Tolerance {
    variables: VariableTolerance {
        detail: VariableDetail::Shown,
        scope: Leeway::FoundMayOmit,
        ..VariableTolerance::NONE
    },
    ..Tolerance::NONE
};

/// A file whose answers are known.
///
/// Its checks compare names and paths as `test-consumer` does. A reader may add a folder to a path or take one off, leave
/// out the file where there is no line, give a cold part's symbol `f.cold` for `f`, and name any of several functions that
/// share their code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The file and its companions.
    pub encoded: Encoded,
    /// What it says, taken from the program and not from any decoder.
    pub expected: ScopeTree,
    format: Format,
    case: Case,
    tolerance: Tolerance,
}

/// What a reader is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Asked {
    Frames,
    FramesAndVariables,
}

impl Format {
    /// Writes a case in this format.
    ///
    /// ```
    /// use scopesmith::{Case, Format};
    ///
    /// let dwarf: Format = "dwarf".parse()?;
    /// let sample = dwarf.encode(&Case::from_seed(7).with_default_dialect())?;
    /// assert!(sample.encoded.bytes.starts_with(b"\x7fELF"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode(self, case: &Case) -> Result<Sample, Inexpressible> {
        let code = case.compile().map_err(|_| Inexpressible("the program expands beyond scopesmith's limits"))?;
        let plan = self.plan(case, &code)?;
        Ok(Sample {
            expected: plan.backend.expected(&plan.truth)?.canonical(),
            encoded: plan.backend.encode(&plan.truth)?,
            format: self,
            case: case.clone(),
            tolerance: TOLERANCE,
        })
    }
}

impl Sample {
    /// Asks `reader` for the stack at every pc of each function at which anything changes, and
    /// compares frames and variables. The function is given for formats whose pcs are per method.
    pub fn check_reader(&self, mut reader: impl FnMut(&Function, Pc) -> Vec<Frame>) -> Result<(), Failure> {
        self.try_check_reader(|function, pc| Ok::<_, Infallible>(reader(function, pc)))
    }

    /// As [`Sample::check_reader`], for a symbolizer, which knows no variables.
    pub fn check_symbolizer(&self, mut symbolizer: impl FnMut(&Function, Pc) -> Vec<Frame>) -> Result<(), Failure> {
        self.try_check_symbolizer(|function, pc| Ok::<_, Infallible>(symbolizer(function, pc)))
    }

    /// As [`Sample::check_reader`], for a reader that can fail. Its first error ends the check. The failure names the pc, and
    /// has the error as its [source](Error::source).
    ///
    /// ```
    /// # use std::error::Error;
    /// # use scopesmith::{Case, Format};
    /// let sample = "dwarf".parse::<Format>()?.encode(&Case::from_seed(3))?;
    /// let failure = sample.try_check_reader(|_, _| Err(std::fmt::Error)).unwrap_err();
    /// assert!(failure.to_string().contains(&failure.wrong_answers()[0].pc.to_string()));
    /// assert!(failure.source().is_some_and(|error| error.is::<std::fmt::Error>()));
    /// # Ok::<(), Box<dyn Error>>(())
    /// ```
    pub fn try_check_reader<E: Into<Box<dyn Error + Send + Sync>>>(
        &self,
        mut reader: impl FnMut(&Function, Pc) -> Result<Vec<Frame>, E>,
    ) -> Result<(), Failure> {
        self.check(Asked::FramesAndVariables, |function, pc| reader(function, pc).map_err(Into::into))
    }

    /// As [`Sample::try_check_reader`], for a symbolizer.
    ///
    /// ```
    /// # use scopesmith::{Case, Format, ReadError};
    /// let sample = "breakpad".parse::<Format>()?.encode(&Case::from_seed(3))?;
    /// sample.try_check_symbolizer(|_, pc| {
    ///     let tree = scopesmith::decode(&sample.encoded.bytes)?.tree;
    ///     Ok::<_, ReadError>(tree.functions().iter().flat_map(|function| function.view(pc)).collect())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_check_symbolizer<E: Into<Box<dyn Error + Send + Sync>>>(
        &self,
        mut symbolizer: impl FnMut(&Function, Pc) -> Result<Vec<Frame>, E>,
    ) -> Result<(), Failure> {
        self.check(Asked::Frames, |function, pc| symbolizer(function, pc).map_err(Into::into))
    }

    /// For a reader that knows no columns. One that it does give must still be right.
    ///
    /// ```
    /// # use scopesmith::{Case, Format, Function};
    /// let sample = "dwarf".parse::<Format>()?.encode(&Case::from_seed(3).with_default_dialect())?;
    /// let reader = |function: &Function, pc| {
    ///     let mut stack = function.view(pc);
    ///     stack[0].position.column = None;
    ///     stack
    /// };
    /// assert!(sample.check_reader(reader).is_err());
    /// sample.with_optional_columns().check_reader(reader)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_optional_columns(mut self) -> Self {
        self.tolerance.column = Leeway::FoundMayOmit;
        self
    }

    /// For a reader that does not tell physical frames, inlined calls and lambdas apart. Any [kind](Frame::kind) passes.
    ///
    /// ```
    /// # use scopesmith::{Case, Format, FrameKind, Function};
    /// let sample = "dwarf".parse::<Format>()?.encode(&Case::from_seed(3))?;
    /// let reader = |function: &Function, pc| {
    ///     let mut stack = function.view(pc);
    ///     stack[0].kind = FrameKind::Inline;
    ///     stack
    /// };
    /// assert!(sample.check_reader(reader).is_err());
    /// sample.with_any_frame_kinds().check_reader(reader)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_any_frame_kinds(mut self) -> Self {
        self.tolerance.kind = Leeway::Any;
        self
    }

    fn check(
        &self,
        asked: Asked,
        mut reader: impl FnMut(&Function, Pc) -> Result<Vec<Frame>, BoxedError>,
    ) -> Result<(), Failure> {
        let mut truths = self.expected.functions.clone();
        if asked == Asked::Frames {
            for function in &mut truths {
                function.erase_variables();
            }
        }
        let (mut differences, mut wrong_answers) = (Vec::new(), Vec::new());
        for (function, truth) in self.expected.functions.iter().zip(&truths) {
            let pcs: Vec<Pc> = function.boundaries().into_iter().filter(|&pc| function.ranges().contains(pc)).collect();
            let ask = |pc| reader(function, pc).map_err(|error| self.failure_at(truth, pc, error));
            let judge = |pc, expected: &[Frame], found: &[Frame]| {
                let fault = self.gravest_fault(expected, found)?;
                if self.is_of_folded_function(&truths, pc, found) { None } else { Some(fault) }
            };
            if let Some(wrong) = stack::first_wrong_answer(truth, &pcs, ask, judge)? {
                differences.push(Difference::of_answer(truth, &wrong));
                wrong_answers.push(wrong);
            }
        }
        Failure::unless_same("the reader's stack differs from the truth", differences)
            .map_err(|failure| self.attach_case(failure, wrong_answers, None))
    }

    fn gravest_fault(&self, expected: &[Frame], found: &[Frame]) -> Option<StackDifference> {
        let (expected, mut found) = (stack::compared(expected), stack::compared(found));
        for name in found.iter_mut().filter_map(|frame| frame.function.as_mut()) {
            if expected.iter().all(|frame| frame.function.as_ref() != Some(name)) {
                *name = stack::without_cold_suffix(name).into();
            }
        }
        stack::judge_answer(&expected, &found, self.tolerance).faults.into_iter().next()
    }

    /// Where functions share code, the stack of any of them is right. Methods whose pcs each start at 0 share none.
    fn is_of_folded_function(&self, functions: &[Function], pc: Pc, found: &[Frame]) -> bool {
        let mut holders = functions.iter().filter(|function| function.ranges().contains(pc));
        holders.any(|function| self.gravest_fault(&function.view(pc), found).is_none())
            && with_debug_info(&self.encoded, |info| Ok(info.addressing())) == Ok(Addressing::Shared)
    }

    fn failure_at(&self, function: &Function, pc: Pc, error: BoxedError) -> Failure {
        let wrong = WrongAnswer {
            function: function.qualified_name(),
            pc,
            kind: DifferenceKind::ReaderError,
            frame: 0,
            expected: function.view(pc),
            found: Vec::new(),
            last_pc: pc,
        };
        let failure = Failure::new(format_args!("the reader fails at {pc} in {}: {error}", wrong.function));
        self.attach_case(failure, vec![wrong], Some(error))
    }

    /// The failure that `error` is, or else one that has it as its source.
    pub(super) fn failure_of(&self, error: BoxedError) -> Failure {
        match error.downcast::<Failure>() {
            Ok(failure) if failure.of_reader.is_some() => *failure,
            Ok(failure) => self.attach_case(*failure, Vec::new(), None),
            Err(error) => {
                let failure = Failure::new(format_args!("the reader fails on the file: {error}"));
                self.attach_case(failure, Vec::new(), Some(error))
            }
        }
    }

    fn attach_case(&self, failure: Failure, wrong_answers: Vec<WrongAnswer>, error: Option<BoxedError>) -> Failure {
        let (format, case, error) = (self.format, self.case.clone(), error.map(Into::into));
        Failure {
            of_reader: Some(Box::new(ReaderFailure { format, case, is_shrunk: false, wrong_answers, error })),
            ..failure
        }
    }
}
