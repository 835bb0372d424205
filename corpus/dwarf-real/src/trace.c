#include "inc/trace.h"

volatile int sink;
static struct { const char *function, *file; int line; } stack[32];
static int depth;

OUTLINE void trace_push(const char *function, const char *file, int line) {
  stack[depth].function = function;
  stack[depth].file = file;
  stack[depth++].line = line;
}

OUTLINE void trace_pop(void) { depth--; }

OUTLINE void trace_print(void) {
#if __STDC_HOSTED__
  __builtin_printf("%lu", (unsigned long)__builtin_return_address(0) - 1);
  for (int i = depth - 1; i >= 0; i--)
    __builtin_printf(" %s@%s:%d", stack[i].function, stack[i].file, stack[i].line);
  __builtin_printf("\n");
#else
  sink = stack[depth - 1].line;
#endif
}
