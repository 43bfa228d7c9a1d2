// A streaming JSON writer. Its output is valid UTF-8 whatever it is given, and safe inside
// <script>.
//
// `key` names a member of an object, and is NULL for an item of an array or the outermost value.
#pragma once

#include <stdio.h>

#include "base/bytes.h"
#include "base/frame.h"

struct json {
    FILE *stream;
    unsigned line_depth; // items nested no deeper than this start a line of their own
    unsigned depth;
    bool needs_comma;
};

void json_open_object(struct json *json, const char *key);
void json_close_object(struct json *json);
void json_open_array(struct json *json, const char *key);
void json_close_array(struct json *json);

// NULL text is written as null.
void json_string(struct json *json, const char *key, const char *text);
void json_text(struct json *json, const char *key, struct bytes text);
void json_integer(struct json *json, const char *key, int64_t value);
void json_real(struct json *json, const char *key, double value);
void json_bool(struct json *json, const char *key, bool value);
void json_null(struct json *json, const char *key);

void json_frame(struct json *json, const char *key, const struct frame *frame);

// An array of frames.
void json_stack(struct json *json, const char *key, struct stack stack);
