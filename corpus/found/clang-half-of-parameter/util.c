#include "common.h"
void spruce(uint32_t c1, uint128_t e1) { sink ^= probe(1); }
