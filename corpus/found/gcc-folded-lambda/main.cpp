#include "probe.h"
volatile uint64_t sink;
extern "C" __attribute__((weak, noinline, used)) int probe(int n) noexcept { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }
template <typename Lambda1> static void alder(uint32_t a1, Lambda1 action);
__attribute__((always_inline)) static inline void fir(void);
__attribute__((noinline)) void entry(void);
#include "program.h"
#include "lib/list.h"
int main(void) { entry(); return 0; }
