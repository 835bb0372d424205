#include "inc/leaves.h"

/* Nothing calls it, so a linker may drop it. */
void outer_dead(int n) {
  CALL(twice(n));
  CALL(twice(n + 1));
}

/* Link-time optimisation inlines it across units. */
void outer_other(int n) {
  CALL(leaf(n - 1));
  PROBE();
}
