//! Flags and steps that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Verdict, output};
use crate::format::{Format, ReadOptions};
use crate::input::{Error, Input, InputOptions};
use crate::model::{Finding, Pc};
use crate::program::DEFAULT_SIZE;
use crate::text::parse_number;

/// Beyond this, generated programs outgrow what lowering accepts.
const MAX_SIZE: u64 = 100_000;
const MAX_SHOWN_FINDINGS: usize = 10;

/// How files are read.
#[derive(clap::Args)]
pub(super) struct ReadArgs {
    /// Also look here for split, alt and separate debug files.
    #[arg(long, value_name = "DIR")]
    debug_dir: Vec<PathBuf>,
    /// Ark: which of upstream's two readers to follow in matching END_LOCAL.
    #[arg(long, value_name = "RULE", default_value = "debugger", value_parser = ["debugger", "library"])]
    end_local: String,
}

impl ReadArgs {
    pub(super) fn open(&self, path: &Path) -> Result<Input, Error> {
        let read = ReadOptions { library_end_local: self.end_local == "library" };
        Input::open(path, &InputOptions { debug_dirs: self.debug_dir.clone(), read })
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct SizeArg {
    /// How many statements a generated program's entry may run, counting every inlined copy.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SIZE, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=MAX_SIZE))]
    pub size: usize,
}

#[derive(clap::Args)]
pub(super) struct FormatsArg {
    /// Only this format. May be repeated.
    #[arg(long = "format", value_name = "F", value_parser = format_parser())]
    formats: Vec<Format>,
}

impl FormatsArg {
    /// The formats named, each once, or all if none was.
    pub(super) fn or_all(&self) -> Vec<Format> {
        Format::all().filter(|format| self.formats.is_empty() || self.formats.contains(format)).collect()
    }
}

pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().map(Format::name)).try_map(|name| name.parse::<Format>())
}

pub(super) fn parse_seed(text: &str) -> Result<u64, &'static str> {
    parse_number(text).ok_or("expected a decimal or 0x hexadecimal number below 2^64")
}

pub(super) fn parse_pc(text: &str) -> Result<Pc, &'static str> {
    parse_number(text.trim()).map(Pc).ok_or("a pc is 0x hexadecimal or decimal")
}

/// Tells what a command other than `lint` met in the file. It fails if part of it could not be read.
pub(super) fn note_findings<'a>(path: &Path, findings: impl IntoIterator<Item = &'a Finding>) -> Verdict {
    let (unreadable, others): (Vec<&Finding>, Vec<&Finding>) =
        findings.into_iter().partition(|finding| finding.rule.loses_data);
    for finding in unreadable.iter().take(MAX_SHOWN_FINDINGS) {
        output::note(format_args!("error: {}: {finding} [{}]", path.display(), finding.rule()));
    }
    let untold = unreadable.len().saturating_sub(MAX_SHOWN_FINDINGS)
        + others.iter().filter(|finding| finding.is_error()).count();
    if untold > 0 {
        let lint = output::command_line(["lint", &path.to_string_lossy()]);
        output::note(format_args!("note: the file is malformed in {untold} places not shown here; see `{lint}`"));
    }
    Verdict::of(unreadable.is_empty())
}

/// A file that holds no function must never look like a pass.
pub(super) fn no_functions(input: &Input) -> Error {
    input.error("no debug information: it describes no function")
}

pub(super) fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.strip_suffix('%').unwrap_or(text).parse().ok();
    percent.filter(|percent| (0.0..=100.0).contains(percent)).ok_or("expected a number from 0 to 100")
}
