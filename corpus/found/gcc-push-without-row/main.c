#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    for (uint32_t c1 = 1u; c1 < 8u; c1 += 3) {
        sink ^= probe(1);
    }
}
int main(void) { entry(); return 0; }
