// Tells the code of libraries, toolchains and runtimes from an app's own.
#pragma once

#include "base/bytes.h"

// By the folder or the name that package managers, CDNs and toolchains give a file.
bool is_library_url(const char *url);

// Whether the demangled name of a Wasm function is an allocator's or a standard library's.
bool is_runtime_function(const char *name);
