//! `scopesmith gen --emit c|cpp|rust|kotlin`.

use super::generate::Args;
use crate::input::Error;

pub(super) fn run(_args: &Args) -> Result<(), Error> {
    Err(Error("not built yet".into()))
}
