#include "inc/leaves.h"

void outer_other(int n);

static INLINE void choose(int n) {
  static int calls;
  if (calls++ & 1) {
    int odd = n + 1;
    CALL(twice(odd));
  } else {
    CALL(leaf(n));
    CALL(outer_other(n));
  }
}

static OUTLINE void outer_recurse(int n) {
  CALL(choose(n));
  if (n > 2)
    CALL(outer_recurse(n - 1));
}

/* It holds no inlined call, so that with line tables only it gets no entry. */
OUTLINE void outer_plain(void) {
  PROBE();
  sink = 1;
}

int main(int argc, char **argv) {
  CALL(outer_recurse(argc + 3));
  CALL(twice(argc));
  CALL(outer_plain());
  return 0;
}
