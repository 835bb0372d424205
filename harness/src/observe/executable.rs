//! What a native program's file says besides its scopes: its symbols, its constants and its unwind tables.

use std::rc::Rc;

use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, SectionKind};
use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::target::Region;
use super::unwind_table::{UnwindRow, UnwindTables};
use crate::container::SectionAddresses;
use crate::container::symbols::{Symbol, Symbols};
use crate::model::{Name, Pc, PcRange, RangeSet};
use crate::stop::{Address, UnwindError, Unwinding};

/// Segments may overlap, and so add up to far more than the file holds.
const MAX_CONSTANT_BYTES: usize = 1 << 30;

pub struct Executable {
    pub machine: &'static Machine,
    /// The segments that the program cannot write to, at the file's addresses.
    pub constants: Vec<Region>,
    pub code: RangeSet,
    pub symbols: Symbols,
    /// With the aliases that `symbols` leaves out.
    by_name: FxHashMap<Name, Pc>,
    pub tables: UnwindTables,
}

impl Executable {
    /// `None` for a machine that is not known.
    pub fn new(file: &object::File<'_>) -> Option<Self> {
        Self::with_debug_file(file, file)
    }

    /// `debug_file` has the symbols and the `.debug_frame` that were stripped from `file`.
    pub fn with_debug_file(file: &object::File<'_>, debug_file: &object::File<'_>) -> Option<Self> {
        let is_go =
            file.architecture() == object::Architecture::X86_64 && file.section_by_name(".go.buildinfo").is_some();
        if !file.is_little_endian() {
            return None;
        }
        let machine = if is_go { &Machine::X86_64_FOR_GO } else { Machine::of(file.architecture())? };
        let section = |name: &str| {
            let section = file.section_by_name(name).or_else(|| debug_file.section_by_name(name));
            section
                .and_then(|found| Some((found.address(), found.uncompressed_data().ok()?.into())))
                .unwrap_or_default()
        };
        let (mut constants, mut allowance) = (Vec::new(), MAX_CONSTANT_BYTES);
        for segment in file.segments().filter(|segment| !segment.permissions().writable()) {
            let bytes = segment.data().unwrap_or_default();
            let Some(left) = allowance.checked_sub(bytes.len()) else { break };
            allowance = left;
            constants.push(Region { start: Address(segment.address()), bytes: bytes.into() });
        }
        let code = file.sections().filter(|section| section.kind() == SectionKind::Text);
        let named = if debug_file.symbols().next().is_some() { debug_file } else { file };
        let functions = (file.dynamic_symbols().chain(named.symbols()))
            .filter(|symbol| symbol.kind() == object::SymbolKind::Text && !symbol.is_undefined());
        Some(Self {
            machine,
            constants,
            code: code.map(|code| PcRange::new(code.address(), code.address().saturating_add(code.size()))).collect(),
            symbols: Symbols::new(named, &SectionAddresses::new(named, 0)),
            by_name: functions.filter_map(|symbol| Some((symbol.name().ok()?.into(), Pc(symbol.address())))).collect(),
            tables: UnwindTables::new(machine, section),
        })
    }

    pub fn is_code(&self, pc: Pc) -> bool {
        self.code.contains(pc)
    }

    /// As many of these constant bytes as one segment has.
    pub fn bytes(&self, range: PcRange) -> &[u8] {
        let rest = self.constants.iter().find_map(|segment| segment.rest_from(Address(range.start.0)));
        let rest = rest.unwrap_or_default();
        &rest[..range.len().min(rest.len() as u64) as usize]
    }

    pub fn symbol_at(&self, pc: Pc) -> Option<&Symbol> {
        self.symbols.holding(pc)
    }

    pub fn function_named(&self, symbol: &str) -> Option<Pc> {
        self.by_name.get(symbol).copied()
    }

    /// Where there is no table, debuggers still follow a frame pointer that the function's first instructions set up.
    pub(super) fn unwind_row(&self, pc: Pc) -> Result<Rc<UnwindRow>, Unwinding> {
        match (self.tables.row_at(pc), self.machine.frame_pointer) {
            (Err(Unwinding::Failed(UnwindError::NoTable)), Some((prologue, register)))
                if self.has_run(prologue, pc) =>
            {
                Ok(Rc::new(self.machine.frame_pointer_row(register)))
            }
            (row, _) => row,
        }
    }

    /// Whether the function that holds `pc` starts with these instructions, and `pc` lies behind them.
    fn has_run(&self, prologue: &[u8], pc: Pc) -> bool {
        const BRANCH_TARGET_MARK: &[u8] = &[0xf3, 0x0f, 0x1e];
        let Some(Symbol { range, .. }) = self.symbol_at(pc) else { return false };
        let before = self.bytes(PcRange { start: range.start, end: pc });
        let after_mark = before.strip_prefix(BRANCH_TARGET_MARK).and_then(|rest| rest.get(1..));
        after_mark.unwrap_or(before).starts_with(prologue)
    }
}
