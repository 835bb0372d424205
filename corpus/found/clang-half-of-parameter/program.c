#include "common.h"
__attribute__((noinline)) void entry(void) { spruce(1u, (uint128_t)1); }
