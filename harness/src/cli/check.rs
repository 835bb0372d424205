//! `scopesmith check`: holds a compiled file to a golden, or writes that golden.

use std::path::PathBuf;

use super::args::{ReadArgs, debug_info_to_judge, no_functions, note_findings, parse_percent};
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, output};
use crate::compare::{
    Blessing, Build, CheckMode, CheckVerdict, Conclusion, GoldenCheck, Losses, NamePool, PackedGolden, Remark,
};
use crate::input::Error;
use crate::report::{Sources, Suite};
use crate::round_trip::Failure;

const UNREADABLE: &str = "part of the file could not be read, so nothing was compared or blessed";

/// Compare a file with its golden.
///
/// By default this compares call paths, with each call's file and line, and each frame's variables.
/// Addresses, columns, build folders, blocks, copies and order do not count.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith check ./a.out --golden a.scopes --bless\n  scopesmith check ./a-O2.out --golden a.scopes --allow-missing"
)]
pub struct Args {
    /// A file of any format, or a folder of classes.
    file: PathBuf,
    /// The golden file.
    #[arg(long, value_name = "PATH")]
    golden: PathBuf,
    /// Only this function. May be repeated.
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// Write the golden from the file. With --exact it has addresses.
    #[arg(long)]
    bless: bool,
    /// Compare everything, with addresses.
    #[arg(long, conflicts_with = "allow_missing")]
    exact: bool,
    /// Also fail if a variable is in scope on a source line outside its block. Bless with this flag too.
    #[arg(long, conflicts_with_all = ["exact", "allow_missing"])]
    block_lines: bool,
    /// Count what the optimiser dropped, and fail only on what is wrong or invented.
    #[arg(long)]
    allow_missing: bool,
    /// Fail if more than this share of variables, frames or call lines is lost [default: only if all are].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, requires = "allow_missing")]
    max_lost: Option<f64>,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    reports: ReportArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("check", |reporter| self.check(reporter))
    }

    fn check(&self, reporter: &mut Reporter) -> Result<Exit, Error> {
        let check = GoldenCheck {
            mode: self.mode(),
            selectors: self.function.iter().map(|name| name.as_str().into()).collect(),
            // A report has all differences.
            max_explained: if reporter.is_wanted() { usize::MAX } else { Failure::MAX_SHOWN_DIFFERENCES },
        };
        let names = NamePool::default();
        let build = self.read_build(&check, &names)?;
        let golden = PackedGolden::read(&self.golden, self.bless && check.blesses_whole_golden(), &names)?;
        drop(names);
        let unfit = |cause| Error::at(&self.golden, cause);
        let result = if self.bless {
            self.write(check.blessing(build, golden).map_err(unfit)?)?
        } else {
            self.in_words(check.verdict(build, golden).map_err(unfit)?)
        };
        let (reproduce, sources) = (output::this_command(&[]), Sources::near(&self.file, &[]));
        reporter.add(|| [Suite::of_check(&self.file, &result, self.allow_missing, &reproduce, &sources)]);
        match &result {
            Ok(summary) => output::report(summary)?,
            Err(failure) => {
                output::report(format_args!("FAILED {}: {failure}reproduce: {reproduce}", self.file.display()))?
            }
        }
        Ok(Exit::of(result.is_ok()))
    }

    fn mode(&self) -> CheckMode {
        if self.exact {
            CheckMode::Exact
        } else if self.block_lines {
            CheckMode::BlockLines
        } else if self.allow_missing && !self.bless {
            CheckMode::AllowMissing { max_lost: self.max_lost }
        } else {
            CheckMode::Outline
        }
    }

    /// The file is closed again afterwards, which gives back the memory of its mapped pages.
    fn read_build(&self, check: &GoldenCheck, names: &NamePool) -> Result<Build, Error> {
        let input = self.read.open(&self.file)?;
        let info = debug_info_to_judge(&input, &self.file)?;
        let (build, findings) =
            Build::read(&*info, check.mode, &check.selectors, names).map_err(|error| input.error(error))?;
        note_findings(&self.file, &findings);
        if build.is_empty() { Err(no_functions(&input)) } else { Ok(build) }
    }

    fn write(&self, blessing: Blessing) -> Result<Result<String, Failure>, Error> {
        let path = self.golden.display();
        Ok(match blessing {
            Blessing::Refused => Err(Failure::new(UNREADABLE)),
            Blessing::UpToDate => Ok(format!("ok {path} is up to date")),
            Blessing::Write(golden) => {
                golden.write(&self.golden)?;
                Ok(format!("blessed {path}"))
            }
        })
    }

    /// What to say if the file matches, or how it does not.
    fn in_words(&self, verdict: CheckVerdict) -> Result<String, Failure> {
        let (file, path) = (self.file.display(), self.golden.display());
        let losses = verdict.losses.map(describe_losses).unwrap_or_default();
        match verdict.conclusion {
            Conclusion::Matches { functions } => {
                let remarks: String = verdict.remarks.into_iter().map(describe_remark).collect();
                Ok(format!("ok {file} matches {path} (functions: {functions}){losses}{remarks}"))
            }
            Conclusion::Differs(differences) => Err(Failure {
                unexplained_differences: differences.count - differences.explained.len(),
                differences: differences.explained,
                ..Failure::new(format_args!("it differs from {path}{losses}"))
            }),
            Conclusion::TooMuchLost(gap) => {
                Err(Failure::new(format_args!("{gap}; --max-lost 100 accepts that{losses}")))
            }
            Conclusion::Unreadable => Err(Failure::new(UNREADABLE)),
            Conclusion::NoGolden => Err(Failure::new(format_args!(
                "the golden {path} is missing; write it with `{}`",
                output::this_command(&["--bless"])
            ))),
        }
    }
}

fn describe_remark(remark: Remark) -> String {
    match remark {
        Remark::ConvertedNames => {
            "\nnot checked: template arguments and unnamed scopes, which the converter spells in its own way".into()
        }
        Remark::OnlyNamed { functions } => {
            format!("\nlost: the lines of {functions} functions without inlined calls, which the file only names")
        }
        Remark::OnlyFrames => {
            "\nnot checked: the golden's variables, blocks and columns, which this format cannot hold".into()
        }
        Remark::SecondFormat { functions } => {
            format!("\nnot checked: the {functions} functions of Go's table, of which the golden has none")
        }
    }
}

fn describe_losses(losses: Losses) -> String {
    let Losses { frames, lost_frames, variables, lost_variables, unchecked_calls, scope_bytes, located_bytes, .. } =
        losses;
    let mut text = format!("\nlost: {lost_frames} of {frames} frames, {lost_variables} of {variables} variables");
    if scope_bytes > 0 {
        text += &format!("; {:.1}% of scope bytes have a location", 100.0 * located_bytes as f64 / scope_bytes as f64);
    }
    if unchecked_calls > 0 {
        text += &format!(
            "\nnot checked: the sites of {unchecked_calls} calls that have no line or that the golden does not inline"
        );
    }
    if losses.library_frames > 0 {
        let (libraries, all) = (losses.library_frames, losses.library_frames + losses.judged_frames);
        text += &format!(
            "\nnot checked: the contents of {libraries} of {all} frames, which are libraries' or the compiler's"
        );
    }
    text
}
