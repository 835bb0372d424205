// One name in a block, in a lambda, in an inline function and around them all.
package shadowing
fun use(x: Any?) {}
inline fun twice(e: Int, body: (Int) -> Unit) {
    if (e > 0) {
        val e = "inner"
        use(e)
    }
    body(e)
}
fun main() {
    val e = 1L
    twice(2) { e ->
        use(e)
    }
    val last = 3
    last.let { it -> return use(it) }
}
