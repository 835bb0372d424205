#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void alder(uint16_t a1, uint16_t b1) {
    int16_t d1 = 1;
    d1 = (int16_t)b1 ^ 1;
    if ((int32_t)(zero + 0)) { a1 = ~(uint16_t)d1; } else { uint16_t j1 = d1; }
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) { alder(1, 1); }
int main(void) { entry(); return 0; }
