//! Line tables, and the SMAP that gives their values a meaning.

use std::fmt::Write;

use super::visible::{LineRange, VisibleMethod, is_same_line};
use crate::format::Inexpressible;
use crate::format::kotlin::smap::{CALL_SITE_STRATUM, FAKE_CLASS, FAKE_FILE};
use crate::format::kotlin::tables::LineEntry;
use crate::model::{Name, Pc, Position};
use crate::program::Op;

/// kotlinc stretches its newest entry by up to this many lines before it starts another.
const MAX_STRETCH: u32 = 10;
/// Lines of the class's own file beyond this are mapped like inlined ones, to leave room for those.
const MAX_UNMAPPED_LINES: u32 = 30_000;

/// Hands out output lines as kotlinc does.
pub struct SmapBuilder<'a> {
    /// The first maps the class's own file onto itself.
    entries: Vec<SmapEntry<'a>>,
}

struct SmapEntry<'a> {
    /// `None` for the invented stepping line.
    file: Option<&'a Name>,
    input: u32,
    count: u32,
    output: u32,
    call_site: Option<&'a Position>,
}

impl<'a> SmapBuilder<'a> {
    pub fn new(file: &'a Name, methods: &[VisibleMethod<'_>]) -> Self {
        let in_file =
            methods.iter().flat_map(|visible| &visible.stretches).filter(|at| at.position.file.as_ref() == Some(file));
        let last_line = in_file.filter_map(|stretch| stretch.position.line).max().unwrap_or(0);
        // kotlinc's own range runs a little past the last line of code.
        let count = last_line.saturating_add(2).min(MAX_UNMAPPED_LINES);
        Self { entries: vec![SmapEntry { file: Some(file), input: 1, count, output: 1, call_site: None }] }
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
        let newest = self.entries.len() - 1;
        let next_output = self.entries[newest].output + self.entries[newest].count;
        let holds = |(index, entry): &(usize, &mut SmapEntry<'_>)| {
            let reach = entry.count + if *index == newest && newest > 0 { MAX_STRETCH } else { 0 };
            line.checked_sub(entry.input).is_some_and(|offset| offset < reach)
                && entry.file == file
                && entry.call_site.zip(call_site).map_or(entry.call_site == call_site, |(a, b)| is_same_line(a, b))
        };
        let output = match self.entries.iter_mut().enumerate().rev().find(holds) {
            Some((_, entry)) => {
                entry.count = entry.count.max(line - entry.input + 1);
                entry.output + (line - entry.input)
            }
            None => {
                self.entries.push(SmapEntry { file, input: line, count: 1, output: next_output, call_site });
                next_output
            }
        };
        u16::try_from(output).map(u32::from).map_err(|_| Inexpressible("more lines than a line table can number"))
    }

    /// The text, unless every line is the class's own.
    pub fn finish(self, class: &str) -> Option<String> {
        if self.entries.len() == 1 {
            return None;
        }
        let class_source = self.entries[0].file?;
        let mut text = format!("SMAP\n{}\nKotlin\n", class_source.as_str());
        let origins = self.entries.iter().map(|entry| {
            let SmapEntry { file, input, count, output, .. } = *entry;
            (file, input, if count > 1 { format!(",{count}:{output}") } else { format!(":{output}") })
        });
        write_stratum(&mut text, "Kotlin", class, origins);
        let call_sites = self.entries.iter().filter_map(|&SmapEntry { count, output, call_site, .. }| {
            let Position { file, line, .. } = call_site?;
            Some((file.as_ref(), (*line)?, if count > 1 { format!(":{output},{count}") } else { format!(":{output}") }))
        });
        write_stratum(&mut text, CALL_SITE_STRATUM, class, call_sites);
        Some(text + "*E\n")
    }
}

/// Each entry is a file, an input line, and what follows the file's id.
fn write_stratum<'a>(
    text: &mut String,
    name: &str,
    class: &str,
    entries: impl Iterator<Item = (Option<&'a Name>, u32, String)>,
) {
    let (mut files, mut lines) = (Vec::new(), String::new());
    let _ = write!(text, "*S {name}\n*F\n");
    for (file, input, rest) in entries {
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

pub fn table<'a>(visible: &VisibleMethod<'a>, map: &mut SmapBuilder<'a>) -> Result<Vec<LineEntry>, Inexpressible> {
    let mut entries = Vec::with_capacity(visible.stretches.len());
    for (index, stretch) in visible.stretches.iter().enumerate() {
        let call_site = visible.call_site(stretch.frame);
        entries.push(LineEntry { pc: stretch.range.start, line: map.line(stretch.position, call_site)? });
        let Some((next, pc)) = visible.stretches.get(index + 1).zip(marker_store(visible, stretch)) else { continue };
        if next.frame == stretch.frame || visible.caller(next.frame) != stretch.frame {
            continue;
        }
        let call = visible.call(next.frame);
        if !is_same_line(call, stretch.position) {
            // The line of this store is all that a legacy marker says of its call.
            entries.push(LineEntry { pc, line: map.line(call, call_site)? });
        } else if visible.is_called_from_hidden(next.frame)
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
fn marker_store(visible: &VisibleMethod<'_>, stretch: &LineRange<'_>) -> Option<Pc> {
    let addresses = &visible.method.addresses;
    let last = addresses.partition_point(|range| range.end < stretch.range.end);
    let is_enter = matches!(visible.method.routine.instructions.get(last)?.op, Op::Enter { .. });
    Some(addresses[last].start).filter(|&pc| is_enter && pc >= stretch.range.start)
}
