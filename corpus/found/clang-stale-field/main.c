#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { uint32_t f0; uint32_t f1; };
__attribute__((always_inline)) static inline void yew(struct S1 b1) {
    b1.f1 = zero + 0;
    if ((int32_t)(zero + 1)) { b1.f0 = 1u; }
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) { yew((struct S1){0u, 1u}); }
int main(void) { entry(); return 0; }
