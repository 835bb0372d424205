#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__attribute__((noinline)) void f(int32_t a1) {
    int32_t b1 = a1 / 4;
    sink ^= probe(1);
    sink ^= a1;
}
__attribute__((noinline)) void entry(void) { f(-13); }
int main(void) { entry(); return 0; }
