#include <stdint.h>
volatile uint64_t sink;
extern "C" __attribute__((weak, noinline, used)) int probe(int n) noexcept { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
template <typename Lambda1> __attribute__((always_inline)) static inline void larch(Lambda1 visit) {
    sink ^= probe(1);
    sink ^= probe(2);
}
__attribute__((noinline)) void entry(void) {
    larch([&]() __attribute__((always_inline)) {});
}
int main(void) { entry(); return 0; }
