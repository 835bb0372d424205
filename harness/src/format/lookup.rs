//! Answers "what is the stack at this pc?" for a whole file, decoding each part (a DWARF unit, a class) once and only
//! if asked.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Addressing, DebugInfo, Part, PartId, SelectionError, Selector, Want};
use crate::bytes::ReadError;
use crate::model::{Finding, Frame, Function, FunctionIndex, IntervalIndex, Pc, ScopeId};

pub struct Lookup<'r> {
    /// `None` where the functions were chosen beforehand.
    info: Option<&'r dyn DebugInfo>,
    want: Want,
    parts: Vec<OnceLock<Result<IndexedPart, ReadError>>>,
    findings_of_freed: Vec<OnceLock<Vec<Finding>>>,
}

/// The stack at one of many pcs.
#[derive(Default)]
pub struct FoundStack<'p> {
    /// Innermost first.
    pub frames: Vec<Frame>,
    /// The function that they are of, and the scope of the first.
    pub source: Option<(&'p Function, ScopeId)>,
    /// The file has another call at the pc, which fits in no one stack with these.
    pub loses_frame: bool,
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
    fn function_at(&self, pc: Pc) -> Option<usize> {
        let mut first: Option<usize> = None;
        self.by_pc.for_each_at(pc, |&index| first = Some(first.map_or(index, |other| other.min(index))));
        first
    }

    fn stack(&self, function: usize, pc: Pc, want: Want) -> FoundStack<'_> {
        let (index, function) = (&self.indexes[function], &self.part.functions[function]);
        let index = index.get_or_init(|| FunctionIndex::new(function));
        let Some((innermost, loses_frame)) = index.innermost_and_others(pc) else { return FoundStack::default() };
        let frames = if want.variables { index.view(function, pc) } else { function.stack(innermost, pc) };
        FoundStack { frames, source: Some((function, innermost)), loses_frame }
    }
}

impl<'r> Lookup<'r> {
    /// Over a file whose functions share one address space.
    pub fn new(info: &'r dyn DebugInfo, want: Want) -> Self {
        let (parts, findings_of_freed) = (0..info.part_count()).map(|_| (OnceLock::new(), OnceLock::new())).unzip();
        Self { info: Some(info), want, parts, findings_of_freed }
    }

    /// Over any file, narrowed to what `selector` names. Where each function has its own pcs, it must name exactly one.
    pub fn selecting(info: &'r dyn DebugInfo, selector: Option<&Selector>, want: Want) -> Result<Self, SelectionError> {
        let whole = Want { only_at: None, qualified_names: true, ..want };
        let part = match (info.addressing(), selector) {
            (Addressing::Shared, None) => return Ok(Self::new(info, want)),
            (Addressing::Shared, Some(selector)) => Selector::select(std::slice::from_ref(selector), info, whole)?,
            (Addressing::PerFunction, _) => Selector::select_one(selector, info, whole)?,
        };
        Ok(Self { info: None, want, parts: vec![OnceLock::from(Ok(part.into()))], findings_of_freed: Vec::new() })
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        self.info.map_or_else(|| vec![PartId(0)], |info| info.parts_at(pc))
    }

    fn read(&self, id: PartId) -> Result<IndexedPart, ReadError> {
        Ok(self.info.map_or(Ok(Part::default()), |info| info.read(id, self.want))?.into())
    }

    fn part(&self, id: PartId) -> Result<&IndexedPart, ReadError> {
        self.parts[id.0].get_or_init(|| self.read(id)).as_ref().map_err(Clone::clone)
    }

    /// Finds the stack at each pc, and gives them to `collect` in groups, each stack with its index in `pcs`. The parts are decoded
    /// in parallel. Unless `keeps_parts`, each is freed when its group is done, so that only one for each thread is in memory.
    pub fn stacks<T: Send>(
        &self,
        pcs: &[Pc],
        keeps_parts: bool,
        collect: impl Fn(&mut dyn Iterator<Item = (usize, FoundStack<'_>)>) -> T + Sync,
    ) -> Result<Vec<T>, ReadError> {
        let mut by_part: FxHashMap<Option<PartId>, Vec<(Pc, usize)>> = FxHashMap::default();
        for (index, &pc) in pcs.iter().enumerate() {
            by_part.entry(self.parts_at(pc).first().copied()).or_default().push((pc, index));
        }
        let answer = |(id, mut group): (Option<PartId>, Vec<(Pc, usize)>)| {
            group.sort_unstable_by_key(|&(pc, _)| pc);
            let is_passing = |id: &PartId| !keeps_parts && self.parts[id.0].get().is_none();
            let mut passing = None;
            if let Some((id, info)) = id.filter(is_passing).zip(self.info) {
                let pcs: Vec<Pc> = group.iter().map(|&(pc, _)| pc).collect();
                passing = Some((id, IndexedPart::from(info.read_at(id, self.want, &pcs)?)));
            }
            let first = match &passing {
                Some((_, part)) => Some(part),
                None => id.map(|id| self.part(id)).transpose()?,
            };
            let mut failure = Ok(());
            let stack = |&(pc, index): &(Pc, usize)| {
                let in_first = first.and_then(|part| Some(part.stack(part.function_at(pc)?, pc, self.want)));
                let in_others = || {
                    self.locate(pc, 1).map(|found| found.map(|(part, function)| part.stack(function, pc, self.want)))
                };
                let frames = in_first.or_else(|| in_others().map_err(|error| failure = Err(error)).ok()?);
                (index, frames.unwrap_or_default())
            };
            let collected = collect(&mut group.iter().map(stack));
            passing.into_iter().for_each(|(id, freed)| _ = self.findings_of_freed[id.0].set(freed.part.findings));
            failure.map(|()| collected)
        };
        let mut groups = Vec::from_iter(by_part);
        groups.sort_unstable_by_key(|(id, _)| *id);
        match groups.len() {
            ..=1 => groups.into_iter().map(answer).collect(),
            _ => groups.into_par_iter().with_max_len(1).map(answer).collect(),
        }
    }

    /// The first function that holds `pc`, as its part and its index there. The first `skipped` parts are known not to.
    fn locate(&self, pc: Pc, skipped: usize) -> Result<Option<(&IndexedPart, usize)>, ReadError> {
        for id in self.parts_at(pc).into_iter().skip(skipped) {
            let part = self.part(id)?;
            if let Some(function) = part.function_at(pc) {
                return Ok(Some((part, function)));
            }
        }
        Ok(None)
    }

    /// The function that answers for `pc`.
    pub fn function_at(&self, pc: Pc) -> Result<Option<&Function>, ReadError> {
        Ok(self.locate(pc, 0)?.map(|(indexed, function)| &indexed.part.functions[function]))
    }

    /// The stack at `pc`, innermost first.
    pub fn stack(&self, pc: Pc) -> Result<Vec<Frame>, ReadError> {
        Ok(self.locate(pc, 0)?.map_or_else(Vec::new, |(part, function)| part.stack(function, pc, self.want).frames))
    }

    pub fn findings(&self) -> Vec<Finding> {
        let kept = self.parts.iter().map(|part| Some(&part.get()?.as_ref().ok()?.part.findings));
        let freed = self.findings_of_freed.iter().map(OnceLock::get).chain(std::iter::repeat(None));
        kept.zip(freed).filter_map(|(kept, freed)| kept.or(freed)).flatten().cloned().collect()
    }

    /// All parts, with those already decoded not decoded again.
    pub fn into_whole(self) -> Result<Part, ReadError> {
        (0..self.parts.len()).try_for_each(|index| self.part(PartId(index)).map(drop))?;
        Part::join(self.parts.into_iter().filter_map(OnceLock::into_inner).map(|indexed| Ok(indexed?.part)))
    }
}
