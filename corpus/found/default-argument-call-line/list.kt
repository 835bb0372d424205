inline fun cedar(path1: Long, action: (Long) -> Unit) {
    action(via(path1, 1))
    action(via(path1, 2))
}
inline fun elm(path2: Long, a2: Int = 3) { probe(path2, 3) }
