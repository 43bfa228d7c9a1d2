// Reads from a frame's line of source what it calls or waits for.
#pragma once

#include "base/buffer.h"
#include "base/frame.h"

// Whether the frame stands at an `await`. Unless it is the innermost, it is then not running: an
// engine adds the functions that wait for a call to that call's stack.
bool frame_is_at_await(const struct frame *frame);

// Appends the expression without its arguments: "db.connect()", "new Worker()", "loaded". Nothing
// if the frame has no source, or stands at anything else. `is_awaited` says that the frame is about
// to wait: it then stands at whatever it worked out last, which may be an argument.
void append_callee(struct buffer *text, const struct frame *frame, bool is_awaited);

// The name in a call such as `addEventListener('click', function save() {`; or else empty.
struct bytes passed_function(const struct frame *frame);
