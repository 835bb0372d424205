#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
typedef _Bool S1[4];
__attribute__((noinline)) void entry(void) {
    S1 q1 = {(int32_t)(zero + 0) != 0, 0, 1, 1};
    q1[0u] = 0;
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
