//! Reads pcs from stdin in batches that are as large as they can be without keeping anybody waiting.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Error;
use crate::text::{self, BareNumbers, PcLines};

const BYTES_PER_READ: usize = 1 << 16;
/// A writer that has sent this much at once is most likely not waiting for each answer.
const MIN_BULK_BYTES: usize = 4096;
/// How long such a writer is given to send more.
const PATIENCE: Duration = Duration::from_millis(10);
/// One that never pauses still gets its answers after this long.
const MAX_GATHERING_TIME: Duration = Duration::from_millis(100);
const MAX_BATCH_BYTES: usize = 16 << 20;

pub struct PcBatch {
    pub lines: PcLines,
    /// It is known that no more will come.
    pub is_last: bool,
}

pub struct PcBatches {
    /// `None` once the input has ended.
    chunks: Option<Receiver<io::Result<Vec<u8>>>>,
    pending: Vec<u8>,
    bare: BareNumbers,
    lines_before: usize,
}

impl PcBatches {
    pub fn of_stdin(bare: BareNumbers) -> Result<Self, Error> {
        // A file has arrived whole, so its end can be looked for without waiting.
        if !std::fs::metadata("/dev/stdin").is_ok_and(|metadata| metadata.is_file()) {
            return Ok(Self::of_stream(io::stdin(), bare));
        }
        let mut pending = Vec::new();
        io::stdin().read_to_end(&mut pending).map_err(unreadable)?;
        Ok(Self { chunks: None, pending, bare, lines_before: 0 })
    }

    /// Only a thread of its own can wait for a stream with a time limit on every system.
    fn of_stream(mut stream: impl Read + Send + 'static, bare: BareNumbers) -> Self {
        let (sender, chunks) = mpsc::sync_channel(16);
        std::thread::spawn(move || {
            let mut buffer = vec![0; BYTES_PER_READ];
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        Self { chunks: Some(chunks), pending: Vec::new(), bare, lines_before: 0 }
    }

    /// Waits for a whole line, and gives all the whole lines that have arrived.
    pub fn next_batch(&mut self) -> Result<Option<PcBatch>, Error> {
        let whole_lines = self.receive()?;
        let is_last = self.chunks.is_none();
        let end = if is_last { self.pending.len() } else { whole_lines };
        if end == 0 {
            return Ok(None);
        }
        let text = if self.is_wide() {
            text::decode(&self.pending).map_err(|error| Error(format!("stdin:{error}")))?
        } else {
            // A byte that is no UTF-8 spoils only its own line.
            String::from_utf8_lossy(&self.pending[..end])
        };
        let lines = PcLines::parse(&text, self.bare, self.lines_before);
        self.lines_before += lines.line_count;
        self.pending = self.pending.split_off(end);
        Ok(Some(PcBatch { lines, is_last }))
    }

    /// Gives the length of the whole lines that are then pending.
    fn receive(&mut self) -> Result<usize, Error> {
        let (mut whole_lines, mut first_line_came) = (0, None::<Instant>);
        while let Some(chunks) = &self.chunks {
            let patience = match first_line_came {
                _ if self.is_wide() => Duration::MAX,
                None => Duration::MAX,
                Some(then) if then.elapsed() > MAX_GATHERING_TIME || whole_lines > MAX_BATCH_BYTES => break,
                Some(_) if whole_lines < MIN_BULK_BYTES => Duration::ZERO,
                Some(_) => PATIENCE,
            };
            match chunks.recv_timeout(patience) {
                Ok(chunk) => {
                    let chunk = chunk.map_err(unreadable)?;
                    if let Some(last) = memchr::memrchr(b'\n', &chunk) {
                        whole_lines = self.pending.len() + last + 1;
                        first_line_came.get_or_insert_with(Instant::now);
                    }
                    self.pending.extend(chunk);
                }
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => self.chunks = None,
            }
        }
        Ok(whole_lines)
    }

    /// UTF-16 comes from a saved file, not from a program that waits for each answer.
    fn is_wide(&self) -> bool {
        self.lines_before == 0 && self.pending.iter().take(4).any(|&byte| byte == 0)
    }
}

fn unreadable(error: io::Error) -> Error {
    Error(format!("cannot read stdin: {error}"))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_line_is_given_before_the_next_is_whole() {
        let (reader, mut writer) = io::pipe().unwrap();
        let mut batches = PcBatches::of_stream(reader, BareNumbers::Decimal);
        writer.write_all(b"1\n2").unwrap();
        let first = batches.next_batch().unwrap().unwrap();
        assert_eq!((first.lines.pcs, first.is_last), (vec![1], false));
        writer.write_all(b"3 x").unwrap();
        drop(writer);
        let second = batches.next_batch().unwrap().unwrap();
        assert_eq!((second.lines.pcs, second.lines.errors[0].1.line, second.is_last), (vec![23], 2, true));
        assert!(batches.next_batch().unwrap().is_none());
    }

    #[test]
    fn a_writer_that_never_pauses_is_answered_before_it_ends() {
        let (reader, mut writer) = io::pipe().unwrap();
        let mut batches = PcBatches::of_stream(reader, BareNumbers::Decimal);
        writer.write_all("1\n".repeat(MIN_BULK_BYTES).as_bytes()).unwrap();
        std::thread::spawn(move || {
            for _ in 0..20_000 {
                std::thread::sleep(Duration::from_millis(1));
                writer.write_all(b"2\n")?;
            }
            io::Result::Ok(())
        });
        assert!(!batches.next_batch().unwrap().unwrap().is_last);
    }

    #[test]
    fn a_long_stream_loses_no_line_in_either_encoding() {
        let text: String = (1..50_000).map(|pc| format!("{pc}\r\n")).collect();
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into_bytes(), wide] {
            let (mut batches, mut pcs) = (PcBatches::of_stream(io::Cursor::new(bytes), BareNumbers::Decimal), vec![]);
            while let Some(batch) = batches.next_batch().unwrap() {
                pcs.extend(batch.lines.pcs);
            }
            assert_eq!(pcs, Vec::from_iter(1..50_000));
        }
    }
}
