package odd_names

inline fun `run-once`(`x$iv`: Int, body: (Int) -> Int): Int {
    val `a-b` = `x$iv` + 1
    return body(`a-b`)
}

fun `reads-non-empty`(`own$iv`: Int): Int = `run-once`(`own$iv`) { `n$1` ->
    `n$1` * 2
}

@JvmOverloads
inline fun greet(name: String, times: Int = 2): Int {
    return name.length * times
}
