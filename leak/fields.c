// Writes and reads the lists within records.
#include "leak/fields.h"

#include <math.h>
#include <stdlib.h>

#include "base/credentials.h"
#include "base/vec.h"

void field_add_text(struct buffer *field, const char *text)
{
    char *scrubbed = url_without_credentials(text);
    buffer_sized(field, bytes_of(scrubbed));
    free(scrubbed);
}

void field_add_frames(struct buffer *field, struct stack stack)
{
    for (size_t i = 0; i < stack.count; i++) {
        field_add_text(field, stack.frames[i].function);
        field_add_text(field, stack.frames[i].url);
        buffer_uleb(field, stack.frames[i].line);
        buffer_uleb(field, stack.frames[i].column);
    }
}

void field_add_points(struct buffer *field, const struct series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        buffer_uleb(field, series->points[i].round);
        buffer_sleb(field, llround(series->points[i].items));
        buffer_sleb(field, llround(series->points[i].bytes));
    }
}

const char *field_text(struct cursor *field, struct arena *arena)
{
    return arena_text(arena, cursor_sized(field));
}

struct stack field_frames(struct bytes field, struct arena *arena)
{
    VEC(struct frame) frames = {0};
    for (struct cursor cursor = cursor_of(field); cursor_left(&cursor);) {
        struct frame frame = {.function = field_text(&cursor, arena)};
        frame.url = field_text(&cursor, arena);
        frame.line = cursor_uleb32(&cursor);
        frame.column = cursor_uleb32(&cursor);
        if (!cursor.failed)
            vec_push(&frames, frame);
    }
    struct stack stack = {arena_copy(arena, frames.items, frames.count, sizeof *frames.items),
                          frames.count};
    vec_free(&frames);
    return stack;
}

// Sums of amounts must stay within 64 bits.
static double read_amount(struct cursor *cursor)
{
    return fmax(fmin((double)cursor_sleb(cursor), 0x1p44), -0x1p44);
}

struct series field_points(struct bytes field, struct arena *arena)
{
    VEC(struct point) points = {0};
    for (struct cursor cursor = cursor_of(field); cursor_left(&cursor);) {
        struct point point = {cursor_uleb32(&cursor)};
        point.items = read_amount(&cursor);
        point.bytes = read_amount(&cursor);
        if (cursor.failed || point.round > MOST_ROUNDS ||
            (points.count && point.round <= vec_last(&points).round))
            break;
        vec_push(&points, point);
    }
    struct series series = {arena_copy(arena, points.items, points.count, sizeof *points.items),
                            points.count};
    vec_free(&points);
    return series;
}
