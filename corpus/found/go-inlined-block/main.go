package main
func spruce() {
    for g1 := uint32(0); g1 < uint32(1); g1 = g1 + uint32(1) {}
    probe(1)
}
//go:noinline
func entry() { spruce(); }
var zero, sink uint64; var memory [16]uint32
//go:noinline
func probe(site int32) {}
func main() { entry() }
