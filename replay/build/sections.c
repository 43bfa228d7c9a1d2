// Joins a module's own entries with a driver's.
#include "replay/build/sections.h"

struct bytes sections_adopt(struct sections *sections, const struct wasm_module *module,
                            enum wasm_section_id id)
{
    const struct wasm_section *section = wasm_find_section(module, id);
    if (!section)
        return (struct bytes){module->bytes.data, 0};
    struct cursor entries = cursor_of(section->payload);
    sections->own[id].count += cursor_uleb32(&entries);
    return cursor_bytes(&entries, cursor_left(&entries));
}

void sections_add_bodies(struct sections *sections, const struct driver *driver, size_t first,
                         size_t end)
{
    struct buffer code = {0};
    for (size_t i = first; i < end; i++) {
        const struct body *body = driver->bodies.items[i];
        code.size = 0;
        buffer_uleb(&code, body->locals.count);
        for (size_t local = 0; local < body->locals.count; local++) {
            buffer_uleb(&code, 1);
            emit_value_type(&code, body->locals.items[local]);
        }
        buffer_append(&code, body->code.data, body->code.size);
        emit_op(&code, OP_END);
        buffer_uleb(sections_entry(sections, SECTION_FUNCTION), body->type);
        buffer_sized(sections_entry(sections, SECTION_CODE), buffer_bytes(&code));
    }
    buffer_free(&code);
}

void sections_finish(struct sections *sections, const struct driver *driver, struct buffer *out)
{
    struct bytes types = sections_adopt(sections, driver->module, SECTION_TYPE);
    buffer_append(&sections->own[SECTION_TYPE].entries, types.data, types.size);
    sections->own[SECTION_DATA_COUNT].count =
        sections->own[SECTION_DATA].count + driver->added[SECTION_DATA].count;
    buffer_append(out, WASM_HEADER, WASM_HEADER_SIZE);
    for (size_t rank = 0; rank < LENGTH_OF(WASM_SECTION_ORDER); rank++) {
        enum wasm_section_id id = WASM_SECTION_ORDER[rank];
        struct additions *own = &sections->own[id];
        const struct additions *added = &driver->added[id];
        if (own->count + added->count == 0)
            continue;
        size_t start = emit_section_start(out, id);
        buffer_uleb(out, own->count + added->count);
        buffer_append(out, own->entries.data, own->entries.size);
        buffer_append(out, added->entries.data, added->entries.size);
        emit_section_end(out, start);
        buffer_free(&own->entries);
    }
}
