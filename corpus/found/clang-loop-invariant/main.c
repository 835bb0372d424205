#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    int64_t d1 = zero + 4398046511104ull;
    int16_t h1 = zero + 1;
    int64_t j1 = (1ll > d1) ? 1ll : d1;
    memory[1] = h1;
    for (int64_t k1 = 0ll; k1 < 1ll; k1++) { memory[0ll & 15] = j1; }
    for (int64_t m1 = 1ll; m1 > 0ll; m1--) { j1 = 1ll; }
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
