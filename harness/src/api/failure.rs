//! Inspects and shrinks the failure of somebody's reader.

use std::convert::Infallible;
use std::error::Error;

use super::sample::{BoxedError, Sample};
use crate::format::Format;
use crate::program::Case;
use crate::reduce::{self, ReductionTest};
use crate::round_trip::Failure;
use crate::stack::{DifferenceKind, WrongAnswer};

impl Failure {
    /// The first wrong answer in each function, if the failure is of one of a [`Sample`]'s checks.
    ///
    /// ```
    /// # use scopesmith::{Case, DifferenceKind, Format};
    /// let sample = "dwarf".parse::<Format>()?.encode(&Case::from_seed(3))?;
    /// let failure = sample.check_reader(|function, pc| function.view(pc).split_off(1)).unwrap_err();
    /// let wrong = &failure.wrong_answers()[0];
    /// assert_eq!(wrong.kind, DifferenceKind::MissingFrame);
    /// assert_eq!(wrong.found, wrong.expected[1..]);
    /// println!("{} at {}", wrong.function, wrong.pc);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wrong_answers(&self) -> &[WrongAnswer] {
        self.of_reader.as_ref().map_or(&[], |reader| &reader.wrong_answers)
    }

    /// The case on which a reader failed. `None` for the failure of a round trip. [`Failure::shrink`] has an example.
    pub fn case(&self) -> Option<&Case> {
        Some(&self.of_reader.as_ref()?.case)
    }

    /// Runs `test` on ever smaller cases, and gives its failure on the smallest that fails in the same way: with the same
    /// [kind](WrongAnswer::kind) of difference, or with the same error but for its numbers. That failure displays the
    /// case's text too.
    ///
    /// The dialect shrinks as well, so the choices that are left are those that the fault needs. A panic in `test` is not
    /// caught. A failure without a [case](Failure::case) comes back as it is.
    ///
    /// ```
    /// # use scopesmith::{Case, Failure, Format, Sample};
    /// fn test(sample: &Sample) -> Result<(), Failure> {
    ///     // This reader never looks deeper than two frames.
    ///     sample.check_reader(|function, pc| function.view(pc).into_iter().take(2).collect())
    /// }
    ///
    /// let sample = "dwarf".parse::<Format>()?.encode(&Case::from_seed(3))?;
    /// let failure = test(&sample).unwrap_err().shrink(test);
    /// assert_eq!(failure.wrong_answers()[0].expected.len(), 3);
    /// let text = failure.case().ok_or("no case")?.to_string();
    /// assert!(text.starts_with("scopesmith case") && text.lines().count() < 20);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn shrink<E: Into<Box<dyn Error + Send + Sync>>>(self, mut test: impl FnMut(&Sample) -> Result<(), E>) -> Self {
        let Some(reader) = &self.of_reader else { return self };
        let (format, mut case) = (reader.format, reader.case.clone());
        let test = &mut |sample: &Sample| test(sample).map_err(Into::into);
        let mut same_fault = SameFault { format, fault: ReaderFault::of(&self), test };
        let mut smallest = self;
        if let Ok(Some(empty)) = reduce::without_program(&mut same_fault, &case) {
            (case, smallest) = (empty.case, empty.failure);
        }
        while let Ok(Some(smaller)) = reduce::round(&mut same_fault, &case, false) {
            (case, smallest) = (smaller.case, smaller.failure);
        }
        if let Some(reader) = &mut smallest.of_reader {
            reader.is_shrunk = true;
        }
        smallest
    }
}

impl Sample {
    /// Runs `test` on this sample, and [shrinks](Failure::shrink) its failure. `test` opens the reader and calls one of the
    /// sample's checks. Any other error that it returns, such as from opening, becomes the failure's source.
    ///
    /// ```
    /// # use scopesmith::{Case, Format, Sample};
    /// fn test(sample: &Sample) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    ///     let tree = scopesmith::decode(&sample.encoded.bytes)?.tree;
    ///     Ok(sample.check_reader(|_, pc| tree.functions().iter().flat_map(|function| function.view(pc)).collect())?)
    /// }
    ///
    /// "cacao".parse::<Format>()?.encode(&Case::from_seed(3))?.check_and_shrink(test)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check_and_shrink<E: Into<Box<dyn Error + Send + Sync>>>(
        &self,
        mut test: impl FnMut(&Sample) -> Result<(), E>,
    ) -> Result<(), Failure> {
        test(self).map_err(|error| self.failure_of(error.into()).shrink(test))
    }
}

/// What must stay the same while a case shrinks.
#[derive(PartialEq)]
struct ReaderFault {
    /// The gravest.
    kind: Option<DifferenceKind>,
    /// Without those that hold a digit, since offsets and pcs move.
    error_words: Vec<String>,
}

impl ReaderFault {
    fn of(failure: &Failure) -> Self {
        let error = failure.source().map(ToString::to_string).unwrap_or_default();
        let words = error.split(|letter: char| !letter.is_alphanumeric());
        Self {
            kind: failure.wrong_answers().iter().map(|wrong| wrong.kind).min(),
            error_words: words.filter(|word| !word.contains(char::is_numeric)).map(String::from).collect(),
        }
    }
}

struct SameFault<'t> {
    format: Format,
    fault: ReaderFault,
    test: &'t mut dyn FnMut(&Sample) -> Result<(), BoxedError>,
}

impl ReductionTest for SameFault<'_> {
    type Failure = Failure;
    type Error = Infallible;

    fn screen(&mut self, cases: &[Case]) -> Result<Vec<Option<Failure>>, Infallible> {
        let failure_on = |case: &Case| {
            let sample = self.format.encode(case).ok()?;
            let failure = sample.failure_of((self.test)(&sample).err()?);
            (ReaderFault::of(&failure) == self.fault).then_some(failure)
        };
        Ok(cases.iter().map(failure_on).collect())
    }
}
