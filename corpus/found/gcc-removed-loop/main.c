#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((always_inline)) static inline void elm(int32_t a1) {
    for (uint32_t e1 = 4u; e1 > 2u; e1 -= 2) {
        a1 = (uint32_t)a1 + 1;
        if (a1 < 1) { return; }
    }
    a1 = a1;
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) { elm(1); }
int main(void) { entry(); return 0; }
