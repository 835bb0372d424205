fun via(path: Long, site: Int) = (path * 1009 + site) % 1000000007
fun probe(path: Long, site: Int) = System.out.println(StackWalker.getInstance().walk(java.util.function.Function {
    it?.skip(1)?.findFirst()?.get()?.run { "probe $site path $path at $className.$methodName $byteCodeIndex" } }) as Any?)
