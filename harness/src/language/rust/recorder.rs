//! What stands behind `probe` in Rust.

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
    fn open(path: *const u8, flags: i32, ...) -> i32;
    fn read(file: i32, buffer: *mut u8, size: usize) -> isize;
    fn scopesmith_peek(address: usize) -> usize;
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
    printf("\n\0".as_ptr());
} }

const WORD: usize = usize::BITS as usize / 8;

#[cfg(SAVES_STATE)]
fn print_words(mut start: usize, end: usize) { unsafe {
    while start < end { printf(" %zx\0".as_ptr(), scopesmith_peek(start)); start += WORD; }
    printf("\n\0".as_ptr());
} }

#[cfg(SAVES_STATE)]
fn print_memory(start: usize, bytes: usize) { unsafe { printf("memory %zx\0".as_ptr(), start); print_words(start, start + bytes); } }

#[cfg(SAVES_STATE)]
extern "C" fn record(site: i32, saved: usize) { unsafe {
    if STACK_END != 0 {
        let (stack, mut run) = (saved + STACK_WORD * WORD, 0);
        printf("state %zx %zx\nregisters %zx 1 %zx\n\0".as_ptr(), &raw const scopesmith_anchor, WORD, STACK_POINTER, stack);
        while run < REGISTER_RUNS.len() {
            let [first, words, start, end] = REGISTER_RUNS[run];
            printf("registers %zx %zx\0".as_ptr(), first, words);
            print_words(saved + start * WORD, saved + end * WORD);
            run += 1;
        }
        print_memory(stack, STACK_END - stack);
        print_memory(&raw const MEMORY as usize, 64);
        print_memory(&raw const SINK as usize, 8);
    }
    print_probe(site, scopesmith_peek(saved + RETURN_ADDRESS_WORD * WORD));
} }

#[cfg(SAVES_STATE)]
unsafe extern "C" { pub safe fn probe(site: i32); }

#[cfg(not(SAVES_STATE))]
#[inline(never)]
pub fn probe(site: i32) { unsafe {
    let mut frames = [0usize; 2];
    backtrace(frames.as_mut_ptr(), 2);
    print_probe(site, frames[1]);
} }

pub fn print_mappings() { unsafe {
    static mut TEXT: [u8; 4096] = [0; 4096];
    let (file, text) = (open("/proc/self/maps\0".as_ptr(), 0), &raw mut TEXT as *mut u8);
    printf("mappings\n\0".as_ptr());
    loop {
        let length = read(file, text, 4095);
        if length == 0 { printf("end of mappings\n\0".as_ptr()); }
        if length <= 0 { break }
        printf("%.*s\0".as_ptr(), length as i32, text);
    }
} }

#[inline(never)]
pub fn begin(program: i32) { unsafe { SINK = 0; MEMORY = [0; 16]; printf("program %d\n\0".as_ptr(), program); } }

#[inline(never)]
pub fn finish() { unsafe { printf("end\0".as_ptr()); print_checksum(); printf("\n\0".as_ptr()); } }
"#;

/// Rust's own `main` may be inlined into the library, so the programs are run from a function with a known symbol.
const MAIN: &str = r#"
fn main() { scopesmith_run(); unsafe { if STACK_END != 0 { print_mappings() } } }

#[unsafe(no_mangle)]
#[inline(never)]
pub fn scopesmith_run() {
    let above = 0usize;
    if std::env::args_os().len() > 1 { unsafe { STACK_END = black_box(&raw const above) as usize + 8 } }
"#;

fn condition(probe: &NativeProbe) -> String {
    format!(r#"all(target_os = "linux", {})"#, probe.rust_condition)
}

pub fn recorder() -> String {
    let conditions: Vec<String> = NATIVE_PROBES.iter().map(condition).collect();
    let mut text = RECORDER.replace("SAVES_STATE", &format!("any({})", conditions.join(", ")));
    for (probe, condition) in NATIVE_PROBES.iter().zip(conditions) {
        let NativeProbe { register_runs, stack_pointer, return_address_word, stack_word, .. } = probe;
        let rows: String = probe.assembly("{record}").iter().map(|row| format!("    \"{row}\",\n")).collect();
        text += &format!("\n#[cfg({condition})]\nstd::arch::global_asm!(\n{rows}    record = sym record);\n");
        for constant in [
            format!("REGISTER_RUNS: [[usize; 4]; {}] = {register_runs:?}", register_runs.len()),
            format!("STACK_POINTER: usize = {stack_pointer}"),
            format!("RETURN_ADDRESS_WORD: usize = {return_address_word}"),
            format!("STACK_WORD: usize = {stack_word}"),
        ] {
            text += &format!("#[cfg({condition})] const {constant};\n");
        }
    }
    text
}

/// `runs` are the statements that run the programs.
pub fn main_function(runs: &str) -> String {
    format!("{MAIN}{runs}}}\n")
}
