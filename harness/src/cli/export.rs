//! `scopesmith export`: writes encoded cases with their right answers, or a finding as a test, for other people's test suites.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::args::{FormatsArg, SizeArg, dialect_of, parse_seed};
use super::{Exit, output};
use crate::campaign::{FindingFolder, TestForm};
use crate::input::Error;
use crate::suite::Export;

/// Write cases as binaries with their expected answers, for a reader's own test suite. Or write a finding as a test for a compiler's.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  scopesmith export --out tests/scopes --root . --format dwarf --cases 500\n  \
    scopesmith export findings/c.wrong-value.simplifycfg.record-dropped --as lit --out tests")]
pub struct Args {
    /// A compiler's finding to write as a test, in place of cases.
    #[arg(value_name = "FINDING_DIR", requires = "form", conflicts_with_all = ["root", "cases", "seed", "size", "default_dialect", "dialect", "FormatsArg"])]
    finding: Option<PathBuf>,
    /// The form of that test: LLVM's or gcc's.
    #[arg(long = "as", value_name = "FORM", requires = "finding", value_parser = form_parser())]
    form: Option<TestForm>,
    /// The folder to write. For cases, its manifest.json lists them, and its README.md explains them [default for a finding: .].
    #[arg(long, short, value_name = "DIR", required_unless_present = "finding")]
    out: Option<PathBuf>,
    /// The folder that holds corpus/ and golden/. Without it only generated cases are written.
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    #[command(flatten)]
    formats: FormatsArg,
    /// How many cases to generate.
    #[arg(long, value_name = "N", default_value_t = 100)]
    cases: u64,
    /// The first case's seed. The others follow it.
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = parse_seed)]
    seed: u64,
    #[command(flatten)]
    size: SizeArg,
    /// Spell generated cases in each format's plainest way, not in a random legal one.
    #[arg(long)]
    default_dialect: bool,
    /// Fix one choice of the dialect in every generated case. May be repeated.
    #[arg(long, value_name = "KEY=VALUE", value_delimiter = ',')]
    dialect: Vec<String>,
}

fn form_parser() -> impl TypedValueParser<Value = TestForm> {
    PossibleValuesParser::new(["lit", "guality"]).try_map(|word| word.parse())
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let Self { finding, form, out, root, formats, cases, seed, size, default_dialect, dialect } = self;
        let out = out.unwrap_or_else(|| ".".into());
        if let Some((finding, form)) = finding.zip(form) {
            output::report(format_args!("wrote {}", FindingFolder::export(&finding, form, &out)?.display()))?;
            return Ok(Exit::Holds);
        }
        let formats = formats.or_all();
        let dialect = dialect_of(&formats, &dialect)?;
        let export = Export { out, root, formats, first_seed: seed, cases, size: size.size, default_dialect, dialect };
        let bar = output::progress_bar(cases);
        let manifest = export.run(|| bar.inc(1));
        bar.finish_and_clear();
        let manifest = manifest?;
        let mut text = format!("{:15}{:>9}{:>12}{:>10}\n", "format", "exported", "pcs", "left out");
        for format in &export.formats {
            let cases = manifest.cases.iter().filter(|case| case.format == format.name());
            let pcs: usize = cases.clone().flat_map(|case| &case.expected).map(|answers| answers.pcs).sum();
            let left_out = manifest.left_out.iter().filter(|case| case.format == format.name()).count();
            text += &format!("{format:15}{:9}{pcs:12}{left_out:10}\n", cases.count());
        }
        if export.root.is_none() {
            text += "\nNo --root was given, so no corpus case was exported.\n";
        }
        if manifest.cases.is_empty() {
            text += "\nFAILED no case was exported\n";
        }
        let listing = export.manifest_path();
        output::report(format_args!("{text}\n{} lists them, and says why any was left out.", listing.display()))?;
        Ok(Exit::of(!manifest.cases.is_empty()))
    }
}
