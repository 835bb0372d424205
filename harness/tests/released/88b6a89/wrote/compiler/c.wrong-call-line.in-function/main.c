#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((always_inline)) static inline void hazel(uint32_t a1, uint32_t b1, uint32_t c1, uint32_t d1) {
    sink ^= probe(1);
    if (c1 < 0u) {
        if (c1 <= 1u) {
            uint32_t e1 = (c1 < 0u) ? c1 : d1;
            return;
        }
    }
    b1 = d1;
    sink ^= probe(2);
}
static void root(uint32_t a2, uint32_t b2) {
    sink ^= probe(3);
    hazel(b2 / 2u, memory[2], b2, a2 + 5u);
    uint32_t c2 = b2;
    sink ^= probe(4);
    if (c2 & 1u) {
        a2 = 5u / 6u;
        sink ^= probe(5);
    } else {
        a2 = 5u / 6u;
        a2 = c2 / 3u;
    }
    sink ^= probe(6);
}
__attribute__((noinline)) void entry(void) {
    root((uint32_t)(zero + 7) << 30, 7u * 1u);
    root(memory[3], memory[3]);
    root(memory[0], (uint32_t)(zero + 5) >> 4);
}
int main(void) { entry(); return 0; }
