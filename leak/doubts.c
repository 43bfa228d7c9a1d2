// The words for each doubt of the judge.
#include "leak/doubts.h"

static const char *const DOUBTS[] = {
    [DOUBT_CACHE] = "It grew steadily, but the run ended before a cache would have been full.",
    [DOUBT_UNEVEN] = "It grew only now and then, and had not rested long enough to be cleared.",
    [DOUBT_SLOWING] = "It grew ever more slowly, as a cache does that is nearly full.",
    [DOUBT_FIXED_TABLE] = "It grew steadily, but in scattered slots of a static table, as a cache "
                          "of fixed size does.",
    [DOUBT_GARBAGE] = "It grew steadily, but may be garbage: the module has its own collector, "
                      "which could not be run.",
    [DOUBT_UNSEEN] = "No tracked block explains it: another allocator seems to use the memory.",
};

static const char *remedy_of(enum doubt doubt, const struct schedule *schedule,
                             struct leak_report *report)
{
    if (!report->url)
        return "Give more snapshots, or run a loop script.";
    if (doubt == DOUBT_FIXED_TABLE)
        return "Repeat the work a thousand times in each round: a cache will then fill.";
    if (doubt == DOUBT_GARBAGE)
        return "Run the module's collector in the last step of the loop.";
    if (doubt == DOUBT_UNSEEN)
        return "If the module has a second allocator, name it with --malloc and --free.";
    if (schedule->ending == ENDING_OUT_OF_ROOM || schedule->ending == ENDING_BROKEN)
        return "Fix what ended the run early, and run it again.";
    if (schedule->ending == ENDING_OUT_OF_TIME)
        return arena_format(
            &report->arena, "Run with --extra-rounds %u, which lifts the time limit.",
            (report->rounds + report->extra_rounds < schedule->horizon + schedule->period
                 ? schedule->horizon + schedule->period
                 : schedule->last) -
                schedule->planned);
    return arena_format(&report->arena, "Run longer, with --extra-rounds %u.",
                        4 * (schedule->last + schedule->period));
}

void doubts_describe(struct leak *leak, const struct judgement *judgement,
                     const struct schedule *schedule, struct leak_report *report)
{
    if (judgement->growth != GROWTH_UNDECIDED)
        return;
    leak->doubt = DOUBTS[judgement->doubt];
    leak->remedy = remedy_of(judgement->doubt, schedule, report);
}
