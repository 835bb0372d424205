//! What stands behind `probe` in C and C++.

use crate::language::recorder::{NATIVE_PROBES, NativeProbe};

const RECORDER: &str = r#"
LINKAGE int printf(const char *, ...);

__attribute__((used)) char scopesmith_anchor;
static uintptr_t stack_end; /* 0 unless the program has an argument. */

static void print_checksum(void) {
    unsigned long long sum = sink;
    for (int cell = 0; cell < 16; cell++) sum = sum * 31 + memory[cell];
    printf(" checksum %llu", sum);
}

static int print_probe(int site, uintptr_t return_address) {
    printf("probe %d", site);
    print_checksum();
    if (stack_end) printf(" at %lld", (long long)(intptr_t)(return_address - (uintptr_t)&scopesmith_anchor));
    printf("\n");
    return 0;
}

#ifdef STACK_WORD
LINKAGE int open(const char *, int, ...);
LINKAGE intptr_t read(int, void *, uintptr_t);
LINKAGE uintptr_t scopesmith_peek(uintptr_t address);
LINKAGE int scopesmith_record(int site, uintptr_t saved);

static void print_words(uintptr_t start, uintptr_t end) {
    for (; start < end; start += sizeof start) printf(" %llx", (unsigned long long)scopesmith_peek(start));
    printf("\n");
}

static void print_memory(uintptr_t start, uintptr_t end) {
    printf("memory %llx", (unsigned long long)start);
    print_words(start, end);
}

static void print_state(uintptr_t saved) {
    static const unsigned runs[][4] = {REGISTER_RUNS};
    const uintptr_t word = sizeof saved, stack = saved + STACK_WORD * word;
    printf("state %llx %x\n", (unsigned long long)(uintptr_t)&scopesmith_anchor, (unsigned)word);
    printf("registers %x 1 %llx\n", (unsigned)STACK_POINTER, (unsigned long long)stack);
    for (unsigned run = 0; run < sizeof runs / sizeof *runs; run++) {
        printf("registers %x %x", runs[run][0], runs[run][1]);
        print_words(saved + runs[run][2] * word, saved + runs[run][3] * word);
    }
    print_memory(stack, stack_end);
    print_memory((uintptr_t)memory, (uintptr_t)(memory + 16));
    print_memory((uintptr_t)&sink, (uintptr_t)(&sink + 1));
    print_memory((uintptr_t)&zero, (uintptr_t)(&zero + 1));
#ifdef __has_feature
#if __has_feature(safe_stack)
    print_memory((uintptr_t)__builtin___get_unsafe_stack_ptr(), (uintptr_t)__builtin___get_unsafe_stack_top());
#endif
#endif
}

LINKAGE __attribute__((used)) int scopesmith_record(int site, uintptr_t saved) {
    if (stack_end) print_state(saved);
    return print_probe(site, scopesmith_peek(saved + RETURN_ADDRESS_WORD * sizeof saved));
}

static void print_mappings(void) {
    static char text[4096];
    intptr_t length = -1;
    int file = open("/proc/self/maps", 0);
    printf("mappings\n");
    while (file >= 0 && (length = read(file, text, sizeof text - 1)) > 0) printf("%.*s", (int)length, text);
    if (length == 0) printf("end of mappings\n");
}
#else
LINKAGE __attribute__((noinline)) int probe(int site) NOEXCEPT{
    return print_probe(site, (uintptr_t)__builtin_return_address(0));
}

static void print_mappings(void) {}
#endif

__attribute__((noinline)) static void begin(int program) {
    sink = 0;
    for (int cell = 0; cell < 16; cell++) memory[cell] = 0;
    printf("program %d\n", program);
}

__attribute__((noinline)) static void finish(void) {
    printf("end");
    print_checksum();
    printf("\n");
}

int main(int argc, char **argv) {
    if (argc > 1) stack_end = (uintptr_t)__builtin_frame_address(0) + 2 * sizeof(uintptr_t);
"#;

/// With `main`, which has the statements `runs`.
pub fn recorder(is_cpp: bool, runs: &str) -> String {
    let probes: Vec<String> = NATIVE_PROBES.iter().map(definitions).collect();
    let (linkage, noexcept) = if is_cpp { ("extern \"C\" ", "noexcept ") } else { ("", "") };
    let recorder = RECORDER.replace("LINKAGE ", linkage).replace("NOEXCEPT", noexcept);
    format!(
        "\n#if {}#endif\n{recorder}{runs}    if (stack_end) print_mappings();\n    return 0;\n}}\n",
        probes.join("#elif ")
    )
}

/// What follows `#if`.
fn definitions(probe: &NativeProbe) -> String {
    let NativeProbe { c_condition, stack_pointer, return_address_word, stack_word, .. } = probe;
    let runs: Vec<String> = probe.register_runs.iter().map(|run| format!("{run:?}")).collect();
    let runs = runs.join(", ").replace('[', "{").replace(']', "}");
    let assembly: String = probe.assembly("scopesmith_record").iter().map(|row| format!("    \"{row}\"\n")).collect();
    format!(
        "defined __ELF__ && {c_condition}\n#define REGISTER_RUNS {runs}\n#define STACK_POINTER {stack_pointer}\n\
         #define RETURN_ADDRESS_WORD {return_address_word}\n#define STACK_WORD {stack_word}\n__asm__(\n{assembly});\n"
    )
}
