package nested_suspend

suspend fun cell(): Int = 1

inline fun rows(count: Int, body: (Int) -> Unit) {
    for (index in 0 until count) body(index)
}

suspend fun table(size: Int): Int {
    var sum = 0
    rows(size) { row ->
        rows(size) { column ->
            val value = cell()
            sum += row * column + value
        }
    }
    return sum
}
