// Numbers the rounds of measurements, and adds them up.
#include "leak/measurements.h"

// Those without rounds of their own end with the report's last, and start at 0 at the earliest.
static struct measurements view_of(const struct leak_report *report, const uint64_t *bytes,
                                   const unsigned *rounds, size_t count)
{
    count = bytes ? count : 0;
    size_t end = MAX_OF((size_t)report->rounds + 1, count);
    return (struct measurements){bytes, rounds, (unsigned)(end - count), count};
}

struct measurements measurements_of_leak(const struct leak_report *report, const struct leak *leak)
{
    return view_of(report, leak->bytes_by_round, leak->measured_rounds, leak->measurement_count);
}

struct measurements measurements_of_heap(const struct leak_report *report,
                                         const struct leak_heap *heap)
{
    return view_of(report, heap->bytes_by_round, heap->measured_rounds, heap->measurement_count);
}

unsigned measurements_round(struct measurements measurements, size_t index)
{
    return measurements.rounds ? measurements.rounds[index]
                               : measurements.first_round + (unsigned)index;
}

size_t measurements_even_count(struct measurements measurements)
{
    size_t count = 0;
    while (count < measurements.count &&
           measurements_round(measurements, count) == measurements_round(measurements, 0) + count)
        count++;
    return count;
}

void measurements_add(struct leak_report *report, struct leak *leak, const struct leak *other)
{
    struct measurements own = measurements_of_leak(report, leak);
    struct measurements added = measurements_of_leak(report, other);
    uint64_t *bytes = arena_new(&report->arena, own.count, sizeof *bytes);
    unsigned *rounds = arena_new(&report->arena, own.count, sizeof *rounds);
    size_t count = 0;
    for (size_t i = 0, k = 0; i < own.count; i++) {
        unsigned round = measurements_round(own, i);
        while (k < added.count && measurements_round(added, k) < round)
            k++;
        if (k == added.count || measurements_round(added, k) != round)
            continue;
        bytes[count] = own.bytes[i] + added.bytes[k];
        rounds[count++] = round;
    }
    if (count < 2)
        return;
    leak->bytes_by_round = bytes;
    leak->measured_rounds = rounds;
    leak->measurement_count = count;
}
