// Edit distance, in which swapping two neighbours is one edit.
#include "cli/nearest.h"

#include "base/bytes.h"
#include "base/compiler.h"

enum { LONGEST = 40 };

static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = MIN_OF(strlen(a), LONGEST);
    size_t columns = MIN_OF(strlen(b), LONGEST);
    size_t cost[LONGEST + 1][LONGEST + 1] = {0};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i && j) {
                best = MIN_OF(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = MIN_OF(best, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN_OF(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void nearest_offer(struct nearest *nearest, const char *candidate)
{
    size_t length = strlen(nearest->typed);
    bool is_start = length > 1 && string_starts_with(candidate, nearest->typed);
    size_t distance = is_start ? 1 : edit_distance(nearest->typed, candidate);
    if (distance <= length / 3 + 1 && (!nearest->best || distance < nearest->distance)) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}
