// The evidence that one fix would end two leaks.
#pragma once

#include "leak/report.h"

// It borrows from its leak. Its owner frees `calls`.
struct defect_entry {
    struct leak *leak;
    VEC(const struct frame *) calls; // the app's frames, from the headline outwards
};

struct defect_entry defect_entry_of(struct leak *leak);

// Each rule looks one way, so ask in both orders.
bool are_one_defect(const struct defect_entry *a, const struct defect_entry *b);

// Whether `a` may be the books that a library or a runtime keeps of `b`. It is a part of b's defect
// only if that holds for no other defect.
bool may_serve(const struct defect_entry *a, const struct defect_entry *b);
