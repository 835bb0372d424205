//! Reads the lines of a log as they arrive, and notices when its writer pauses.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use super::Error;
use crate::text;

/// A longer line is passed on in pieces.
const MAX_LINE_BYTES: u64 = 1 << 20;
const MAX_WIDE_TEXT_BYTES: u64 = 1 << 30;
const BUFFER_BYTES: usize = 1 << 16;
/// The lines of one trace follow each other far more quickly.
const PAUSE: Duration = Duration::from_millis(250);

/// Each with its ending.
type Lines = Vec<Vec<u8>>;

pub enum Arrival {
    Lines(Lines),
    /// Nothing has come for a while, and more may.
    Pause,
}

pub struct Log {
    lines: Receiver<Result<Lines, Error>>,
    /// A file has arrived whole, however slow its disk, and one pause is told once.
    may_pause: bool,
    is_file: bool,
}

impl Log {
    /// `-` is stdin.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let source: Box<dyn Read + Send> = if path == "-" {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(|error| Error::at(path, error))?)
        };
        let (is_file, path, (sender, lines)) =
            (path != "-" && path.is_file(), PathBuf::from(path), mpsc::sync_channel(1));
        std::thread::spawn(move || {
            if let Err(error) = send_lines(&path, source, &sender) {
                _ = sender.send(Err(error));
            }
        });
        Ok(Self { lines, may_pause: false, is_file })
    }

    /// `None` at the end.
    pub fn next_arrival(&mut self) -> Result<Option<Arrival>, Error> {
        let received =
            if self.may_pause { self.lines.recv_timeout(PAUSE) } else { self.lines.recv().map_err(Into::into) };
        self.may_pause = received.is_ok() && !self.is_file;
        match received {
            Ok(lines) => Ok(Some(Arrival::Lines(lines?))),
            Err(RecvTimeoutError::Timeout) => Ok(Some(Arrival::Pause)),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
        }
    }
}

/// Sends all whole lines that have arrived, before it waits for more.
fn send_lines(
    path: &Path,
    source: Box<dyn Read + Send>,
    sender: &SyncSender<Result<Lines, Error>>,
) -> Result<(), Error> {
    let (mut reader, mut chunk, mut lines) = (narrow_text(path, source)?, Vec::new(), Vec::new());
    while (&mut reader).take(MAX_LINE_BYTES).read_until(b'\n', &mut chunk).map_err(|error| Error::at(path, error))? > 0
    {
        // A carriage return ends a line too, unless a line feed does.
        let is_same_line = |last: &u8, next: &u8| *last != b'\r' || matches!(next, b'\n' | b'\r');
        lines.extend(chunk.chunk_by(is_same_line).map(Vec::from));
        chunk.clear();
        if !reader.buffer().contains(&b'\n') && sender.send(Ok(std::mem::take(&mut lines))).is_err() {
            break;
        }
    }
    Ok(())
}

/// The log as UTF-8, or in whatever code page it has: only UTF-16 and UTF-32, which have zero bytes, are converted.
fn narrow_text(path: &Path, source: Box<dyn Read>) -> Result<BufReader<Box<dyn Read>>, Error> {
    let failed = |error: io::Error| Error::at(path, error);
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, source);
    if reader.fill_buf().map_err(failed)?.iter().take(4).all(|&byte| byte != 0) {
        return Ok(reader);
    }
    let mut bytes = Vec::new();
    reader.take(MAX_WIDE_TEXT_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    let text = text::decode(&bytes).map_err(|error| Error::parsing(path, &error))?;
    Ok(BufReader::new(Box::new(Cursor::new(text.into_owned()))))
}
