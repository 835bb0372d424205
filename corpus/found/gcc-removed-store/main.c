#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void root(int32_t *b1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) {
    int32_t a2 = 1;
    root(&a2);
}
int main(void) { entry(); return 0; }
