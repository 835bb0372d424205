//! `scopesmith gen`.

use std::path::PathBuf;

use super::args::{SizeArg, format_parser, parse_seed};
use super::{Verdict, emit_source, output};
use crate::format::{Format, Inexpressible};
use crate::input::Error;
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
    pub(super) seed: Option<u64>,
    /// Take this case file instead of generating one.
    #[arg(long, value_name = "CASE", conflicts_with_all = ["seed", "size"])]
    pub(super) case: Option<PathBuf>,
    #[command(flatten)]
    pub(super) size: SizeArg,
    /// What to print.
    #[arg(long, value_enum, default_value_t = Emit::Case)]
    pub(super) emit: Emit,
    /// With --emit scopes: the tree expected in this format, at its pcs.
    #[arg(long, value_name = "F", value_parser = format_parser())]
    format: Option<Format>,
    /// Write here instead of to stdout. Source goes into a folder, unless the path has the language's extension.
    #[arg(short, long, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Emit {
    /// The program, its layout and its dialect.
    Case,
    /// The true scope tree, as a golden.
    Scopes,
    /// The numbered instructions that a case's layout lines count.
    Code,
    C,
    Cpp,
    Rust,
    Kotlin,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict, Error> {
        if self.format.is_some() && self.emit != Emit::Scopes {
            return Err(Error("--format goes with --emit scopes".into()));
        }
        let case = || self.case(GenerateOptions::everything(self.size.size));
        let text = match self.emit {
            Emit::Case => case()?.to_string(),
            Emit::Code => case()?.compile()?.to_string(),
            Emit::Scopes => self.scopes(&case()?)?,
            Emit::C | Emit::Cpp | Emit::Rust | Emit::Kotlin => return emit_source::run(&self).map(|()| Verdict::Holds),
        };
        output::to(self.output.as_deref(), text.as_bytes()).map(|()| Verdict::Holds)
    }

    /// The case named, or the one that the seed gives under these options.
    pub(super) fn case(&self, options: GenerateOptions) -> Result<Case, Error> {
        self.case.as_deref().map_or_else(|| Ok(Case::generate(self.seed.unwrap_or_default(), options)), read_case)
    }

    fn scopes(&self, case: &Case) -> Result<String, Error> {
        let code = case.compile()?;
        let tree = match self.format {
            Some(format) => format
                .plan(case, &code)
                .and_then(|plan| plan.target.expected(&plan.truth))
                .map_err(|why| inexpressible(format, why))?,
            None => neutral_tree(&code),
        };
        Ok(tree.canonical().to_string())
    }
}

pub(super) fn inexpressible(format: Format, why: Inexpressible) -> Error {
    Error(format!("the case is inexpressible in {format}: {why}"))
}

impl From<TooLarge> for Error {
    fn from(error: TooLarge) -> Self {
        Self(error.to_string())
    }
}
