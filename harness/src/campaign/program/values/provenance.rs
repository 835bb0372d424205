//! Refuses a reference that cannot stand for the truth: one of other sources, or an optimised one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::format::{DebugInfo, PartId, Provenance, Want};
use crate::input::read_source;
use crate::model::{Function, Name, Place, is_library_file};
use crate::text::file_name;

/// What a build says of how it was made. Files go by their names alone, since each build may have its own folder.
#[derive(Default)]
pub struct SourceFacts {
    /// Without their flags and languages.
    compilers: BTreeSet<Option<String>>,
    checksums: BTreeMap<Name, BTreeSet<[u8; 16]>>,
    /// The paths of the program's own files that have functions.
    paths: BTreeMap<Name, BTreeSet<Name>>,
    /// The lines on which functions start, by their file and name.
    functions: BTreeMap<(Name, Name), BTreeSet<u64>>,
}

impl SourceFacts {
    pub fn add(&mut self, Provenance { compiler, checksums }: Provenance, functions: &[Function]) {
        if functions.is_empty() {
            return;
        }
        self.compilers.insert(compiler.as_deref().map(compiler_version));
        for (file, checksum) in checksums {
            self.checksums.entry(file_name(&file).into()).or_default().insert(checksum);
        }
        for scope in functions.iter().flat_map(|function| &function.scopes) {
            let Some(declaration) = scope.declaration.as_deref().filter(|declaration| !declaration.is_artificial)
            else {
                continue;
            };
            if let (Some(path), Some(line)) =
                (declaration.file.as_ref().filter(|path| !is_library_file(path)), declaration.line)
            {
                let file = Name::from(file_name(path));
                self.paths.entry(file.clone()).or_default().insert(path.clone());
                self.functions.entry((file, scope.name.clone())).or_default().insert(line);
            }
        }
    }

    pub fn is_of_same_compiler(&self, other: &Self) -> bool {
        self.compilers == other.compilers && !self.compilers.contains(&None)
    }

    /// What shows that the `reference` was built from other sources.
    pub fn difference(&self, reference: &Self) -> Option<String> {
        let common: Vec<_> = self
            .functions
            .iter()
            .filter_map(|(function, lines)| Some((function, lines, reference.functions.get(function)?)))
            .collect();
        if common.is_empty() && !(self.functions.is_empty() && reference.functions.is_empty()) {
            let files = |facts: &Self| facts.paths.keys().take(3).map(Name::as_str).collect::<Vec<_>>().join(", ");
            return Some(format!(
                "they have no function in common, and their files are {} and {}",
                files(self),
                files(reference)
            ));
        }
        for file in common.iter().map(|((file, _), ..)| file).collect::<BTreeSet<_>>() {
            let (paths, others) = (&self.paths[file], &reference.paths[file]);
            let [checksums, other_checksums] = [self, reference].map(|facts| facts.checksums.get(file));
            if checksums.zip(other_checksums).is_some_and(|(sums, other)| sums.is_disjoint(other)) {
                return Some(format!("they have different checksums for {}", file.as_str()));
            } else if let ([path], [other]) = (&*Vec::from_iter(paths), &*Vec::from_iter(others))
                && checksums.zip(other_checksums).is_none()
                && differ_on_disk(Path::new(path.as_str()), Path::new(other.as_str()))
            {
                return Some(format!("{} differs from {}", path.as_str(), other.as_str()));
            }
        }
        let moved: Vec<_> = common.iter().filter(|(_, lines, others)| lines.is_disjoint(others)).collect();
        // Compilers disagree on where some functions start, such as lambdas.
        let allowed = if self.is_of_same_compiler(reference) { 0 } else { common.len() / 4 };
        let ((file, function), lines, others) = moved.get(allowed)?;
        let (line, other) = (lines.first()?, others.first()?);
        Some(format!(
            "{function} starts on line {line} of {} in the program, and on line {other} in the reference",
            file.as_str()
        ))
    }
}

/// `GNU C17 12.2.0 -O2` and, from link-time optimisation, `GNU GIMPLE 12.2.0 -O2` are one compiler.
fn compiler_version(producer: &str) -> String {
    let without_flags = producer.split(" -").next().unwrap_or_default();
    let of_gcc = without_flags.strip_prefix("GNU ").and_then(|rest| rest.split_once(' '));
    of_gcc.map_or(without_flags.into(), |(_, version)| format!("GNU {version}"))
}

fn differ_on_disk(first: &Path, second: &Path) -> bool {
    first != second
        && read_source(first).zip(read_source(second)).is_some_and(|(first, second)| !first.lines().eq(second.lines()))
}

/// How a build's variables are described.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum VariableLocations {
    NoVariables,
    Optimised,
    MostlyStackSlots,
}

/// An unoptimised program may be linked with optimised units, and an optimised one may have a small unit whose few variables
/// are all in memory.
pub fn variable_locations(info: &dyn DebugInfo) -> VariableLocations {
    const ENOUGH_SLOTS: usize = 50;
    let (want, mut unoptimised, mut others) = (Want { values: true, ..Want::TREE }, 0, 0);
    for part in (0..info.part_count()).filter_map(|part| info.read(PartId(part), want).ok()) {
        let (mut in_slots, mut elsewhere) = (0, 0);
        for function in &part.functions {
            for variable in function.variables() {
                let is_listed =
                    variable.value.iter().flat_map(|value| &value.sources).any(|(range, _)| range.is_some());
                match variable.locations.first().map(|location| location.place) {
                    Some(Place::Static | Place::Constant) if !is_listed => {}
                    // A parameter that is passed by reference is found through its slot.
                    Some(Place::Frame(_) | Place::Computed) if !is_listed => in_slots += 1,
                    _ => elsewhere += 1,
                }
            }
            // Only an optimiser has a reason to say what a call's arguments were.
            elsewhere +=
                function.frame.iter().flat_map(|frame| &frame.calls).filter(|call| !call.arguments.is_empty()).count();
        }
        if in_slots > 2 * elsewhere {
            unoptimised += in_slots;
        } else {
            others += in_slots + elsewhere;
        }
        if unoptimised >= ENOUGH_SLOTS {
            return VariableLocations::MostlyStackSlots;
        }
    }
    match (unoptimised, others) {
        (0, 0) => VariableLocations::NoVariables,
        _ if unoptimised * 10 > others => VariableLocations::MostlyStackSlots,
        _ => VariableLocations::Optimised,
    }
}
