//! `scopesmith retrace`: prints a stack trace with its inlined frames and original names.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use super::Exit;
use super::args::note_findings;
use super::output::{self, Pipe};
use crate::input::{ClassFiles, ClassPath, Error, mapping};
use crate::retrace::{FrameRestorer, RetracedLine, Retracer};
use crate::text;

/// Print a JVM or Android stack trace with its inlined functions, lambdas and original names restored.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("from").required(true).multiple(true),
    after_help = "Examples:\n  scopesmith retrace crash.txt --classes app.jar\n  \
        adb logcat | scopesmith retrace --mapping mapping.txt --classes build/classes"
)]
pub struct Args {
    /// A trace, or a log that holds some. Without it, stdin is read and each line is answered at once.
    trace: Option<PathBuf>,
    /// The classes as the compiler wrote them: a folder, class file, jar, aar, dex file or apk. May be repeated.
    #[arg(long, value_name = "PATH", group = "from")]
    classes: Vec<PathBuf>,
    /// The mapping of R8 or ProGuard, if the program was shrunk.
    #[arg(long, value_name = "FILE", group = "from")]
    mapping: Option<PathBuf>,
    /// Print one line of JSON for each line of the trace.
    #[arg(long)]
    json: bool,
}

/// A longer line is passed on in pieces.
const MAX_LINE_BYTES: u64 = 1 << 20;
const MAX_WIDE_TEXT_BYTES: u64 = 1 << 30;
const MAX_SHOWN_WARNINGS: usize = 10;

/// The trace as UTF-8, or in whatever code page it has: only UTF-16 and UTF-32, which have zero bytes, are converted.
fn open(path: &Path) -> Result<BufReader<Box<dyn Read>>, Error> {
    let failed = |error: io::Error| Error::at(path, error);
    let file: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(failed)?) };
    let mut reader = BufReader::new(file);
    if reader.fill_buf().map_err(failed)?.iter().take(4).all(|&byte| byte != 0) {
        return Ok(reader);
    }
    let mut bytes = Vec::new();
    reader.take(MAX_WIDE_TEXT_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    let text = text::decode(&bytes).map_err(|error| Error::parsing(path, &error))?;
    Ok(BufReader::new(Box::new(Cursor::new(text.into_owned()))))
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let (mapping, files) =
            (self.mapping.as_deref().map(mapping::open).transpose()?, ClassFiles::open(&self.classes)?);
        let classes = ClassPath::new(&files)?;
        if let Some(path) = self.classes.first().filter(|_| classes.is_empty()) {
            return Err(Error::at(path, "it holds no class"));
        }
        let mut retracer = Retracer::new(FrameRestorer::new(mapping.as_ref(), &classes));
        self.answer(&mut retracer)?;
        let Retracer { restorer, frame_count, .. } = &retracer;
        if *frame_count == 0 {
            output::note("warning: no line is a frame, such as `at app.MainKt.main(Main.kt:3)`");
        } else if restorer.known_frames == 0 {
            output::note("warning: no class of the trace is among those given, so it is unchanged");
        }
        restorer.warnings.iter().take(MAX_SHOWN_WARNINGS).for_each(|own| output::note(format_args!("warning: {own}")));
        Ok(self.mapping.as_deref().map_or(Exit::Holds, |path| note_findings(path, restorer.findings())))
    }

    fn answer(&self, retracer: &mut Retracer<'_>) -> Result<(), Error> {
        let path = self.trace.as_deref().unwrap_or(Path::new("-"));
        let (mut reader, mut chunk, mut out) = (open(path)?, Vec::new(), Vec::new());
        while (&mut reader)
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut chunk)
            .map_err(|error| Error::at(path, error))?
            > 0
        {
            let mut start = 0;
            // A carriage return ends a line too, unless a line feed does.
            for end in (1..=chunk.len())
                .filter(|&end| end == chunk.len() || (chunk[end - 1] == b'\r' && !matches!(chunk[end], b'\n' | b'\r')))
            {
                self.print(retracer.push(&chunk[start..end])?, &mut out);
                start = end;
            }
            chunk.clear();
            let may_wait = !reader.buffer().contains(&b'\n');
            if may_wait && output::raw(&std::mem::take(&mut out))? == Pipe::Closed {
                return Ok(());
            }
        }
        self.print(retracer.finish(), &mut out);
        output::raw(&out).map(drop)
    }

    fn print(&self, lines: Vec<RetracedLine>, out: &mut Vec<u8>) {
        for line in lines {
            if self.json { out.extend(format!("{}\n", line.json()).as_bytes()) } else { line.write_text(out) }
        }
    }
}
