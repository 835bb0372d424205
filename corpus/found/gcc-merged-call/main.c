#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    if ((int32_t)(zero + 0)) {
        sink ^= probe(1);
        sink ^= probe(2);
    } else {
        sink ^= probe(3);
    }
}
int main(void) { entry(); return 0; }
