//! What stands behind `probe` in Go.

use crate::language::recorder::X86_64_IN_DWARF_ORDER;

pub const IMPORTS: &str = r#"; import ("os"; "runtime"; "runtime/debug"; "strconv"; "unsafe")"#;

/// A parameter's home is the first word of its caller's frame, or on arm64 the second. The stack is grown once and never
/// collected, so that it does not move.
///
/// `go build` takes no assembly beside named files, and Go's own code cannot read a register. So on Linux and amd64 the program
/// writes [`saving_code`] over the start of `probe`, which has room for that.
const RECORDER: &str = r#"
var scopesmith_anchor byte
var stackEnd uintptr // 0 unless the program has an argument
var text []byte
var registers [48]uint64
var hasRegisters bool

func put(word string, number uint64, base int) { text = strconv.AppendUint(append(text, word...), number, base) }

func putChecksum() {
    sum := sink
    for _, cell := range memory { sum = sum*31 + uint64(cell) }
    put(" checksum ", sum, 10)
}

//go:nocheckptr
//go:norace
func putMemory(start, bytes uintptr) {
    put("\nmemory ", uint64(start), 16)
    for word := start; word < start+bytes; word += 8 { put(" ", *(*uint64)(unsafe.Pointer(word)), 16) }
}

func flush() { os.Stdout.Write(append(text, '\n')); text = text[:0] }

//go:noinline
//go:nocheckptr
func probe(site int32) { record(site, uintptr(unsafe.Pointer(&site))); if zero != 0 { ROOM } }

//go:noinline
//go:nocheckptr
func probeAfterSaving(site int32) { record(site, uintptr(unsafe.Pointer(&site))) }

//go:nocheckptr
func entryOf(function func(int32)) uintptr { return **(**uintptr)(unsafe.Pointer(&function)) }

func bytesOf(value uintptr) string { return string((*[unsafe.Sizeof(value)]byte)(unsafe.Pointer(&value))[:]) }

func saveRegisters() {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" { return }
	code := "\x50\x48\xb8" + bytesOf(uintptr(unsafe.Pointer(&registers))) + "SAVING" + bytesOf(entryOf(probeAfterSaving))
	if own, failure := os.OpenFile("/proc/self/mem", os.O_WRONLY, 0); failure == nil {
		_, failure = own.WriteAt([]byte(code), int64(entryOf(probe)))
		hasRegisters = failure == nil
	}
}

func putRegisters(start string, words []uint64) { text = append(text, start...); for _, own := range words { put(" ", own, 16) } }

//go:noinline
//go:nocheckptr
func record(site int32, home uintptr) {
    anchor, callers := uintptr(unsafe.Pointer(&scopesmith_anchor)), [1]uintptr{}
    if stackEnd != 0 && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64") {
        stack, register := home, uint64(7)
        if runtime.GOARCH == "arm64" { stack, register = stack-8, 31 }
        put("state ", uint64(anchor), 16)
        put(" 8\nregisters ", register, 16)
        put(" 1 ", uint64(stack), 16)
        if hasRegisters { putRegisters("\nregisters 0 1", registers[:16]); putRegisters("\nregisters 11 2", registers[16:]) }
        putMemory(stack, stackEnd-stack)
        putMemory(uintptr(unsafe.Pointer(&memory)), 64)
        flush()
    }
    put("probe ", uint64(site), 10)
    putChecksum()
    if stackEnd != 0 && runtime.Callers(3, callers[:]) == 1 {
        text = strconv.AppendInt(append(text, " at "...), int64(callers[0])-int64(anchor), 10)
    }
    flush()
}

//go:noinline
func grow(depth int) byte {
    var room [1 << 16]byte
    room[depth] = byte(zero)
    if depth > 0 { room[0] = grow(depth - 1) }
    return room[zero]
}

func start() { debug.SetGCPercent(-1); grow(32) }

//go:noinline
//go:nocheckptr
func mark(above *byte) { if len(os.Args) > 1 { stackEnd = uintptr(unsafe.Pointer(above)); saveRegisters() } }

func putMappings() {
    if mappings, failure := os.ReadFile("/proc/self/maps"); failure == nil && stackEnd != 0 {
        os.Stdout.WriteString("mappings\n" + string(mappings) + "end of mappings\n")
    }
}

//go:noinline
func begin(program uint64) { sink, memory = 0, [16]uint32{}; put("program ", program, 10); flush() }

//go:noinline
func finish() { text = append(text, "end"...); putChecksum(); flush() }
"#;

pub fn recorder() -> String {
    let code: String = saving_code().iter().map(|byte| format!("\\x{byte:02x}")).collect();
    // Each call takes five bytes.
    RECORDER.replace("SAVING", &code).replace("ROOM", &"flush(); ".repeat(64))
}

/// It follows `push %rax; movabs $registers, %rax`, and ends in a jump to the address behind it.
fn saving_code() -> Vec<u8> {
    let mut code = Vec::new();
    for (index, register) in (0..).zip(X86_64_IN_DWARF_ORDER).skip(1) {
        code.extend([if register < 8 { 0x48 } else { 0x4c }, 0x89, 0x40 | (register & 7) << 3, 8 * index]); // mov
    }
    for vector in 0..16_u8 {
        code.extend([0x40 | (vector & 8) >> 1, 0x0f, 0x11, 0x80 | (vector & 7) << 3]); // movups
        code.extend((128 + 16 * u32::from(vector)).to_le_bytes());
    }
    code.extend([0x8f, 0x00, 0x48, 0x8b, 0x00, 0xff, 0x25, 0, 0, 0, 0]); // pop (%rax); mov (%rax), %rax; jmp *0(%rip)
    code
}

/// `runs` are the statements that run the programs. The recorded stack ends in `main`'s frame, so nothing is inlined there.
pub fn main_function(runs: &str) -> String {
    format!(
        "func main() {{ var above byte; start(); mark(&above); run(); putMappings() }}\n\n//go:noinline\nfunc run() {{\n{runs}}}\n"
    )
}
