#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
union S1 { uint32_t f0; };
__attribute__((noinline)) void root(union S1 a1) {
    uint32_t e1 = 1u;
    e1 = a1.f0;
    uint32_t k1[(e1 % 8u) + 1u]; for (unsigned at = 0; at < sizeof k1 / sizeof *k1; at++) k1[at] = 1u;
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) { root((union S1){.f0 = 112u}); }
int main(void) { entry(); return 0; }
