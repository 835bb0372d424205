inline fun twice(action: () -> Unit) {
    action()
    action()
}
inline fun inner(a: Int) { probe(a) }
inline fun outer(b: Int) {
    inner(b)
    val late = 1
    inner(late)
}
fun entry() {
    twice { outer(2) }
}
fun input() = false
fun probe(site: Int) {}
fun main() { entry() }
