#pragma once
#include <stdint.h>
extern volatile uint64_t sink, zero;
extern uint32_t memory[16];
int probe(int site);
__extension__ typedef __int128 int128_t; __extension__ typedef unsigned __int128 uint128_t;
