// How a frame is named for a person, and which frame of a stack to show first.
#pragma once

#include "base/frame.h"

// Ends the URL of a frame whose line is not one of that file, but of what a bundler made of it.
#define COMPILED_MARK " (compiled)"

// A value, cut to fit: `frame_name(frame).text`. It is still text from the page.
struct caption {
    char text[240];
};

// "openTab", "useEffect callback in Chart", "(anonymous)" or "function 244".
struct caption frame_name(const struct frame *frame);

// Whether it has a resolved frame that can only be shown as "function 244".
bool has_nameless_frame(struct stack stack);

#define NAMES_HINT                                                                                 \
    "A module is stripped, so its frames have only numbers, such as \"function 25\". For names, "  \
    "build it with -g, or give --symbols the module as it was before stripping, or the file of "   \
    "Emscripten's --emit-symbol-map."

// "src/app.js:30:5", or "app.wasm+0x1f3a" where there is no file.
struct caption frame_place(const struct frame *frame);

// A URL or a path as a developer knows the file: "src/app.js".
struct caption short_url(const char *url);

// The innermost frame of the app's own code, one with a line or a file if there is any; failing
// that, the innermost JavaScript frame, or the innermost of all. NULL for an empty stack.
const struct frame *stack_culprit(struct stack stack);

// How many frames from `first` on are library frames that can be shown as one. 0 or at least 2.
size_t stack_fold(struct stack stack, size_t first);

// "9 library frames in sql-wasm.wasm and sql-wasm.js, entered at prepare".
struct caption fold_caption(const struct frame *frames, size_t count);
