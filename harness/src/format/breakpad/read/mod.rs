//! Reads a `.sym` file. Opening it finds the numbered names and where each function's records are. A part is a run of functions.

mod function;
pub(super) mod names;
mod publics;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use self::function::{FunctionReader, InlinedFunction, NumberedNames, head, quoted, word};
use super::rules::{DUPLICATE_NUMBER, MALFORMED_LINE};
use crate::bytes::ReadError;
use crate::container::Source;
use crate::container::symbols::Symbols;
use crate::format::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want};
use crate::model::{Finding, IntervalIndex, Name, Pc, PcRange, RangeSet};

pub static DECODER: Decoder =
    Decoder { description: "a Breakpad symbol file", extensions: &[], recognises, open, archived: Archived::Never };

const FUNCTIONS_PER_PART: usize = 256;

struct SymbolFile<'a> {
    text: Cow<'a, str>,
    names: NumberedNames,
    /// Each with the bytes of its records, from `FUNC` on.
    functions: Vec<(PcRange, Range<usize>)>,
    by_pc: IntervalIndex<usize>,
    code_by_name: OnceLock<FxHashMap<Name, RangeSet>>,
    /// What is wrong outside any function. The first part reports it.
    findings: Vec<Finding>,
    /// Why it has no debug information, if it has only `PUBLIC` records.
    lack: Option<ReadError>,
}

/// Whether it starts with `MODULE`, in any encoding.
fn recognises(bytes: &[u8]) -> bool {
    let letters =
        bytes.iter().take(64).filter(|byte| matches!(byte, 1..0x80)).skip_while(|byte| byte.is_ascii_whitespace());
    letters.take(7).eq(b"MODULE ")
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
}

/// A line starts with a hexadecimal number, and any other record with a word in capitals.
fn is_of_function(keyword: &str) -> bool {
    keyword == "INLINE" || keyword.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn open(source: Source<'_>) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
    // Converters copy paths as they find them, in whatever code page.
    let is_wide = source.bytes.iter().take(4).any(|&byte| byte == 0);
    let text = crate::text::decode(source.bytes)
        .or_else(|error| if is_wide { Err(error) } else { Ok(String::from_utf8_lossy(source.bytes)) })?;
    let (mut names, mut functions, mut findings) =
        (NumberedNames::default(), Vec::<(PcRange, Range<usize>)>::new(), Vec::new());
    let mut is_in_function = false;
    for line in lines(&text) {
        let (mut rest, start) = (line, line.as_ptr().addr() - text.as_ptr().addr());
        let is_whole = match word(&mut rest) {
            "FUNC" => {
                functions.extend(head(rest).map(|(range, _)| (range, start..start + line.len())));
                is_in_function = head(rest).is_some();
                is_in_function
            }
            keyword @ ("FILE" | "INLINE_ORIGIN") => word(&mut rest).parse().is_ok_and(|number| {
                let is_second = if keyword == "FILE" {
                    names.files.entry(number).or_insert_with(|| rest.into()).as_str() != rest
                } else {
                    let (origin, has_file) = InlinedFunction::parse(rest);
                    names.has_older_layout |= has_file;
                    *names.origins.entry(number).or_insert_with(|| origin.clone()) != origin
                };
                if is_second {
                    let message = format!("{} has a number that is taken", quoted(line));
                    findings.push(Finding::new(&DUPLICATE_NUMBER, message));
                }
                true
            }),
            keyword if is_of_function(keyword) => match functions.last_mut() {
                Some((_, records)) if is_in_function => {
                    records.end = start + line.len();
                    true
                }
                _ => false,
            },
            // `PUBLIC`, `STACK`, `INFO` and whatever comes next say nothing of scopes.
            keyword => {
                keyword.trim_start_matches('\u{feff}').bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
            }
        };
        if !is_whole {
            let message = format!("{} is no whole record, or is in no function", quoted(line));
            findings.push(Finding::new(&MALFORMED_LINE, message));
        }
    }
    findings.extend(cut_short(&text, functions.last()));
    let lack = (functions.is_empty() && findings.is_empty())
        .then(|| ReadError::NoDebugInfo("it has no FUNC record; its converter found only a symbol table".into()));
    let is_accepted =
        || source.options.accepts_only_symbols && lines(&text).any(|line| publics::public(line).is_some());
    if let Some(lack) = &lack
        && !is_accepted()
    {
        return Err(lack.clone());
    }
    let by_pc = functions.iter().enumerate().map(|(index, (range, _))| (*range, index / FUNCTIONS_PER_PART)).collect();
    Ok(Box::new(SymbolFile { text, names, functions, by_pc, code_by_name: OnceLock::new(), findings, lack }))
}

/// The format has no end mark. A file has been cut if it stops in a keyword, or in a line before its last function's code ends.
fn cut_short(text: &str, last_function: Option<&(PcRange, Range<usize>)>) -> Option<Finding> {
    let last_line = text.rsplit(['\n', '\r']).next().unwrap_or_default();
    let stops_early = |(code, records): &(PcRange, Range<usize>)| {
        records.end == text.len() && function::range(&mut { last_line }).is_none_or(|row| row.end < code.end)
    };
    let stops_in_keyword =
        !last_line.is_empty() && last_line.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_');
    (stops_in_keyword || last_function.is_some_and(stops_early))
        .then(|| Finding::new(&MALFORMED_LINE, format!("the file is cut short in {}", quoted(last_line))))
}

impl SymbolFile<'_> {
    /// The range and the name of a `FUNC`, and the records under it.
    fn function(&self, bytes: &Range<usize>) -> Option<(PcRange, &str, impl Iterator<Item = &str>)> {
        let mut records = lines(&self.text[bytes.clone()]);
        let (range, name) = head(records.next()?["FUNC".len()..].trim_start())?;
        Some((range, name, records.filter(|line| is_of_function(word(&mut { line })))))
    }

    /// The code of all functions with this name.
    fn code_of(&self, name: &str) -> Option<&RangeSet> {
        let gather = || {
            let mut ranges: FxHashMap<&str, Vec<PcRange>> = FxHashMap::default();
            for (range, name, _) in self.functions.iter().filter_map(|(_, bytes)| self.function(bytes)) {
                ranges.entry(name).or_default().push(range);
            }
            ranges.into_iter().map(|(name, mut pieces)| (name.into(), RangeSet::drain(&mut pieces))).collect()
        };
        self.code_by_name.get_or_init(gather).get(name)
    }
}

impl DebugInfo for SymbolFile<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.functions.len().div_ceil(FUNCTIONS_PER_PART).max(1)
    }

    fn read(&self, PartId(part): PartId, want: Want) -> Result<Part, ReadError> {
        let mut contents =
            Part { functions: Vec::new(), findings: if part == 0 { self.findings.clone() } else { Vec::new() } };
        let functions = self.functions.iter().skip(part * FUNCTIONS_PER_PART).take(FUNCTIONS_PER_PART);
        for (_, bytes) in functions.filter(|(range, _)| want.only_at.is_none_or(|pc| range.contains(pc))) {
            let Some((range, name, records)) = self.function(bytes) else { continue };
            let mut reader = FunctionReader::new(&self.names, range, name, want.full_names);
            for line in records {
                reader.add(line);
            }
            reader.drop_calls_of_other_pieces(|| self.code_of(name));
            contents.functions.push(reader.finish(&mut contents.findings));
        }
        Ok(contents)
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        let mut parts = Vec::new();
        self.by_pc.for_each_at(pc, |&part| parts.push(PartId(part)));
        parts.sort_unstable();
        // The pc may belong to what could not be read, so the caller has to hear of it.
        if parts.is_empty() && !self.findings.is_empty() {
            parts.push(PartId(0));
        }
        parts
    }

    fn bare_converted_names(&self) -> Option<Vec<Name>> {
        Some(lines(&self.text).filter_map(publics::public).map(|(_, name)| names::source_name(name).name).collect())
    }

    fn symbols(&self) -> Symbols {
        publics::symbols(lines(&self.text), self.functions.iter().map(|(code, _)| code.start).collect())
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<String> =
            self.lack.iter().map(|lack| format!("only its symbols are read; {lack}")).collect();
        if self.names.has_older_layout {
            remarks.push(
                "its INLINE records are in the older layout, so each call is taken to be in its caller's file".into(),
            );
        }
        remarks
    }

    fn why_only_symbols(&self) -> Option<&ReadError> {
        self.lack.as_ref()
    }

    fn has_variables(&self) -> bool {
        false
    }
}
