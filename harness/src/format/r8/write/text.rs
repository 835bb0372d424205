//! Prints a shrunk program's mapping.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::dialect::{COMMENTS, RANGES, is_on};
use super::shrunk::{
    BRIDGE, Instruction, LIBRARY_POSITION, MADE_UP_CLASS, MADE_UP_FILE, OUTLINE, OUTLINE_POSITIONS, RenamedMethod,
    ShrunkProgram, library_frame,
};
use crate::format::TraceFrame;
use crate::format::r8::names::COMMENT_PREFIX;
use crate::model::Name;
use crate::program::Dialect;

const NULL_CHECK: &str =
    r#","conditions":["throws(Ljava/lang/NullPointerException;)"],"actions":["removeInnerFrames(1)"]"#;

struct Printer<'p> {
    program: &'p ShrunkProgram,
    dialect: &'p Dialect,
    text: String,
}

pub fn write(program: &ShrunkProgram, dialect: &Dialect) -> String {
    let mut printer = Printer { program, dialect, text: "# compiler: scopesmith\n".into() };
    printer.comment(0, "mapping", r#","version":"2.0""#);
    for (index, class) in program.classes.iter().enumerate() {
        printer.class([&class.original, &class.residual], &class.file);
        for method in program.methods.iter().filter(|method| method.class == index) {
            printer.method(method);
        }
    }
    if program.has_outline || program.has_bridge {
        printer.class(MADE_UP_CLASS, MADE_UP_FILE);
        printer.comment(0, "synthesized", "");
    }
    if program.has_outline {
        _ = writeln!(printer.text, "    1:2:void {}():0:0 -> {}", OUTLINE[0], OUTLINE[1]);
        for id in ["synthesized", "outline"] {
            printer.comment(6, id, "");
        }
    }
    if program.has_library_in_outline {
        let (TraceFrame { class, method, line, .. }, at) = (library_frame(), LIBRARY_POSITION);
        let (class, method, line) = (class.as_str(), method.as_str(), line.unwrap_or(0));
        _ = writeln!(printer.text, "    {at}:{at}:void {class}.{method}():{line}:{line} -> {}", OUTLINE[1]);
        _ = writeln!(printer.text, "    {at}:{at}:void {}():0 -> {}", OUTLINE[0], OUTLINE[1]);
        for id in ["synthesized", "outline"] {
            printer.comment(6, id, "");
        }
    }
    if program.has_bridge {
        _ = writeln!(printer.text, "    1:1:void {}():0:0 -> {}", BRIDGE[0], BRIDGE[1]);
        printer.comment(6, "synthesized", "");
    }
    printer.text
}

/// Whether `next` can share an entry with the `count` positions from `first` on: its line goes on where theirs end.
fn continues(first: &Instruction, count: u32, next: &Instruction) -> bool {
    let is_plain = |instruction: &Instruction| {
        instruction.outlined_at.is_none()
            && !instruction.checks_receiver
            && instruction.possible_lines.is_none()
            && instruction.positions.len() == 1
    };
    let (Some(((class, name, line), callers)), Some((inner, others))) =
        (first.stack.split_first(), next.stack.split_first())
    else {
        return false;
    };
    let is_next_line = *line > 0 && Some(inner.2) == line.checked_add(count);
    is_plain(first) && is_plain(next) && is_next_line && (class, name, callers) == (&inner.0, &inner.1, others)
}

impl Printer<'_> {
    fn class(&mut self, [original, residual]: [&str; 2], file: &str) {
        _ = writeln!(self.text, "{original} -> {residual}:");
        self.json(0, &format!(r#""id":"sourceFile","fileName":"{file}""#));
    }

    fn comment(&mut self, indent: usize, id: &str, fields: &str) {
        self.json(indent, &format!(r#""id":"{COMMENT_PREFIX}{id}"{fields}"#));
    }

    fn json(&mut self, indent: usize, fields: &str) {
        let object = if COMMENTS.is(self.dialect, "lenient") {
            format!("{{ {} }}", fields.replacen(r#""id":"#, "id: ", 1).replace('"', "'"))
        } else {
            format!("{{{fields}}}")
        };
        _ = writeln!(self.text, "{:indent$}# {object}", "");
    }

    fn method(&mut self, method: &RenamedMethod) {
        let (mut rest, has_runs) = (&method.instructions[..], is_on(&RANGES, self.dialect));
        while let Some(first) = rest.first() {
            let more =
                (1..).zip(&rest[1..]).take_while(|&(count, next)| has_runs && continues(first, count, next)).count();
            let positions = [first.positions.start.0, rest[more].positions.end.0 - 1].map(|position| position as u32);
            match first.outlined_at {
                None => self.stack(method, positions, &first.stack, first.lines(more as u32)),
                Some(beyond) => {
                    self.stack(method, positions, &without_line(first), 0..=0);
                    let mut pairs: Vec<String> = OUTLINE_POSITIONS
                        .iter()
                        .zip(beyond..)
                        .map(|(inside, here)| format!(r#""{inside}":{here}"#))
                        .collect();
                    if self.program.has_library_in_outline {
                        pairs.push(format!(r#""{LIBRARY_POSITION}":{beyond}"#));
                    }
                    self.comment(6, "outlineCallsite", &format!(r#","positions":{{{}}}"#, pairs.join(",")));
                }
            }
            if first.checks_receiver {
                self.comment(6, "rewriteFrame", NULL_CHECK);
            }
            rest = &rest[more + 1..];
        }
        for (beyond, instruction) in
            method.instructions.iter().filter_map(|instruction| Some((instruction.outlined_at?, instruction)))
        {
            self.stack(method, [beyond; 2], &instruction.stack, instruction.lines(0));
            self.stack(method, [beyond + 1; 2], &without_line(instruction), 0..=0);
        }
    }

    fn stack(
        &mut self,
        method: &RenamedMethod,
        [first, last]: [u32; 2],
        stack: &[(usize, Name, u32)],
        innermost_lines: RangeInclusive<u32>,
    ) {
        let merged = if self.program.are_methods_merged { stack.last() } else { None };
        let merged = merged.map(|(_, name, _)| (method.class, name.clone(), 0));
        for (depth, (class, name, line)) in stack.iter().chain(&merged).enumerate() {
            let qualifier = if *class == method.class {
                String::new()
            } else {
                format!("{}.", self.program.classes[*class].original.as_str())
            };
            let lines = match depth {
                0 => format!("{}:{}", innermost_lines.start(), innermost_lines.end()),
                _ => line.to_string(),
            };
            let (name, residual) = (name.as_str(), method.residual_name.as_str());
            _ = writeln!(self.text, "    {first}:{last}:void {qualifier}{name}():{lines} -> {residual}");
        }
        if merged.is_some() {
            self.comment(6, "synthesized", "");
        }
    }
}

/// The physical frame alone, on no line.
fn without_line(instruction: &Instruction) -> Vec<(usize, Name, u32)> {
    Vec::from_iter(instruction.stack.last().map(|(class, name, _)| (*class, name.clone(), 0)))
}
