// Tells the app's Python code by its file.
#include "symbols/python.h"

#include "base/compiler.h"
#include "base/text.h"

bool is_python_frame(const struct frame *frame)
{
    return string_starts_with(frame->url, PYTHON_SCHEME);
}

bool is_python_library(const struct frame *frame)
{
    return strstr(frame->url, "/lib/python3") || strstr(frame->url, "<frozen ");
}
