// Reads a heap snapshot on a second thread, while its text arrives.
#pragma once

#include "base/error.h"
#include "leak/js/snapshot/snapshot.h"

// A gzip file may expand this many times. Real snapshots expand less than ten times.
enum { MAX_EXPANSION = 200 };

struct snapshot_reader;

// The caller ends with snapshot_reader_finish.
struct snapshot_reader *snapshot_reader_start(struct error *error) MUST_CHECK;

void snapshot_reader_feed(struct snapshot_reader *reader, struct bytes text);

// Frees the reader. After success the caller owns `snapshot`.
bool snapshot_reader_finish(struct snapshot_reader *reader, struct snapshot *snapshot,
                            struct error *error) MUST_CHECK;

// The same for a file, gzipped or not; "-" is standard input.
bool snapshot_read_file(const char *path, struct snapshot *snapshot, struct error *error)
    MUST_CHECK;
