package map_not_null

fun lengths(names: List<String?>): List<Int> = names.mapNotNull { name ->
    name?.length
}
