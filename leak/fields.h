// The texts, frames and points within the BYTES fields of trace/records/leak.def.
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/cursor.h"
#include "base/frame.h"
#include "leak/judge.h"

// No run is longer.
enum { MOST_ROUNDS = UINT16_MAX - 1 };

// Leaves out the credentials of any URL in the text.
void field_add_text(struct buffer *field, const char *text);
void field_add_frames(struct buffer *field, struct stack stack);
void field_add_points(struct buffer *field, const struct series *series);

// What these give is in `arena`. They stop at whatever is malformed, such as a round out of order.
const char *field_text(struct cursor *field, struct arena *arena);
struct stack field_frames(struct bytes field, struct arena *arena);
struct series field_points(struct bytes field, struct arena *arena);
