#pragma once
#include <stdint.h>
extern volatile uint64_t sink, zero;
extern uint32_t memory[16];
extern "C" int probe(int site) noexcept;
