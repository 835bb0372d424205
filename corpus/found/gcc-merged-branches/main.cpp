#include <stdint.h>
volatile uint64_t sink, zero;
extern "C" __attribute__((weak, noinline, used)) int probe(int n) noexcept { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    int32_t g1 = 1;
    sink ^= probe(1);
    if ((uint32_t)(zero + 0)) {
        int32_t j1 = 1;
        g1 = zero + 1;
    } else { g1 = zero + 1; }
}
int main(void) { entry(); return 0; }
