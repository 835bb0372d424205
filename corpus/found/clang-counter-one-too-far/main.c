#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void willow(int32_t b1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) {
    int32_t g2 = zero + 1;
    sink ^= probe(2);
    for (int32_t m2 = 1; m2 < 6; m2++) { g2 = m2; }
    willow(g2);
    sink ^= probe(3);
}
int main(void) { entry(); return 0; }
