//! What stands behind `probe` in Go.

pub const IMPORTS: &str = r#"; import ("os"; "runtime"; "runtime/debug"; "strconv"; "unsafe")"#;

/// No register survives a call in Go, so the stack and its pointer are all the state there is. A parameter's home is the
/// first word of its caller's frame, or on arm64 the second. The stack is grown once and never collected, so that it does
/// not move.
pub const RECORDER: &str = r#"
var scopesmith_anchor byte
var stackEnd uintptr // 0 unless the program has an argument
var text []byte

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
func probe(site int32) {
    anchor, callers := uintptr(unsafe.Pointer(&scopesmith_anchor)), [1]uintptr{}
    if stackEnd != 0 && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64") {
        stack, register := uintptr(unsafe.Pointer(&site)), uint64(7)
        if runtime.GOARCH == "arm64" { stack, register = stack-8, 31 }
        put("state ", uint64(anchor), 16)
        put(" 8\nregisters ", register, 16)
        put(" 1 ", uint64(stack), 16)
        putMemory(stack, stackEnd-stack)
        putMemory(uintptr(unsafe.Pointer(&memory)), 64)
        flush()
    }
    put("probe ", uint64(site), 10)
    putChecksum()
    if stackEnd != 0 && runtime.Callers(2, callers[:]) == 1 {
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
func mark(above *byte) { if len(os.Args) > 1 { stackEnd = uintptr(unsafe.Pointer(above)) } }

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

/// `runs` are the statements that run the programs. The recorded stack ends in `main`'s frame, so nothing is inlined there.
pub fn main_function(runs: &str) -> String {
    format!(
        "func main() {{ var above byte; start(); mark(&above); run(); putMappings() }}\n\n//go:noinline\nfunc run() {{\n{runs}}}\n"
    )
}
