#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void root(int32_t a1) {
    _Bool r1 = !(a1 != 0);
    sink ^= probe(1);
    sink ^= a1;
}
__attribute__((noinline)) void entry(void) { root(1); }
int main(void) { entry(); return 0; }
