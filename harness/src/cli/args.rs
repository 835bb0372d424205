//! The flags that several commands share, and the steps by which they open a file and report its findings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::{Exit, output};
use crate::container::{ReadOptions, universal};
use crate::format::{self, DebugInfo, Format};
use crate::input::{Error, Input, InputOptions, mapping};
use crate::language::{self, Language};
use crate::model::{Finding, Pc};
use crate::program::{DEFAULT_SIZE, Dialect, Generation};
use crate::round_trip::{MAX_SIZE, check_dialect};
use crate::text::{self, BareNumbers, parse_number};

const MAX_SHOWN_FINDINGS: usize = 10;

/// How files are read.
#[derive(clap::Args)]
pub(super) struct ReadArgs {
    /// Also look here for split, alt and separate debug files.
    #[arg(long, value_name = "DIR")]
    debug_dir: Vec<PathBuf>,
    /// Ark: which of upstream's two readers to follow in matching END_LOCAL.
    #[arg(long, value_name = "RULE", value_enum, default_value_t)]
    end_local: EndLocalRule,
    /// The mapping of R8 or ProGuard for a shrunk dex, apk or jar. It gives back names, lines and inlined frames.
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// Which debug format to read, of a program that holds several [default: the first that it has].
    #[arg(long, value_name = "F", value_parser = PossibleValuesParser::new(format::object_format_names()))]
    debug_format: Option<String>,
    /// Which part of a universal Mach-O file to read [default: the first].
    #[arg(long, value_name = "NAME", value_parser = universal::ARCHITECTURES)]
    arch: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum EndLocalRule {
    #[default]
    Debugger,
    Library,
}

impl ReadArgs {
    pub(super) fn open(&self, path: &Path) -> Result<Input, Error> {
        let architecture = universal::ARCHITECTURES.into_iter().find(|&known| Some(known) == self.arch.as_deref());
        let debug_format = format::object_format_names().find(|&known| Some(known) == self.debug_format.as_deref());
        let read = ReadOptions {
            library_end_local: self.end_local == EndLocalRule::Library,
            architecture,
            debug_format,
            adds_go_table: debug_format.is_none(),
            accepts_only_symbols: false,
        };
        let mapping = self.mapping.as_deref().map(mapping::open).transpose()?.map(Arc::new);
        if let Some((path, damage)) = self.mapping.as_deref().zip(mapping.as_ref().and_then(|mapping| mapping.damage()))
        {
            if damage.rule.loses_data {
                return Err(Error::at(path, damage));
            }
            note_findings(path, [damage]);
        }
        Input::open(path, &InputOptions { debug_dirs: self.debug_dir.clone(), read, mapping })
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct SizeArg {
    /// How many statements a generated program's entry may run, counting every inlined copy.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SIZE, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=MAX_SIZE as u64))]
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

pub(super) fn language_values() -> impl Iterator<Item = PossibleValue> {
    language::ALL.iter().map(|language| PossibleValue::new(language.name()).aliases(language.aliases()))
}

pub(super) fn language_named(word: &str) -> Option<&'static dyn Language> {
    language::ALL.iter().copied().find(|language| language.name() == word || language.aliases().contains(&word))
}

pub(super) fn language_parser() -> impl TypedValueParser<Value = &'static dyn Language> {
    PossibleValuesParser::new(language_values()).try_map(|word| language_named(&word).ok_or("no such language"))
}

pub(super) fn parse_seed(text: &str) -> Result<u64, &'static str> {
    parse_number(text).ok_or("expected a decimal or 0x hexadecimal number below 2^64")
}

pub(super) fn parse_pc(text: &str) -> Result<Pc, &'static str> {
    text::parse_pc(text.trim(), BareNumbers::Decimal).map(Pc).ok_or("a pc is 0x hexadecimal or decimal")
}

/// No tool prints a load address in decimal.
pub(super) fn parse_address(text: &str) -> Result<Pc, &'static str> {
    text::parse_pc(text.trim(), BareNumbers::Hexadecimal).map(Pc).ok_or("an address is hexadecimal")
}

/// Prints the findings that mean lost data or a doubtful answer, and counts the other errors. The command fails if data was lost.
pub(super) fn note_findings<'a>(path: &Path, findings: impl IntoIterator<Item = &'a Finding>) -> Exit {
    let (unreadable, others): (Vec<&Finding>, Vec<&Finding>) =
        findings.into_iter().partition(|finding| finding.rule.loses_data);
    for finding in unreadable.iter().take(MAX_SHOWN_FINDINGS) {
        output::note(format_args!("error: {}: {finding} [{}]", path.display(), finding.rule()));
    }
    let mut doubts: Vec<&Finding> = others.iter().copied().filter(|finding| finding.rule.casts_doubt).collect();
    doubts.sort_by_key(|finding| finding.rule());
    for same in doubts.chunk_by(|a, b| a.rule == b.rule) {
        let more = if same.len() > 1 { format!(" (and {} more)", same.len() - 1) } else { String::new() };
        output::note(format_args!("warning: {}: {}{more} [{}]", path.display(), same[0], same[0].rule()));
    }
    let not_shown = unreadable.len().saturating_sub(MAX_SHOWN_FINDINGS)
        + others.iter().filter(|finding| finding.is_error() && !finding.rule.casts_doubt).count();
    if not_shown > 0 {
        let lint = output::command_line(["lint", &path.to_string_lossy()]);
        output::note(format_args!("note: the file is malformed in {not_shown} places not shown here; see `{lint}`"));
    }
    Exit::of(unreadable.is_empty())
}

/// Opens the input for a command that only looks, and prints the decoder's remarks.
pub(super) fn debug_info<'a>(input: &'a Input, path: &Path) -> Result<Box<dyn DebugInfo + 'a>, Error> {
    let info = input.debug_info()?;
    let slice_remark = input.source().and_then(|source| universal::remark(source.bytes, source.options.architecture));
    note_remarks(path, slice_remark.into_iter().chain(info.remarks()));
    Ok(info)
}

pub(super) fn note_remarks(path: &Path, remarks: impl IntoIterator<Item = String>) {
    for remark in remarks {
        output::note(format_args!("note: {}: {remark}", path.display()));
    }
}

/// Like [`debug_info`], but refuses a file with only symbols, which would pass any check.
pub(super) fn debug_info_to_judge<'a>(input: &'a Input, path: &Path) -> Result<Box<dyn DebugInfo + 'a>, Error> {
    let info = debug_info(input, path)?;
    if let Some(reason) = info.why_only_symbols() {
        return Err(input.error(reason));
    }
    Ok(info)
}

/// A file that holds no function must never look like a pass.
pub(super) fn no_functions(input: &Input) -> Error {
    input.error("no debug information: it describes no function")
}

pub(super) fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.strip_suffix('%').unwrap_or(text).parse().ok();
    percent.filter(|percent| (0.0..=100.0).contains(percent)).ok_or("expected a number from 0 to 100")
}

#[derive(clap::Args)]
pub(super) struct GenerationArg {
    /// Which programs the seeds stand for. 1 has only integers and structs of them [default: the latest, or a baseline's].
    #[arg(long, value_name = "N", value_parser = parse_generation)]
    pub generation: Option<Generation>,
}

impl GenerationArg {
    pub(super) fn or_latest(&self) -> Generation {
        self.generation.unwrap_or(Generation::LATEST)
    }
}

fn parse_generation(text: &str) -> Result<Generation, String> {
    let named = Generation::ALL.into_iter().find(|generation| text.parse() == Ok(generation.number()));
    named.ok_or_else(|| format!("expected a number from 1 to {}", Generation::LATEST.number()))
}

/// What the settings of `--dialect` say. Each must be a choice of one of the `formats`, and `default` fixes all of those.
pub(super) fn dialect_of(formats: &[Format], settings: &[String]) -> Result<Dialect, Error> {
    let mut dialect = Dialect::new();
    for setting in settings {
        if setting == "default" {
            let choices = formats.iter().flat_map(|format| format.choices());
            dialect.extend(choices.map(|choice| (choice.key.into(), choice.values[0].into())));
        } else if let Some(checked) = formats.iter().map(|&format| check_dialect(format, setting)).reduce(Result::or) {
            let (key, value) = checked.map_err(|error| Error(error.to_string()))?;
            dialect.insert(key.into(), value.into());
        }
    }
    Ok(dialect)
}
