//! Reads the `expect` paragraphs of a case file.

use super::located::{Lines, located_name};
use crate::model::{FrameKind, Name, Pc, State, Storage, parse_position};
use crate::program::{Assertion, Claim, FramePattern, ProbeId, VariablePattern};
use crate::text::{Line, ParseError};

/// `head` stands after `expect`. The lines indented under it belong to it.
pub(super) fn parse(head: &mut Line<'_>, lines: &mut Lines<'_>) -> Result<Assertion, ParseError> {
    let names_formats = !matches!(head.peek(), Some("at" | "somewhere" | "tables" | "finding"));
    let formats = if names_formats { head.separated(|line| located_name(line, "a format"))? } else { Vec::new() };
    let indent = head.indent;
    let body: Vec<Line<'_>> =
        std::iter::from_fn(|| lines.next_if(|line| line.indent > indent && !is_program(line))).collect();
    let claim = if head.eat("finding") {
        if let Some(stray) = body.first() {
            return Err(stray.error("nothing stands under `expect finding`"));
        }
        Claim::Finding(head.name("a lint rule")?.into())
    } else if body.is_empty() {
        return Err(head.error("expected `finding`, or indented lines under this one that say what to expect"));
    } else if head.eat("tables") {
        let row = |line: &Line<'_>| {
            Ok(line.raw.strip_prefix('|').ok_or_else(|| line.expected("`|` before the row"))?.to_owned())
        };
        Claim::Tables(body.iter().map(row).collect::<Result<_, ParseError>>()?)
    } else if head.eat("somewhere") {
        Claim::Somewhere { function: function(head)?, frames: frames(body)? }
    } else if !head.eat("at") {
        return Err(head.expected("`at`, `somewhere`, `tables` or `finding`"));
    } else if head.eat("probe") {
        let probe = ProbeId(head.number("a probe number")?);
        Claim::AtProbe {
            probe,
            copy: if head.eat("copy") { head.number("a copy's number")? } else { 1 },
            frames: frames(body)?,
        }
    } else {
        Claim::AtPc { pc: Pc(head.number("`probe` or a pc")?), function: function(head)?, frames: frames(body)? }
    };
    Ok(Assertion { line: head.number, formats, claim })
}

/// A function's header is indented by its margin.
fn is_program(line: &Line<'_>) -> bool {
    line.raw.starts_with(|first: char| first.is_ascii_digit())
}

fn function(head: &mut Line<'_>) -> Result<Option<Name>, ParseError> {
    Ok(if head.eat("in") { Some(head.name("a function name")?.into()) } else { None })
}

fn frames(mut body: Vec<Line<'_>>) -> Result<Vec<FramePattern>, ParseError> {
    if let [only] = body.as_mut_slice()
        && only.eat("nothing")
    {
        only.end()?;
        return Ok(Vec::new());
    }
    body.iter_mut().map(frame).collect()
}

fn frame(line: &mut Line<'_>) -> Result<FramePattern, ParseError> {
    let kinds = [FrameKind::Function, FrameKind::Inline, FrameKind::Lambda];
    let kind = line.take(|word| kinds.into_iter().find(|kind| kind.keyword() == word));
    let kind = kind.ok_or_else(|| line.expected("`function`, `inline` or `lambda`"))?;
    let function = line.name("a function name")?.into();
    line.expect("at")?;
    let position = parse_position(line)?;
    let variables = if !line.eat("vars") {
        None
    } else if line.eat("none") {
        Some(Vec::new())
    } else {
        Some(line.separated(variable)?)
    };
    line.end()?;
    Ok(FramePattern { kind, function, position, variables })
}

fn variable(line: &mut Line<'_>) -> Result<VariablePattern, ParseError> {
    let mut pattern =
        VariablePattern { name: line.name("a variable name")?.into(), state: State::Available, storage: None };
    while line.eat("(") {
        if line.eat("optimized-out") {
            pattern.state = State::OptimizedOut;
        } else {
            let storage = line.take(Storage::from_keyword);
            pattern.storage =
                Some(storage.ok_or_else(|| line.expected("`optimized-out`, `local`, `closure` or `module`"))?);
        }
        line.expect(")")?;
    }
    Ok(pattern)
}
