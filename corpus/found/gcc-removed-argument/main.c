#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
static int32_t elm(int32_t a1) {
    sink ^= probe(1);
    return zero + 1;
}
__attribute__((noinline)) void entry(void) {
    int32_t j2 = elm(0);
    int32_t m2 = elm(j2);
    int32_t p2 = elm(1);
}
int main(void) { entry(); return 0; }
