#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    switch ((uint32_t)(zero + 1)) {
    case 1u: {} break;
    default: {
        int32_t h1 = 1;
        int32_t j1 = 1;
    }
    }
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
