#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) uint32_t root(int32_t a1) {
    sink ^= a1;
    sink ^= probe(1);
    uint64_t g1 = a1;
    g1 = g1 + 6ull;
    sink ^= probe(2);
    return g1 & 1ull;
}
__attribute__((noinline)) void entry(void) { uint32_t a2 = root(1); }
int main(void) { entry(); return 0; }
