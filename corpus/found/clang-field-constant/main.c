#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { double f0; double f1; double f2; };
__attribute__((always_inline)) static inline void cedar(struct S1 c1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) { cedar((struct S1){(double)(int32_t)(zero + 0) + 1.0, 1.0, (double)(int32_t)(zero + 0) + 1.0}); }
int main(void) { entry(); return 0; }
