// Call stacks, as every analysis and report passes them. Whoever makes one owns its strings.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The lines of source around a frame, cut to a width that can be shown.
struct excerpt {
    const char *text;    // lines, with a line feed between them
    uint32_t first_line; // the number of the first
    uint32_t caret;      // the byte that the frame points at in its line, from 1; 0 if not known
};

struct frame {
    const char *function; // "" where it has no name
    const char *url;      // "" where none is known
    uint32_t line;        // from 1; 0 where none is known
    uint32_t column;      // from 1; 0 where none is known

    // Wasm frames only: `module` is NULL in a JavaScript frame.
    const char *module;
    uint64_t module_hash; // names the module's bytes in a trace
    uint32_t index;       // of the function, in the original module
    uint32_t offset;      // from the start of the original module

    // Known once symbols are resolved.
    bool library;                 // not the code of the app itself
    const struct excerpt *source; // NULL where there is none
    bool glue;                    // in a script that loads or serves a Wasm module
    // What to show in place of `function`, or NULL. Ids and baselines go by `function`.
    const char *label;
    // JavaScript frames only: the URL of the script that ran, which a source map may take from
    // `url`.
    const char *script;
};

// Innermost first.
struct stack {
    struct frame *frames;
    size_t count;
};
