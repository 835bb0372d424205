#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    uint32_t p1 = (uint32_t)(zero + 0) | (uint32_t)(zero + 1);
    p1 = p1 + 1u;
    sink ^= probe(1);
    sink ^= (p1 & 1u) ? 1u : p1;
}
int main(void) { entry(); return 0; }
