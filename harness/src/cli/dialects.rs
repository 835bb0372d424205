//! `scopesmith dialects`: lists the choices among the legal spellings of a format.

use super::args::format_parser;
use super::{Exit, output};
use crate::format::{Choice, Format};
use crate::input::Error;

/// List the ways in which a format's files can be spelled, for --dialect.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith dialects dwarf\n\n\
    Each choice is printed with its values, the default first. One that another choice rules out gives way.")]
pub struct Args {
    /// The format.
    #[arg(value_name = "FORMAT", value_parser = format_parser())]
    format: Format,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        output::raw(self.format.choices().map(describe).collect::<String>().as_bytes()).map(|_| Exit::Holds)
    }
}

fn describe(choice: &Choice) -> String {
    let mut values = choice.values.to_vec();
    values.dedup();
    let remark = match choice {
        Choice { is_defect: true, .. } => " No generated case has it.",
        Choice { is_beyond_the_standard: true, .. } => " test-consumer varies it only if --dialect does.",
        Choice { is_rare: true, .. } => " Rare: gen does not draw it, and test-consumer only with --rare-dialects.",
        _ => "",
    };
    format!("{} = {}\n    {}{remark}\n", choice.key, values.join(" | "), choice.summary)
}
