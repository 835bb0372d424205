//! Parses one class of a mapping.
//!
//! ```text
//! app.MainKt -> a.b:
//! # {"id":"sourceFile","fileName":"Main.kt"}
//!     1:2:int app.UtilKt.twice(int):7:8 -> c
//!     1:2:void main():14 -> c
//!     3:3:void main():15:15 -> c
//! ```
//!
//! The method `c` of the class `a.b` was `main`. Its positions 1 and 2 are lines 7 and 8 of `twice`, inlined on line 14.
//! Neighbouring lines with the same positions and the same new name are one stack, innermost frame first.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::comments::{self, Comment, Malformed, Version};
use super::index::class_line;
use super::stack::{MappedFrame, MappedStack, Member};
use crate::format::r8::rules::{MALFORMED_COMMENT, MALFORMED_LINE, NEEDS_VERSION, REVERSED_RANGE, UNEQUAL_RANGES};
use crate::model::{Finding, MAX_DEPTH, Name, Rule};

const MAX_QUOTED_LETTERS: usize = 120;

#[derive(Default)]
pub struct MappedClass {
    pub original: Name,
    pub residual: Name,
    pub file: Option<Name>,
    /// Sorted by their new names, and otherwise in the file's order.
    stacks: Vec<MappedStack>,
    pub findings: Vec<Finding>,
}

/// What a comment on the next line would be about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LastLine {
    Class,
    Field,
    Method,
}

impl MappedClass {
    /// `text` starts with the class's own line.
    pub fn parse(text: &str, version: Version) -> Self {
        let mut lines =
            text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let (original, residual) = lines.next().and_then(|line| class_line(line.as_bytes())).unwrap_or_default();
        let [original, residual] = [original, residual].map(|name| String::from_utf8_lossy(name).into());
        let (mut class, mut last) = (Self { original, residual, ..Self::default() }, LastLine::Class);
        for line in lines {
            match line.strip_prefix('#') {
                Some(comment) => class.add_comment(comment, last, version),
                None => last = class.add_member(line),
            }
        }
        class.sort_stacks();
        class.spread_marks(|stack| &mut stack.is_synthesized);
        class.spread_marks(|stack| &mut stack.is_outline);
        class
    }

    /// Takes in another entry for the same class.
    pub fn absorb(&mut self, mut other: Self) {
        self.stacks.append(&mut other.stacks);
        self.findings.append(&mut other.findings);
        self.sort_stacks();
    }

    fn sort_stacks(&mut self) {
        self.stacks.sort_by(|a, b| a.residual_name.cmp(&b.residual_name));
    }

    /// A comment under one range is about all of its method, but not about another that has only the old name in common.
    fn spread_marks(&mut self, mark: impl Fn(&mut MappedStack) -> &mut bool) {
        let method = |stack: &MappedStack| (stack.residual_name.clone(), stack.outermost().clone());
        let mut marked = FxHashSet::default();
        for stack in &mut self.stacks {
            if *mark(stack) {
                marked.insert(method(stack));
            }
        }
        if marked.is_empty() {
            return;
        }
        for stack in &mut self.stacks {
            *mark(stack) = marked.contains(&method(stack));
        }
    }

    pub fn stacks(&self) -> &[MappedStack] {
        &self.stacks
    }

    /// The stacks of the methods that have this name after shrinking.
    pub fn stacks_of(&self, method: &str) -> &[MappedStack] {
        let from_there = &self.stacks[self.stacks.partition_point(|stack| stack.residual_name.as_str() < method)..];
        &from_there[..from_there.partition_point(|stack| stack.residual_name.as_str() == method)]
    }

    /// The stacks, in groups that have one name after shrinking.
    pub fn namesakes(&self) -> impl Iterator<Item = &[MappedStack]> {
        self.stacks.chunk_by(|a, b| a.residual_name == b.residual_name)
    }

    fn report(&mut self, rule: &'static Rule, line: &str, what: &str) {
        let line: String = line.trim().chars().take(MAX_QUOTED_LETTERS).collect();
        self.findings
            .push(Finding::new(rule, format!("{} {what}", Name::from(line))).in_function(self.original.clone()));
    }

    fn add_member(&mut self, line: &str) -> LastLine {
        let is_field = |(old, new): (&str, &str)| {
            !old.contains(['(', ')', ':']) && old.trim().contains([' ', '\t']) && !new.trim().is_empty()
        };
        if line.rsplit_once("->").is_some_and(is_field) {
            return LastLine::Field;
        }
        let Some((mut positions, mut frame, residual_name)) = parse_method(line, &self.original) else {
            self.report(&MALFORMED_LINE, line, "is no field or method");
            return LastLine::Field;
        };
        for range in positions.iter_mut().chain(&mut frame.lines).filter(|range| range.start() > range.end()) {
            self.report(&REVERSED_RANGE, line, "has a range that ends before it starts");
            // Old releases of R8 wrote ranges backwards, and 0 for the end of a range of one.
            *range = if *range.end() == 0 { *range.start() } else { *range.end() }..=*range.start();
        }
        let is_same = |last: &&mut MappedStack| {
            // Inlining always states an original line. Without one these are two methods from one line, such as javac's accessors.
            let is_call = frame.lines.is_some() || last.frames[0].lines.is_some();
            is_call
                && positions.is_some()
                && last.positions == positions
                && last.residual_name.as_str() == residual_name
        };
        match self.stacks.last_mut().filter(is_same) {
            Some(stack) if stack.frames.len() < MAX_DEPTH => {
                stack.frames.push(frame);
                // What was said of an inner frame drops none.
                (stack.is_synthesized, stack.is_outline) = (false, false);
            }
            Some(_) => self.report(&MALFORMED_LINE, line, &format!("is inlined more than {MAX_DEPTH} deep")),
            None => self.stacks.push(MappedStack::new(residual_name.into(), positions, frame)),
        }
        let stack = &self.stacks[self.stacks.len() - 1];
        if stack.positions.is_some() && stack.frames.last().is_some_and(|frame| stack.possible_lines(frame).is_some()) {
            self.report(&UNEQUAL_RANGES, line, "has more or fewer lines than positions");
        }
        LastLine::Method
    }

    fn add_comment(&mut self, text: &str, last: LastLine, version: Version) {
        let comment = match comments::parse(text) {
            None => return,
            Some(Err(Malformed(id))) => {
                return self.report(&MALFORMED_COMMENT, text, &format!("is not well-formed as {}", Name::from(id)));
            }
            Some(Ok((_, needed))) if needed > version => {
                return self.report(&NEEDS_VERSION, text, &format!("needs version {}.0 of the format", needed.0));
            }
            Some(Ok((comment, _))) => comment,
        };
        let stack = if last == LastLine::Method { self.stacks.last_mut() } else { None };
        match (comment, stack) {
            (Comment::SourceFile(file), _) => self.file = Some(file),
            (Comment::Synthesized, Some(stack)) => stack.is_synthesized = true,
            // A class or a field has no frame to drop.
            (Comment::Synthesized, None) => {}
            (Comment::Outline, Some(stack)) => stack.is_outline = true,
            (Comment::OutlineCall(positions), Some(stack)) => stack.outline_positions = positions,
            (Comment::Rewrite(rewrite), Some(stack)) => stack.rewrites.push(rewrite),
            (Comment::ResidualSignature(signature), Some(stack)) => stack.residual_signature = Some(signature),
            (Comment::ResidualSignature(_), None) if last == LastLine::Field => {}
            (_, None) => self.report(&MALFORMED_COMMENT, text, "follows no method"),
        }
    }
}

/// `[a:b:]result [class.]name(parameters)[:c[:d]] -> residual`. A name from Kotlin may hold spaces and brackets.
fn parse_method<'l>(
    line: &'l str,
    enclosing_class: &Name,
) -> Option<(Option<RangeInclusive<u32>>, MappedFrame, &'l str)> {
    let (old, residual_name) = line.rsplit_once("->")?;
    let ((head, parameters), lines) =
        old.rsplit_once(')').and_then(|(rest, lines)| Some((rest.rsplit_once('(')?, lines.trim())))?;
    let (positions, head) = head.rsplit_once(':').map_or((None, head), |(positions, head)| (Some(positions), head));
    let (result, name) = head.trim_start().split_once([' ', '\t'])?;
    let (class, name) = name
        .trim()
        .rsplit_once('.')
        .map_or((enclosing_class.clone(), name.trim()), |(class, name)| (class.into(), name));
    let range = |text: &str| {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
    };
    let lines = if lines.is_empty() { None } else { Some(range(lines.strip_prefix(':')?)?) };
    let positions = if let Some(text) = positions { Some(range(text)?) } else { None };
    let member = Member { class, name: name.into(), parameters: parameters.into(), result: result.into() };
    let residual_name = Some(residual_name.trim()).filter(|new| !new.is_empty() && !name.is_empty())?;
    Some((positions, MappedFrame { member, lines }, residual_name))
}
