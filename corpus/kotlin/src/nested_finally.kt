// kotlinc gives a lambda in a finally block the wrong surrounding scope.
package nested_finally
fun use(x: Any?) {}
inline fun zone(body: () -> Unit) { body() }
inline fun both(n: Int) {
    zone {
        val kept = n
        zone { use(kept) }
    }
}
fun main() {
    zone {
        try { use(1) } finally { both(2) }
    }
}
