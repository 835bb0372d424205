#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    uint32_t d1 = 0u;
    uint32_t h1 = zero + 1;
    if ((int32_t)(zero + 0)) {
        d1 = 1u;
        if (h1) { uint32_t j1 = 1u; }
    }
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
