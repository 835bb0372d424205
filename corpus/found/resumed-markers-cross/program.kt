suspend fun entry() { rowan(); }
