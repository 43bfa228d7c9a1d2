// Call stacks, as every analysis and report passes them. Whoever makes one owns its strings.
#pragma once

#include <stddef.h>
#include <stdint.h>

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
};

// Innermost first.
struct stack {
    struct frame *frames;
    size_t count;
};
