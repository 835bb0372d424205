//! `scopesmith gen`: prints a seed's program as a case, as its true scopes, or as source.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::args::{GenerationArg, SizeArg, format_parser, language_named, language_values, parse_seed};
use super::{Exit, emit_source, output};
use crate::format::{Format, Inexpressible};
use crate::input::{self, Error};
use crate::language::{self, Language};
use crate::program::{Case, GenerateOptions, TooLarge, neutral_tree};
use crate::suite::read_case;

/// Generate a program from a seed, and print it as a case, as its true scopes, or as source.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith gen --seed 7 -o seven.case\n  scopesmith gen --seed 7 --emit c -o seven"
)]
pub struct Args {
    /// The same seed gives the same case on every machine.
    #[arg(long, value_name = "S", value_parser = parse_seed, required_unless_present = "case")]
    seed: Option<u64>,
    /// Take this case file instead of generating one.
    #[arg(long, value_name = "CASE", conflicts_with_all = ["seed", "size", "generation"])]
    case: Option<PathBuf>,
    #[command(flatten)]
    size: SizeArg,
    #[command(flatten)]
    generation: GenerationArg,
    /// What to print.
    #[arg(long, default_value = "case", value_parser = emit_parser())]
    emit: Emit,
    /// With --emit scopes: the tree expected in this format, at its pcs.
    #[arg(long, value_name = "F", value_parser = format_parser())]
    format: Option<Format>,
    /// Write here instead of to stdout. Source goes into a folder, unless the path has the language's extension.
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy)]
enum Emit {
    Case,
    Scopes,
    Code,
    Source(&'static dyn Language),
}

fn emit_parser() -> impl TypedValueParser<Value = Emit> {
    let forms = [
        PossibleValue::new("case").help("The program, its layout and its dialect"),
        PossibleValue::new("scopes").help("The true scope tree, as a golden"),
        PossibleValue::new("code").help("The numbered instructions that a case's layout lines count"),
    ];
    PossibleValuesParser::new(forms.into_iter().chain(language_values())).map(|word| match word.as_str() {
        "scopes" => Emit::Scopes,
        "code" => Emit::Code,
        other => language_named(other).map_or(Emit::Case, Emit::Source),
    })
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        if self.format.is_some() && !matches!(self.emit, Emit::Scopes) {
            return Err(Error("--format goes with --emit scopes".into()));
        }
        if self.generation.generation.is_some() && !matches!(self.emit, Emit::Source(_)) {
            return Err(Error("--generation goes with --emit LANGUAGE".into()));
        }
        let case = || self.case(|seed, size| Case::generate(seed, GenerateOptions::everything(size)));
        if let (Some(output), Some(input)) = (&self.output, &self.case) {
            input::refuse_same_file(output, input)?;
        }
        let print = |text: String, kind: &str, is_of_kind: fn(&[u8]) -> bool| {
            output::replacing(self.output.as_deref(), text.as_bytes(), kind, is_of_kind)
        };
        match self.emit {
            Emit::Case => print(case()?.to_string(), "a case", |old| input::is_our_text(old, "case")),
            Emit::Code => print(case()?.compile()?.to_string(), "a listing of instructions", is_listing),
            Emit::Scopes => print(self.scopes(&case()?)?, "a golden", |old| input::is_our_text(old, "golden")),
            Emit::Source(language) => self.source(language),
        }?;
        Ok(Exit::Holds)
    }

    /// The case named, or the one that `generate` makes of the seed and the size.
    fn case(&self, generate: impl FnOnce(u64, usize) -> Case) -> Result<Case, Error> {
        self.case.as_deref().map_or_else(|| Ok(generate(self.seed.unwrap_or_default(), self.size.size)), read_case)
    }

    fn source(&self, language: &'static dyn Language) -> Result<(), Error> {
        let case = self.case(|seed, size| language::generate(language, seed, size, self.generation.or_latest()))?;
        emit_source::write(&case.program, language, self.output.as_deref())
    }

    fn scopes(&self, case: &Case) -> Result<String, Error> {
        let code = case.compile()?;
        let tree = match self.format {
            Some(format) => format
                .plan(case, &code)
                .and_then(|plan| plan.backend.expected(&plan.truth))
                .map_err(|why| inexpressible(format, why))?,
            None => neutral_tree(&code),
        };
        Ok(tree.canonical().to_string())
    }
}

fn is_listing(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.lines().nth(1).is_some_and(|line| line.split_whitespace().take(2).eq(["0", "prologue"]))
}

pub(super) fn inexpressible(format: Format, why: Inexpressible) -> Error {
    Error(format!("the case is inexpressible in {format}: {why}"))
}

impl From<TooLarge> for Error {
    fn from(error: TooLarge) -> Self {
        Self(error.to_string())
    }
}
