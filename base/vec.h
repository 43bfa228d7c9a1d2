// Growable arrays of any type. A zeroed vector is empty; its owner calls vec_free.
//
//     VEC(uint32_t) queue = {0};
//     vec_push(&queue, 7);
//
// The macros evaluate the vector more than once, and growth moves the items.
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "base/compiler.h"
#include "base/memory.h"

#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

// Makes room for `wanted` items in all.
#define vec_reserve(vec, wanted)                                                                   \
    (UNLIKELY((size_t)(wanted) > (vec)->capacity)                                                  \
         ? (void)((vec)->items =                                                                   \
                      vec_grow((vec)->items, &(vec)->capacity, (wanted), sizeof *(vec)->items))    \
         : (void)0)

// Variadic, so that the item may be a compound literal.
#define vec_push(vec, ...)                                                                         \
    (vec_reserve(vec, (vec)->count + 1), (vec)->items[(vec)->count] = (__VA_ARGS__),               \
     (void)(vec)->count++)

// Sets the count; new items are zeroed.
#define vec_resize(vec, wanted)                                                                    \
    (vec_reserve(vec, wanted),                                                                     \
     vec_set_count((vec)->items, &(vec)->count, (wanted), sizeof *(vec)->items))

#define vec_last(vec) ((vec)->items[(vec)->count - 1])
#define vec_pop(vec) ((vec)->items[--(vec)->count])

#define vec_sort(vec, compare)                                                                     \
    ((vec)->count > 1 ? qsort((vec)->items, (vec)->count, sizeof *(vec)->items, compare) : (void)0)

#define vec_free(vec)                                                                              \
    (free((vec)->items), (vec)->items = NULL, (void)((vec)->count = (vec)->capacity = 0))

void *vec_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) NEVER_NULL;
void vec_set_count(void *items, size_t *count, size_t wanted, size_t item_size);
