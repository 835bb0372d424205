//! Joins a mapping to the methods of a shrunk class, so that their pcs have the original frames and lines.

use super::class::MappedClass;
use super::file::MappingFile;
use super::method::{self, MappedMethod};
use super::stack::Member;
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
        Ok(methods.iter().map(|method| Some(self.restore_method(&class, method, names_classes, findings))).collect())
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
        shrunk: &ShrunkMethod<'_>,
        names_classes: bool,
        findings: &mut Vec<Finding>,
    ) -> Function {
        let (positions, namesakes) = (positions(shrunk), method::methods(class.stacks_of(shrunk.name)));
        let rank = |method: &MappedMethod<'_>| {
            let held = positions.iter().filter(|&&(_, position)| method.at(position).is_some()).count();
            (self.has_descriptor(method, shrunk.descriptor), held)
        };
        let ranks: Vec<_> = namesakes.iter().map(rank).collect();
        // A method that keeps its name and lines need not be listed, though an overload of it is.
        let best = ranks.iter().max().filter(|&&best| best > (false, 0));
        let mut fitting =
            namesakes.iter().zip(&ranks).filter(|(_, rank)| Some(*rank) == best).map(|(method, _)| method);
        let Some(method) = fitting.next() else { return self.unlisted(class, shrunk) };
        let mut tree = TreeBuilder::new(self, class, shrunk.name, method.member(), names_classes);
        tree.cover(PcRange::new(0, shrunk.length.0));
        for (pcs, position) in positions {
            // Without ranges the position is the line, and a pc is no line.
            let found = method
                .at(position)
                .filter(|(stack, _)| stack.positions.is_some() || !shrunk.rows.is_empty() || stack.has_one_line());
            if let Some((stack, position)) = found {
                tree.add(pcs, stack, position);
            }
        }
        method.lint(class, findings);
        let function = tree.finish();
        findings.extend(fitting.next().map(|other| {
            let message = format!("the mapping also fits {}", other.member().name);
            Finding::new(&AMBIGUOUS, message).in_function(function.qualified_name())
        }));
        function
    }

    /// Shrinking may also remove parameters and change types. Only newer mappings say so.
    fn has_descriptor(&self, method: &MappedMethod<'_>, wanted: &str) -> bool {
        let Member { parameters, result, .. } = method.member();
        match method.stacks.iter().find_map(|stack| stack.residual_signature.as_deref()) {
            Some(stated) => stated == wanted,
            None => descriptor(parameters, result, |class| self.residual_name(class)) == wanted,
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
