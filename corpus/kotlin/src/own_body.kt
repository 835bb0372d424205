// An inline function's own body, its $default copy, and an overload that calls it.
package own_body
fun use(x: Any?) {}
inline fun leaf(v: Int) { use(v) }
inline fun mid(m: Int, extra: Int = 2) {
    val sum = m + extra
    leaf(sum)
}
fun mid(text: String) {
    mid(text.length, 1)
}
