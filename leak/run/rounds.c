// Follows the schedule. The clock is read here alone, and decides only when to stop gathering.
#include "leak/run/rounds.h"

#include <limits.h>
#include <math.h>

#include "collector/reactor.h"

// Rounds that are stretches of time get their own length on top.
static const double SECONDS_FOR_ROUNDS = 200;
// At the pace of the last stretch. The diagnosis makes its rounds several times as slow.
static const double SECONDS_FOR_RARE_STACKS = 8;

enum { MOST_ANNOUNCED = 12, LEAST_BYTES_ANNOUNCED = 256 };

static bool measure(struct rounds *rounds, struct error *error)
{
    for (enum collection collection = COLLECTION_FIRST; collection <= COLLECTION_LAST;
         collection++) {
        for (size_t i = 0; i < WATCH_COUNT; i++) {
            struct watch *watch = rounds->watches[i];
            if (!watch->kind->collect(watch, rounds->done, collection, error))
                return false;
        }
    }
    for (size_t i = 0; i < WATCH_COUNT; i++) {
        if (!rounds->watches[i]->kind->measure(rounds->watches[i], rounds->done, error))
            return false;
    }
    rounds->measured = rounds->done;
    return true;
}

static void pass(struct rounds *rounds)
{
    for (size_t i = 0; i < WATCH_COUNT; i++) {
        if (rounds->watches[i]->kind->pass)
            rounds->watches[i]->kind->pass(rounds->watches[i], rounds->done);
    }
}

// However slow the machine, a leak on every Nth round gets its chance to show.
static bool is_out_of_time(const struct rounds *rounds, unsigned round)
{
    return rounds->has_time_limit && round >= rounds->schedule.planned + rounds->schedule.period &&
           clock_now() > rounds->deadline;
}

// Runs the rounds up to `last`, or as many as there is time for, and measures.
static bool run_stretch(struct rounds *rounds, unsigned last, struct error *error)
{
    rounds->listener.on_rounds(rounds->done + 1, last, rounds->schedule.planned);
    double start = clock_now();
    unsigned first = rounds->done;
    for (;;) {
        rounds->done++;
        bool is_last = rounds->done == last || is_out_of_time(rounds, rounds->done);
        if (!driver_round(rounds->driver, is_last ? PACE_LEARNING : PACE_QUICK, error)) {
            if (rounds->done > rounds->schedule.planned)
                rounds->schedule.ending = ENDING_BROKEN;
            return fail_in(error, "round %u", rounds->done);
        }
        rounds->seconds_a_round = (clock_now() - start) / (rounds->done - first);
        if (is_last)
            return measure(rounds, error) || fail_in(error, "round %u", rounds->done);
        pass(rounds);
    }
}

static void announce(void *data, const char *what, const struct judgement *judgement)
{
    struct rounds *rounds = data;
    size_t count = rounds->growing.texts.count;
    // The first rounds still warm the engine up, by a few bytes here and there.
    bool is_slight = rounds->done == rounds->schedule.planned && !judgement->gains_items &&
                     judgement->bytes_per_round < LEAST_BYTES_ANNOUNCED;
    if (!is_slight && count < MOST_ANNOUNCED &&
        names_intern(&rounds->growing, bytes_of(what)) == count)
        rounds->listener.on_growth(what, judgement);
}

static bool look(struct rounds *rounds, struct outlook *outlook, struct error *error)
{
    *outlook = (struct outlook){.room = UINT_MAX, .on_growth = announce, .data = rounds};
    for (size_t i = 0; i < WATCH_COUNT; i++) {
        if (!rounds->watches[i]->kind->look(rounds->watches[i], outlook, error))
            return false;
    }
    rounds->room = (unsigned)fmin(outlook->room, SECONDS_FOR_RARE_STACKS / rounds->seconds_a_round);
    return true;
}

// A part of the last stretch would settle little.
static bool is_too_long(const struct rounds *rounds, unsigned length)
{
    return rounds->has_time_limit && rounds->done > rounds->schedule.horizon &&
           clock_now() + length * rounds->seconds_a_round > rounds->deadline;
}

// The round to measure next, or 0 to end the run.
static unsigned choose_next(struct rounds *rounds, const struct outlook *outlook)
{
    struct schedule *schedule = &rounds->schedule;
    bool is_first = rounds->done == schedule->planned;
    if (rounds->done == schedule->last || (!outlook->wants_rounds && !is_first))
        return 0;
    unsigned length = schedule_next(schedule, rounds->done) - rounds->done;
    if (outlook->room < (is_first ? 1 : MIN_OF(length, schedule->period)))
        schedule->ending = ENDING_OUT_OF_ROOM;
    else if (is_out_of_time(rounds, rounds->done) || is_too_long(rounds, length))
        schedule->ending = ENDING_OUT_OF_TIME;
    return schedule->ending == ENDING_PLANNED ? rounds->done + MIN_OF(length, outlook->room) : 0;
}

bool rounds_run(struct rounds *rounds, struct error *error)
{
    rounds->deadline = clock_now() + SECONDS_FOR_ROUNDS +
                       rounds->schedule.last * rounds->driver->settings->round_seconds;
    if (!measure(rounds, error))
        return false;
    for (;;) {
        unsigned next = rounds->done + 1;
        if (rounds->done >= rounds->schedule.planned) {
            struct outlook outlook;
            if (!look(rounds, &outlook, error))
                return false;
            next = choose_next(rounds, &outlook);
        }
        if (next == 0)
            return true;
        if (!run_stretch(rounds, next, error))
            return false;
    }
}
