//! A method's line table, read through its class's SMAP.

use super::Log;
use crate::format::kotlin::code::slice_within;
use crate::format::kotlin::rules::{BAD_CALL_LINE, BROKEN_SMAP, LINE_OUTSIDE_SMAP, MISSING_SMAP, OUTSIDE_CODE};
use crate::format::kotlin::smap::{Origin, Smap};
use crate::format::kotlin::tables::{Class, LineEntry, Method};
use crate::model::{Finding, LineRow, Name, Pc, PcRange, Position};

pub const CLASS_SEPARATOR: char = '\0';

/// What the line-table values of one class mean.
pub struct Sources {
    file: Option<Name>,
    smap: Option<Smap>,
    /// A broken SMAP is reported once, not again for each line that it then lacks.
    is_broken: bool,
}

impl Sources {
    pub fn new(class: &Class<'_>, findings: &mut Vec<Finding>) -> Self {
        let (smap, fault) = class.smap.as_deref().map(Smap::parse).unzip();
        let (mut smap, fault) = (smap.flatten(), fault.flatten());
        if let Some(smap) = &mut smap {
            smap.tell_namesakes_apart();
        }
        findings.extend(fault.iter().map(|fault| Finding::new(&BROKEN_SMAP, fault).in_function(class.name.clone())));
        if let Some(line) = smap.as_ref().and_then(|smap| smap.negative_call_site) {
            let message = format!("the SMAP says that output line {line} is called from line -1");
            findings.push(Finding::new(&BAD_CALL_LINE, message).in_function(class.name.clone()));
        }
        Self { file: class.source_file.clone(), smap, is_broken: fault.is_some() }
    }

    /// Makes each file's name that of its class, [`CLASS_SEPARATOR`], and the old name without folders.
    pub fn name_classes(&mut self) {
        let name = |old: &Name, path: &Name| {
            format!("{}{CLASS_SEPARATOR}{}", path.replace('/', "."), old.rsplit('/').next().unwrap_or(old)).into()
        };
        if let Some(smap) = &mut self.smap {
            smap.rename_files(name);
        }
    }

    pub fn missing_smap(&self, class: &Class<'_>) -> Option<Finding> {
        let has_lines = class.methods.iter().any(|method| !method.lines.is_empty());
        let message = "the lines of its inlined functions are shown as the line table has them";
        (self.smap.is_none() && has_lines).then(|| Finding::new(&MISSING_SMAP, message).in_function(class.name.clone()))
    }

    /// `None` if the SMAP does not map it.
    pub fn position(&self, line: u32) -> Option<Position> {
        match &self.smap {
            _ if line == 0 => Some(Position::default()),
            Some(smap) => smap.origins.get(line).map(|origin| origin.position()),
            None => Some(Position { file: self.file.clone(), line: Some(line), column: None }),
        }
    }

    /// Whether it should be reported that the SMAP does not map `line`.
    pub fn lacks(&self, line: u32) -> bool {
        !self.is_broken && line > 0 && self.smap.is_some() && self.origin(line).is_none()
    }

    /// The outermost call of the inlined function that `line` belongs to.
    pub fn call_site(&self, line: u32) -> Option<Position> {
        Some(self.smap.as_ref()?.call_sites.get(line)?.position())
    }

    pub fn origin(&self, line: u32) -> Option<Origin<'_>> {
        self.smap.as_ref()?.origins.get(line)
    }
}

pub struct Lines<'a> {
    pub sources: &'a Sources,
    /// Sorted, and without kotlinc's invented stepping lines. Of two at one pc, the first has lost its code.
    entries: Vec<LineEntry>,
    end: Pc,
}

impl<'a> Lines<'a> {
    pub fn new(method: &Method<'_>, sources: &'a Sources, log: &Log<'_>) -> Self {
        let end = method.length;
        if let Some(LineEntry { pc, line }) = method.lines.iter().find(|entry| entry.pc >= end) {
            log.report(&OUTSIDE_CODE, format_args!("line {line} starts at {pc}, but the code ends at {end}"));
        }
        if let Some(LineEntry { pc, line }) = method.lines.iter().find(|entry| sources.lacks(entry.line)) {
            log.report(&LINE_OUTSIDE_SMAP, format_args!("the SMAP does not map line {line}, which starts at {pc}"));
        }
        let mut entries = method.lines.clone();
        entries.retain(|entry| entry.pc < end && !sources.origin(entry.line).is_some_and(|origin| origin.is_fake));
        if !entries.is_sorted_by_key(|entry| entry.pc) {
            entries.sort_by_key(|entry| entry.pc);
            // kotlinc lists lines of deleted code later, at pc 0.
            entries.dedup_by(|later, first| later.pc == Pc(0) && first.pc == Pc(0));
        }
        Self { sources, entries, end }
    }

    pub fn rows(&self) -> Vec<LineRow> {
        let ends = self.entries.iter().skip(1).map(|entry| entry.pc).chain([self.end]);
        let row = |(entry, end): (&LineEntry, Pc)| LineRow {
            range: PcRange { start: entry.pc, end },
            position: self.sources.position(entry.line).unwrap_or_default(),
        };
        self.entries.iter().zip(ends).filter(|(entry, end)| entry.pc < *end).map(row).collect()
    }

    /// The entries that start at or before `pc`. The last is in force there.
    pub fn up_to(&self, pc: Pc) -> &[LineEntry] {
        &self.entries[..self.entries.partition_point(|entry| entry.pc <= pc)]
    }

    pub fn at(&self, pc: Pc) -> Option<u32> {
        self.up_to(pc).last().map(|entry| entry.line)
    }

    pub fn starting_in(&self, range: PcRange) -> &[LineEntry] {
        slice_within(&self.entries, range, |entry| entry.pc)
    }

    /// The first line of a frame that starts at `pc`.
    pub fn first_at(&self, pc: Pc) -> Option<u32> {
        self.starting_in(PcRange::new(pc.0, pc.0 + 1)).first().map(|entry| entry.line).or_else(|| self.at(pc))
    }

    pub fn is_inlined(&self, line: u32) -> bool {
        self.sources.call_site(line).is_some()
    }

    /// Whether the compiler made the method up: every line that it has is of an inline function.
    pub fn are_all_inlined(&self) -> bool {
        self.entries.iter().all(|entry| self.is_inlined(entry.line))
    }

    /// Whether the frame that starts at `pc` was copied from an inline function.
    pub fn is_inlined_at(&self, pc: Pc) -> bool {
        self.first_at(pc).is_some_and(|line| self.is_inlined(line))
    }
}
