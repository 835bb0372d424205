// Calls into another module, and into the standard library.
package app
import library.*
fun main() {
    val start = 1
    wrap(start) { y ->
        listOf(y).map { z ->
            use(z)
        }
    }
}
