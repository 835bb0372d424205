//! What a native program's file says besides its scopes: its symbols, and how to unwind its stack.

use object::{Architecture, Object, ObjectSymbol};
use rustc_hash::FxHashMap;

use crate::format::dwarf::evaluate::{Machine, MachineFrame, Snapshot, Unwinder};
use crate::model::Pc;
use crate::program::source::ANCHOR;
use crate::tools::compiler::{Hit, Spot, State};

pub struct Executable {
    /// From the symbol table, so that a probe's place owes nothing to debug information.
    anchor: u64,
    /// A return address has its lowest bit set in Thumb code.
    is_arm: bool,
    machine: Option<&'static Machine>,
    functions: FxHashMap<String, Pc>,
    unwinder: Unwinder,
}

impl Executable {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let file = object::File::parse(bytes).map_err(|error| error.to_string())?;
        let anchor =
            file.symbols().find(|symbol| symbol.name().is_ok_and(|name| name.trim_start_matches('_') == ANCHOR));
        let functions = file.symbols().filter(|symbol| symbol.kind() == object::SymbolKind::Text);
        Ok(Self {
            anchor: anchor.ok_or_else(|| format!("the program has no symbol {ANCHOR}; was it stripped?"))?.address(),
            is_arm: file.architecture() == Architecture::Arm,
            machine: Machine::of(file.architecture()),
            functions: functions
                .filter_map(|symbol| Some((symbol.name().ok()?.into(), Pc(symbol.address()))))
                .collect(),
            unwinder: Unwinder::new(&file),
        })
    }

    pub fn function_named(&self, symbol: &str) -> Option<Pc> {
        self.functions.get(symbol).copied()
    }

    /// `memory` is what the program's global array holds.
    pub fn snapshot<'h>(&self, hit: &'h Hit<'_>, memory: &[u32]) -> Option<Snapshot<'h>> {
        let State::Native { anchor, memory: at, address, words } = &hit.state else { return None };
        let data = (*at, memory.iter().flat_map(|cell| cell.to_le_bytes()).collect());
        Some(Snapshot {
            machine: self.machine?,
            words,
            address: *address,
            load_bias: anchor.wrapping_sub(self.anchor),
            data,
        })
    }

    pub fn frames(&self, snapshot: &Snapshot<'_>) -> Vec<MachineFrame> {
        self.unwinder.frames(snapshot)
    }

    /// The last byte of the call in each physical frame that is known, innermost first.
    pub fn pcs(&self, hit: &Hit<'_>) -> Vec<Pc> {
        match (self.snapshot(hit, &[]), hit.spot) {
            (Some(snapshot), _) => self.frames(&snapshot).iter().map(|frame| frame.pc).collect(),
            (None, Spot::Native(offset)) => {
                vec![Pc((self.anchor.wrapping_add_signed(offset) & !u64::from(self.is_arm)).wrapping_sub(1))]
            }
            (None, Spot::Jvm(..)) => Vec::new(),
        }
    }
}
