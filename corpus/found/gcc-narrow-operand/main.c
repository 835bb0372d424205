#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) uint32_t entry(void) {
    uint16_t g1 = (uint16_t)(zero + 65535) >> 1;
    sink ^= probe(1);
    return g1;
}
int main(void) { entry(); return 0; }
