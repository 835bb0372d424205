//! `scopesmith at`: prints the stack at each pc given.

use std::cell::OnceCell;
use std::path::PathBuf;

use super::Exit;
use super::answers::{AnswerStyle, Answers, AskedPc, FileTexts, HeldAnswers};
use super::args::{ReadArgs, debug_info, note_findings, note_remarks, parse_address};
use super::output::{self, Pipe};
use crate::bytes::ReadError;
use crate::container::symbols::{Symbol, Symbols};
use crate::format::{Addressing, DebugInfo, Lookup, Placement, Selector, Want};
use crate::input::{Error, Input, PcBatch, PcBatches};
use crate::model::Pc;
use crate::text::{self, BareNumbers, ParseError, PcLines};

/// Print the stack at each pc: its frames, innermost first, and their variables.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  scopesmith at ./a.out 0x401136\n  \
    scopesmith at libx.so --load-address 0x7f3a00000000 --return-addresses --full-names 0x7f3a00001144\n  \
    scopesmith at MainKt.class --function main --json 17")]
pub struct Args {
    /// A file of any format, or a folder of classes.
    file: PathBuf,
    /// Decimal, or hexadecimal behind 0x or 0. Without any, they are read from stdin and each line is answered at once.
    #[arg(value_name = "PC")]
    pcs: Vec<String>,
    /// The function: name, Class.name, a mangled name, or @OFFSET. Needed where pcs are per method.
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Read every pc as hexadecimal.
    #[arg(long)]
    hex: bool,
    /// The pcs are of a process in which the file's first byte lay here. It is hexadecimal, with or without 0x.
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    load_address: Option<Pc>,
    /// The pcs are return addresses, so give the stack at the call before each.
    #[arg(long, value_name = "WHICH", value_enum, num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    return_addresses: Option<ReturnAddresses>,
    /// Leave the variables out.
    #[arg(long)]
    frames_only: bool,
    /// Print qualified names and full paths. Without this, JSON has them only where they say more than the short ones.
    #[arg(long)]
    full_names: bool,
    /// Print one line of JSON for each pc.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ReturnAddresses {
    /// Every pc.
    All,
    /// All but the first of the arguments, or of each line, as in the stack of a crash.
    Callers,
}

/// Small enough to stay in the cache.
const BYTES_PER_WRITE: usize = 1 << 16;
const ANSWERS_PER_PREFETCH: usize = 64;

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let (bare, input) =
            (if self.hex { BareNumbers::Hexadecimal } else { BareNumbers::Decimal }, self.read.open(&self.file)?);
        let arguments = self.pcs_of_arguments(bare)?;
        let (info, lack) = self.open(&input)?;
        let is_shared = info.addressing() == Addressing::Shared;
        let placement = match (self.load_address, self.return_addresses) {
            (None, None) => Placement::default(),
            _ if !is_shared => return Err(input.error("--load-address and --return-addresses are for machine code")),
            _ => Placement::new(input.source(), self.load_address),
        };
        let (has_variables, has_full_names) = (!self.frames_only, self.full_names);
        let separator = if is_shared { "::" } else { "." };
        let style = AnswerStyle { is_json: self.json, has_variables, has_full_names, separator };
        let mut answerer = Answerer::new(&self, &input, &*info, placement, style);
        let only_at = if let [only] = answerer.pcs_in_file(&arguments)[..] { Some(only) } else { None };
        let want = Want {
            variables: has_variables,
            qualified_names: false,
            full_names: style.needs_full_names(),
            only_at,
            ..Want::TREE
        };
        let selector = self.function.as_deref().map(Selector::from);
        let lookup = Lookup::selecting(&*info, selector.as_ref(), want).map_err(|error| input.error(error))?;
        if self.pcs.is_empty() {
            let mut batches = PcBatches::of_stdin(bare)?;
            while let Some(PcBatch { lines, is_last }) = batches.next_batch()?
                && answerer.answer(&lookup, &lines, is_last)? == Pipe::Open
            {}
        } else {
            answerer.answer(&lookup, &arguments, true)?;
        }
        let verdict = note_findings(&self.file, &lookup.findings());
        // The process is about to end, and freeing a large file's trees takes longer than answering.
        std::mem::forget(lookup);
        let result = answerer.finish(lack).map(|()| verdict);
        std::mem::forget(info);
        result
    }

    fn pcs_of_arguments(&self, bare: BareNumbers) -> Result<PcLines, Error> {
        let mut line = PcLines::default();
        for word in &self.pcs {
            let invalid =
                || Error(format!("invalid value '{word}': a pc is 0x hexadecimal or decimal; see also --hex"));
            line.starts_line.push(line.pcs.is_empty());
            line.pcs.push(text::parse_pc(word.trim(), bare).ok_or_else(invalid)?);
        }
        Ok(line)
    }

    /// A file without debug information is opened for its symbols, and comes with the error that it would have been.
    fn open<'a>(&self, input: &'a Input) -> Result<(Box<dyn DebugInfo + 'a>, Option<Error>), Error> {
        let lack = match debug_info(input, &self.file) {
            Ok(info) => return Ok((info, None)),
            Err(lack) if self.function.is_some() => return Err(lack),
            Err(lack) => lack,
        };
        let Some(symbols) = input.only_symbols() else { return Err(lack) };
        note_remarks(&self.file, symbols.remarks());
        Ok((symbols, Some(lack)))
    }
}

/// Answers batches of pcs, and counts what the exit status and the last messages depend on.
struct Answerer<'a> {
    args: &'a Args,
    input: &'a Input,
    info: &'a dyn DebugInfo,
    placement: Placement,
    style: AnswerStyle,
    symbols: OnceCell<Symbols>,
    has_named_symbol: bool,
    bad_lines: usize,
    /// The pcs at which a call is missing from the stack: how many, and the first.
    lost_frames: Option<(usize, Pc)>,
}

impl<'a> Answerer<'a> {
    fn new(
        args: &'a Args,
        input: &'a Input,
        info: &'a dyn DebugInfo,
        placement: Placement,
        style: AnswerStyle,
    ) -> Self {
        let (symbols, has_named_symbol, bad_lines, lost_frames) = Default::default();
        Self { args, input, info, placement, style, symbols, has_named_symbol, bad_lines, lost_frames }
    }

    fn pcs_in_file(&self, lines: &PcLines) -> Vec<Pc> {
        let in_file = |(&address, &is_first): (&u64, &bool)| match (self.args.return_addresses, is_first) {
            (None, _) | (Some(ReturnAddresses::Callers), true) => self.placement.pc(Pc(address)),
            _ => self.placement.pc_of_call(Pc(address)),
        };
        lines.pcs.iter().zip(&lines.starts_line).map(in_file).collect()
    }

    /// Answers in order of pc, which keeps each function's tables in the cache, and prints in input order.
    /// After the last batch nothing that was decoded is needed again, so each part is then freed once it has answered.
    fn answer(&mut self, lookup: &Lookup<'_>, lines: &PcLines, is_last: bool) -> Result<Pipe, Error> {
        let (pcs, style, file_texts) = (self.pcs_in_file(lines), self.style, FileTexts::default());
        let parts = lookup
            .stacks(&pcs, is_last, |stacks, places| HeldAnswers::new(style, stacks, places, &file_texts))
            .map_err(|error| self.input.error(error))?;
        let answers = Answers::new(parts, pcs.len());
        for &place in &answers.losing_frames {
            self.lost_frames.get_or_insert((0, Pc(lines.pcs[place]))).0 += 1;
        }
        let pipe = self.print(lines, &pcs, &answers);
        if is_last {
            // The process is about to end, and freeing each name takes long.
            std::mem::forget(answers);
        }
        pipe
    }

    fn print(&mut self, lines: &PcLines, pcs: &[Pc], answers: &Answers) -> Result<Pipe, Error> {
        let names_only_functions = self.info.why_only_symbols().is_some();
        let (mut errors, mut text) = (lines.errors.iter().peekable(), Vec::new());
        for (place, &in_file) in pcs.iter().enumerate() {
            if place.is_multiple_of(ANSWERS_PER_PREFETCH) {
                answers.prefetch(place..pcs.len().min(place + ANSWERS_PER_PREFETCH));
            }
            while let Some((_, error)) = errors.next_if(|(before, _)| *before == place) {
                self.refuse(error, &mut text);
            }
            let frames = answers.frames(place);
            let symbol = if frames.len() == 0 || names_only_functions { self.symbol_holding(in_file) } else { None };
            let is_named = symbol.is_some();
            self.style.print(AskedPc { given: Pc(lines.pcs[place]), in_file, symbol }, frames, &mut text);
            self.has_named_symbol |= is_named;
            if text.len() >= BYTES_PER_WRITE {
                if output::raw(&text)? == Pipe::Closed {
                    return Ok(Pipe::Closed);
                }
                text.clear();
            }
        }
        for (_, error) in errors {
            self.refuse(error, &mut text);
        }
        output::raw(&text)
    }

    fn symbol_holding(&self, pc: Pc) -> Option<&Symbol> {
        // Outside the chosen function there may well be debug information.
        if self.args.function.is_some() {
            return None;
        }
        self.symbols.get_or_init(|| self.info.symbols()).holding(pc)
    }

    fn refuse(&mut self, error: &ParseError, text: &mut Vec<u8>) {
        self.bad_lines += 1;
        output::note(format_args!("error: stdin:{error}"));
        self.style.print_error(error, text);
    }

    fn finish(self, lack: Option<Error>) -> Result<(), Error> {
        if let Some((count, first)) = self.lost_frames {
            let path = self.args.file.display();
            let more = if count > 1 { format!(" (and at {} more pcs)", count - 1) } else { String::new() };
            output::note(format_args!(
                "warning: {path}: calls that overlap hold {first}, so its stack lacks one{more}"
            ));
        }
        // Symbols do not make up for a debug file that is named and missing.
        let is_missing = matches!(self.info.why_only_symbols(), Some(ReadError::MissingCompanion(_)));
        match lack {
            Some(lack) if is_missing || !self.has_named_symbol => Err(lack),
            _ if self.bad_lines > 0 => Err(Error(format!("lines of stdin that were not answered: {}", self.bad_lines))),
            _ => Ok(()),
        }
    }
}
