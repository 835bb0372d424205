//! Makes cases of a chosen size and dialect.

use std::fmt;

use crate::format::{self, Format};
use crate::program::{Case, DEFAULT_SIZE, Dialect, GenerateOptions};
use crate::round_trip::MAX_SIZE;

/// Makes a case of each seed. By default that is [`Case::from_seed`]'s.
///
/// With the feature `proptest` it is also a strategy, whose cases shrink.
///
/// ```
/// use scopesmith::CaseGenerator;
///
/// let cases = CaseGenerator::default().with_size(5)?.with_default_dialect().with_choice("dwarf.version", "3")?;
/// assert!(cases.case(7).to_string().contains("dwarf.version"));
/// # Ok::<(), scopesmith::SettingError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseGenerator {
    size: usize,
    draws_dialect: bool,
    /// The choices that every case has.
    pub(super) fixed: Dialect,
}

/// Why a size or a dialect's choice is refused. It displays what would do instead, and so does its `Debug`.
///
/// ```
/// let error = scopesmith::CaseGenerator::default().with_choice("dwarf.version", "9").unwrap_err();
/// assert_eq!(error.to_string(), "unknown value 9; dwarf.version is one of 2, 3, 4, 5");
/// ```
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

impl fmt::Debug for SettingError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl Default for CaseGenerator {
    fn default() -> Self {
        Self { size: DEFAULT_SIZE, draws_dialect: true, fixed: Dialect::new() }
    }
}

impl CaseGenerator {
    /// As `--size`: how many statements the entry may run, counting every inlined copy. From 1 to 100,000; the default is 40.
    pub fn with_size(self, size: usize) -> Result<Self, SettingError> {
        if !(1..=MAX_SIZE).contains(&size) {
            return Err(SettingError(format!("the size is {size}, and must be from 1 to {MAX_SIZE}")));
        }
        Ok(Self { size, ..self })
    }

    /// Leaves each choice that is not [set](Self::with_choice) at its default. Otherwise each seed draws its own.
    #[must_use]
    pub fn with_default_dialect(self) -> Self {
        Self { draws_dialect: false, ..self }
    }

    /// Sets one choice in every case, as [`Case::with_choice`] does in one.
    pub fn with_choice(mut self, key: &str, value: &str) -> Result<Self, SettingError> {
        set_choice(&mut self.fixed, key, value)?;
        Ok(self)
    }

    /// The case of a seed, the same on every machine.
    pub fn case(&self, seed: u64) -> Case {
        let mut case = Case::generate(seed, GenerateOptions::everything(self.size));
        if !self.draws_dialect {
            case.dialect.clear();
        }
        case.dialect.extend(self.fixed.clone());
        case
    }
}

impl Case {
    /// The same program, with one choice of its dialect set. `scopesmith dialects` lists the keys and their values.
    ///
    /// ```
    /// # use scopesmith::{Case, Format};
    /// let case = Case::from_seed(7).with_default_dialect().with_choice("dwarf.split", "yes")?;
    /// assert_eq!("dwarf".parse::<Format>()?.encode(&case)?.encoded.companions.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_choice(mut self, key: &str, value: &str) -> Result<Self, SettingError> {
        set_choice(&mut self.dialect, key, value)?;
        Ok(self)
    }
}

fn set_choice(dialect: &mut Dialect, key: &str, value: &str) -> Result<(), SettingError> {
    let choice = Format::all().flat_map(Format::choices).find(|choice| choice.key == key);
    match (format::check_choice(key, value), choice) {
        (Err(error), None) => Err(SettingError(error.to_string())),
        (Err(error), Some(_)) => Err(SettingError(format!("unknown value {value}; {error}"))),
        (Ok(()), Some(choice)) if choice.is_defect && value != choice.values[0] => {
            Err(SettingError(format!("{key} makes malformed files, which have no right answer")))
        }
        (Ok(()), _) => {
            dialect.insert(key.into(), value.into());
            Ok(())
        }
    }
}
