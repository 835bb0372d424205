//! What the recorders of all languages share. `tools::compiler::trace` reads what they print.
//!
//! A native `probe` is assembly, so that no flag of the compiler changes it. It lays the registers under its caller's
//! stack, and calls `record(site, where they start)`. Beside it stands `scopesmith_peek`, which reads a word of memory
//! where no sanitizer sees it.

use crate::program::Globals;

/// The variable from whose address a native probe measures its own, wherever the program is loaded.
pub const ANCHOR: &str = "scopesmith_anchor";

/// The general registers, by their numbers in the instruction set.
pub const X86_64_IN_DWARF_ORDER: [u8; 16] = [0, 2, 1, 3, 6, 7, 5, 4, 8, 9, 10, 11, 12, 13, 14, 15];

/// What each recorder prints of the globals.
pub fn checksum(globals: &Globals) -> u64 {
    globals.memory.iter().fold(globals.sink, |sum, &cell| sum.wrapping_mul(31).wrapping_add(cell.into()))
}

/// What stands behind `probe`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runtime {
    /// It prints what has been computed and, if the program has an argument, where it is and the machine's state.
    Recorder,
    /// The same, and with `one_file` no other file is needed.
    EmbeddedRecorder,
    /// It does nothing, for a report. Every function has the lines and columns that it has with `Recorder`.
    Plain,
    /// It is only declared, and nothing needs a library, for a compiler that cannot link.
    Freestanding,
}

/// `probe` for one kind of machine with ELF.
pub struct NativeProbe {
    /// What C's preprocessor and Rust's `cfg` say of that machine. Rust's recorder knows only two.
    pub c_condition: &'static str,
    pub rust_condition: Option<&'static str>,
    /// Takes the name of `record`.
    assembly: fn(&str) -> [Vec<String>; 2],
    /// The saved registers. Each run has a first DWARF number, how many words each takes, and the words that it spans.
    pub register_runs: &'static [[u16; 4]],
    pub word_bytes: usize,
    pub stack_pointer: u16,
    pub return_address_word: u16,
    /// The word at which the caller's stack pointer points.
    pub stack_word: u16,
}

pub static NATIVE_PROBES: [NativeProbe; 3] = [
    NativeProbe {
        c_condition: "defined __x86_64__ && defined __LP64__",
        rust_condition: Some(r#"target_arch = "x86_64", target_pointer_width = "64""#),
        assembly: x86_64,
        register_runs: &[[0, 1, 0, 7], [8, 1, 8, 16], [17, 2, 16, 48]],
        word_bytes: 8,
        stack_pointer: 7,
        return_address_word: 49,
        stack_word: 50,
    },
    NativeProbe {
        c_condition: "defined __i386__",
        rust_condition: None,
        assembly: i386,
        register_runs: &[[0, 1, 0, 4], [5, 1, 5, 8], [21, 4, 8, 40]],
        word_bytes: 4,
        stack_pointer: 4,
        return_address_word: 41,
        stack_word: 42,
    },
    // The call itself may change x16, x17 and x30.
    NativeProbe {
        c_condition: "defined __AARCH64EL__ && defined __LP64__",
        rust_condition: Some(r#"target_arch = "aarch64", target_pointer_width = "64", target_endian = "little""#),
        assembly: aarch64,
        register_runs: &[[0, 1, 0, 16], [18, 1, 18, 30], [64, 2, 32, 96]],
        word_bytes: 8,
        stack_pointer: 31,
        return_address_word: 30,
        stack_word: 96,
    },
];

impl NativeProbe {
    /// As the contents of string literals, a few lines in each.
    pub fn assembly(&self, record: &str) -> Vec<String> {
        let mut lines = vec![".pushsection .text".to_owned()];
        for (name, body) in ["probe", "scopesmith_peek"].into_iter().zip((self.assembly)(record)) {
            lines.extend([".balign 16".into(), format!(".globl {name}"), format!(".type {name}, %function")]);
            lines.push(format!("{name}:"));
            lines.extend(body);
        }
        lines.push(".popsection".into());
        lines.chunks(4).map(|row| row.join("\\n") + "\\n").collect()
    }
}

/// x86 has two syntaxes of assembly, and a flag chooses between them. Bytes read the same in both.
fn x86_bytes(parts: &[&[u8]]) -> String {
    format!(".byte {}", parts.concat().iter().map(|byte| format!("{byte:#x}")).collect::<Vec<_>>().join(","))
}

/// An instruction that stores the register with this number in the instruction set at `offset(%sp)`.
fn x86_store(opcode: &[u8], register: u8, offset: u32) -> String {
    x86_bytes(&[opcode, &[0x84 | (register & 7) << 3, 0x24], &offset.to_le_bytes()])
}

fn x86_64(record: &str) -> [Vec<String>; 2] {
    let room = &392_u32.to_le_bytes();
    let mut probe = vec![x86_bytes(&[&[0x48, 0x81, 0xec], room])]; // sub $room, %rsp
    for (index, register) in (0..).zip(X86_64_IN_DWARF_ORDER) {
        probe.push(x86_store(&[if register < 8 { 0x48 } else { 0x4c }, 0x89], register, 8 * index)); // mov
    }
    for vector in 0..16 {
        let opcode: &[u8] = if vector < 8 { &[0x0f, 0x11] } else { &[0x44, 0x0f, 0x11] }; // movups
        probe.push(x86_store(opcode, vector, 128 + 16 * u32::from(vector)));
    }
    probe.push(x86_bytes(&[&[0x48, 0x89, 0xe6]])); // mov %rsp, %rsi
    probe.push(format!("call {record}"));
    probe.push(x86_bytes(&[&[0x48, 0x81, 0xc4], room, &[0xc3]])); // add $room, %rsp; ret
    [probe, vec![x86_bytes(&[&[0x48, 0x8b, 0x07, 0xc3]])]] // mov (%rdi), %rax; ret
}

fn i386(record: &str) -> [Vec<String>; 2] {
    const ROOM: u32 = 164;
    let mut probe = vec![x86_bytes(&[&[0x81, 0xec], &ROOM.to_le_bytes()])]; // sub $ROOM, %esp
    for register in 0..8 {
        probe.push(x86_store(&[0x89], register, 4 * u32::from(register))); // mov
        probe.push(x86_store(&[0x0f, 0x11], register, 32 + 16 * u32::from(register))); // movups
    }
    probe.push(x86_bytes(&[&[0x54, 0xff, 0xb4, 0x24], &(ROOM + 8).to_le_bytes()])); // push %esp; push the site
    probe.push(format!("call {record}"));
    probe.push(x86_bytes(&[&[0x81, 0xc4], &(ROOM + 8).to_le_bytes(), &[0xc3]])); // add $ROOM+8, %esp; ret
    [probe, vec![x86_bytes(&[&[0x8b, 0x44, 0x24, 0x04, 0x8b, 0x00, 0xc3]])]] // mov 4(%esp), %eax; mov (%eax), %eax; ret
}

fn aarch64(record: &str) -> [Vec<String>; 2] {
    // It allows an indirect call, and does nothing where those are not checked.
    const BRANCH_TARGET: &str = "hint #34";
    let mut probe = vec![BRANCH_TARGET.into(), "sub sp, sp, #768".into()];
    probe.extend((0..31).map(|index| format!("str x{index}, [sp, #{}]", 8 * index)));
    probe.extend((0..32).map(|index| format!("str q{index}, [sp, #{}]", 256 + 16 * index)));
    let call = format!("bl {record}");
    probe.extend(["mov x1, sp", &call, "ldr x30, [sp, #240]", "add sp, sp, #768", "ret"].map(String::from));
    [probe, [BRANCH_TARGET, "ldr x0, [x0]", "ret"].map(String::from).into()]
}
