// Tells growth that goes on from start-up work, noise, and caches that fill.
#include "leak/judge.h"

#include <math.h>

#include "base/compiler.h"
#include "leak/course.h"
#include "leak/thresholds.h"

// One quantity of a series, and what it is judged against.
struct trial {
    struct course course;
    const struct series *series;
    const struct schedule *schedule;
    bool is_container; // its bytes grow in steps, and its items do not grow
};

static unsigned round_at(const struct trial *trial, size_t at)
{
    return trial->course.points[at].round;
}

static unsigned rounds_done(const struct trial *trial)
{
    return round_at(trial, trial->course.last);
}

static unsigned rounds_of_rest(const struct trial *trial)
{
    return rounds_done(trial) - round_at(trial, trial->course.last_rise);
}

static bool is_regular(const struct course *course)
{
    return !course->has_paused &&
           (course->has_even_steps || course->single_rises >= RISES_FOR_REGULAR);
}

static double last_step(const struct course *course)
{
    return course_value(course, course->last_rise) - course_value(course, course->last_rise - 1);
}

static bool grows_in_steps(const struct course *course)
{
    return course->rises > 0 && !is_regular(course) && course->noise == 0 &&
           last_step(course) >= LEAST_STEP * course->gain;
}

static bool is_one_off(const struct trial *trial)
{
    const struct course *course = &trial->course;
    if (course->measure == BY_BYTES && course->rises == 1 && course->single_rises == 1 &&
        course->gain < LEAST_LONE_STEP)
        return true;
    return course->late_rises == 1 &&
           round_at(trial, course->last_rise - 1) >=
               round_at(trial, 0) + 1 + trial->schedule->period &&
           last_step(course) < (course->measure == BY_ITEMS ? ONE_OFF_ITEMS : ONE_OFF_BYTES);
}

// What rose only now and then may do so again, and a container that doubles waits as long as it has
// taken so far.
static unsigned rest_needed(const struct trial *trial)
{
    const struct course *course = &trial->course;
    bool is_noise = course->gain <= ABOVE_NOISE * course->noise;
    bool rose_once = (trial->is_container ? course->rises : course->late_rises) == 1;
    if (is_regular(course) || rose_once || is_noise)
        return trial->schedule->period;
    return MAX_OF(trial->schedule->period, round_at(trial, course->last_rise));
}

// Noise reaches a new height now and then, however long the run.
static bool has_sunk_in_noise(const struct trial *trial)
{
    const struct course *course = &trial->course;
    double lately = course_value(course, course->last) - course_value(course, course->half);
    bool is_back = course->late_rises < RISES_FOR_TREND &&
                   course_value(course, course->last) <= course_value(course, 0);
    return course->noise > 0 && rounds_done(trial) >= CACHE_ROUNDS &&
           (lately <= course->noise || is_back);
}

static bool is_bounded(const struct trial *trial)
{
    const struct course *course = &trial->course;
    // Two points show only the warm-up, and it is all that there is to go by.
    if (course->last == 1 ? course->rises == 0 : course->late_rises == 0)
        return true;
    if ((course->measure == BY_BYTES && course->gain < LEAST_BYTE_GAIN && course->noise == 0) ||
        is_one_off(trial))
        return true;
    return has_sunk_in_noise(trial) || rounds_of_rest(trial) >= rest_needed(trial);
}

// Where the stretch before the later half begins. A container must have had time to double in it.
static size_t earlier(const struct trial *trial)
{
    const struct course *course = &trial->course;
    bool is_short = 2 * round_at(trial, course->quarter) > round_at(trial, course->half);
    return course->quarter - (trial->is_container && is_short && course->quarter > 0);
}

static bool has_trend(const struct trial *trial)
{
    const struct course *course = &trial->course;
    return course->rises >= MIN_OF(RISES_FOR_TREND, course->last) &&
           course->last_rise > course->half && course->gain > ABOVE_NOISE * course->noise &&
           course_grew(course, course->half, course->last) &&
           (course->half == 0 || course_grew(course, earlier(trial), course->half));
}

// The later half is held against the slowest that went before, since a cache beside a leak, or a
// lucky stretch, makes an earlier rate too high. The warm-up does not count.
static bool keeps_pace(const struct trial *trial)
{
    const struct course *course = &trial->course;
    if (course->half <= 1)
        return true;
    double before = fmin(course_rate(course, MAX_OF(earlier(trial), 1), course->half),
                         course_rate(course, 1, course->last));
    if (course_grew(course, course->half - 1, course->half))
        before = fmin(before, course_rate(course, course->half - 1, course->half));
    double steady = trial->is_container ? STEADY_IN_STEPS : STEADY;
    return course_rate(course, course->half, course->last) >= steady * before;
}

// Whether it still grew when any cache would have been full.
static bool outlasts_caches(const struct trial *trial)
{
    const struct course *course = &trial->course;
    const struct schedule *schedule = trial->schedule;
    bool is_over = rounds_done(trial) >= schedule->last || schedule->ending == ENDING_BROKEN;
    size_t at = course->last_rise;
    bool is_clear = last_step(course) > ABOVE_NOISE * course->noise;
    bool has_risen = (round_at(trial, at - 1) >= schedule->horizon && is_clear) ||
                     (is_over && at == course->last);
    bool has_kept_pace =
        course_rate(course, at - 1, at) >= STEADY * course_rate(course, course->half, course->last);
    if (has_risen && (is_over || has_kept_pace))
        return true;
    // Where the user allows no more rounds, a pause like those before is no end.
    return course->has_paused && is_over &&
           (trial->is_container || rounds_of_rest(trial) < schedule->period);
}

static bool took_the_room(const struct trial *trial)
{
    const struct point *points = trial->course.points;
    double bytes = points[trial->course.last].bytes - points[0].bytes;
    return trial->schedule->ending == ENDING_OUT_OF_ROOM &&
           (trial->series->is_scarce || bytes >= PART_OF_ROOM * MOST_BYTES_GROWN);
}

// For growth that is steady. DOUBT_NONE makes it a leak.
static enum doubt doubt_of(const struct trial *trial)
{
    enum holder holder = trial->series->holder;
    if (holder == HOLDER_NONE)
        return DOUBT_NONE;
    if (holder == HOLDER_UNSEEN)
        return DOUBT_UNSEEN;
    if (took_the_room(trial))
        return DOUBT_NONE;
    // A fall is a collection, and the trend is then of what outlived it.
    if (holder == HOLDER_UNCOLLECTED && trial->course.noise == 0)
        return DOUBT_GARBAGE;
    if (holder == HOLDER_FIXED_TABLE)
        return DOUBT_FIXED_TABLE;
    if (outlasts_caches(trial))
        return DOUBT_NONE;
    return rounds_done(trial) > trial->schedule->horizon ? DOUBT_UNEVEN : DOUBT_CACHE;
}

static struct judgement judge_trial(const struct trial *trial)
{
    const struct course *course = &trial->course;
    struct judgement judgement = {.rises = course->late_rises};
    if (is_bounded(trial))
        return judgement;
    judgement.is_steady = has_trend(trial) && keeps_pace(trial);
    judgement.is_regular = !course->has_paused && course->last_rise == course->last;
    judgement.gains_items = course->measure == BY_ITEMS;
    judgement.rose_after = round_at(trial, course->last_rise - 1);
    judgement.doubt = judgement.is_steady ? doubt_of(trial)
                      : has_trend(trial)  ? DOUBT_SLOWING
                                          : DOUBT_UNEVEN;
    judgement.growth = judgement.doubt == DOUBT_NONE ? GROWTH_LEAK : GROWTH_UNDECIDED;
    // Rounds cannot settle a doubt about the holder, once they have shown that the growth goes on.
    bool is_stuck = judgement.doubt >= DOUBT_FIXED_TABLE && outlasts_caches(trial);
    judgement.wants_rounds = judgement.growth == GROWTH_UNDECIDED && !is_stuck;
    return judgement;
}

bool judgement_is_worse(const struct judgement *a, const struct judgement *b)
{
    return a->growth != b->growth ? a->growth > b->growth : a->is_steady > b->is_steady;
}

struct judgement judge(const struct series *series, const struct schedule *schedule)
{
    size_t start = series->count > 0 && series->points[0].round == 0;
    if (series->count < start + 2)
        return (struct judgement){0};
    const struct point *points = series->points + start;
    struct trial items = {course_of(points, series->count - start, BY_ITEMS, schedule->period),
                          series, schedule};
    struct trial bytes = {course_of(points, series->count - start, BY_BYTES, schedule->period),
                          series, schedule};
    struct judgement by_items =
        series->measures & BY_ITEMS ? judge_trial(&items) : (struct judgement){0};
    bytes.is_container = by_items.growth == GROWTH_BOUNDED && grows_in_steps(&bytes.course);
    struct judgement by_bytes =
        series->measures & BY_BYTES ? judge_trial(&bytes) : (struct judgement){0};

    struct judgement worst = judgement_is_worse(&by_bytes, &by_items) ? by_bytes : by_items;
    worst.rises = MAX_OF(by_items.rises, by_bytes.rises);
    worst.gains_items |= by_items.is_steady;
    worst.items_per_round = worst.gains_items ? course_trend(&items.course) : 0;
    worst.bytes_per_round = course_trend(&bytes.course);
    return worst;
}
