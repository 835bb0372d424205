//! `scopesmith at`: prints the stack at each pc given.

use std::io::{self, BufRead, BufReader, Read};
use std::path::PathBuf;

use super::Exit;
use super::answers::{AnswerStyle, HeldAnswers};
use super::args::{ReadArgs, debug_info, note_findings, parse_pc};
use super::output::{self, Pipe};
use crate::format::{Lookup, Selector, Want};
use crate::input::{Error, Input};
use crate::model::Pc;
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

const PCS_PER_WRITE: usize = 1024;
const STDIN_BUFFER_BYTES: usize = 1 << 16;

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let input = self.read.open(&self.file)?;
        let info = debug_info(&input, &self.file)?;
        let only_at = if let [only] = self.pcs[..] { Some(only) } else { None };
        let want = Want { variables: !self.frames_only, qualified_names: false, only_at, ..Want::TREE };
        let selector = self.function.as_deref().map(Selector::from);
        let lookup = Lookup::selecting(&*info, selector.as_ref(), want).map_err(|error| input.error(error))?;
        if self.pcs.is_empty() {
            for_each_batch(io::stdin().lock(), |pcs, is_last| self.answer(&input, &lookup, pcs, is_last))?;
        } else {
            self.answer(&input, &lookup, &self.pcs, true)?;
        }
        let verdict = note_findings(&self.file, &lookup.findings());
        // The process is about to end, and freeing a large file's trees takes longer than answering.
        std::mem::forget(lookup);
        Ok(verdict)
    }

    /// Answers in order of pc, which keeps each function's tables in the cache, and prints in input order.
    /// After the last batch nothing that was decoded is needed again, so each part is then freed once it has answered.
    fn answer(&self, input: &Input, lookup: &Lookup<'_>, pcs: &[Pc], is_last: bool) -> Result<Pipe, Error> {
        let style = AnswerStyle { is_json: self.json, has_variables: !self.frames_only };
        let mut groups = lookup
            .stacks(pcs, !is_last, |stacks| HeldAnswers::new(style, stacks))
            .map_err(|error| input.error(error))?;
        let (mut order, mut text) = (vec![(0, 0); pcs.len()], Vec::new());
        for (group, held) in groups.iter_mut().enumerate() {
            held.take_starts().into_iter().for_each(|(place, start)| order[place] = (group, start));
        }
        for (answers, pcs) in order.chunks(PCS_PER_WRITE).zip(pcs.chunks(PCS_PER_WRITE)) {
            answers.iter().zip(pcs).for_each(|(&(group, start), &pc)| groups[group].print(start, pc, &mut text));
            if output::raw(&text)? == Pipe::Closed {
                return Ok(Pipe::Closed);
            }
            text.clear();
        }
        Ok(Pipe::Open)
    }
}

/// A file has arrived whole, so its end can be looked for without waiting.
fn is_stdin_a_file() -> bool {
    std::fs::metadata("/dev/stdin").is_ok_and(|metadata| metadata.is_file())
}

/// Hands over the pcs of all the whole lines that have arrived, without waiting for more, and says if it knows them to be the last.
fn for_each_batch(stdin: impl Read, mut answer: impl FnMut(&[Pc], bool) -> Result<Pipe, Error>) -> Result<(), Error> {
    let unreadable = |error: io::Error| Error(format!("cannot read stdin: {error}"));
    let mut stdin = BufReader::with_capacity(STDIN_BUFFER_BYTES, stdin);
    let (mut batch, mut lines_before) = (Vec::new(), 0);
    while stdin.read_until(b'\n', &mut batch).map_err(unreadable)? > 0 {
        // UTF-16 comes from a saved file too, not from a program that waits for each answer.
        let is_whole = lines_before == 0 && (batch.contains(&0) || is_stdin_a_file());
        if is_whole {
            stdin.read_to_end(&mut batch).map_err(unreadable)?;
        }
        let arrived = stdin.buffer().iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        batch.extend_from_slice(&stdin.buffer()[..arrived]);
        stdin.consume(arrived);
        let mut pcs = Vec::new();
        let parsed = parse_pcs(&batch, &mut pcs);
        if answer(&pcs, is_whole)? == Pipe::Closed {
            break;
        }
        parsed.map_err(|error| Error(format!("stdin:{}", ParseError { line: error.line + lines_before, ..error })))?;
        lines_before += batch.iter().filter(|&&byte| byte == b'\n').count();
        batch.clear();
    }
    Ok(())
}

fn parse_pcs(bytes: &[u8], pcs: &mut Vec<Pc>) -> Result<(), ParseError> {
    let text = text::decode(bytes)?;
    // The lexer would take a tenth of the whole run, so it gets only what is more than numbers.
    let words = text.split(['\n', '\r', ' ']).filter(|word| !word.is_empty());
    if words.map(text::parse_number).try_for_each(|number| number.map(|number| pcs.push(Pc(number)))).is_some() {
        return Ok(());
    }
    pcs.clear();
    for line in text::lines(&text) {
        let mut line = line?;
        while !line.is_done() {
            pcs.push(Pc(line.number("a pc in 0x hexadecimal or decimal")?));
        }
    }
    Ok(())
}
