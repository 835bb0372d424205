#include "probe.h"

static void pine(Path path1, int x1, int a1);
ALWAYS_INLINE static inline void rowan(Path path2, int x2, int a2, int b2);
NEVER_INLINE void entry(Path path3);

#include "program.h"
#include "util.h"

int main(int argc, char **argv) {
    wants_addresses = argc > 1;
    entry(0);
    return 0;
}
