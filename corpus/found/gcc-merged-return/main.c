#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void entry(void) {
    sink ^= probe(1);
    int32_t e1 = 1;
    if (e1) { return; }
    return;
}
int main(void) { entry(); return 0; }
