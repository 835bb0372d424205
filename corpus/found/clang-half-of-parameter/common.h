#pragma once
#include "probe.h"
void spruce(uint32_t c1, uint128_t e1);
__attribute__((noinline)) void entry(void);
