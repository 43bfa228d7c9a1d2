// Short ways to build and read the cJSON values.
#pragma once

#include <cjson/cJSON.h>
#include <stdbool.h>

// An object from a list of members, each a type letter and a name, and one argument for each:
// s string (left out if NULL), i int, d double, b bool, j cJSON value (taken over; left out if
// NULL).
//
//     json_object("s:url b:wait", url, true)
cJSON *json_object(const char *members, ...);

// Each follows a path of member names such as "frame.url", and takes a NULL `value`. Where there is
// no such member, or it has another type, they give NULL, "", 0 and false.
const cJSON *json_at(const cJSON *value, const char *path);
const char *json_string_at(const cJSON *value, const char *path);
double json_number_at(const cJSON *value, const char *path);
bool json_bool_at(const cJSON *value, const char *path);
