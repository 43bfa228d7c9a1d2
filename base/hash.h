// Hashes that are the same on every machine and in every release: saved ids depend on them.
#pragma once

#include "base/bytes.h"

// The finaliser of SplitMix64.
static inline uint64_t hash_number(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

static inline uint64_t hash_combine(uint64_t hash, uint64_t value)
{
    return hash_number(hash * UINT64_C(0x9e3779b97f4a7c15) + value + 1);
}

uint64_t hash_bytes(struct bytes bytes);
