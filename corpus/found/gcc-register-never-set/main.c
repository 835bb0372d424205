#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
static uint32_t fir(void) { return 1u; }
static uint32_t root(uint8_t a2) {
    uint32_t c2 = (uint32_t)a2 + 1u;
    uint32_t d2 = fir();
    if (c2 < 3242845030u) {} else { c2 = d2; }
    sink ^= probe(1);
    return 1u & c2;
}
__attribute__((noinline)) void entry(void) { root(1); }
int main(void) { entry(); return 0; }
