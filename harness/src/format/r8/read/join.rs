//! Joins a mapping to the methods of a shrunk class, so that their pcs have the original frames and lines.

use rustc_hash::FxHashMap;

use super::class::MappedClass;
use super::file::MappingFile;
use super::method::{self, MappedMethod};
use super::stack::{MappedStack, Member};
use super::tree::TreeBuilder;
use crate::bytes::ReadError;
use crate::container::{Mapping, ShrunkMethod};
use crate::format::r8::names::descriptor;
use crate::format::r8::rules::AMBIGUOUS;
use crate::model::{Finding, Function, LineRow, PcRange, Position};

impl Mapping for MappingFile<'_> {
    fn id(&self) -> Option<&str> {
        self.index.map_id.as_deref()
    }

    fn restore(
        &self,
        class: &str,
        methods: &[ShrunkMethod<'_>],
        names_classes: bool,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Option<Function>>, ReadError> {
        let Some(id) = self.find(class) else { return Ok(vec![None; methods.len()]) };
        let mut class = self.class(id)?;
        findings.append(&mut class.findings);
        let (mut by_name, mut restored) = (FxHashMap::default(), Vec::new());
        for shrunk in methods {
            let overloads = by_name.entry(shrunk.name).or_insert_with(|| self.overloads(class.stacks_of(shrunk.name)));
            restored.push(Some(self.restore_method(&class, overloads, shrunk, names_classes, findings)));
        }
        Ok(restored)
    }
}

/// The methods that have one name after shrinking.
struct Overloads<'c> {
    methods: Vec<MappedMethod<'c>>,
    /// Indexes into `methods`, by their descriptors after shrinking.
    by_descriptor: FxHashMap<String, Vec<usize>>,
}

impl<'c> Overloads<'c> {
    /// Those that fit best: by their descriptor first, and then by how many of the positions they hold.
    fn fitting(&self, descriptor: &str, positions: &[(PcRange, u32)]) -> Vec<&MappedMethod<'c>> {
        let (candidates, mut most_held): (Vec<_>, _) = match self.by_descriptor.get(descriptor) {
            Some(indexes) => (indexes.iter().map(|&index| &self.methods[index]).collect(), 0),
            // A method that keeps its name and lines need not be listed, though an overload of it is.
            // So one with another descriptor must hold a position.
            None => (self.methods.iter().collect(), 1),
        };
        let mut best = Vec::new();
        for method in candidates {
            let held = positions.iter().filter(|&&(_, position)| method.at(position).is_some()).count();
            if held > most_held {
                most_held = held;
                best.clear();
            }
            if held == most_held {
                best.push(method);
            }
        }
        best
    }
}

/// Each stretch of the method's pcs, with the position that a trace would print there.
fn positions(shrunk: &ShrunkMethod<'_>) -> Vec<(PcRange, u32)> {
    if shrunk.rows.is_empty() {
        (0..shrunk.length.0).map(|pc| (PcRange::new(pc, pc + 1), pc as u32)).collect()
    } else {
        shrunk.rows.into()
    }
}

impl MappingFile<'_> {
    fn restore_method(
        &self,
        class: &MappedClass,
        overloads: &Overloads<'_>,
        shrunk: &ShrunkMethod<'_>,
        names_classes: bool,
        findings: &mut Vec<Finding>,
    ) -> Function {
        let positions = positions(shrunk);
        let mut fitting = overloads.fitting(shrunk.descriptor, &positions).into_iter();
        let Some(method) = fitting.next() else { return self.unlisted(class, shrunk) };
        let mut tree = TreeBuilder::new(self, class, shrunk.name, method.member(), names_classes);
        tree.cover(PcRange::new(0, shrunk.length.0));
        for (pcs, position) in positions {
            // Without ranges the position is the line, and a pc is no line.
            if let Some((stack, position)) = method.at(position)
                && (stack.positions.is_some() || !shrunk.rows.is_empty() || stack.has_one_line())
            {
                tree.add(pcs, stack, position);
            }
        }
        method.lint(class, findings);
        let function = tree.finish();
        if let Some(other) = fitting.next() {
            let message = format!("the mapping also fits {}", other.member().name);
            findings.push(Finding::new(&AMBIGUOUS, message).in_function(function.qualified_name()));
        }
        function
    }

    fn overloads<'c>(&self, stacks: &'c [MappedStack]) -> Overloads<'c> {
        let mut overloads = Overloads { methods: method::methods(stacks), by_descriptor: FxHashMap::default() };
        for (index, method) in overloads.methods.iter().enumerate() {
            overloads.by_descriptor.entry(self.residual_descriptor(method)).or_default().push(index);
        }
        overloads
    }

    /// Shrinking may also remove parameters and change types. Only newer mappings say so.
    fn residual_descriptor(&self, method: &MappedMethod<'_>) -> String {
        let Member { parameters, result, .. } = method.member();
        match method.stacks.iter().find_map(|stack| stack.residual_signature.as_deref()) {
            Some(stated) => stated.into(),
            None => descriptor(parameters, result, |class| self.residual_name(class)),
        }
    }

    fn unlisted(&self, class: &MappedClass, shrunk: &ShrunkMethod<'_>) -> Function {
        let file = Some(self.source_file(&class.original));
        let row = |&(range, line): &(PcRange, u32)| LineRow {
            range,
            position: Position { file: file.clone(), line: (line > 0).then_some(line), column: None },
        };
        Function {
            container: Some(class.original.clone()),
            symbol: Some(shrunk.descriptor.clone()),
            alias: Some([&class.residual, ".", shrunk.name].concat().into()),
            lines: shrunk.rows.iter().map(row).collect(),
            ..Function::new(shrunk.name.clone(), PcRange::new(0, shrunk.length.0).into())
        }
    }
}
