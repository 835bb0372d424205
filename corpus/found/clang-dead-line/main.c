#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void cedar(int32_t c1, int32_t *b1) {
    if ((c1 == 1) || (0 == *b1)) {
        int32_t d1 = *b1;
        __asm__ volatile("" : : "r"(&d1) : "memory");
    }
    sink ^= probe(1);
}
__attribute__((noinline)) void entry(void) {
    int32_t e2 = 1;
    cedar(0, &e2);
}
int main(void) { entry(); return 0; }
