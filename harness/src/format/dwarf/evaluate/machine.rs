//! The processors whose values can be read, and the state of one that has just called a probe.

use std::ops::Range;

/// Register numbers are DWARF's.
pub struct Machine {
    /// Those numbered below this are general, and have a word each at the start of a [`SavedState`].
    pub general: u16,
    pub stack_pointer: u16,
    /// What a callee must give back as it found it.
    pub preserved: &'static [u16],
    /// What a call changes before the callee starts.
    pub changed_by_call: &'static [u16],
    vectors: Range<u16>,
    /// Indexes into [`SavedState::words`]. The caller's stack pointer points at the last.
    first_vector_word: usize,
    return_address_word: usize,
    stack_word: usize,
    pub register_name: fn(gimli::Register) -> Option<&'static str>,
}

const X86_64: Machine = Machine {
    general: 16,
    stack_pointer: 7,
    preserved: &[3, 6, 12, 13, 14, 15],
    changed_by_call: &[],
    vectors: 17..33,
    first_vector_word: 16,
    return_address_word: 49,
    stack_word: 50,
    register_name: gimli::X86_64::register_name,
};

const AARCH64: Machine = Machine {
    general: 31,
    stack_pointer: 31,
    preserved: &[19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29],
    changed_by_call: &[16, 17, 30],
    vectors: 64..96,
    first_vector_word: 32,
    return_address_word: 30,
    stack_word: 96,
    register_name: gimli::AArch64::register_name,
};

impl Machine {
    pub fn of(architecture: object::Architecture) -> Option<&'static Self> {
        match architecture {
            object::Architecture::X86_64 => Some(&X86_64),
            object::Architecture::Aarch64 => Some(&AARCH64),
            _ => None,
        }
    }

    /// For a program whose calls keep no register, and whose probes record none.
    pub fn without_registers(architecture: object::Architecture) -> Option<&'static Self> {
        const GENERAL: &[u16] = &[0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15];
        static MACHINE: Machine = Machine { preserved: &[], changed_by_call: GENERAL, vectors: 0..0, ..X86_64 };
        (architecture == object::Architecture::X86_64).then_some(&MACHINE)
    }
}

pub struct SavedState<'a> {
    pub machine: &'static Machine,
    /// The saved registers, and after them the stack.
    pub words: &'a [u64],
    /// Where `words` lay.
    pub address: u64,
    /// What was added to the file's addresses when it was loaded.
    pub load_bias: u64,
    /// Any other memory that is known, with its address.
    pub data: (u64, Vec<u8>),
}

impl SavedState<'_> {
    pub(super) fn return_address(&self) -> Option<u64> {
        self.words.get(self.machine.return_address_word).copied()
    }

    pub(super) fn stack_pointer(&self) -> u64 {
        self.address.wrapping_add(8 * self.machine.stack_word as u64)
    }

    pub(super) fn vector(&self, register: u16) -> Option<u128> {
        let index =
            register.checked_sub(self.machine.vectors.start).filter(|_| self.machine.vectors.contains(&register))?;
        let &[low, high] = self.words.get(self.machine.first_vector_word + 2 * usize::from(index)..)?.first_chunk()?;
        Some(u128::from(high) << 64 | u128::from(low))
    }

    /// What lies under the stack pointer has been overwritten, and is not known.
    pub(super) fn byte(&self, address: u64) -> Option<u8> {
        let within = |start: u64| usize::try_from(address.checked_sub(start)?).ok();
        let on_stack = within(self.stack_pointer()).and_then(|offset| {
            Some(self.words.get(self.machine.stack_word.checked_add(offset / 8)?)?.to_le_bytes()[offset % 8])
        });
        on_stack.or_else(|| self.data.1.get(within(self.data.0)?).copied())
    }

    /// An unsigned number of up to 8 bytes.
    pub(super) fn number(&self, address: u64, bytes: u8) -> Option<u64> {
        (0..bytes.min(8))
            .rev()
            .try_fold(0, |sum, index| Some(sum << 8 | u64::from(self.byte(address.wrapping_add(index.into()))?)))
    }
}
