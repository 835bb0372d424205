// Calls that leave out arguments, from inline functions above and below the callee.
package default_arguments
fun use(x: Any?) {}
inline fun above(a: Int) {
    scale(a)
    scale()
}
inline fun scale(
    value: Int = 1,
    factor: Int = value + 1,
) {
    use(value * factor)
}
inline fun below(b: Int) {
    scale(b)
}
fun main() {
    above(1)
    below(2)
    scale(3)
}
