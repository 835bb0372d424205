//! The stacks at many pcs of one unit, found without building its functions.
//!
//! This is what makes `at` quick. It first finds the entries and the line rows that hold a pc, and then names only those, with the
//! code that [`super::walk`] names them with. It gives up at anything unusual, such as two functions at one pc or a finding, and
//! the caller then reads the unit in the ordinary way. A test and the fuzzer hold the two to the same answers.

use gimli::DW_TAG_inlined_subroutine;
use rustc_hash::FxHashMap;

use super::call_search::{self, Calls, FrameEntry, Holders};
use super::die_id::DieId;
use super::line_search::{self, RawRow};
use super::lines::{self, LineTable};
use super::log::Log;
use super::units::{Die, Unit};
use super::walk::{UnitContext, Walker};
use crate::format::{FileId, FunctionId, StackFile, StackFrame, StackFunction, StackPosition, Stacks, Want};
use crate::model::{FrameKind, Name, Pc, PcRange};

/// What a function or an inlined call adds to every stack that it is in.
#[derive(Clone, Copy)]
struct NamedEntry {
    function: FunctionId,
    /// Where its caller stands.
    call: StackPosition,
}

struct Namer<'w, 'f> {
    unit: Unit<'f>,
    walker: Walker<'w, 'f>,
    files: LineTable<'f>,
    stacks: Stacks,
    /// By the file's index in the line table, for those that were needed so far.
    file_ids: Vec<Option<Option<FileId>>>,
    /// The inlined functions, by their abstract entry.
    callees: FxHashMap<DieId, FunctionId>,
}

/// `pcs` are in order.
pub fn read<'f>(unit: Unit<'f>, around: UnitContext<'_, 'f>, pcs: &[Pc], want: Want, mut log: Log) -> Option<Stacks> {
    let wants_containers = want.full_names && !unit.root.is_flat;
    let Calls { entries, holders, covered, containers } =
        call_search::find(unit, around.floor, pcs, wants_containers, &mut log)?;
    let files = LineTable::without_rows(around.skeleton, &mut log);
    // Units may share one long table.
    if !log.spend(lines::table_size(around.skeleton)? / 8) {
        return None;
    }
    let rows = line_search::rows_at(files.header()?, around.floor, pcs)?;

    let unheld: Vec<Pc> =
        pcs.iter().zip(&holders).filter(|(_, holders)| holders.is_none()).map(|(&pc, _)| pc).collect();
    let mut walker = Walker::new(unit, UnitContext { pcs: Some(&unheld), ..around }, want, log);
    if wants_containers {
        walker.origins.use_containers(unit, containers);
    }
    let (file_ids, callees) = (vec![None; files.header()?.file_names().len() + 1], FxHashMap::default());
    let mut namer = Namer { unit, walker, files, stacks: Stacks::new(pcs.len()), file_ids, callees };
    namer.stacks.frames.reserve_exact(holders.iter().map(|holders| holders.map_or(1, Holders::frame_count)).sum());
    let mut named: Vec<Option<NamedEntry>> = vec![None; entries.len()];
    for (index, holders) in holders.iter().enumerate() {
        let Some(holders) = holders else { continue };
        let (mut position, mut next) = (namer.position(rows[index])?, Some(holders.innermost));
        while let Some(entry) = next.map(|entry| entry as usize) {
            let NamedEntry { function, call } = match named[entry] {
                Some(known) => known,
                None => *named[entry].insert(namer.name(entries[entry])?),
            };
            namer.stacks.push_frame(StackFrame { function, position });
            (position, next) = (call, entries[entry].caller);
        }
        namer.stacks.end_stack(index, holders.loses_frame());
    }
    if !unheld.is_empty() {
        let starts_row =
            |range: PcRange| rows[range.indexes_in(pcs)].iter().flatten().any(|row| range.contains(Pc(row.address)));
        for function in namer.walker.functions_without_entries(covered, starts_row) {
            let id = namer.add_function(function.name().clone(), FrameKind::Function, function.container.clone());
            for index in function.ranges().span()?.indexes_in(pcs) {
                let position = namer.position(rows[index])?;
                namer.stacks.push_frame(StackFrame { function: id, position });
                namer.stacks.end_stack(index, false);
            }
        }
    }
    namer.walker.log.is_clean().then_some(namer.stacks)
}

impl Namer<'_, '_> {
    fn name(&mut self, FrameEntry { offset, caller, .. }: FrameEntry) -> Option<NamedEntry> {
        let die = Die { unit: self.unit, offset };
        let (_, entry) = die.read(&mut self.walker.log)?;
        if caller.is_none() {
            let (name, container) = self.walker.name_of_live_function(die, &entry)?;
            let function = self.add_function(name, FrameKind::Function, container);
            return Some(NamedEntry { function, call: StackPosition::default() });
        }
        // Most calls have nothing of their own but a position, and so take the same names from the same entry.
        let has_own_name = entry.name.is_some() || entry.linkage_name.is_some();
        let origin = if has_own_name { None } else { entry.origin.and_then(|origin| self.unit.target_id(origin)) };
        let function = match origin.and_then(|origin| self.callees.get(&origin)) {
            Some(&known) => known,
            None => {
                let Walker { origins, log, want, .. } = &mut self.walker;
                let described = origins.describe(die, DW_TAG_inlined_subroutine, &entry, log);
                let name = origins.plain_name(&described, log);
                let container = if want.full_names { origins.container_of_function(&described, log) } else { None };
                let function = self.add_function(name, FrameKind::Inline, container);
                if let Some(origin) = origin {
                    self.callees.insert(origin, function);
                }
                function
            }
        };
        let file = match entry.call_file {
            Some(index) => self.file(index)?,
            None => None,
        };
        let [line, column] = [entry.call_line, entry.call_column].map(|number| lines::known(number?));
        Some(NamedEntry { function, call: StackPosition { file, line, column } })
    }

    fn add_function(&mut self, name: Name, kind: FrameKind, container: Option<Name>) -> FunctionId {
        let container = if self.walker.want.full_names { container } else { None };
        self.stacks.add_function(StackFunction { name, kind, container })
    }

    #[inline]
    fn position(&mut self, row: Option<RawRow>) -> Option<StackPosition> {
        let Some(RawRow { file, line, column, .. }) = row else { return Some(StackPosition::default()) };
        Some(StackPosition { file: self.file(file)?, line: lines::known(line), column: lines::known(column) })
    }

    /// `None` if the index is out of range, and `Some(None)` if it stands for no file.
    #[inline]
    fn file(&mut self, index: u64) -> Option<Option<FileId>> {
        match *self.file_ids.get(usize::try_from(index).ok()?)? {
            Some(known) => Some(known),
            None => self.add_file(index),
        }
    }

    fn add_file(&mut self, index: u64) -> Option<Option<FileId>> {
        if self.files.lacks_file(index) {
            return None;
        }
        let Walker { want, log, .. } = &mut self.walker;
        let names = self.files.name_and_path(index, want.full_names, log);
        let id = names.map(|(name, path)| self.stacks.add_file(StackFile { path: path.or(Some(name.clone())), name }));
        self.file_ids[index as usize] = Some(id);
        Some(id)
    }
}
