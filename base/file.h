// Whole-file input and atomic output. The path "-" is standard input or output.
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"

// Appends the file to `contents`, and refuses one of more than `limit` bytes.
bool file_read(const char *path, size_t limit, struct buffer *contents, struct error *error)
    MUST_CHECK;

// As file_read, for an open file. `path` is for messages.
bool file_read_descriptor(int descriptor, const char *path, size_t limit, struct buffer *contents,
                          struct error *error) MUST_CHECK;

// As file_read, for a file that a person saved: gives UTF-8 with LF line ends (see text_decode).
bool file_read_text(const char *path, size_t limit, struct buffer *text, struct error *error)
    MUST_CHECK;

// Whether both names lead to one regular file.
bool file_is_same(const char *a, const char *b);

// A file that appears under its name whole or not at all.
struct output {
    FILE *stream;
    char *path;
    char *temporary; // NULL when writing straight to standard output, a pipe or a device
};

enum output_access { OUTPUT_SHARED, OUTPUT_PRIVATE };

// `path` may be NULL for standard output. Follow success with output_commit or output_discard.
bool output_open(struct output *output, const char *path, enum output_access access,
                 struct error *error) MUST_CHECK;

// Gives the file its name now, for a format of which every prefix is readable. Writing goes on.
bool output_publish(struct output *output, struct error *error) MUST_CHECK;

// Reports any write to the stream that failed, and then leaves the old file as it was.
bool output_commit(struct output *output, struct error *error) MUST_CHECK;

// Does nothing to a zeroed or committed output.
void output_discard(struct output *output);

// Opens, writes and commits.
bool file_write(const char *path, struct bytes contents, enum output_access access,
                struct error *error) MUST_CHECK;
