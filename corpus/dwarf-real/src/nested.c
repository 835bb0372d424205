#include "inc/triple.h"

volatile int sink;

static inline __attribute__((always_inline)) int tripleplus(int x) {
  int sum = triple(x) + 1;
  if (sum > 9) {
    int x = sink;
    sink = x + sum;
  }
  return sum;
}

int main(void) {
  int first = sink;
  return tripleplus(first);
}
