//! Prints trees as golden text. `dump` of a large file spends its time here, so it avoids `fmt`.

use std::fmt::{self, Write};

use super::canonical::preorder;
use super::{
    FrameKind, Function, LineSpan, Name, Pc, PcRange, Place, Position, RangeSet, Scope, ScopeId, ScopeTree, Storage,
    Variable,
};
use crate::text::Quoted;

pub(super) const GOLDEN_VERSION: u32 = 2;

/// The first line of a golden, unless its blocks have lines.
pub const GOLDEN_HEADER: &str = "scopesmith golden 1\n";

/// Whether a golden gives pcs, locations and the line table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addresses {
    Given,
    Omitted,
}

impl ScopeTree {
    /// Version 2 adds only the lines of blocks, so other goldens stay readable to earlier releases.
    pub(crate) fn golden_header(has_block_lines: bool) -> &'static str {
        if has_block_lines { "scopesmith golden 2\n" } else { GOLDEN_HEADER }
    }

    pub(crate) fn to_golden(&self, addresses: Addresses) -> String {
        let mut text = Self::golden_header(self.functions.iter().any(Function::has_block_lines)).to_owned();
        for function in &self.functions {
            print_function(&mut text, function, addresses);
        }
        text
    }
}

impl Function {
    pub(crate) fn has_block_lines(&self) -> bool {
        self.scopes.iter().any(|scope| scope.lines.is_some())
    }
}

/// Appends a blank line and the function.
pub fn print_function(text: &mut String, function: &Function, addresses: Addresses) {
    let mut printer = Printer { text, addresses };
    printer.word("\n");
    let depths = function.depths();
    for id in preorder(ScopeId::ROOT, &function.children()) {
        let depth = depths[id.index()];
        printer.indent(depth).scope(function, id);
        for variable in &function[id].variables {
            printer.indent(depth + 1).variable(variable, &function[id]);
        }
    }
    if addresses == Addresses::Given {
        for row in &function.lines {
            printer.word("  line ").range(row.range).word(" ").position(&row.position).word("\n");
        }
    }
}

struct Printer<'a> {
    text: &'a mut String,
    addresses: Addresses,
}

impl Printer<'_> {
    fn scope(&mut self, function: &Function, id: ScopeId) {
        let scope = &function[id];
        if scope.is_frame() {
            self.word(FrameKind::of(scope.kind).keyword()).word(" ").name(&scope.name);
        } else {
            self.word("block");
        }
        if id == ScopeId::ROOT {
            for (keyword, name) in [(" in ", &function.container), (" symbol ", &function.symbol)] {
                if let Some(name) = name {
                    self.word(keyword).name(name);
                }
            }
        } else if scope.is_frame() {
            self.word(" from ").position(&scope.call);
        }
        if let Some(distance) = function.lexical_distance(id) {
            self.word(" sees ").number(distance);
        }
        if let Some(lines) = scope.lines {
            self.word(" lines ").word(&lines.to_string());
        }
        if self.addresses == Addresses::Given {
            self.word(" pcs ").ranges(&scope.ranges);
        }
        self.word("\n");
    }

    fn variable(&mut self, variable: &Variable, owner: &Scope) {
        self.word(if variable.parameter { "param " } else { "var " }).name(&variable.name);
        if let Some(storage) = variable.storage {
            self.word(" ").word(storage.keyword());
        }
        if self.addresses == Addresses::Given {
            if variable.in_scope != owner.ranges {
                self.word(" scope ").ranges(&variable.in_scope);
            }
            for location in &variable.locations {
                self.word(" at ").place(location.place);
                if location.ranges != variable.in_scope {
                    self.word(" pcs ").ranges(&location.ranges);
                }
            }
        }
        self.word("\n");
    }

    fn place(&mut self, place: Place) -> &mut Self {
        match place {
            Place::Register(number) => self.word("reg ").number(number),
            Place::Frame(offset) => self.word("frame ").number(offset),
            Place::Environment { level, slot } => self.word("env ").number(level).word(" ").number(slot),
            Place::Static => self.word("static"),
            Place::Constant => self.word("constant"),
            Place::Computed => self.word("computed"),
        }
    }

    fn position(&mut self, position: &Position) -> &mut Self {
        match &position.file {
            Some(file) => self.name(file),
            None => self.word("?"),
        };
        match position.line {
            Some(line) => self.word(":").number(line),
            None => self.word(":?"),
        };
        if let Some(column) = position.column {
            self.word(":").number(column);
        }
        self
    }

    fn ranges(&mut self, set: &RangeSet) -> &mut Self {
        if set.is_empty() {
            return self.word("none");
        }
        for (index, range) in set.iter().enumerate() {
            self.word(if index == 0 { "" } else { "," }).range(range);
        }
        self
    }

    fn range(&mut self, range: PcRange) -> &mut Self {
        self.pc(range.start).word("..").pc(range.end)
    }

    fn pc(&mut self, Pc(value): Pc) -> &mut Self {
        self.word("0x");
        for digit in (0..=(value | 1).ilog2() / 4).rev() {
            self.text.push(char::from(b"0123456789abcdef"[(value >> (digit * 4)) as usize & 15]));
        }
        self
    }

    fn name(&mut self, name: &Name) -> &mut Self {
        if Quoted(name).is_bare() {
            return self.word(name);
        }
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{name}");
        self
    }

    fn number(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(value))
    }

    fn indent(&mut self, depth: usize) -> &mut Self {
        for _ in 0..depth {
            self.text.push_str("  ");
        }
        self
    }

    fn word(&mut self, word: &str) -> &mut Self {
        self.text.push_str(word);
        self
    }
}

fn display(out: &mut fmt::Formatter<'_>, print: impl FnOnce(&mut Printer<'_>)) -> fmt::Result {
    let mut text = String::new();
    print(&mut Printer { text: &mut text, addresses: Addresses::Given });
    out.write_str(&text)
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(out, |printer| _ = printer.position(self))
    }
}

impl fmt::Display for LineSpan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-{}", self.first, self.last)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(out, |printer| _ = printer.place(*self))
    }
}

/// The tree as a golden with addresses.
impl fmt::Display for ScopeTree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_golden(Addresses::Given))
    }
}

impl Storage {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Closure => "closure",
            Self::Module => "module",
        }
    }

    pub(crate) fn from_keyword(word: &str) -> Option<Self> {
        [Self::Local, Self::Closure, Self::Module].into_iter().find(|storage| storage.keyword() == word)
    }
}
