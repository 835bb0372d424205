//! `scopesmith retrace`: prints a stack trace with its inlined frames and original names.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;

use super::Exit;
use super::args::note_findings;
use super::output::{self, Pipe};
use crate::format::DEFAULT_MAX_READINGS;
use crate::input::log::{Arrival, Log};
use crate::input::{ClassFiles, ClassPath, Error, mapping};
use crate::retrace::{FrameRestorer, RetracedLine, Retracer};
use crate::text::on_one_line;

/// Print a JVM or Android stack trace with its inlined functions, lambdas and original names restored.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("from").required(true).multiple(true),
    after_help = "Examples:\n  scopesmith retrace crash.txt --classes app.jar\n  \
        adb logcat | scopesmith retrace --mapping mapping.txt --classes build/classes"
)]
pub struct Args {
    /// Traces, or logs that hold some. Without any, stdin is read and its lines are answered as they arrive.
    #[arg(value_name = "TRACE")]
    traces: Vec<PathBuf>,
    /// The classes as the compiler wrote them: a folder, class file, jar, aar, dex file or apk. May be repeated.
    #[arg(long, value_name = "PATH", group = "from")]
    classes: Vec<PathBuf>,
    /// The mapping of R8 or ProGuard, if the program was shrunk.
    #[arg(long, value_name = "FILE", group = "from")]
    mapping: Option<PathBuf>,
    /// How many stacks to show at most for a frame that fits several.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_READINGS, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1 << 16))]
    max_readings: usize,
    /// Print one line of JSON for each line of the trace.
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let (mapping, files) =
            (self.mapping.as_deref().map(mapping::open).transpose()?, ClassFiles::open(&self.classes)?);
        let classes = ClassPath::new(&files)?;
        if let Some(path) = self.classes.first()
            && classes.is_empty()
        {
            return Err(Error::at(path, "it holds no class"));
        }
        let mut restorer = FrameRestorer::new(mapping.as_ref(), &classes, self.max_readings);
        let (stdin, mut failure) = ([PathBuf::from("-")], None);
        for path in if self.traces.is_empty() { &stdin[..] } else { &self.traces } {
            match self.restore(path, &mut restorer) {
                Ok(Pipe::Open) => {}
                Ok(Pipe::Closed) => break,
                // One bad trace does not keep the others from being restored. The caller prints the last error.
                Err(error) => {
                    if let Some(earlier) = failure.replace(error) {
                        output::note(format_args!("error: {earlier}"));
                    }
                }
            }
        }
        for warning in &restorer.warnings {
            output::note(format_args!("warning: {warning}"));
        }
        let verdict = self.mapping.as_deref().map_or(Exit::Holds, |path| note_findings(path, restorer.findings()));
        failure.map_or(Ok(verdict), Err)
    }

    fn restore(&self, path: &Path, restorer: &mut FrameRestorer<'_>) -> Result<Pipe, Error> {
        let (mut log, mut retracer) = (Log::open(path)?, Retracer::new(restorer));
        let name = (self.traces.len() > 1).then(|| path.to_string_lossy());
        let mut printer = LinePrinter { is_json: self.json, input: name.as_deref(), text: Vec::new(), is_ended: true };
        printer.start();
        while let Some(arrival) = log.next_arrival()? {
            match arrival {
                Arrival::Pause => printer.add(retracer.pause()),
                Arrival::Lines(lines) => {
                    for line in &lines {
                        printer.add(retracer.push(line)?);
                    }
                }
            }
            if printer.flush()? == Pipe::Closed {
                return Ok(Pipe::Closed);
            }
        }
        printer.add(retracer.finish());
        printer.end();
        let (pipe, counts) = (printer.flush()?, retracer.counts);
        let place = name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let warning = counts.warning(restorer.mapping_id().unwrap_or_default());
        if let Some(warning) = warning.map_err(|cause| Error(format!("{place}{cause}")))? {
            output::note(format_args!("warning: {place}{warning}"));
        }
        Ok(pipe)
    }
}

/// Collects the output for one trace.
struct LinePrinter<'n> {
    is_json: bool,
    /// The trace's path, if it is one of several.
    input: Option<&'n str>,
    text: Vec<u8>,
    /// The last line that was written has an ending.
    is_ended: bool,
}

impl LinePrinter<'_> {
    fn start(&mut self) {
        if let Some(input) = self.input
            && !self.is_json
        {
            self.text.extend(format!("==> {} <==\n", on_one_line(input)).as_bytes());
        }
    }

    fn add(&mut self, lines: Vec<RetracedLine>) {
        for line in lines {
            if self.is_json {
                let mut object = line.json();
                if let Some(input) = self.input {
                    object["input"] = input.into();
                }
                self.text.extend(format!("{object}\n").as_bytes());
            } else {
                line.write_text(&mut self.text);
            }
        }
        if let Some(last) = self.text.last() {
            self.is_ended = matches!(last, b'\n' | b'\r');
        }
    }

    /// The next trace starts on a line of its own.
    fn end(&mut self) {
        if self.input.is_some() && !self.is_ended {
            self.text.push(b'\n');
        }
    }

    fn flush(&mut self) -> Result<Pipe, Error> {
        output::raw(&std::mem::take(&mut self.text))
    }
}
