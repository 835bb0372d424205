//! `scopesmith at`.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;

use super::Verdict;
use super::args::{ReadArgs, note_findings, parse_pc};
use super::output::{self, Pipe};
use crate::format::{Lookup, ReadError, Selector, Want};
use crate::input::{Error, Input};
use crate::model::{Answer, Frame, FrameKind, Name, Pc};
use crate::text::{self, ParseError};

/// Print the stack at each pc: its frames, innermost first, and their variables.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith at ./a.out 0x401136\n  scopesmith at MainKt.class --function main --json 17"
)]
pub struct Args {
    /// A file of any format, or a folder of classes.
    file: PathBuf,
    /// 0x hexadecimal or decimal. Without any, they are read from stdin and each line is answered at once.
    #[arg(value_name = "PC", value_parser = parse_pc)]
    pcs: Vec<Pc>,
    /// The function: name, Class.name, a mangled name, or @OFFSET. Needed where pcs are per method.
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Leave the variables out.
    #[arg(long)]
    frames_only: bool,
    /// Print one line of JSON for each pc.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

const PCS_PER_TASK: usize = 1024;
const STDIN_BUFFER_BYTES: usize = 1 << 20;

impl Args {
    pub(super) fn run(self) -> Result<Verdict, Error> {
        let input = self.read.open(&self.file)?;
        let reader = input.reader()?;
        let only_at = if let [only] = self.pcs[..] { Some(only) } else { None };
        let want = Want { variables: !self.frames_only, only_at, ..Want::TREE };
        let selector = self.function.as_deref().map(Selector::from);
        let lookup = Lookup::selecting(&*reader, selector.as_ref(), want).map_err(|error| input.error(error))?;
        if self.pcs.is_empty() {
            for_each_batch(io::stdin().lock(), |pcs| self.answer(&input, &lookup, pcs))?;
        } else {
            self.answer(&input, &lookup, &self.pcs)?;
        }
        let verdict = note_findings(&self.file, lookup.findings());
        // The process is about to end, and freeing a large file's trees takes longer than answering.
        std::mem::forget(lookup);
        Ok(verdict)
    }

    /// Answers in order of pc, which keeps each function's tables in the cache, and prints in input order.
    fn answer(&self, input: &Input, lookup: &Lookup<'_>, pcs: &[Pc]) -> Result<Pipe, Error> {
        let mut sorted: Vec<(Pc, usize)> = pcs.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let print_all = |pcs: &[(Pc, usize)]| {
            let (mut text, mut spans) = (Vec::new(), Vec::with_capacity(pcs.len()));
            for &(pc, _) in pcs {
                let start = text.len();
                // Writing to memory cannot fail.
                let _ = self.print(&mut text, Answer { pc, frames: lookup.stack(pc)? });
                spans.push(start..text.len());
            }
            Ok::<_, ReadError>((text, spans))
        };
        let printed: Result<Vec<_>, _> = if pcs.len() == 1 {
            print_all(&sorted).map(|only| vec![only])
        } else {
            lookup.prefetch(sorted.iter().map(|&(pc, _)| pc));
            sorted.par_chunks(PCS_PER_TASK).map(print_all).collect()
        };
        let printed = printed.map_err(|error| input.error(error))?;
        let mut answers: Vec<&[u8]> = vec![&[]; pcs.len()];
        let texts = printed.iter().flat_map(|(text, spans)| spans.iter().map(|span| &text[span.clone()]));
        sorted.iter().zip(texts).for_each(|(&(_, index), text)| answers[index] = text);
        for answers in answers.chunks(PCS_PER_TASK) {
            if output::raw(&answers.concat())? == Pipe::Closed {
                return Ok(Pipe::Closed);
            }
        }
        Ok(Pipe::Open)
    }

    fn print(&self, text: &mut Vec<u8>, answer: Answer) -> io::Result<()> {
        if !self.json {
            writeln!(text, "{}{}", answer.pc, if answer.frames.is_empty() { " is in no function" } else { "" })?;
            return answer.frames.iter().try_for_each(|frame| writeln!(text, "  {frame}"));
        }
        if self.frames_only {
            let frames = answer.frames.iter().map(BareFrame::from).collect();
            serde_json::to_writer(&mut *text, &BareAnswer { pc: answer.pc, frames })?;
        } else {
            serde_json::to_writer(&mut *text, &answer)?;
        }
        writeln!(text)
    }
}

#[derive(Serialize)]
struct BareAnswer<'a> {
    pc: Pc,
    frames: Vec<BareFrame<'a>>,
}

/// Has no `variables` field, since an empty list would claim that there are none.
#[derive(Serialize)]
struct BareFrame<'a> {
    function: &'a Name,
    kind: FrameKind,
    file: &'a Option<Name>,
    line: Option<u32>,
    column: Option<u32>,
}

impl<'a> From<&'a Frame> for BareFrame<'a> {
    fn from(Frame { function, kind, position, .. }: &'a Frame) -> Self {
        Self { function, kind: *kind, file: &position.file, line: position.line, column: position.column }
    }
}

/// Hands over the pcs of all the whole lines that have arrived, without waiting for more.
fn for_each_batch(stdin: impl Read, mut answer: impl FnMut(&[Pc]) -> Result<Pipe, Error>) -> Result<(), Error> {
    let unreadable = |error: io::Error| Error(format!("cannot read stdin: {error}"));
    let mut stdin = BufReader::with_capacity(STDIN_BUFFER_BYTES, stdin);
    let (mut batch, mut lines_before) = (Vec::new(), 0);
    while stdin.read_until(b'\n', &mut batch).map_err(unreadable)? > 0 {
        if lines_before == 0 && batch.contains(&0) {
            // UTF-16 comes from a saved file, not from a program that waits for each answer.
            stdin.read_to_end(&mut batch).map_err(unreadable)?;
        }
        let arrived = stdin.buffer().iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        batch.extend_from_slice(&stdin.buffer()[..arrived]);
        stdin.consume(arrived);
        let mut pcs = Vec::new();
        let parsed = parse_pcs(&batch, &mut pcs);
        if answer(&pcs)? == Pipe::Closed {
            break;
        }
        parsed.map_err(|error| Error(format!("stdin:{}", ParseError { line: error.line + lines_before, ..error })))?;
        lines_before += batch.iter().filter(|&&byte| byte == b'\n').count();
        batch.clear();
    }
    Ok(())
}

fn parse_pcs(bytes: &[u8], pcs: &mut Vec<Pc>) -> Result<(), ParseError> {
    for line in text::lines(&text::decode(bytes)?) {
        let mut line = line?;
        while !line.is_done() {
            pcs.push(Pc(line.number("a pc in 0x hexadecimal or decimal")?));
        }
    }
    Ok(())
}
