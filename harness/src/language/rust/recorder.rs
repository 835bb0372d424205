//! What stands behind `probe` in Rust.
//!
//! rustc divides a crate among code generators by the sizes of its modules' functions, and that decides what is inlined
//! in the programs. So a change to the statements here makes stored baselines fail. Strings and assembly may change.

use crate::language::recorder::{NATIVE_PROBES, NativeProbe};

/// It prints through the C library, which is much quicker to compile than Rust's own formatting.
const RECORDER: &str = r#"
#[unsafe(no_mangle)]
#[used]
pub static mut scopesmith_anchor: u8 = 0;
pub static mut MEMORY: [u32; 16] = [0; 16];
static mut SINK: u64 = 0;
/// 0 unless the program has an argument.
pub static mut STACK_END: usize = 0;

unsafe extern "C" {
    fn printf(format: *const u8, ...) -> i32;
    fn backtrace(frames: *mut usize, count: i32) -> i32;
}

#[inline(never)]
pub fn work(value: u64) { unsafe { SINK ^= black_box(value) } }

fn print_checksum() { unsafe {
    let (mut sum, mut cell) = (SINK, 0);
    while cell < 16 { sum = sum.wrapping_mul(31).wrapping_add(MEMORY[cell] as u64); cell += 1; }
    printf(" checksum %llu\0".as_ptr(), sum);
} }

fn print_probe(site: i32, return_address: usize) { unsafe {
    printf("probe %d\0".as_ptr(), site);
    print_checksum();
    let offset = return_address.wrapping_sub(&raw const scopesmith_anchor as usize) as isize;
    if STACK_END != 0 { printf(" at %lld\0".as_ptr(), offset as i64); }
} }

#[cfg(SAVES_STATE)]
extern "C" fn record(site: i32, mut word: *const usize) { unsafe {
    print_probe(site, *word.add(if cfg!(target_arch = "x86_64") { 49 } else { 30 }));
    if STACK_END != 0 { printf(SAVED.as_ptr(), &raw const scopesmith_anchor, &raw const MEMORY, word); }
    while (word as usize) < STACK_END { printf(" %zx\0".as_ptr(), word.read_volatile()); word = word.add(1); }
    printf("\n\0".as_ptr());
} }

#[cfg(SAVES_STATE)]
unsafe extern "C" { pub safe fn probe(site: i32); }

#[cfg(not(SAVES_STATE))]
#[inline(never)]
pub fn probe(site: i32) { unsafe {
    let mut frames = [0usize; 2];
    backtrace(frames.as_mut_ptr(), 2);
    print_probe(site, frames[1]);
    printf("\n\0".as_ptr());
} }

#[inline(never)]
pub fn begin(program: i32) { unsafe { SINK = 0; MEMORY = [0; 16]; printf("program %d\n\0".as_ptr(), program); } }

#[inline(never)]
pub fn finish() { unsafe { printf("end\0".as_ptr()); print_checksum(); printf("\n\0".as_ptr()); } }
"#;

/// Unwinding ends at `main`, so that needs a symbol of a known name.
const MAIN: &str = r#"
#[unsafe(export_name = "scopesmith_run")] #[inline(never)] fn main() {
    let above = 0usize;
    if std::env::args_os().len() > 1 { unsafe { STACK_END = black_box(&raw const above) as usize + 8 } }
"#;

pub fn recorder() -> String {
    let condition = |probe: &NativeProbe| Some(format!(r#"all(target_os = "linux", {})"#, probe.rust_condition?));
    let conditions: Vec<String> = NATIVE_PROBES.iter().filter_map(condition).collect();
    let mut text = RECORDER.replace("SAVES_STATE", &format!("any({})", conditions.join(", ")));
    for (layout, probe) in NATIVE_PROBES.iter().enumerate() {
        let Some(condition) = condition(probe) else { continue };
        let rows: String = probe.assembly("{record}").iter().map(|row| format!("    \"{row}\",\n")).collect();
        text += &format!("\n#[cfg({condition})]\nstd::arch::global_asm!(\n{rows}    record = sym record);\n");
        text += &format!("#[cfg({condition})]\nconst SAVED: &str = \"\\nsaved {layout} %zx %zx %zx\\0\";\n");
    }
    text
}

/// `runs` are the statements that run the programs.
pub fn main_function(runs: &str) -> String {
    format!("{MAIN}{runs}}}\n")
}
