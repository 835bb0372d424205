#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct __attribute__((aligned(64))) S1 { uint32_t f0; };
__attribute__((noinline)) void entry(void) {
    uint32_t e1[((uint32_t)(zero + 1) % 8u) + 1u]; for (unsigned at = 0; at < sizeof e1 / sizeof *e1; at++) e1[at] = 1u;
    sink ^= probe(1);
    struct S1 j1 = (struct S1){1u};
}
int main(void) { entry(); return 0; }
