// Scales and rounds quantities.
#include "viz/units.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/compiler.h"

static struct quantity scaled(double value, const char *const *units, size_t unit_count)
{
    size_t unit = 0;
    for (; unit + 1 < unit_count && fabs(value) >= 999.5; unit++)
        value /= 1000;
    int decimals = unit > 0 && fabs(value) < 99.95;
    struct quantity quantity;
    snprintf(quantity.text, sizeof quantity.text, "%.*f %s", decimals, value, units[unit]);
    return quantity;
}

struct quantity in_bytes(double bytes)
{
    static const char *const units[] = {"B", "KB", "MB", "GB", "TB"};
    return scaled(bytes, units, LENGTH_OF(units));
}

struct quantity in_time(double microseconds)
{
    static const char *const units[] = {"µs", "ms", "s"};
    return scaled(microseconds, units, LENGTH_OF(units));
}

struct quantity in_count(uint64_t count, const char *noun)
{
    char digits[21];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct quantity quantity = {0};
    size_t size = 0;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            quantity.text[size++] = ',';
        quantity.text[size++] = digits[i];
    }
    if (*noun)
        snprintf(quantity.text + size, sizeof quantity.text - size, " %s%s", noun,
                 count == 1 ? "" : "s");
    return quantity;
}
