//! Answers "what is the stack at this pc?" for a whole file, decoding each part (a DWARF unit, a class) once and only
//! if asked.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::{Addressing, DebugInfo, Part, PartId, SelectionError, Selector, StackFile, Stacks, Want};
use crate::bytes::ReadError;
use crate::model::{Finding, Frame, Function, FunctionIndex, IntervalIndex, Pc, ScopeId};

pub struct Lookup<'r> {
    /// `None` where the functions were chosen beforehand.
    info: Option<&'r dyn DebugInfo>,
    want: Want,
    parts: Vec<LazyPart>,
}

#[derive(Default)]
struct LazyPart {
    kept: OnceLock<Result<IndexedPart, ReadError>>,
    /// Of a reading that was not kept.
    findings_of_freed: OnceLock<Vec<Finding>>,
    was_asked: AtomicBool,
}

/// The pcs that one part is asked for first, in order.
#[derive(Default)]
struct PartQuery {
    pcs: Vec<Pc>,
    /// Where each stands among all that were asked for.
    places: Vec<usize>,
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

    fn index(&self, function: usize) -> (&Function, &FunctionIndex) {
        let (index, function) = (&self.indexes[function], &self.part.functions[function]);
        (function, index.get_or_init(|| FunctionIndex::new(function)))
    }

    fn frames(&self, function: usize, pc: Pc, want: Want) -> Vec<Frame> {
        let (function, index) = self.index(function);
        if want.variables { index.view(function, pc) } else { index.frames(function, pc) }
    }

    /// Makes the stack at `pc` the one that `stacks` has at `place`.
    fn add_stack(&self, function: usize, pc: Pc, want: Want, stacks: &mut Stacks, place: usize) {
        let (function, index) = self.index(function);
        let Some((innermost, loses_frame)) = index.innermost_and_others(pc) else { return };
        let frames = if want.variables { index.view(function, pc) } else { function.stack(innermost, pc) };
        for (frame, scope) in frames.into_iter().zip(function.frames_from(innermost)) {
            let variables = stacks.push_frame_of_tree(frame, want.full_names.then_some((function, scope)));
            if want.variables {
                stacks.variables.push(variables);
            }
        }
        stacks.end_stack(place, loses_frame);
    }
}

impl<'r> Lookup<'r> {
    /// Over a file whose functions share one address space.
    pub fn new(info: &'r dyn DebugInfo, want: Want) -> Self {
        Self { info: Some(info), want, parts: (0..info.part_count()).map(|_| LazyPart::default()).collect() }
    }

    /// Over any file, narrowed to what `selector` names. Where each function has its own pcs, it must name exactly one.
    pub fn selecting(info: &'r dyn DebugInfo, selector: Option<&Selector>, want: Want) -> Result<Self, SelectionError> {
        let whole = Want { only_at: None, qualified_names: true, ..want };
        let part = match (info.addressing(), selector) {
            (Addressing::Shared, None) => return Ok(Self::new(info, want)),
            (Addressing::Shared, Some(selector)) => Selector::select(std::slice::from_ref(selector), info, whole)?,
            (Addressing::PerFunction, _) => Selector::select_one(selector, info, whole)?,
        };
        let chosen = LazyPart { kept: OnceLock::from(Ok(part.into())), ..LazyPart::default() };
        Ok(Self { info: None, want, parts: vec![chosen] })
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        self.info.map_or_else(|| vec![PartId(0)], |info| info.parts_at(pc))
    }

    fn read(&self, id: PartId) -> Result<IndexedPart, ReadError> {
        Ok(self.info.map_or(Ok(Part::default()), |info| info.read(id, self.want))?.into())
    }

    fn part(&self, id: PartId) -> Result<&IndexedPart, ReadError> {
        self.parts[id.0].kept.get_or_init(|| self.read(id)).as_ref().map_err(Clone::clone)
    }

    /// Finds the stack at each pc, and gives them to `collect` in groups, with the index in `pcs` of each. The parts are decoded
    /// in parallel. If these pcs are the last, each part is freed when its group is done, so that only one for each thread is in memory.
    pub fn stacks<T: Send>(
        &self,
        pcs: &[Pc],
        are_last: bool,
        collect: impl Fn(Stacks, Vec<usize>) -> T + Sync,
    ) -> Result<Vec<T>, ReadError> {
        let answer = |(id, PartQuery { pcs, places }): (Option<PartId>, PartQuery)| {
            Ok(collect(self.stacks_in(id, &pcs, are_last)?, places))
        };
        let queries = self.queries(pcs);
        // Threads would only cost time.
        if queries.len() <= 1 || rayon::current_num_threads() == 1 {
            return queries.into_iter().map(answer).collect();
        }
        queries.into_par_iter().with_max_len(1).map(answer).collect()
    }

    /// In order of part. The pcs that no part claims come first.
    fn queries(&self, pcs: &[Pc]) -> Vec<(Option<PartId>, PartQuery)> {
        let mut placed: Vec<(Pc, usize)> = pcs.iter().copied().zip(0..).collect();
        placed.sort_unstable_by_key(|&(pc, _)| pc);
        let sorted: Vec<Pc> = placed.iter().map(|&(pc, _)| pc).collect();
        let parts = self.info.map_or_else(|| vec![Some(PartId(0)); pcs.len()], |info| info.first_parts_at(&sorted));
        let (mut queries, mut start) = (BTreeMap::<Option<PartId>, PartQuery>::new(), 0);
        for run in parts.chunk_by(|one, next| one == next) {
            let (query, placed) = (queries.entry(run[0]).or_default(), &placed[start..start + run.len()]);
            query.pcs.extend(placed.iter().map(|&(pc, _)| pc));
            query.places.extend(placed.iter().map(|&(_, place)| place));
            start += run.len();
        }
        queries.into_iter().collect()
    }

    fn stacks_in(&self, id: Option<PartId>, pcs: &[Pc], are_last: bool) -> Result<Stacks, ReadError> {
        let Some(id) = id else { return Ok(Stacks::new(pcs.len())) };
        let mut stacks = match self.quick_stacks(id, pcs, are_last) {
            Some(stacks) => stacks,
            None => self.stacks_from_functions(id, pcs, are_last)?,
        };
        for (place, &pc) in pcs.iter().enumerate() {
            if stacks.stacks[place].frames.is_empty()
                && let Some((part, function)) = self.locate(pc, 1)?
            {
                part.add_stack(function, pc, self.want, &mut stacks, place);
            }
        }
        Ok(stacks)
    }

    /// The quick way goes through the whole part each time. One that is asked again and again is better decoded and kept.
    fn quick_stacks(&self, id: PartId, pcs: &[Pc], are_last: bool) -> Option<Stacks> {
        let LazyPart { kept, was_asked, .. } = &self.parts[id.0];
        let is_asked_again = was_asked.swap(true, Ordering::Relaxed);
        if self.want.variables || kept.get().is_some() || (is_asked_again && !are_last) {
            return None;
        }
        self.info?.stacks_at(id, self.want, pcs)
    }

    fn stacks_from_functions(&self, id: PartId, pcs: &[Pc], are_last: bool) -> Result<Stacks, ReadError> {
        let stacks_of = |part: &IndexedPart| {
            let mut stacks = Stacks::new(pcs.len());
            for (place, &pc) in pcs.iter().enumerate() {
                if let Some(function) = part.function_at(pc) {
                    part.add_stack(function, pc, self.want, &mut stacks, place);
                }
            }
            stacks
        };
        match self.info {
            Some(info) if are_last && self.parts[id.0].kept.get().is_none() => {
                let passing = IndexedPart::from(info.read_at(id, self.want, pcs)?);
                let stacks = stacks_of(&passing);
                _ = self.parts[id.0].findings_of_freed.set(passing.part.findings);
                Ok(stacks)
            }
            _ => Ok(stacks_of(self.part(id)?)),
        }
    }

    /// Holds the quick way to the stacks at `pcs` to the ordinary one, and gives the number of stacks that both found.
    ///
    /// # Panics
    /// If they differ where the ordinary way finds nothing wrong.
    pub fn assert_quick_stacks_agree(info: &'r dyn DebugInfo, pcs: &[Pc], full_names: bool) -> usize {
        let lookup = Self::new(info, Want { qualified_names: false, full_names, ..Want::FRAMES });
        let mut count = 0;
        for (id, PartQuery { pcs, .. }) in lookup.queries(pcs) {
            for &pc in &pcs {
                assert_eq!(id, info.parts_at(pc).first().copied(), "the first part at {pc}");
            }
            let Some(id) = id else { continue };
            let Some(quick) = info.stacks_at(id, lookup.want, &pcs) else { continue };
            let ordinary = lookup.stacks_from_functions(id, &pcs, true).expect("the part was read the quick way");
            if lookup.parts[id.0].findings_of_freed.get().is_some_and(Vec::is_empty) {
                for (index, pc) in pcs.iter().enumerate() {
                    let (mut quick, ordinary) = (quick.spelled_out(index), ordinary.spelled_out(index));
                    // A scope tree has only a file's short name, and so no path where two files have that name.
                    for (quick, ordinary) in quick.0.iter_mut().zip(&ordinary.0) {
                        if let (Some(quick), Some(StackFile { path: None, .. })) = (&mut quick.1, &ordinary.1) {
                            quick.path = None;
                        }
                    }
                    assert_eq!(quick, ordinary, "at {pc}");
                }
                count += quick.stacks.iter().filter(|stack| !stack.frames.is_empty()).count();
            }
        }
        count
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
        Ok(self.locate(pc, 0)?.map_or_else(Vec::new, |(part, function)| part.frames(function, pc, self.want)))
    }

    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for LazyPart { kept, findings_of_freed, .. } in &self.parts {
            if let Some(Ok(kept)) = kept.get() {
                findings.extend_from_slice(&kept.part.findings);
            } else if let Some(of_freed) = findings_of_freed.get() {
                findings.extend_from_slice(of_freed);
            }
        }
        findings
    }

    /// All parts, with those already decoded not decoded again.
    pub fn into_whole(self) -> Result<Part, ReadError> {
        for index in 0..self.parts.len() {
            self.part(PartId(index))?;
        }
        Part::join(self.parts.into_iter().filter_map(|part| part.kept.into_inner()).map(|indexed| Ok(indexed?.part)))
    }
}
