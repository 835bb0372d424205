extern volatile int sink;

static inline __attribute__((always_inline)) int triple(int x) {
  int product = x * 3;
  sink = product;
  return product;
}
