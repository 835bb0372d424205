//! Turns a method's tables into the format-neutral tree.

use super::chains::Chain;
use super::line_program::{DebugTables, Register, Row};
use super::{AbcFile, Method};
use crate::format::ark::names::is_generated;
use crate::format::ark::rules;
use crate::model::{
    Finding, Function, LineRow, Location, Name, PcRange, Place, Position, RangeSet, ScopeId, Storage, Variable,
};

/// For one method. A name has a location for each level at which its environment lies.
const MAX_LOCATIONS: usize = 1 << 21;

impl AbcFile {
    /// The method without its variables.
    pub(super) fn outline(&self, method: &Method) -> Function {
        let mut function = Function::new(method.source_name.clone(), method.code().into());
        function.container = Some(self.classes[method.class].name.clone());
        function.symbol = Some(["@", itoa::Buffer::new().format(method.offset.0)].concat().into());
        function.alias = Some(method.stored_name.clone());
        if let Some(tables) = &method.tables {
            function.lines = line_rows(tables, method.code_size);
        }
        function
    }

    /// A finding says which variables had to be left out.
    pub(super) fn add_variables(&self, method: &Method, function: &mut Function) -> Option<Finding> {
        let code = function.ranges().clone();
        if code.is_empty() {
            return None;
        }
        if !self.limits.admits(method.weight) {
            function[ScopeId::ROOT].variables = method.locals().collect();
            let message = format!(
                "its module and closure variables are left out: the file's methods list more than the limit of {} in all",
                self.limits.allowance
            );
            return Some(Finding::new(&rules::MALFORMED, message));
        }
        let captured = self.captured(method);
        let finding = captured.is_none().then(|| {
            let message = format!("its closure variables have more than the limit of {MAX_LOCATIONS} locations");
            Finding::new(&rules::MALFORMED, message)
        });
        function[ScopeId::ROOT].variables = captured.unwrap_or_default();
        // The file cannot tell one environment that is made twice from two with the same names.
        let locations: usize = function.variables().map(|variable| variable.locations.len()).sum();
        let work = locations as u64 * method.runs.len() as u64;
        if method.runs.len() > 1 && work <= self.limits.merge_work(method.weight) {
            function.erase_variable_identity();
        }
        // Later ones shadow earlier ones.
        let of_module = self.classes[method.class].module_variables.as_deref().unwrap_or_default();
        let mut captured = std::mem::take(&mut function[ScopeId::ROOT].variables);
        let variables = &mut function[ScopeId::ROOT].variables;
        let local_count = method.tables.as_ref().map_or(0, |tables| tables.locals.len());
        variables.reserve_exact(of_module.len() + captured.len() + local_count);
        variables
            .extend(of_module.iter().map(|name| variable(name, Storage::Module, code.clone(), Some(Place::Static))));
        variables.append(&mut captured);
        variables.extend(method.locals());
        finding
    }

    fn captured(&self, method: &Method) -> Option<Vec<Variable>> {
        // For each environment, outer ones first: the pcs at which it lies at each level.
        let mut sightings: Vec<((usize, Chain), u32, PcRange)> = Vec::new();
        let ends = method.runs.iter().skip(1).map(|run| run.pc).chain([method.code_size]);
        for (run, end) in method.runs.iter().zip(ends) {
            for (level, (chain, _)) in (0..).zip(self.chains.walk(run.chain)) {
                sightings.push(((self.chains.depth(chain), chain), level, PcRange::new(run.pc.into(), end.into())));
            }
        }
        sightings.sort_unstable();
        let (mut variables, mut levels, mut allowance) = (Vec::new(), Vec::new(), MAX_LOCATIONS);
        for seen in sightings.chunk_by(|a, b| a.0 == b.0) {
            let ranges = |seen: &[(_, _, PcRange)]| seen.iter().map(|&(_, _, range)| range).collect::<RangeSet>();
            let (((_, chain), ..), in_scope) = (seen[0], ranges(seen));
            levels.clear();
            levels.extend(seen.chunk_by(|a, b| a.1 == b.1).map(|same| (same[0].1, ranges(same))));
            let names = &self.chains.innermost(chain)?.names;
            allowance = allowance.checked_sub(names.len().saturating_mul(levels.len()))?;
            variables.extend(names.iter().filter(|(name, _)| !is_generated(name)).map(|&(ref name, slot)| {
                let locate = |&(level, ref ranges): &(u32, RangeSet)| Location {
                    ranges: ranges.clone(),
                    place: Place::Environment { level, slot },
                };
                let locations = levels.iter().map(locate).collect();
                Variable { locations, ..variable(name, Storage::Closure, in_scope.clone(), None) }
            }));
        }
        Some(variables)
    }
}

impl Method {
    pub fn code(&self) -> PcRange {
        PcRange::new(0, self.code_size.into())
    }

    fn locals(&self) -> impl Iterator<Item = Variable> {
        self.tables.iter().flat_map(|tables| &tables.locals).filter_map(|local| {
            let name = local.name.as_ref().filter(|name| !is_generated(name))?;
            let range = PcRange::new(local.start.into(), local.end.into()).intersect(self.code());
            let place = match local.register {
                Register::ACCUMULATOR => Some(Place::Computed),
                Register(number) => u32::try_from(number).ok().map(Place::Register),
            };
            (!range.is_empty()).then(|| variable(name, Storage::Local, range.into(), place))
        })
    }
}

fn variable(name: &Name, storage: Storage, in_scope: RangeSet, place: Option<Place>) -> Variable {
    let locations = place.map_or_else(Vec::new, |place| vec![Location { ranges: in_scope.clone(), place }]);
    Variable { storage: Some(storage), locations, ..Variable::new(name.clone(), in_scope) }
}

/// Joins the table of lines with that of columns.
fn line_rows(tables: &DebugTables, code_size: u32) -> Vec<LineRow> {
    let (mut lines, mut columns) = (tables.lines.iter().peekable(), tables.columns.iter().peekable());
    let (mut line, mut column) = (None, None);
    let mut rows = Vec::with_capacity(lines.len().max(columns.len()) + 1);
    let next_pc = |a: Option<&&Row>, b: Option<&&Row>| a.into_iter().chain(b).fold(code_size, |pc, row| pc.min(row.pc));
    let mut pc = next_pc(lines.peek(), columns.peek());
    while pc < code_size {
        line = std::iter::from_fn(|| lines.next_if(|row| row.pc == pc)).last().or(line);
        column = std::iter::from_fn(|| columns.next_if(|row| row.pc == pc)).last().or(column);
        let end = next_pc(lines.peek(), columns.peek());
        rows.push(LineRow { range: PcRange::new(pc.into(), end.into()), position: tables.position(line, column) });
        pc = end;
    }
    rows
}

impl DebugTables {
    pub(super) fn at(&self, pc: u32) -> Position {
        let [line, column] =
            [&self.lines, &self.columns].map(|rows| rows[..rows.partition_point(|row| row.pc <= pc)].last());
        self.position(line, column)
    }

    fn position(&self, line: Option<&Row>, column: Option<&Row>) -> Position {
        let one_based = |row: Option<&Row>| u32::try_from(row?.value).ok().map(|value| value + 1);
        let file = self.file.clone().filter(|file| !file.is_empty());
        Position { file, line: one_based(line), column: one_based(column) }
    }
}
