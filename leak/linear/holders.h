// What the pointer scan proves, or suggests, of the blocks of each call path.
#pragma once

#include "leak/linear/history.h"

// One for each of the pool's series; HOLDER_ANY without a scan. With `is_js_clear`, JavaScript is
// taken to hold no address. The caller frees the array.
enum holder *holders_find(const struct pool *pool, bool is_js_clear);

// By block, and one more: where the pointers that it holds begin. The caller frees the array.
uint32_t *pointers_by_holder(const struct pool *pool);
