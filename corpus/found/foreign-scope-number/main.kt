fun via(path: Long, site: Int) = (path * 1009 + site) % 1000000007
fun probe(path: Long, site: Int) = System.out.println(StackWalker.getInstance().walk(java.util.function.Function {
    it?.skip(1)?.findFirst()?.get()?.run { "probe $site path $path at $className.$methodName $byteCodeIndex" } }) as Any?)
inline fun alder(path1: Long, action: (Long) -> Unit) {
    action(via(path1, 1))
    probe(path1, 2)
    action(via(path1, 3))
}
fun entry(path2: Long) {
    alder(via(path2, 4)) { path3 ->
        alder(via(path3, 5)) { path4 -> }
    }
}
fun main() { entry(0) }
