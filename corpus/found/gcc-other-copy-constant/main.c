#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((always_inline)) static inline void birch(int32_t *a1) {
    uint32_t c1 = *a1;
    sink ^= probe(1);
}
__attribute__((always_inline)) static inline void cedar(int32_t a2, int32_t *d2) {
    birch(&*d2); birch(&a2);
}
__attribute__((noinline)) void entry(void) {
    int32_t ag3 = 1;
    cedar(0, &ag3);
}
int main(void) { entry(); return 0; }
