//! Reads golden text back into a tree.

use super::print::GOLDEN_VERSION;
use super::{
    Addresses, Function, LineRow, LineSpan, Location, MAX_DEPTH, Name, PcRange, Place, Position, RangeSet, Scope,
    ScopeId, ScopeKind, ScopeTree, Storage, Variable,
};
use crate::text::{self, Line, ParseError, parse_number};

/// A parsed golden.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Golden {
    /// In canonical form.
    pub tree: ScopeTree,
    /// `Given` only if every scope has its pcs.
    pub addresses: Addresses,
}

impl Golden {
    pub fn parse(bytes: &[u8]) -> Result<Self, ParseError> {
        let text = text::decode(bytes)?;
        let mut parser = Parser { functions: Vec::new(), open: Vec::new(), addresses: Addresses::Given };
        for mut line in text::versioned_lines(&text, "golden", GOLDEN_VERSION)? {
            parser.line(&mut line)?;
            line.end()?;
        }
        Ok(Self { tree: ScopeTree { functions: parser.functions }.canonical(), addresses: parser.addresses })
    }
}

struct Parser {
    functions: Vec<Function>,
    /// The scopes around the current line, outermost first.
    open: Vec<OpenScope>,
    addresses: Addresses,
}

struct OpenScope {
    id: ScopeId,
    indent: usize,
    /// The indentation of the lines directly inside it, once one has been seen.
    inner_indent: Option<usize>,
}

impl Parser {
    fn line(&mut self, line: &mut Line<'_>) -> Result<(), ParseError> {
        if line.eat("function") {
            return self.function(line);
        }
        let parent = self.parent_of(line)?;
        let Some(function) = self.functions.last_mut() else { return Err(line.expected("`function`")) };
        if matches!(line.peek(), Some("var" | "param")) {
            let variable = variable(line, &function[parent].ranges)?;
            function[parent].variables.push(variable);
        } else if line.eat("line") {
            let range = parse_range(line)?;
            if function.lines.last().is_some_and(|last| range.start < last.range.end) {
                return Err(line.error_behind("line rows must ascend and not overlap"));
            }
            function.lines.push(LineRow { range, position: parse_position(line)? });
        } else {
            let mut scope = inner_scope(line, function, parent)?;
            if scope.lines.is_some() {
                self.addresses = Addresses::Omitted;
            } else {
                scope.ranges = scope_ranges(line, &mut self.addresses)?;
            }
            if self.open.len() > MAX_DEPTH {
                return Err(line.error(format!("scopes nest more than {MAX_DEPTH} deep")));
            }
            self.open.push(OpenScope { id: function.push(scope), indent: line.indent, inner_indent: None });
        }
        Ok(())
    }

    fn function(&mut self, line: &mut Line<'_>) -> Result<(), ParseError> {
        let mut function = Function::new(line.name("a function name")?.into(), RangeSet::default());
        if line.eat("in") {
            function.container = Some(line.name("a class or namespace")?.into());
        }
        if line.eat("symbol") {
            function.symbol = Some(line.name("a symbol")?.into());
        }
        function[ScopeId::ROOT].ranges = scope_ranges(line, &mut self.addresses)?;
        self.functions.push(function);
        self.open = vec![OpenScope { id: ScopeId::ROOT, indent: line.indent, inner_indent: None }];
        Ok(())
    }

    fn parent_of(&mut self, line: &Line<'_>) -> Result<ScopeId, ParseError> {
        while self.open.pop_if(|scope| scope.indent >= line.indent).is_some() {}
        let parent = self.open.last_mut().ok_or_else(|| line.expected("`function`, or a line indented under one"))?;
        if *parent.inner_indent.get_or_insert(line.indent) != line.indent {
            return Err(line.error("this line is indented unlike the others in its scope (a tab counts as 8 columns)"));
        }
        Ok(parent.id)
    }
}

fn inner_scope(line: &mut Line<'_>, function: &Function, parent: ScopeId) -> Result<Scope, ParseError> {
    if line.eat("block") {
        let lines = if line.eat("lines") { Some(line_span(line)?) } else { None };
        return Ok(Scope { lines, ..Scope::new(parent, ScopeKind::Block, Name::default(), RangeSet::default()) });
    }
    let is_lambda = line.eat("lambda");
    if !is_lambda && !line.eat("inline") {
        return Err(line.expected("`inline`, `lambda`, `block`, `param`, `var` or `line`"));
    }
    let mut scope = Scope::new(parent, ScopeKind::Inline, line.name("the callee's name")?.into(), RangeSet::default());
    line.expect("from")?;
    scope.call = parse_position(line)?;
    if is_lambda {
        let mut lexical_parent = None;
        if line.eat("sees") {
            let distance: usize = line.number("a number of frames")?;
            let frame = distance.checked_sub(1).and_then(|steps| function.frames_from(parent).nth(steps));
            lexical_parent =
                Some(frame.ok_or_else(|| line.error_behind(format!("no frame lies {distance} above this lambda")))?);
        }
        scope.kind = ScopeKind::Lambda { lexical_parent };
    }
    Ok(scope)
}

fn line_span(line: &mut Line<'_>) -> Result<LineSpan, ParseError> {
    let span = line.take(|word| {
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        let (first, last) = (first.parse().ok()?, last.parse().ok()?);
        (first <= last).then_some(LineSpan { first, last })
    });
    span.ok_or_else(|| line.expected("a first and a last line, such as 5-7"))
}

fn scope_ranges(line: &mut Line<'_>, addresses: &mut Addresses) -> Result<RangeSet, ParseError> {
    let given = ranges_after(line, "pcs")?;
    if given.is_none() {
        *addresses = Addresses::Omitted;
    }
    Ok(given.unwrap_or_default())
}

fn variable(line: &mut Line<'_>, whole_scope: &RangeSet) -> Result<Variable, ParseError> {
    let parameter = line.eat("param");
    if !parameter {
        line.expect("var")?;
    }
    let name = line.name("a variable name")?.into();
    let storage = line.take(Storage::from_keyword);
    let in_scope = ranges_after(line, "scope")?.unwrap_or_else(|| whole_scope.clone());
    let mut locations = Vec::new();
    while line.eat("at") {
        let place = place(line)?;
        locations.push(Location { place, ranges: ranges_after(line, "pcs")?.unwrap_or_else(|| in_scope.clone()) });
    }
    Ok(Variable { parameter, storage, locations, ..Variable::new(name, in_scope) })
}

fn place(line: &mut Line<'_>) -> Result<Place, ParseError> {
    if line.eat("reg") {
        Ok(Place::Register(line.number("a register number")?))
    } else if line.eat("frame") {
        Ok(Place::Frame(line.number("a frame offset")?))
    } else if line.eat("env") {
        Ok(Place::Environment { level: line.number("a level")?, slot: line.number("a slot")? })
    } else {
        line.take(|word| match word {
            "static" => Some(Place::Static),
            "constant" => Some(Place::Constant),
            "computed" => Some(Place::Computed),
            _ => None,
        })
        .ok_or_else(|| line.expected("`reg`, `frame`, `env`, `static`, `constant` or `computed`"))
    }
}

fn ranges_after(line: &mut Line<'_>, keyword: &str) -> Result<Option<RangeSet>, ParseError> {
    if !line.eat(keyword) {
        return Ok(None);
    }
    Ok(Some(if line.eat("none") { RangeSet::default() } else { RangeSet::drain(&mut line.separated(parse_range)?) }))
}

/// Reads `START..END`.
pub fn parse_range(line: &mut Line<'_>) -> Result<PcRange, ParseError> {
    let parsed = line.take(|word| {
        let (start, end) = word.split_once("..")?;
        Some(PcRange::new(parse_number(start)?, parse_number(end)?))
    });
    match parsed {
        Some(range) if range.is_empty() => Err(line.error_behind("a range must end after its start")),
        Some(range) => Ok(range),
        None => Err(line.expected("a range such as 0x10..0x18")),
    }
}

/// Reads `FILE:LINE` or `FILE:LINE:COLUMN`, where the file and the line may be `?`.
pub fn parse_position(line: &mut Line<'_>) -> Result<Position, ParseError> {
    let file = if line.eat("?") { None } else { Some(line.name("a position such as a.c:4")?.into()) };
    line.expect(":")?;
    let number = if line.eat("?") { None } else { Some(line.number("a line number")?) };
    let column = if line.eat(":") { Some(line.number("a column")?) } else { None };
    Ok(Position { file, line: number, column })
}
