#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
static void alder(uint32_t a1) {
    switch (1u) {
    default: {
        sink ^= probe(1);
    }
    }
}
__attribute__((noinline)) void entry(void) { alder(1u); }
int main(void) { entry(); return 0; }
