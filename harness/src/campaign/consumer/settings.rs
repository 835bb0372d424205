//! A dialect as the list of ways in which it departs from the plainest one, and the search for those that matter.

use std::fmt;

use crate::format::{Choice, Format};
use crate::program::{Case, Dialect};

/// A choice with a value other than its plainest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    pub key: &'static str,
    pub value: &'static str,
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}={}", self.key, self.value)
    }
}

/// The settings that the file really has.
pub fn settings(format: Format, dialect: &Dialect) -> Vec<Setting> {
    let departs = |choice: &&Choice| choice.of(dialect) != choice.plainest && (format.0.takes_effect)(choice, dialect);
    format.choices().filter(departs).map(|choice| Setting { key: choice.key, value: choice.of(dialect) }).collect()
}

/// The case's program in the plainest dialect of `format` that has `settings`.
pub fn with_only(case: &Case, format: Format, settings: &[Setting]) -> Case {
    let mut dialect = Dialect::new();
    for choice in format.choices() {
        let setting = settings.iter().find(|setting| setting.key == choice.key);
        let value = setting.map_or(choice.plainest, |setting| setting.value);
        if value != choice.values[0] {
            dialect.insert(choice.key.into(), value.into());
        }
    }
    Case { dialect, ..case.clone() }
}

/// A subset of `all` that `fails`, and from which no setting can go. It is found by halving, so one
/// cause among n settings takes about log n tries. `all` is known to fail.
pub fn smallest<E>(all: &[Setting], fails: &mut impl FnMut(&[Setting]) -> Result<bool, E>) -> Result<Vec<Setting>, E> {
    let (mut needed, mut open) = (Vec::new(), all.len());
    while open > 0 && !fails(&needed)? {
        // With `needed`, the first `passing` settings pass and the first `open` fail.
        let mut passing = 0;
        while passing + 1 < open {
            let middle = usize::midpoint(passing, open);
            if fails(&[&all[..middle], &needed].concat())? {
                open = middle;
            } else {
                passing = middle;
            }
        }
        open -= 1;
        needed.insert(0, all[open]);
    }
    Ok(needed)
}
