#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct __attribute__((aligned(64))) S1 { int32_t f0; };
__attribute__((used)) __attribute__((always_inline)) static inline void fir(void) {
    int32_t d1[((uint32_t)(zero + 1) % 8u) + 1u]; for (unsigned at = 0; at < sizeof d1 / sizeof *d1; at++) d1[at] = 0;
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) {
    fir();
    struct S1 j2 = (struct S1){1};
}
int main(void) { entry(); return 0; }
