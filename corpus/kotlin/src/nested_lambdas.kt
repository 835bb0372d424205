// Inside a lambda, kotlinc renumbers the scopes of `both` but not what they are surrounded by.
package nested_lambdas
fun use(x: Any?) {}
inline fun zone(body: () -> Unit) { body() }
inline fun both(n: Int, first: () -> Unit) {
    first()
    zone {
        val kept = n
        zone { use(kept) }
    }
}
fun main() {
    zone {
        both(2) { use(1) }
    }
}
