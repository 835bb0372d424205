fun main() { entry(0) }
