#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { int16_t f0 : 4; };
__attribute__((noinline)) int16_t entry(void) {
    struct S1 g1 = (struct S1){(int16_t)(zero + 1)};
    sink ^= probe(1);
    memory[(int16_t)g1.f0 & 15] = 1u;
    return g1.f0;
}
int main(void) { entry(); return 0; }
