#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    int32_t d1 = 1;
    for (uint32_t e1 = 1u; e1 < 5u; e1++) {
        d1 = 1;
        d1 = (uint32_t)d1 + 1;
    }
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
