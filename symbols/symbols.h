// Gives the frames of a trace their original functions, files and lines, and their source.
//
// Whatever is missing or malformed leaves a frame as it was, and adds a warning to the trace.
#pragma once

#include "base/fetcher.h"
#include "symbols/mentions.h"
#include "trace/trace.h"

// Asks `fetcher` for each script, source map and debug file that the frames of a trace file refer
// to.
bool symbols_store(const char *trace_path, struct fetcher fetcher, struct error *error) MUST_CHECK;

// Resolves every stack of a trace that has just been read. Inlined calls become frames of their
// own, so take stacks from the trace only after this. What it adds lives in the trace's arena.
// `given` may be NULL.
void symbols_resolve_trace(struct trace *trace, struct given_files *given);

// Adds a name section from the given files to each module of the trace that has none, for the
// replays that are then built from it. `given` may be NULL.
void symbols_name_modules(struct trace *trace, struct given_files *given);

// The same for stacks that are not in the trace.
struct symbols;

// What the trace lacks is sought through `fetcher`, which may be zeroed. Both must outlive the
// result, which the caller frees with symbols_free.
struct symbols *symbols_open(struct trace *trace, struct fetcher fetcher);

// A new stack, with all that it points to, in `arena`. It leaves out the frames of the loop script
// that called into the app. Resolve a stack only once.
struct stack symbols_resolve(struct symbols *symbols, struct stack stack, struct arena *arena);

// The name that Emscripten's glue has for a minified export, such as "sqlite3_step" for "S"; or
// else `name` itself. It lasts as long as `symbols`.
struct bytes symbols_export_name(struct symbols *symbols, uint64_t module_hash, const char *name);

// The variable that a module's DWARF has at an address in linear memory, in `arena`; or NULL.
const char *symbols_variable(struct symbols *symbols, uint64_t module_hash, uint64_t address,
                             struct arena *arena);

// Gives the mentions of one path their `original` names, in `arena`.
void symbols_resolve_mentions(struct symbols *symbols, struct mention *mentions, size_t count,
                              struct arena *arena);

// Takes NULL.
void symbols_free(struct symbols *symbols);
