//! What a native program's file says besides its scopes: its symbols, and how to unwind its stack.

use object::{Architecture, Object, ObjectSymbol};
use rustc_hash::FxHashMap;

use crate::format::dwarf::evaluate::{Machine, MachineFrame, SavedState, Unwinder};
use crate::language::ANCHOR;
use crate::model::Pc;
use crate::tools::compiler::{CallAddress, Hit, MachineState};

pub struct Executable {
    /// From the symbol table, so that a probe's place owes nothing to debug information.
    anchor: u64,
    /// A return address has its lowest bit set in Thumb code.
    is_arm: bool,
    machine: Option<&'static Machine>,
    functions: FxHashMap<String, Pc>,
    unwinder: Unwinder,
}

#[derive(Debug, thiserror::Error)]
pub enum ExecutableError {
    #[error(transparent)]
    Headers(#[from] object::Error),
    #[error("the program has no symbol {ANCHOR}; was it stripped?")]
    NoAnchor,
}

impl Executable {
    pub fn read(bytes: &[u8], has_registers: bool) -> Result<Self, ExecutableError> {
        let file = object::File::parse(bytes)?;
        let anchor = file.symbols().find(|symbol| symbol.name().is_ok_and(|name| name.ends_with(ANCHOR)));
        let functions = file.symbols().filter(|symbol| symbol.kind() == object::SymbolKind::Text);
        Ok(Self {
            anchor: anchor.ok_or(ExecutableError::NoAnchor)?.address(),
            is_arm: file.architecture() == Architecture::Arm,
            machine: if has_registers {
                Machine::of(file.architecture())
            } else {
                Machine::without_registers(file.architecture())
            },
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
    pub fn snapshot<'h>(&self, hit: &'h Hit<'_>, memory: &[u32]) -> Option<SavedState<'h>> {
        let MachineState::Native { anchor, memory: at, address, words } = &hit.state else { return None };
        let data = (*at, memory.iter().flat_map(|cell| cell.to_le_bytes()).collect());
        Some(SavedState {
            machine: self.machine?,
            words,
            address: *address,
            load_bias: anchor.wrapping_sub(self.anchor),
            data,
        })
    }

    pub fn frames(&self, snapshot: &SavedState<'_>) -> Vec<MachineFrame> {
        self.unwinder.frames(snapshot)
    }

    /// The last byte of the call in each physical frame that is known, innermost first.
    pub fn pcs(&self, hit: &Hit<'_>) -> Vec<Pc> {
        match (self.snapshot(hit, &[]), hit.spot) {
            (Some(snapshot), _) => self.frames(&snapshot).iter().map(|frame| frame.pc).collect(),
            (None, CallAddress::Native(offset)) => {
                vec![Pc((self.anchor.wrapping_add_signed(offset) & !u64::from(self.is_arm)).wrapping_sub(1))]
            }
            (None, CallAddress::Jvm(..)) => Vec::new(),
        }
    }
}
