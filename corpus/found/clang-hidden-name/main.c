#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((always_inline)) static inline void elm(void) {
    int32_t a1 = zero + 9;
    int32_t c1 = 1;
    if (a1) {
        int32_t c1 = a1;
        sink ^= probe(1);
    }
}
__attribute__((noinline)) void entry(void) { elm(); }
int main(void) { entry(); return 0; }
