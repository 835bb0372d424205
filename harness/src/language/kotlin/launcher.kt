// The JVM loads every type in the signatures of the class that it starts, and `main`'s may name Kotlin's library.
object Launcher { @JvmStatic fun main(arguments: Array<String>?) { main() } }

// All that generated programs need of that library, which a wrapper around the compiler would hide from us.
// Once these classes are compiled, each `_` in their names becomes a `/`.

object kotlin_Unit

class kotlin_Result {
    companion object { @JvmStatic fun `constructor-impl`(value: Any?) = value }
}
object kotlin_ResultKt { @JvmStatic fun throwOnFailure(result: Any?) {} }

class kotlin_UByte(val data: Byte) {
    fun `unbox-impl`() = data
    companion object {
        @JvmStatic fun `constructor-impl`(value: Byte) = value
        @JvmStatic fun `box-impl`(value: Byte) = kotlin_UByte(value)
    }
}

class kotlin_UShort(val data: Short) {
    fun `unbox-impl`() = data
    companion object {
        @JvmStatic fun `constructor-impl`(value: Short) = value
        @JvmStatic fun `box-impl`(value: Short) = kotlin_UShort(value)
    }
}

class kotlin_UInt(val data: Int) {
    fun `unbox-impl`() = data
    companion object {
        @JvmStatic fun `constructor-impl`(value: Int) = value
        @JvmStatic fun `box-impl`(value: Int) = kotlin_UInt(value)
    }
}

class kotlin_ULong(val data: Long) {
    fun `unbox-impl`() = data
    companion object {
        @JvmStatic fun `constructor-impl`(value: Long) = value
        @JvmStatic fun `box-impl`(value: Long) = kotlin_ULong(value)
    }
}

// Only small numbers become floats.
object kotlin_UnsignedKt {
    @JvmStatic fun uintToDouble(value: Int) = value.toDouble()
    @JvmStatic fun ulongToDouble(value: Long) = value.toDouble()
}

class kotlin_jvm_internal_Ref {
    class ByteRef { @JvmField var element: Byte = 0 }
    class ShortRef { @JvmField var element: Short = 0 }
    class IntRef { @JvmField var element: Int = 0 }
    class LongRef { @JvmField var element: Long = 0 }
    class BooleanRef { @JvmField var element: Boolean = false }
    class CharRef { @JvmField var element: Char = ' ' }
    class FloatRef { @JvmField var element: Float = 0f }
    class DoubleRef { @JvmField var element: Double = 0.0 }
    class ObjectRef { @JvmField var element: Any? = null }
}
object kotlin_jvm_internal_Intrinsics {
    @JvmStatic fun checkNotNull(value: Any?) {}
    @JvmStatic fun checkNotNullParameter(value: Any?, name: String?) {}
    @JvmStatic fun checkNotNullExpressionValue(value: Any?, name: String?) {}
}

interface kotlin_enums_EnumEntries
object kotlin_enums_EnumEntriesKt { @JvmStatic fun enumEntries(all: Array<Enum<*>>?): kotlin_enums_EnumEntries? = null }

interface kotlin_coroutines_CoroutineContext
interface kotlin_coroutines_Continuation { fun resumeWith(result: Any?) }
object kotlin_coroutines_intrinsics_IntrinsicsKt { @JvmStatic val COROUTINE_SUSPENDED: Any? = Any() }

abstract class kotlin_coroutines_jvm_internal_ContinuationImpl(private val caller: kotlin_coroutines_Continuation?) :
    kotlin_coroutines_Continuation {
    abstract fun invokeSuspend(result: Any?): Any?
    override fun resumeWith(result: Any?) {
        val outcome = invokeSuspend(result)
        if (outcome !== kotlin_coroutines_intrinsics_IntrinsicsKt.COROUTINE_SUSPENDED) caller?.resumeWith(outcome)
    }
}
object kotlin_coroutines_jvm_internal_DebugProbesKt {
    @JvmStatic fun probeCoroutineSuspended(frame: kotlin_coroutines_Continuation?) {}
}
object kotlin_coroutines_jvm_internal_SpillingKt { @JvmStatic fun nullOutSpilledVariable(value: Any?) = value }
object kotlin_coroutines_jvm_internal_Boxing {
    @JvmStatic fun boxByte(value: Byte): Byte? = value
    @JvmStatic fun boxShort(value: Short): Short? = value
    @JvmStatic fun boxInt(value: Int): Int? = value
    @JvmStatic fun boxBoolean(value: Boolean): Boolean? = value
    @JvmStatic fun boxChar(value: Char): Char? = value
    @JvmStatic fun boxFloat(value: Float): Float? = value
    @JvmStatic fun boxDouble(value: Double): Double? = value
    @JvmStatic fun boxLong(value: Long): Long? = value
}
