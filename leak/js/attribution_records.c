// Takes an attribution to and from its records.
#include "leak/fields.h"
#include "leak/js/attribution.h"

void attribution_write(const struct attribution *attribution, struct buffer *records)
{
    for (size_t i = 0; i < attribution->probe_hits.count; i++) {
        const struct probe_hit *hit = &attribution->probe_hits.items[i];
        probe_hit_record_write(
            records, (struct probe_hit_record){hit->leak, hit->moment.key, hit->moment.event,
                                               hit->moment.stack, bytes_of(hit->action),
                                               bytes_of(hit->detail)});
    }
    for (size_t i = 0; i < attribution->origins.all.count; i++) {
        const struct origin *origin = &attribution->origins.all.items[i];
        struct buffer frames = {0};
        field_add_frames(&frames, origin->stack);
        origin_record_write(records,
                            (struct origin_record){origin->leak, origin->count, origin->made_root,
                                                   origin->script_id, buffer_bytes(&frames)});
        buffer_free(&frames);
    }
    for (size_t i = 0; i < attribution->breakpoint_hits.count; i++) {
        const struct breakpoint_hit *hit = &attribution->breakpoint_hits.items[i];
        breakpoint_hit_record_write(
            records, (struct breakpoint_hit_record){hit->origin, hit->moment.key, hit->moment.event,
                                                    hit->moment.stack});
    }
}

void attribution_read(struct attribution *attribution, struct record *record, size_t root_count,
                      struct arena *arena)
{
    struct cursor payload = record->payload;
    if (record->type == RECORD_PROBE_HIT) {
        struct probe_hit_record hit = probe_hit_record_read(&payload);
        if (hit.root < root_count)
            vec_push(&attribution->probe_hits, (struct probe_hit){(uint32_t)hit.root,
                                                                  {hit.key, hit.event, hit.stack},
                                                                  arena_text(arena, hit.action),
                                                                  arena_text(arena, hit.detail)});
    } else if (record->type == RECORD_ORIGIN) {
        struct origin_record origin = origin_record_read(&payload);
        struct stack stack = field_frames(origin.frames, arena);
        if (origin.root < root_count && stack.count > 0)
            vec_push(&attribution->origins.all,
                     (struct origin){.leak = (uint32_t)origin.root,
                                     .count = (uint32_t)origin.count,
                                     .made_root = origin.made_root,
                                     .stack = stack,
                                     .script_id = (uint32_t)origin.script_id});
    } else if (record->type == RECORD_BREAKPOINT_HIT) {
        struct breakpoint_hit_record hit = breakpoint_hit_record_read(&payload);
        if (hit.origin < attribution->origins.all.count)
            vec_push(
                &attribution->breakpoint_hits,
                (struct breakpoint_hit){(uint32_t)hit.origin, {hit.key, hit.event, hit.stack}});
    }
}
