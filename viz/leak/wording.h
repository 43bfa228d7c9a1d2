// The sentences about leaks that every format shares. They hold text from the page.
#pragma once

#include "leak/measurements.h"
#include "viz/leak/groups.h"

// A value, cut to fit: `leak_rate(leak).text`.
struct sentence {
    char text[640];
};

struct space_words {
    const char *label;  // "Linear memory"
    const char *where;  // "in linear memory"
    const char *advice; // what usually mends it
};

extern const struct space_words SPACE_WORDS[SPACE_COUNT];

// "7.2 KB a round in linear memory (32 blocks)"
struct sentence leak_rate(const struct leak *leak);

// "32 blocks"; "" where they were not counted.
struct sentence leak_items(const struct leak *leak);

// "58 KB retained", and its LeakShare where that differs; "" where neither is known.
struct sentence leak_size(const struct leak *leak);

// "sql.js", or "sql.js, by itself"; "" for the app's own code.
struct sentence leak_library(const struct leak *leak);

// What usually mends it.
const char *leak_advice(const struct leak *leak);

// What the culprit did: "allocated under", "replaced by".
struct sentence leak_deed(const struct leak *leak);

// What set the leak off: "click on button#open"; or NULL.
const char *leak_trigger(const struct leak *leak);

// The rank of an earlier leak with the same culprit, which one fix may mend too; or 0.
size_t leak_twin_rank(const struct leak_report *report, size_t index);

// The rate, the culprit and the root cause, in one sentence.
struct sentence leak_summary(const struct leak *leak);

// One event of a causal chain: "click on button#open", "its listener", "timer: setTimeout".
struct sentence cause_step(const struct leak_stack *stack, size_t index);

// "32 times, 7.2 KB, by 8 ways through library code"
struct sentence group_weight(const struct stack_group *group);

// Why the gate lets it pass: "in the baseline"; NULL if it fails or is undecided.
const char *leak_excuse(const struct leak *leak);

// "leak" or "suspect".
const char *leak_noun(const struct leak *leak);

// Why the baseline's leak at this place does not excuse it; "" if there is none.
struct sentence leak_since_baseline(const struct leak *leak);

// "Set at window.models: 100 KB a round"
struct sentence part_summary(const struct leak_part *part);

// The suspects that nothing excuses.
size_t open_suspect_count(const struct leak_report *report);

// "3 more suspects, which the JSON result lists"
struct sentence more_suspects(size_t count);

// "rounds 1 to 138", where they are not a round apart; or "".
struct sentence uneven_rounds(struct measurements measurements);

// "JavaScript heap of index.html"
struct sentence heap_name(const struct leak_heap *heap);

// "in a memory of 16.8 MB", or "in a memory that grew from 1.1 MB to 244 MB"; "" if not known.
struct sentence heap_memory(const struct leak_heap *heap);

// "The stack overflows within 1,600 more rounds ..."; "" for other leaks.
struct sentence leak_time_left(const struct leak *leak);

// "2 leaks in 8 rounds, 7.5 KB a round", or that there were none; what is undecided, and what
// was not looked into.
struct sentence report_finding(const struct leak_report *report);

// What the baseline, the ignore file and the budget did; "" if nothing.
struct sentence report_gate(const struct leak_report *report);

// The URL of the frame or worker that a leak is in, if that is not the page itself; or NULL.
const char *leak_other_context(const struct leak_report *report, const struct leak *leak);
