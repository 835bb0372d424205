#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    int32_t c1 = -3;
    int32_t d1 = c1 % 7;
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
