//! Turns a method's tables into the format-neutral tree.

use std::collections::BTreeMap;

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
        function.symbol = Some(format!("@{}", method.offset.0).into());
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
        let of_module = self.classes[method.class].module_variables.iter().flatten();
        let of_module = of_module.map(|name| variable(name, Storage::Module, code.clone(), Some(Place::Static)));
        let variables = &mut function[ScopeId::ROOT].variables;
        *variables = of_module.chain(std::mem::take(variables)).chain(method.locals()).collect();
        finding
    }

    fn captured(&self, method: &Method) -> Option<Vec<Variable>> {
        // For each environment, outer ones first: the pcs at which it lies at each level.
        let mut levels: BTreeMap<(usize, Chain), BTreeMap<u32, Vec<PcRange>>> = BTreeMap::new();
        let ends = method.runs.iter().skip(1).map(|run| run.pc).chain([method.code_size]);
        for (run, end) in method.runs.iter().zip(ends) {
            for (level, (chain, _)) in (0..).zip(self.chains.walk(run.chain)) {
                let ranges = levels.entry((self.chains.depth(chain), chain)).or_default().entry(level).or_default();
                ranges.push(PcRange::new(run.pc.into(), end.into()));
            }
        }
        let (mut variables, mut allowance) = (Vec::new(), MAX_LOCATIONS);
        for ((_, chain), levels) in levels {
            let in_scope: RangeSet = levels.values().flatten().copied().collect();
            let levels: Vec<(u32, RangeSet)> =
                levels.into_iter().map(|(level, mut ranges)| (level, RangeSet::drain(&mut ranges))).collect();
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
    let mut edges: Vec<u32> = tables.lines.iter().chain(&tables.columns).map(|row| row.pc.min(code_size)).collect();
    edges.push(code_size);
    edges.sort();
    edges.dedup();
    let row =
        |pair: &[u32]| LineRow { range: PcRange::new(pair[0].into(), pair[1].into()), position: tables.at(pair[0]) };
    edges.windows(2).map(row).collect()
}

impl DebugTables {
    pub(super) fn at(&self, pc: u32) -> Position {
        let one_based = |rows: &[Row]| {
            let row = rows[..rows.partition_point(|row| row.pc <= pc)].last()?;
            u32::try_from(row.value).ok().map(|value| value + 1)
        };
        let file = self.file.clone().filter(|file| !file.is_empty());
        Position { file, line: one_based(&self.lines), column: one_based(&self.columns) }
    }
}
