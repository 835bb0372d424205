#include <stdint.h>
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
__extension__ typedef __int128 int128_t; __extension__ typedef unsigned __int128 uint128_t;
__attribute__((noinline)) void root(int128_t a1) { sink ^= probe(1); }
__attribute__((noinline)) void entry(void) { root((int128_t)0); }
int main(void) { entry(); return 0; }
