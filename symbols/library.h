// Tells the code of libraries, toolchains and runtimes from an app's own.
#pragma once

#include "base/bytes.h"
#include "base/frame.h"

// By the folder or the name that package managers, CDNs and toolchains give a file.
bool is_library_url(const char *url);

// The package that a file is part of, such as "@ffmpeg/core", within `url`; empty if that does not
// say.
struct bytes package_name(const char *url);

// Libraries are often copied out of node_modules, and are then known only by this.
bool is_minified_script(struct bytes text, size_t line_count);

// Whether it lies further into its line than people write. Such a line holds many calls.
bool is_in_minified_line(const struct frame *frame);

// Whether the demangled name of a Wasm function is an allocator's or a standard library's.
bool is_runtime_function(const char *name);
