#include <stdint.h>
volatile uint64_t sink, zero;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
enum Compass { North = 0, East = 1, South = 2, West = 3 };
__attribute__((noinline)) void entry(void) {
    enum Compass d1 = (enum Compass)((int32_t)(zero + 1) & 3);
    sink ^= probe(1);
}
int main(void) { entry(); return 0; }
