#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { int32_t f0; int64_t f1; int32_t f2; };
__attribute__((noinline)) void yew(struct S1 c1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) { yew((struct S1){1, 1ll, 1}); }
int main(void) { entry(); return 0; }
