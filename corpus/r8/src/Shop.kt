package shop

class SoldOut(item: String) : RuntimeException(item)

fun order(items: List<String>) {
    items.each { item ->
        logged(item) {
            check(item, item.length - 3)
        }
    }
}

fun main(arguments: Array<String>) {
    try {
        order(java.util.Arrays.asList("pear", "fig"))
    } catch (cause: RuntimeException) {
        Reports.all(arguments.size)
        throw IllegalStateException("no order", cause)
    }
}
