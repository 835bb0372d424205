#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { int32_t f0; uint64_t f1; };
__attribute__((noinline)) void pine(struct S1 a1) {
    sink ^= probe(1);
    memory[1] = a1.f0 ? 0ull : a1.f1;
    a1.f1 = zero + 4;
    sink ^= probe(2);
}
__attribute__((noinline)) void entry(void) { pine((struct S1){1, 1ull}); }
int main(void) { entry(); return 0; }
