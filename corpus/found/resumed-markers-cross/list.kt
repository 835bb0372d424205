inline fun fir() { probe(1); }
inline fun pine(action: () -> Unit) { action(); }
suspend inline fun rowan() {
    try {
        pine() {
            if (true) { var e4: UInt = 1u; while (e4 < 1u) {
                if (input(0L).toInt() != 0) { return; }
                pause()
            e4 = e4 + 1u } }
            fir()
        }
    } finally {}
}
