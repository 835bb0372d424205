#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    uint32_t j1 = (int32_t)(zero + 0) ? (uint32_t)(zero + 0) : (1u ^ (uint32_t)(zero + 1));
    sink ^= probe(1);
    if (j1 & 2u) {
        if ((int32_t)(zero + 1)) {}
    }
}
int main(void) { entry(); return 0; }
