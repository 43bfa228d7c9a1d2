// Wasm modules as builds ship them: plain, or packed with gzip or Brotli.
#pragma once

#include "base/buffer.h"
#include "base/error.h"

bool compressed_is_gzip(struct bytes contents);

// Unpacks `contents` in place if they are packed, to `limit` bytes at most. Brotli has no
// signature, so what does not unpack as Brotli stays as it is, unless `name` ends in ".br".
bool compressed_unpack_module(struct buffer *contents, const char *name, size_t limit,
                              struct error *error) MUST_CHECK;

// As file_read into an empty buffer, and then unpacks.
bool compressed_read_module(const char *path, size_t limit, struct buffer *module,
                            struct error *error) MUST_CHECK;
