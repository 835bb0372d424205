template <typename Lambda1> static void alder(uint32_t a1, Lambda1 action) {
    action();
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) {
    alder(1u, [&]() {
        alder(1u, [&]() {});
    });
    fir();
}
