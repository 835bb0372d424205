fun input(value: Long) = value
var paused: kotlin.coroutines.Continuation<Unit>? = null
suspend fun pause(): Unit = kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn { paused = it; kotlin.coroutines.intrinsics.COROUTINE_SUSPENDED }
interface Task { suspend fun start() }
fun drive(task: Task) {
    Task::class.java.methods[0].invoke(task, object : kotlin.coroutines.Continuation<Unit> {
        override val context: kotlin.coroutines.CoroutineContext get() = kotlin.coroutines.EmptyCoroutineContext
        override fun resumeWith(result: Result<Unit>) {}
    })
    while (true) { val next = paused ?: break; paused = null; next.resumeWith(Result.success(Unit)) }
}
fun probe(site: Int) {}
