// cmocka, with the headers that it needs before it.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// base/error.h has a macro of this name; tests use fail_msg.
#undef fail
#undef fail_msg
#define fail_msg(...) (print_error(__VA_ARGS__), _fail(__FILE__, __LINE__))

#define TEST(name) static void name(void **state __attribute__((unused)))
#define assert_contains(text, part)                                                                \
    (strstr(text, part) ? (void)0 : fail_msg("\"%s\" is not in \"%s\"\n", part, text))
