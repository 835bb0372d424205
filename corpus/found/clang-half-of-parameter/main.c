#include "probe.h"
volatile uint64_t sink;
__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
#include "program.c"
#ifndef SEPARATE_UNITS
#include "util.c"
#endif
int main(void) { entry(); return 0; }
