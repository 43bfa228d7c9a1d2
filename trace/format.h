// The constants of the trace file, which docs/trace-format.md describes.
#pragma once

#include <stddef.h>
#include <stdint.h>

// The header is a skippable zstd frame, so that `zstd -d` opens a trace.
#define TRACE_MAGIC "\x5c\x2a\x4d\x18\x0c\0\0\0wcause\0\0"
#define TRACE_PADDING_MAGIC UINT32_C(0x184d2a50)

enum {
    TRACE_MAGIC_SIZE = 16,
    TRACE_VERSION = 1,

    // The context of the records that the collector writes itself.
    COLLECTOR_KEY = 0,

    // A reader refuses a trace that expands more than this, beyond a first allowance. The writer
    // pads a file that would.
    TRACE_MAX_EXPANSION = 100,
    TRACE_FREE_EXPANSION = 16 << 20,

    TRACE_MAX_FRAME = (1 << 30) + (16 << 20),
    TRACE_MAX_CONTEXTS = 1 << 18,
};
