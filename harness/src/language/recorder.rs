//! What the recorders of all languages share. `tools::compiler::trace` reads what they print.

use crate::program::Globals;

/// The variable from whose address a native probe measures its own, wherever the program is loaded.
pub const ANCHOR: &str = "scopesmith_anchor";

/// What each recorder prints of the globals.
pub fn checksum(globals: &Globals) -> u64 {
    globals.memory.iter().fold(globals.sink, |sum, &cell| sum.wrapping_mul(31).wrapping_add(cell.into()))
}

/// `probe` for x86-64 ELF. It lays the 16 general registers, in DWARF's order, and the 16 vector registers under its
/// return address, and calls `record(site, where they start)`. So one run of words holds the registers and the stack.
pub fn x86_64_probe(record: &str) -> Vec<String> {
    const GENERAL: &str = "rax rdx rcx rbx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15";
    let mut lines = start();
    lines.push("sub $392, %rsp".into());
    lines.extend(GENERAL.split(' ').enumerate().map(|(index, name)| format!("mov %{name}, {}(%rsp)", 8 * index)));
    lines.extend((0..16).map(|index| format!("movups %xmm{index}, {}(%rsp)", 128 + 16 * index)));
    lines.extend(
        ["mov %rsp, %rsi", &format!("call {record}"), "add $392, %rsp", "ret", ".popsection"].map(String::from),
    );
    lines
}

/// The same for AArch64 ELF: x0 to x30, a gap, and the 32 vector registers.
pub fn aarch64_probe(record: &str) -> Vec<String> {
    let mut lines = start();
    lines.push("sub sp, sp, #768".into());
    lines.extend((0..31).map(|index| format!("str x{index}, [sp, #{}]", 8 * index)));
    lines.extend((0..32).map(|index| format!("str q{index}, [sp, #{}]", 256 + 16 * index)));
    let call = format!("bl {record}");
    lines.extend(
        ["mov x1, sp", &call, "ldr x30, [sp, #240]", "add sp, sp, #768", "ret", ".popsection"].map(String::from),
    );
    lines
}

fn start() -> Vec<String> {
    [".pushsection .text", ".balign 16", ".globl probe", ".type probe, %function", "probe:"].map(String::from).into()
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
