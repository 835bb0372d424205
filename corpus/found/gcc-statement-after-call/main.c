#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    sink ^= probe(1);
    int32_t e1 = 1;
    e1 = zero + 1;
    sink ^= probe(2);
    memory[e1 & 15] = 1u;
    sink ^= e1;
}
int main(void) { entry(); return 0; }
