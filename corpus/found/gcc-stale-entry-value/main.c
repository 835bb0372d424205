#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) uint32_t cedar(uint32_t c1) {
    for (uint32_t g1 = 0u; g1 < 2u; g1++) {
        sink ^= probe(1);
        c1 = 0u;
    }
    return c1;
}
__attribute__((noinline)) void entry(void) {
    uint32_t j2 = cedar(1u);
    sink ^= probe(2);
}
int main(void) { entry(); return 0; }
