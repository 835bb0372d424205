inline fun rowan(action: () -> Unit) {
    try {
        action()
    } finally {
        val last = 1
        probe(last)
    }
}
fun entry() {
    rowan {
        rowan { if (input()) return }
    }
}
fun input() = false
fun probe(site: Int) {}
fun main() { entry() }
