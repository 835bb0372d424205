#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) uint32_t spruce(void) { return zero + 1; }
__attribute__((noinline)) void entry(void) {
    uint32_t b2 = spruce();
    sink ^= probe(1);
    b2 = 0u;
}
int main(void) { entry(); return 0; }
