// Decodes payloads, and joins pieces.
#include "collector/binding.h"

#include <stdlib.h>

#include "base/text.h"

static struct buffer *batch_of(struct binding *binding, const struct target *target)
{
    for (size_t i = 0; i < binding->partials.count; i++) {
        if (binding->partials.items[i].target == target)
            return &binding->partials.items[i].bytes;
    }
    vec_push(&binding->partials, (struct partial_batch){target});
    return &vec_last(&binding->partials).bytes;
}

uint64_t binding_receive(struct binding *binding, struct intake *intake,
                         const struct target *target, const char *payload)
{
    unsigned long long offset = 0;
    unsigned long long size = 0;
    if (*payload == '#') {
        char *rest;
        offset = strtoull(payload + 1, &rest, 10);
        size = strtoull(rest, &rest, 10);
        payload = rest + (*rest == ' ');
    }
    struct buffer *batch = batch_of(binding, target);
    binding->has_lost_piece |= batch->size != offset;
    bool is_good = batch->size == offset && base64_decode(batch, bytes_of(payload));
    if (is_good && batch->size < size)
        return 0;
    uint64_t key = is_good ? intake_add(intake, buffer_bytes(batch)) : 0;
    buffer_free(batch);
    return key;
}

void binding_free(struct binding *binding)
{
    for (size_t i = 0; i < binding->partials.count; i++)
        buffer_free(&binding->partials.items[i].bytes);
    vec_free(&binding->partials);
}
