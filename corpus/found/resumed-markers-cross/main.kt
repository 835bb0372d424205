fun main() { drive(object : Task { override suspend fun start() { entry() } }) }
