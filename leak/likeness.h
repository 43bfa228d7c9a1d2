// Whether two leaks at one place in the code are the same leak.
#pragma once

#include "leak/file_names.h"
#include "leak/report.h"

// All that is compared of a leak, as hashes.
struct likeness {
    bool has_file;
    struct file_words file; // the culprit's
    uint64_t outline;       // equal for most leaks that are the same, and few that are not
    bool by_items;          // as the two functions below say
    bool by_additions;

    // Outside linear memory.
    struct part_likeness *parts;
    size_t part_count;
    bool lacks_parts; // it had more than were kept

    // In linear memory.
    struct stack_likeness *stacks;
    size_t stack_count;
    double bytes_per_round;
};

enum resemblance {
    RESEMBLANCE_NONE,
    RESEMBLANCE_PARTIAL, // something else grows now, beside the old leak
    RESEMBLANCE_WHOLE,
};

// Whether a leak's culprit only made its items; and whether it was seen to add them.
bool is_known_by_items(const struct leak *leak);
bool is_known_by_additions(const struct leak *leak);

// Of a leak of this run, and of one of the baseline. What they point to is in `arena`.
struct likeness likeness_of_new(const struct leak *leak, struct arena *arena);
struct likeness likeness_of_old(const struct leak *leak, struct arena *arena);

// Sets a bit of `new_parts` for each part of the new leak that the old one lacks.
enum resemblance likeness_compare(const struct likeness *old, const struct likeness *new,
                                  uint64_t *new_parts);
