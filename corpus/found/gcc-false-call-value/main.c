#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
static void spruce(uint8_t a1, uint32_t b1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) {
    uint64_t a2 = zero + 18446744073709551479ull;
    sink ^= probe(2);
    spruce((uint8_t)a2 / 7, (uint32_t)a2 >> 1);
}
int main(void) { entry(); return 0; }
