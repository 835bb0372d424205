// Compiled on its own, before app.kt.
package library
fun use(x: Any?) {}
inline fun leaf(l: Int) {
    use(l)
}
inline fun mid(m: Int, body: (Int) -> Unit) {
    leaf(m)
    body(m + 1)
}
inline fun wrap(w: Int, body: (Int) -> Unit) {
    mid(w) { x ->
        val doubled = x * 2
        body(doubled)
    }
}
