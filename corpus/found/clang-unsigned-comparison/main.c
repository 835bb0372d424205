#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    uint64_t c1 = zero + 18446744073709551612ull;
    int32_t d1 = c1 > 1ull;
    sink ^= probe(1);
    sink ^= c1;
}
int main(void) { entry(); return 0; }
