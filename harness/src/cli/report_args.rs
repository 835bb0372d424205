//! The flags that ask for reports, and the rule that a report says what the exit status says.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::{Exit, output};
use crate::input::{self, Error};
use crate::report::{Report, ReportKind, Suite, is_report};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArgs {
    /// Also write a report. Its ending gives its kind: .json, .xml (JUnit) or .html. May be repeated.
    #[arg(long, value_name = "FILE", value_parser = by_ending)]
    report: Vec<(ReportKind, PathBuf)>,
    /// Also write JUnit XML, whatever the file's ending.
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write one HTML page with a picture of each finding, whatever the file's ending.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn by_ending(path: &str) -> Result<(ReportKind, PathBuf), &'static str> {
    let kind = match path.rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase().as_str() {
        "json" => ReportKind::Json,
        "xml" => ReportKind::Junit,
        "html" | "htm" => ReportKind::Html,
        _ => return Err("the name must end in .json, .xml or .html; --junit and --html take any"),
    };
    Ok((kind, path.into()))
}

/// Takes a command's results, if any report was asked for.
pub(super) struct Reporter(Option<Report>);

impl Reporter {
    pub(super) fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn add<S: IntoIterator<Item = Suite>>(&mut self, suites: impl FnOnce() -> S) {
        if let Some(report) = &mut self.0 {
            report.add(suites());
        }
    }
}

impl ReportArgs {
    fn files(&self) -> Vec<(ReportKind, &Path)> {
        let named = [(ReportKind::Junit, &self.junit), (ReportKind::Html, &self.html)];
        let named = named.into_iter().filter_map(|(kind, path)| Some((kind, path.as_deref()?)));
        self.report.iter().map(|(kind, path)| (*kind, path.as_path())).chain(named).collect()
    }

    /// Runs a command, and writes the reports however it ends.
    pub(super) fn around(
        &self,
        command: &'static str,
        run: impl FnOnce(&mut Reporter) -> Result<Exit, Error>,
    ) -> Result<Exit, Error> {
        let files = self.files();
        if files.is_empty() {
            return run(&mut Reporter(None));
        }
        let blank = || Report::new(command, output::this_command(&[]));
        // Neither a kill nor a failed write may leave an earlier run's pass behind. This also finds
        // a bad path before a long run, not after it.
        let void = |cause: &str| {
            let mut report = blank();
            report.conclude(Err(cause));
            let is_stream =
                |path: &Path| output::is_stdout(path) || (path.exists() && !path.is_file() && !path.is_dir());
            let results = files.iter().filter(|(_, path)| !is_stream(path)).map(|&(kind, path)| {
                refuse_other_than_report(path)
                    .and_then(|()| input::write_atomically(path, report.render(kind).as_bytes()))
            });
            results.fold(Ok(()), Result::and)
        };
        void("the run did not finish")?;
        let (mut reporter, start) = (Reporter(Some(blank())), Instant::now());
        let ending = run(&mut reporter);
        let mut report = reporter.0.unwrap_or_else(blank);
        report.seconds = start.elapsed().as_secs_f64();
        report.conclude(ending.as_ref().map(|&verdict| verdict == Exit::Holds).map_err(|error| error.0.as_str()));
        let written = files.iter().try_for_each(|&(kind, path)| output::to(Some(path), report.render(kind).as_bytes()));
        written.inspect_err(|error| _ = void(&error.0)).and(ending)
    }
}

/// Whoever takes `--html` for a switch puts an input after it, and must not lose that.
pub(super) fn refuse_other_than_report(path: &Path) -> Result<(), Error> {
    output::refuse_other_kind(path, "a report of scopesmith's", is_report)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn asking_for(paths: &[&Path]) -> ReportArgs {
        ReportArgs {
            report: paths.iter().map(|&path| (ReportKind::Json, path.into())).collect(),
            junit: None,
            html: None,
        }
    }

    fn status(path: &Path) -> serde_json::Value {
        serde_json::from_slice::<serde_json::Value>(&std::fs::read(path).unwrap()).unwrap()["status"].take()
    }

    #[test]
    fn a_pass_is_on_disk_only_after_a_run_that_passed() {
        let folder = tempfile::tempdir().unwrap();
        let (first, second) = (folder.path().join("a.json"), folder.path().join("b.json"));
        let pass = || asking_for(&[&first]).around("lint", |_| Ok(Exit::Holds)).map(|_| status(&first));
        assert_eq!(pass().unwrap(), "passed");
        let ending = asking_for(&[&first]).around("lint", |_| {
            assert_eq!(status(&first), "error", "a kill now would leave this");
            Ok(Exit::Fails)
        });
        assert_eq!((ending, status(&first)), (Ok(Exit::Fails), "failed".into()));

        let ending = asking_for(&[&first, &second]).around("lint", |_| {
            std::fs::remove_file(&second).and_then(|()| std::fs::create_dir(&second)).unwrap();
            Ok(Exit::Holds)
        });
        assert_eq!((ending.is_err(), status(&first)), (true, "error".into()));
    }

    #[test]
    fn an_input_is_never_overwritten() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let program = crate::program::Case::from_seed(1);
        let elf = "dwarf".parse::<crate::format::Format>().unwrap().encode(&program).unwrap().encoded.bytes;
        for bytes in [elf, b"scopesmith golden 1\n".into()] {
            std::fs::write(&file, &bytes).unwrap();
            assert!(asking_for(&[file.path()]).around("lint", |_| Ok(Exit::Holds)).is_err());
            assert_eq!(std::fs::read(&file).unwrap(), bytes);
        }
    }
}
