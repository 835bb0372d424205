#include <stdint.h>
volatile uint64_t sink, zero; uint32_t memory[16];
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
struct S1 { uint16_t f0; int16_t f1; };
static void rowan(struct S1 a1, int16_t b1) {
    b1 = a1.f1 + 6;
    int16_t c1 = b1;
    sink ^= probe(1);
    memory[1] = c1;
    sink ^= probe(2);
    for (uint16_t m1 = 0; m1 < (uint16_t)(zero + 1); m1++) { sink ^= 1; }
    sink ^= probe(3);
}
__attribute__((noinline)) void entry(void) {
    rowan((struct S1){1, 1}, 1);
    rowan((struct S1){1, 0}, 1);
}
int main(void) { entry(); return 0; }
