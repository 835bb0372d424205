#include <stdint.h>
volatile uint64_t sink; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((always_inline)) static inline void root(_Bool b1) {
    b1 = !b1;
    memory[1] = (int32_t)(!b1);
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) { root(1); }
int main(void) { entry(); return 0; }
