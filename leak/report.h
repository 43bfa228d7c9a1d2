// The result of a leak analysis, which every heap adds to and every format is written from.
//
// A zeroed report is empty. All that it points to is in its arena; its owner calls
// leak_report_free.
#pragma once

#include "base/arena.h"
#include "base/frame.h"
#include "base/vec.h"

enum leak_space {
    SPACE_JS,
    SPACE_DOM,
    SPACE_LISTENER,
    SPACE_WASM,
    SPACE_TABLE,
    SPACE_INSTANCE,
    SPACE_WORKER,
    SPACE_STACK,
    SPACE_RESOURCE,
    SPACE_COUNT,
};

// What the gate made of a leak. Only the first fails the run.
enum leak_verdict {
    VERDICT_FAILS,
    VERDICT_WITHIN_BUDGET,
    VERDICT_KNOWN,
    VERDICT_IGNORED,
    VERDICT_UNDECIDED, // a suspect that nothing excuses, where the gate is not strict
};

// Why a leak of the baseline, at the same place, does not excuse a leak.
enum leak_change { CHANGE_NONE, CHANGE_GROWN, CHANGE_DIFFERENT };

// What the blocks from one stack are to a leaked structure in linear memory.
enum stack_role {
    ROLE_NONE,
    ROLE_ROOT,           // no other part points to them
    ROLE_ROOT_OF_ITSELF, // the same, and they point to themselves
    ROLE_ON_CYCLE,
    ROLE_CONTAINER, // one block that gets larger
};

// What leads to the leaked blocks of linear memory. Under fragmentation they have been freed.
enum leak_hold { HOLD_UNKNOWN, HOLD_FREED, HOLD_NONE, HOLD_WRAPPERS, HOLD_MEMORY };

// As JSON spells them.
extern const char *const LEAK_SPACE_NAMES[SPACE_COUNT];
extern const char *const LEAK_VERDICT_NAMES[VERDICT_UNDECIDED + 1];
extern const char *const LEAK_CHANGE_NAMES[CHANGE_DIFFERENT + 1];

// One event of a causal chain.
struct leak_cause {
    const char *kind;
    const char *label;
};

// A place in the code that made a leak grow.
struct leak_stack {
    uint64_t count;
    uint64_t bytes;     // 0 where not known
    const char *action; // "added", "replaced", "allocated"; or NULL
    struct stack stack;
    struct stack asker; // where `stack` is all a library's: the app's last call in the cause
    bool leads;         // it is shown first
    enum stack_role role;
    struct leak_cause *cause; // root first
    size_t cause_count;

    // The event that it ran in, from which `cause` is filled. 0 where not known.
    uint64_t context_key;
    uint64_t event;
    const char *library_url; // of the script that the app called, whatever a source map calls it
    struct stack awaiters;   // earlier calls that were waiting for this one, without symbols
};

// One object on the way from a garbage-collection root to the leak root.
struct leak_holder {
    const char *reference; // by which the one before holds it; "" for the first
    const char *object;
};

// One of the things that grow in a leak. The ranking makes one leak of several.
struct leak_part {
    const char *title;        // or NULL
    const char *path;         // or NULL
    const struct frame *site; // the code that adds to it, in a library too; or NULL
    double bytes_per_round;
    bool is_new;             // the baseline's leak at this place lacks it
    const struct leak *leak; // in a folded report, the one that it is from; or NULL

    // As they were before leak/renaming.h, where that changed them; otherwise NULL.
    const char *raw_title;
    const char *raw_path;
};

struct leak {
    const char *id; // stable across runs and rebuilds; see leak_report_identify
    // Shared by the leaks that one fix would end, of which one leads. NULL in a result of
    // release 1.0.
    const char *defect;
    bool leads_defect;
    bool has_other_spaces; // in a folded report: some of its bytes are outside `space`
    enum leak_space space;
    const char *title;   // what grows: "Map", "click listeners", "lost blocks"
    const char *context; // the URL of the page, frame or worker
    const char **paths;  // the most telling first
    size_t path_count;
    const char **raw_paths; // as in a part
    size_t raw_path_count;
    struct leak_holder *holders; // of the first path
    size_t holder_count;

    double bytes_per_round;
    double items_per_round;
    const char *item; // what those are, in the singular: "block", "listener"
    double leak_share;
    uint64_t retained_size;
    uint64_t *bytes_by_round;  // one a measurement, or NULL
    unsigned *measured_rounds; // after which each was taken; NULL if they are a round apart
    size_t measurement_count;

    uint64_t rounds_left; // at most, from the last measurement until a stack overflows; or 0

    struct leak_stack *stacks; // the most important first
    size_t stack_count;
    // The frame to fix, where that is not the culprit that its id comes from; or NULL.
    const struct frame *headline;
    const char *library;   // the package whose code makes it grow; NULL for the app's own
    bool is_library_fault; // the app has nothing that it could release
    enum leak_hold hold;
    const char *runtime; // the language with a collector in whose memory or glue it is; or NULL

    const char *preview; // of a block's contents, or NULL
    const char *note;    // what could not be seen of this leak, or NULL
    const char *advice;  // what mends it; NULL where only its space tells

    // From the ranking, the largest first. A result that release 1.0 saved has none.
    struct leak_part *parts;
    size_t part_count;

    enum leak_verdict verdict;
    enum leak_change change;
    double baseline_bytes_per_round; // with CHANGE_GROWN

    // Growth that could not be settled is a suspect. Both of these are NULL for a leak.
    const char *doubt;  // why it is undecided
    const char *remedy; // what would settle it
};

typedef VEC(struct leak) leak_list;

// A JavaScript heap or a linear memory.
struct leak_heap {
    const char *name;
    enum leak_space space; // SPACE_JS or SPACE_WASM
    bool tracked;          // false if only its size was seen
    uint64_t *bytes_by_round;
    unsigned *measured_rounds; // as in a leak
    size_t measurement_count;
    uint64_t *memory_bytes; // the size of a tracked memory at each measurement; or NULL
};

// A visual state of the loop.
struct leak_state {
    const char *name;
    struct bytes screenshot; // PNG
};

struct leak_report {
    struct arena arena;
    const char *url;    // NULL for snapshot files
    const char *script; // likewise, and for a run with no script
    const char *round;  // what a round was in such a run, as it follows "A round was"; else NULL
    unsigned rounds;
    unsigned extra_rounds; // run after those, to see whether growth stops
    leak_list leaks;       // by rank
    leak_list suspects;    // likewise; until the ranking, they are among the leaks
    VEC(struct leak_heap) heaps;
    VEC(struct leak_state) states;
    VEC(const char *) warnings; // whatever could not be seen

    // From the gate.
    double budget;      // bytes a round; 0 where there is none
    double tolerance;   // the factor by which a known leak may grow; 0 for any
    bool strict;        // suspects fail the run
    size_t fixed_count; // of the leaks in the baseline, those that are gone
};

// The first stack that runs through the app's own code, if any does; NULL if the leak has none. And
// the app's innermost frame there, or NULL. Ids and baselines go by these.
const struct leak_stack *leak_main_stack(const struct leak *leak);
const struct frame *leak_culprit(const struct leak *leak);

// The stack to show first, and the frame to fix: those two, unless others are known to be better.
const struct leak_stack *leak_lead_stack(const struct leak *leak);
const struct frame *leak_headline(const struct leak *leak);

// A stack's frames, and then its asker's.
struct stack leak_stack_joined(const struct leak_stack *stack, struct arena *arena);

// The innermost frame that is code, and not a built-in; or NULL.
const struct frame *leak_stack_site(const struct leak_stack *stack);

// The leak as a part, before it is merged with others.
struct leak_part leak_as_part(const struct leak *leak);

// The leak to fix first, or else a suspect that fails; NULL if the run passes.
const struct leak *leak_report_first_failing(const struct leak_report *report);

// How many have this verdict, and their bytes a round.
size_t leak_list_count(const leak_list *leaks, enum leak_verdict verdict);
double leak_list_growth(const leak_list *leaks, enum leak_verdict verdict);

// The bytes a round of the leaks and the suspects that have this verdict.
double leak_report_growth(const struct leak_report *report, enum leak_verdict verdict);

void leak_report_free(struct leak_report *report);
