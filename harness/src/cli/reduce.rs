//! `scopesmith reduce`.

use super::Verdict;
use crate::input::Error;

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub(super) fn run(self) -> Result<Verdict, Error> {
        Err(Error("not built yet".into()))
    }
}
