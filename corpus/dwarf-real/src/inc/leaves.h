#include "trace.h"

static INLINE void leaf(int x) {
  int square = x * x;
  PROBE();
  sink = square;
}

static INLINE void twice(int x) {
  CALL(leaf(x)); CALL(leaf(x + 1));
  for (int i = 0; i < x; i++) {
    int x = i * 3;
    if (__builtin_expect(x == 6, 0))
      CALL(leaf(x));
  }
  PROBE();
}
