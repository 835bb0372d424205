package shop

inline fun <T> List<T>.each(action: (T) -> Unit) {
    for (element in this) action(element)
}

inline fun logged(name: String, body: () -> Unit) {
    System.out.println(name)
    body()
}

inline fun check(item: String, stock: Int) {
    if (stock == 0) throw SoldOut(item)
}
