package main
type S1 struct { f0 uint32; f1 uint32 }
//go:noinline
func alder(a1 S1) uint32 {
    var d1 uint32 = a1.f0; _ = d1
    a1 = S1{uint32(1), uint32(1)}
    probe(1)
    return d1
}
//go:noinline
func entry() { var g2 uint32 = alder(S1{uint32(0), uint32(1)}); _ = g2; }
var zero, sink uint64; var memory [16]uint32
//go:noinline
func probe(site int32) {}
func main() { entry() }
