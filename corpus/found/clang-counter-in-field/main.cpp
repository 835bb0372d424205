#include <stdint.h>
volatile uint64_t sink;
extern "C" __attribute__((weak, noinline, used)) int probe(int n) noexcept { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { uint32_t f0; int16_t f1; };
__attribute__((noinline)) void entry(void) {
    for (uint32_t c1 = 1u; c1 < 5u; c1++) {
        struct S1 d1 = S1{1u, (int16_t)(int16_t)c1};
        sink ^= probe(1);
    }
}
int main(void) { entry(); return 0; }
