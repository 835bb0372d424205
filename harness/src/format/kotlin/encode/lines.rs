//! Line tables, and the SMAP that gives their values a meaning.

use std::fmt::Write;

use super::shown::{Shown, Stretch, is_same_line};
use crate::format::Inexpressible;
use crate::format::kotlin::smap::{CALL_SITE_STRATUM, FAKE_CLASS, FAKE_FILE};
use crate::format::kotlin::tables::LineEntry;
use crate::model::{Name, Pc, Position};
use crate::program::Op;

/// kotlinc stretches its newest mapping by up to this many lines before it starts another.
const MAX_STRETCH: u32 = 10;
/// Lines of the class's own file beyond this are mapped like inlined ones, to leave room for those.
const MAX_OWN_LINES: u32 = 30_000;

/// Hands out output lines as kotlinc does.
pub struct SourceMap<'a> {
    /// The first maps the class's own file onto itself.
    mappings: Vec<Mapping<'a>>,
}

struct Mapping<'a> {
    /// `None` for the invented stepping line.
    file: Option<&'a Name>,
    input: u32,
    count: u32,
    output: u32,
    call_site: Option<&'a Position>,
}

impl<'a> SourceMap<'a> {
    pub fn new(file: &'a Name, methods: &[Shown<'_>]) -> Self {
        let own =
            methods.iter().flat_map(|shown| &shown.stretches).filter(|at| at.position.file.as_ref() == Some(file));
        let last_line = own.filter_map(|stretch| stretch.position.line).max().unwrap_or(0);
        // kotlinc's own range runs a little past the last line of code.
        let count = last_line.saturating_add(2).min(MAX_OWN_LINES);
        Self { mappings: vec![Mapping { file: Some(file), input: 1, count, output: 1, call_site: None }] }
    }

    pub fn line(&mut self, position: &'a Position, call_site: Option<&'a Position>) -> Result<u32, Inexpressible> {
        self.map(position.file.as_ref(), position.line.unwrap_or(1), call_site)
    }

    fn map(
        &mut self,
        file: Option<&'a Name>,
        line: u32,
        call_site: Option<&'a Position>,
    ) -> Result<u32, Inexpressible> {
        let newest = self.mappings.len() - 1;
        let next_output = self.mappings[newest].output + self.mappings[newest].count;
        let holds = |(index, mapping): &(usize, &mut Mapping<'_>)| {
            let reach = mapping.count + if *index == newest && newest > 0 { MAX_STRETCH } else { 0 };
            line.checked_sub(mapping.input).is_some_and(|offset| offset < reach)
                && mapping.file == file
                && mapping.call_site.zip(call_site).map_or(mapping.call_site == call_site, |(a, b)| is_same_line(a, b))
        };
        let output = match self.mappings.iter_mut().enumerate().rev().find(holds) {
            Some((_, mapping)) => {
                mapping.count = mapping.count.max(line - mapping.input + 1);
                mapping.output + (line - mapping.input)
            }
            None => {
                self.mappings.push(Mapping { file, input: line, count: 1, output: next_output, call_site });
                next_output
            }
        };
        u16::try_from(output).map(u32::from).map_err(|_| Inexpressible("more lines than a line table can number"))
    }

    /// The text, unless every line is the class's own.
    pub fn finish(self, class: &str) -> Option<String> {
        let own_file = self.mappings[0].file.filter(|_| self.mappings.len() > 1)?;
        let mut text = format!("SMAP\n{}\nKotlin\n", own_file.as_str());
        let origins = self.mappings.iter().map(|mapping| {
            let Mapping { file, input, count, output, .. } = *mapping;
            (file, input, if count > 1 { format!(",{count}:{output}") } else { format!(":{output}") })
        });
        write_stratum(&mut text, "Kotlin", class, origins);
        let call_sites = self.mappings.iter().filter_map(|&Mapping { count, output, call_site, .. }| {
            let Position { file, line, .. } = call_site?;
            Some((file.as_ref(), (*line)?, if count > 1 { format!(":{output},{count}") } else { format!(":{output}") }))
        });
        write_stratum(&mut text, CALL_SITE_STRATUM, class, call_sites);
        Some(text + "*E\n")
    }
}

/// Each mapping is a file, an input line, and what follows the file's id.
fn write_stratum<'a>(
    text: &mut String,
    name: &str,
    class: &str,
    mappings: impl Iterator<Item = (Option<&'a Name>, u32, String)>,
) {
    let (mut files, mut lines) = (Vec::new(), String::new());
    let _ = write!(text, "*S {name}\n*F\n");
    for (file, input, rest) in mappings {
        let index = files.iter().position(|known| *known == file).unwrap_or_else(|| {
            let (name, path) = file.map_or((FAKE_FILE, FAKE_CLASS), |file| (file, class));
            files.push(file);
            let _ = writeln!(text, "+ {} {name}\n{path}", files.len());
            files.len() - 1
        });
        let _ = writeln!(lines, "{input}#{}{rest}", index + 1);
    }
    let _ = write!(text, "*L\n{lines}");
}

pub fn table<'a>(shown: &Shown<'a>, map: &mut SourceMap<'a>) -> Result<Vec<LineEntry>, Inexpressible> {
    let mut entries = Vec::with_capacity(shown.stretches.len());
    for (index, stretch) in shown.stretches.iter().enumerate() {
        let call_site = shown.call_site(stretch.frame);
        entries.push(LineEntry { pc: stretch.range.start, line: map.line(stretch.position, call_site)? });
        let Some((next, pc)) = shown.stretches.get(index + 1).zip(marker_store(shown, stretch)) else { continue };
        if next.frame == stretch.frame || shown.caller(next.frame) != stretch.frame {
            continue;
        }
        let call = shown.call(next.frame);
        if !is_same_line(call, stretch.position) {
            // The line of this store is all that a legacy marker says of its call.
            entries.push(LineEntry { pc, line: map.line(call, call_site)? });
        } else if shown.is_called_from_hidden(next.frame)
            && is_same_line(call, next.position)
            && pc > stretch.range.start
        {
            // An invented line lets a debugger step into a lambda that starts on the line of its call.
            entries.push(LineEntry { pc, line: map.map(None, 1, call_site)? });
        }
    }
    Ok(entries)
}

/// The pc of the stretch's last instruction, if that stores a marker.
fn marker_store(shown: &Shown<'_>, stretch: &Stretch<'_>) -> Option<Pc> {
    let addresses = &shown.method.addresses;
    let last = addresses.partition_point(|range| range.end < stretch.range.end);
    let is_enter = matches!(shown.method.routine.instructions.get(last)?.op, Op::Enter { .. });
    Some(addresses[last].start).filter(|&pc| is_enter && pc >= stretch.range.start)
}
