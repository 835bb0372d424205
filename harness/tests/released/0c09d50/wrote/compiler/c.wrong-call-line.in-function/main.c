#include <stdint.h>
#include <stdio.h>

#pragma GCC diagnostic ignored "-Wshadow"
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"

#define ALWAYS_INLINE __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* The call sites that led here, folded into one number. */
typedef unsigned long long Path;
#define via(path, site) (((path) * 1009 + (site)) % 1000000007)

__attribute__((used)) volatile int scopesmith_sink;
#define work(value) (scopesmith_sink = (value))
static volatile int zero;
#define input(value) (zero + (value))
static int wants_addresses;

NEVER_INLINE static int probe(Path path, int site) {
    intptr_t offset = (intptr_t)((uintptr_t)__builtin_return_address(0) - (uintptr_t)&scopesmith_sink);
    printf("probe %d path %llu", site, path);
    if (wants_addresses) printf(" at %lld", (long long)offset);
    return putchar('\n');
}

ALWAYS_INLINE static inline void hazel(Path path1, int n1, int x1) {
    work(probe(path1, 1));
    int y1 = input(3);
    {
        work(probe(path1, 2));
    }
}
NEVER_INLINE void entry(Path path2) {
    hazel(via(path2, 3), 0, 108);
    {
        int count2 = input(213);
    }
    work(probe(path2, 4));
    work(probe(path2, 5));
}

int main(int argc, char **argv) {
    wants_addresses = argc > 1;
    entry(0);
    return 0;
}
