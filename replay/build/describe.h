// Says in words what an entry of the replay IR did. Names from the module are appended as they are.
#pragma once

#include "base/buffer.h"
#include "replay/build/ir.h"

// Its owner calls describer_free.
struct describer {
    const struct replay *replay;
    struct arena arena;
    const char **names[WASM_KIND_COUNT]; // by index, as the host knows them; NULL for none
};

struct describer describer_of(const struct replay *replay);
void describer_free(struct describer *describer);

// Of an entry that begins an interaction: call, import, write, grow, table or global.
const char *interaction_kind(const struct entry *entry);
void describe_interaction(const struct describer *describer, size_t entry, struct buffer *out);

// Such as "malloc", "env.memory" or "global 3".
void describe_item(const struct describer *describer, enum wasm_kind kind, uint32_t index,
                   struct buffer *out);
void describe_value(const struct describer *describer, struct value value, uint32_t type,
                    struct buffer *out);
