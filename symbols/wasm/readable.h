// Demangled names without what compilers and standard libraries add to them.
#pragma once

#include "base/arena.h"

// "std::vector<std::string>::push_back(std::string&&)": no inline namespaces, default template
// arguments, ABI tags, return type or hashes. In `arena`.
const char *readable_name(const char *name, struct arena *arena);

// Where the qualified name starts. That of a C++ template follows its return type.
const char *past_return_type(const char *name);
