// The files and folders that the user names with --symbols.
//
// A folder is listed once, before any trace is read. What a page says can then only choose among
// the files of that list, and is never taken for a path.
#pragma once

#include <time.h>

#include "base/buffer.h"
#include "trace/trace.h"

enum given_kind { GIVEN_MODULE, GIVEN_SYMBOL_MAP, GIVEN_SOURCE_MAP, GIVEN_SOURCE };

struct given_file {
    enum given_kind kind;
    const char *path;      // as the user would write it
    const char *real_path; // absolute, and through no link
    const char *inner;     // within the folder that was named; or its name, if it was itself
    bool is_named;         // itself, and not by a folder
    uint32_t argument;
    time_t modified;
};

// One value of --symbols.
struct given_argument {
    const char *path;
    bool is_folder;
    bool is_used;
    bool is_told;        // a warning says why a file of it was refused
    const char *refusal; // the last reason that no warning gives; or NULL
};

struct given_files {
    struct arena arena;
    VEC(struct given_argument) arguments;
    VEC(struct given_file) files;
    bool was_asked; // some frame could have had a use for them
};

// Fails on a path that is missing or of no kind above. The caller calls given_free.
struct given_files *given_open(const char *const *paths, size_t count, struct error *error)
    MUST_CHECK;

// Fills an empty buffer. A module is unpacked, and a symbol map or a source becomes UTF-8.
bool given_read(const struct given_file *file, struct buffer *contents, struct error *error)
    MUST_CHECK;

// Appends the file beside a map that has the map's name but for `extension`, and with `ending` in
// its place: the code that the map was made with. False if there is none.
bool given_read_neighbour(const struct given_file *map, const char *extension, const char *ending,
                          struct buffer *contents) MUST_CHECK;

void given_use(struct given_files *given, const struct given_file *file);

// Notes that a file does not suit `what`, a script or a module. It warns in `trace` at once if the
// file looked as if it would; pass NULL otherwise.
void given_refuse(struct given_files *given, const struct given_file *file, const char *what,
                  const char *reason, struct trace *trace);

// Once all frames are resolved: warns of each argument that served none. Takes NULL.
void given_warn_of_unused(const struct given_files *given, struct trace *trace);

// Whether the name is that of source code, in a language that never starts with "<".
bool is_code_name(struct bytes name);

// Takes NULL.
void given_free(struct given_files *given);
