inline fun fir(visit: () -> Unit) {
    visit()
    visit()
}
inline fun hazel(action: () -> Unit) {
    try {
        action()
    } finally {}
    probe(1)
}
fun entry() {
    fir() {
        hazel() {
            if (input(0L).toInt() != 0) { return; }
        }
    }
}
fun input(value: Long) = value
fun probe(site: Int) {}
fun main() { entry() }
