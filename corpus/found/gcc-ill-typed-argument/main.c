#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
static void alder(float a1) {
    sink ^= probe(1);
    sink ^= probe(2);
}
__attribute__((noinline)) void fir(uint32_t b2) {
    alder(((float)b2 < 1.0f) ? b2 : 0u); alder(b2);
}
__attribute__((noinline)) void entry(void) { fir(1u); }
int main(void) { entry(); return 0; }
