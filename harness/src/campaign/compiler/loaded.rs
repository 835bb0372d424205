//! Joins what a native program's probes recorded with its file, so that each hit is a target to observe.

use std::ops::Range;

use object::{Architecture, Object, ObjectSymbol};

use crate::language::{ANCHOR, Language};
use crate::model::Pc;
use crate::observe::{Executable, Functions, MachineStack, Snapshot};
use crate::stop::{Address, Limit, Stop, Unwinding};
use crate::tools::compiler::{CallAddress, Hit, MachineState};

pub struct LoadedProgram {
    /// From the symbol table, so that a probe's place owes nothing to debug information.
    anchor: u64,
    /// A return address has its lowest bit set in Thumb code.
    is_arm: bool,
    /// `None` for a machine that cannot be unwound.
    executable: Option<Executable>,
    outermost_symbol: &'static str,
    unrecorded_memory: Vec<Range<Address>>,
}

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Headers(#[from] object::Error),
    #[error("the program has no symbol {ANCHOR}; was it stripped?")]
    NoAnchor,
}

/// Whether the symbol is that of `name`, or of a part that an optimiser has cut from it, such as `main.cold`.
fn is_symbol_of(symbol: &str, name: &str) -> bool {
    symbol.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

impl LoadedProgram {
    pub fn new(bytes: &[u8], language: &dyn Language, unrecorded_memory: &[Range<Address>]) -> Result<Self, LoadError> {
        let file = object::File::parse(bytes)?;
        // Some platforms put an underscore in front, and Go its package. Sanitizers put more, for symbols of their own.
        let is_anchor = |name: &str| ["", "_", "main."].iter().any(|prefix| name.strip_prefix(prefix) == Some(ANCHOR));
        let anchor = file.symbols().find(|symbol| symbol.name().is_ok_and(is_anchor));
        Ok(Self {
            anchor: anchor.ok_or(LoadError::NoAnchor)?.address(),
            is_arm: file.architecture() == Architecture::Arm,
            executable: Executable::new(&file),
            outermost_symbol: language.outermost_symbol(),
            unrecorded_memory: unrecorded_memory.into(),
        })
    }

    /// The last byte of the probe's call.
    fn pc_of(&self, hit: &Hit<'_>) -> Option<Pc> {
        let CallAddress::Native(offset) = hit.spot else { return None };
        Some(Pc((self.anchor.wrapping_add_signed(offset) & !u64::from(self.is_arm)).wrapping_sub(1)))
    }

    fn unwind<'s>(&'s self, hit: &'s Hit<'_>) -> Option<(&'s Executable, Snapshot<'s>, MachineStack)> {
        let (Some(executable), MachineState::Native(state)) = (&self.executable, &hit.state) else { return None };
        let load_bias = state.anchor.0.wrapping_sub(self.anchor);
        let snapshot = Snapshot {
            machine: executable.machine,
            pc: Address(self.pc_of(hit)?.0).plus(load_bias),
            load_bias,
            registers: &state.registers,
            memory: &state.memory,
            constants: &executable.constants,
            unrecorded: &self.unrecorded_memory,
        };
        let stack = executable.unwind(&snapshot, &|symbol| is_symbol_of(symbol, self.outermost_symbol));
        Some((executable, snapshot, stack))
    }

    /// The last byte of the call in each physical frame that is known, innermost first, and why there are no more.
    pub fn pcs(&self, hit: &Hit<'_>) -> (Vec<Pc>, Unwinding) {
        match self.unwind(hit) {
            Some((.., stack)) => (stack.frames.iter().map(|frame| frame.pc).collect(), stack.unwinding),
            None => (self.pc_of(hit).into_iter().collect(), Unwinding::Unsupported(Limit::Machine)),
        }
    }

    /// `None` for a machine that cannot be unwound.
    pub fn stop(&self, hit: &Hit<'_>, functions: &Functions) -> Option<Stop> {
        let (executable, snapshot, stack) = self.unwind(hit)?;
        Some(executable.stop(&snapshot, &stack, functions))
    }
}
