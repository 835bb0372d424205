#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    uint32_t m1 = 1u;
    m1 = zero + 1;
    sink ^= probe(1);
    if ((uint32_t)(zero + 0) && m1) {
        sink ^= probe(2);
    } else { m1 = 0u; }
    sink ^= probe(3);
}
int main(void) { entry(); return 0; }
