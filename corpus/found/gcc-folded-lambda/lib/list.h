__attribute__((always_inline)) static inline void fir(void) {
    alder(0u, [&]() {
        alder(1u, [&]() {});
    });
}
