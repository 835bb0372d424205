// D8 lays the throwing branches of two calls side by side, and lists their markers as one entry.
package cold_calls
fun use(x: Any?) {}
inline fun insist(ok: Boolean) {
    if (!ok) throw IllegalStateException()
}
fun both(a: Boolean, b: Boolean) {
    insist(a)
    insist(b)
}
