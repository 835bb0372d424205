#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    int32_t c1 = 1;
    for (int32_t d1 = 1; d1 < 5; d1++) { c1 = 0; }
    int32_t b1 = c1;
    sink ^= probe(1);
    sink ^= (int32_t)((uint32_t)1 + b1);
}
int main(void) { entry(); return 0; }
