// Converts runs of comma-separated numbers, which are nine tenths of a snapshot, with vector code.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    DIGITS_SLACK = 96, // how far past its text a scanner may read, and past its results write
};

// Takes numbers from the start of `text`, each with its comma, and stops before anything else but
// a line break ahead of a comma. `text` must end with a zero byte. It takes `room` numbers at most,
// and maybe fewer. A value too large becomes UINT32_MAX. `starts` gets where each number starts,
// and then where the scan stopped, all counted from `origin`.
typedef size_t digit_scanner(const uint8_t *text, uint32_t origin, size_t room, uint32_t *values,
                             uint32_t *starts);

struct digit_kernel {
    const char *name;
    digit_scanner *scan;
};

// Those that this processor can run, the fastest first and the portable one last. Ends with a
// zeroed entry.
const struct digit_kernel *digit_kernels(void);

static inline uint32_t append_digit(uint32_t value, unsigned digit)
{
    uint64_t larger = (uint64_t)value * 10 + digit;
    return larger > UINT32_MAX ? UINT32_MAX : (uint32_t)larger;
}
