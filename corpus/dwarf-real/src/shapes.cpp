#include "inc/leaves.h"

namespace geometry {
struct Square {
  int side;
  INLINE Square(int side) : side(side) { PROBE(); }
  INLINE ~Square() { sink = side; }
  INLINE void grow(int by);
  OUTLINE void outer_draw() const;
};

void Square::grow(int by) {
  side += by;
  CALL(leaf(side));
}

void Square::outer_draw() const { CALL(twice(side)); }

template <class Action, class... Numbers> INLINE void each(Action action, Numbers... numbers) {
  (CALL(action(numbers)), ...);
}

static OUTLINE void outer_local(int n) {
  auto step = [n](int by) __attribute__((always_inline)) { CALL(leaf(n + by)); };
  CALL(each(step, 1, 2));
}
} // namespace geometry

int main(int argc, char **) {
  trace_push(__func__, __FILE__, __LINE__); geometry::Square square(argc); trace_pop();
  try {
    CALL(square.grow(2));
    CALL(square.outer_draw());
    if (sink < 0) throw argc;
  } catch (int thrown) {
    sink = thrown;
  }
  CALL(geometry::outer_local(argc));
}
