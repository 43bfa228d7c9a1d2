// Quantities as a person would write them. The result is a value: `in_bytes(7200).text`.
#pragma once

#include <stdint.h>

struct quantity {
    char text[64];
};

// "512 B", "7.2 KB", "165 MB": powers of 1000.
struct quantity in_bytes(double bytes);

// "85 µs", "1.2 ms", "3.4 s".
struct quantity in_time(double microseconds);

// "1 block", "12,000 blocks". `noun` takes an s; it may be "".
struct quantity in_count(uint64_t count, const char *noun);
