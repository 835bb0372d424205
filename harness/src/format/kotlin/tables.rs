//! The debug tables that class files and dex files have in common.

use std::borrow::Cow;
use std::fmt;

use super::code::Code;
use crate::bytes::Result;
use crate::model::{Finding, Name, Pc, PcRange};

/// Entries can share one name, so longer ones would let a small file cost much time.
pub const MAX_LOCAL_NAME_BYTES: usize = 4096;

pub const R8_MARKER: &str = "~~R8{";

pub struct Class<'a> {
    /// With dots: `pkg.MainKt`.
    pub name: Name,
    pub source_file: Option<Name>,
    pub smap: Option<Cow<'a, str>>,
    /// The string by which R8 marks its output, from [`R8_MARKER`] on.
    pub r8_marker: Option<Cow<'a, str>>,
    /// Those that have code.
    pub methods: Vec<Method<'a>>,
    /// Resolves the index in a call instruction.
    pub callee: Box<dyn Fn(u32) -> Option<Callee> + 'a>,
    /// What could not be read.
    pub findings: Vec<Finding>,
}

/// The method that an instruction calls.
pub struct Callee {
    /// With dots.
    pub class: Name,
    pub name: Name,
}

pub struct Method<'a> {
    pub name: Name,
    pub descriptor: Name,
    /// Where its instructions start in the file.
    pub code_offset: usize,
    /// In bytes for a class file, in 16-bit units for dex.
    pub length: Pc,
    /// In the file's order.
    pub locals: Vec<Local<'a>>,
    /// In the file's order.
    pub lines: Vec<LineEntry>,
    /// Decodes the instructions, which only methods with markers need.
    pub code: Box<dyn Fn() -> Result<Code> + 'a>,
}

/// A row of a LocalVariableTable, or what lies between a dex local's start and its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local<'a> {
    pub range: PcRange,
    pub slot: u32,
    pub name: Cow<'a, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineEntry {
    pub pc: Pc,
    /// An output line of the SMAP, where there is one.
    pub line: u32,
}

impl Method<'_> {
    /// The line table's own numbers, which are what a stack trace prints, each with its pcs.
    pub fn line_ranges(&self) -> Vec<(PcRange, u32)> {
        let mut entries = self.lines.clone();
        entries.sort_by_key(|entry| entry.pc);
        let ends = entries.iter().skip(1).map(|next| next.pc.min(self.length)).chain([self.length]);
        let rows = entries.iter().zip(ends).map(|(entry, end)| (PcRange { start: entry.pc, end }, entry.line));
        rows.filter(|(range, _)| !range.is_empty()).collect()
    }
}

pub fn qualified_name(class: &Name, method: &str) -> String {
    [class, ".", method].concat()
}

/// The listing of `dump --tables`.
impl fmt::Display for Class<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "class {}", self.name)?;
        for method in &self.methods {
            writeln!(out, "method {}", Printable(&[&*method.name, &method.descriptor].concat()))?;
            if !method.locals.is_empty() {
                writeln!(out, "  start length slot name")?;
            }
            for Local { range, slot, name } in &method.locals {
                writeln!(out, "  {} {} {slot} {}", range.start.0, range.len(), Printable(name))?;
            }
            for LineEntry { pc, line } in &method.lines {
                writeln!(out, "  line {line}: {}", pc.0)?;
            }
        }
        self.smap.iter().flat_map(|smap| smap.lines()).try_for_each(|line| writeln!(out, "{}", Printable(line)))?;
        self.findings.iter().try_for_each(|finding| writeln!(out, "# {}", finding.message))
    }
}

/// Text with its control characters escaped. Backslashes stay single, as scope numbers are written.
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| if c.is_control() { c.escape_default().fmt(out) } else { c.fmt(out) })
    }
}
