inline fun fir(visit: () -> Unit) {
    try {
        visit()
    } finally {
        probe(1)
    }
}
inline fun hazel(action: () -> Unit) { probe(2); }
fun entry() {
    fir() {
        var j4: Int = 1
        if (input(0L).toInt() != 0) { return; }
        j4 = 1
        hazel() { val k5: Int = j4; }
    }
}
fun input(value: Long) = value
fun probe(site: Int) {}
fun main() { entry() }
