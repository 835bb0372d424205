//! A row of passes that can be cut short.

use std::path::Path;

use super::bisect::{PassFilter, start_of};

pub trait PassOrder {
    /// In the order in which they run, as signatures have them.
    fn names(&self) -> &[String];

    /// The `count`-th, as the compiler calls it.
    fn title(&self, count: usize) -> &str {
        &self.names()[count - 1]
    }

    /// The arguments with which only the first `count` run.
    fn up_to(&self, count: usize) -> Vec<String>;

    /// Further arguments, with which the compiler prints the program around the `count`-th pass, or writes it to `folder`.
    fn dumping(&self, count: usize, folder: &Path) -> Vec<String>;

    /// From such a build: a variable's debug records and the calls of `probe`, before that pass and after it.
    fn records(&self, count: usize, folder: &Path, stderr: &str, variable: &str) -> [Vec<String>; 2];
}

/// How many of the passes must run for a fault to be there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    At(usize),
    /// It is not there with all of them, or does not start at the suspect.
    Absent,
    /// Builds fail where it starts.
    Unknown,
}

/// `is_false` takes the arguments of a build.
pub fn first_false<E>(
    order: &dyn PassOrder,
    suspect: PassFilter<'_>,
    mut is_false: impl FnMut(&[String]) -> Result<Option<bool>, E>,
) -> Result<Cut, E> {
    let mut is_false_at = |count| is_false(&order.up_to(count));
    if is_false_at(0)? == Some(true) {
        return Ok(Cut::At(0));
    } else if order.names().is_empty() || is_false_at(order.names().len())? != Some(true) {
        return Ok(Cut::Absent);
    }
    let otherwise = if suspect.is_some() { Cut::Absent } else { Cut::Unknown };
    Ok(start_of(order.names(), suspect, is_false_at)?.map_or(otherwise, Cut::At))
}
