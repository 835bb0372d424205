//! Answers "what is the stack at this pc?" for a whole file, decoding each part once and only if asked.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::{Addressing, Part, PartId, ReadError, Reader, SelectionError, Selector, Want};
use crate::model::{Finding, Frame, Function, FunctionIndex, IntervalIndex, Pc, ScopeId};

pub struct Lookup<'r> {
    /// `None` where the functions were chosen beforehand.
    reader: Option<&'r dyn Reader>,
    want: Want,
    parts: Vec<OnceLock<Result<IndexedPart, ReadError>>>,
}

struct IndexedPart {
    part: Part,
    by_pc: IntervalIndex<usize>,
    indexes: Vec<OnceLock<FunctionIndex>>,
}

impl From<Part> for IndexedPart {
    fn from(part: Part) -> Self {
        let numbered = part.functions.iter().enumerate();
        Self {
            by_pc: numbered
                .flat_map(|(index, function)| function[ScopeId::ROOT].ranges.iter().map(move |range| (range, index)))
                .collect(),
            indexes: part.functions.iter().map(|_| OnceLock::new()).collect(),
            part,
        }
    }
}

impl IndexedPart {
    fn frames(&self, function: usize, pc: Pc, want: Want) -> Vec<Frame> {
        let (index, function) = (&self.indexes[function], &self.part.functions[function]);
        let index = index.get_or_init(|| FunctionIndex::new(function));
        if want.variables { index.view(function, pc) } else { index.frames(function, pc) }
    }
}

impl<'r> Lookup<'r> {
    /// Over a file whose addressing is shared.
    pub fn new(reader: &'r dyn Reader, want: Want) -> Self {
        Self { reader: Some(reader), want, parts: (0..reader.part_count()).map(|_| OnceLock::new()).collect() }
    }

    /// Over any file, narrowed to what `selector` names. Where pcs are per function, that must be one.
    pub fn selecting(reader: &'r dyn Reader, selector: Option<&Selector>, want: Want) -> Result<Self, SelectionError> {
        let part = match (reader.addressing(), selector) {
            (Addressing::Shared, None) => return Ok(Self::new(reader, want)),
            (Addressing::Shared, Some(selector)) => {
                Selector::select(std::slice::from_ref(selector), reader, Want { only_at: None, ..want })?
            }
            (Addressing::PerFunction, _) => Selector::select_one(selector, reader, Want { only_at: None, ..want })?,
        };
        Ok(Self { reader: None, want, parts: vec![OnceLock::from(Ok(part.into()))] })
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        self.reader.map_or_else(|| vec![PartId(0)], |reader| reader.parts_at(pc))
    }

    fn part(&self, id: PartId) -> Result<&IndexedPart, ReadError> {
        let read = || Ok(self.reader.map_or(Ok(Part::default()), |reader| reader.read(id, self.want))?.into());
        self.parts[id.0].get_or_init(read).as_ref().map_err(Clone::clone)
    }

    /// Decodes the parts that these pcs need, in parallel.
    pub fn prefetch(&self, pcs: impl Iterator<Item = Pc>) {
        let mut needed = vec![false; self.parts.len()];
        pcs.flat_map(|pc| self.parts_at(pc)).for_each(|id| needed[id.0] = true);
        let missing: Vec<usize> =
            (0..needed.len()).filter(|&index| needed[index] && self.parts[index].get().is_none()).collect();
        missing.into_par_iter().with_max_len(1).for_each(|index| _ = self.part(PartId(index)));
    }

    /// The first function that holds `pc`, as its part and its index there.
    fn locate(&self, pc: Pc) -> Result<Option<(&IndexedPart, usize)>, ReadError> {
        for id in self.parts_at(pc) {
            let part = self.part(id)?;
            let mut first: Option<usize> = None;
            part.by_pc.for_each_at(pc, |&index| first = Some(first.map_or(index, |other| other.min(index))));
            if let Some(function) = first {
                return Ok(Some((part, function)));
            }
        }
        Ok(None)
    }

    /// The function that answers for `pc`.
    pub fn function_at(&self, pc: Pc) -> Result<Option<&Function>, ReadError> {
        Ok(self.locate(pc)?.map(|(indexed, function)| &indexed.part.functions[function]))
    }

    /// The stack at `pc`, innermost first.
    pub fn stack(&self, pc: Pc) -> Result<Vec<Frame>, ReadError> {
        Ok(self.locate(pc)?.map_or_else(Vec::new, |(part, function)| part.frames(function, pc, self.want)))
    }

    /// The findings of the parts decoded so far.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.parts.iter().filter_map(|part| part.get()?.as_ref().ok()).flat_map(|indexed| &indexed.part.findings)
    }

    /// All parts, with those already decoded not decoded again.
    pub fn into_whole(self) -> Result<Part, ReadError> {
        (0..self.parts.len()).try_for_each(|index| self.part(PartId(index)).map(drop))?;
        Part::join(self.parts.into_iter().filter_map(OnceLock::into_inner).map(|indexed| Ok(indexed?.part)))
    }
}
