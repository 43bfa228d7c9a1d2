// Assembles the rewritten module from the original's sections and the plan.
#include "wasm/rewrite/plan.h"

// Copies a section's entries from the original, leaving out what the caller writes anew.
struct splicer {
    const struct rewrite *rewrite;
    struct buffer *out;
    const uint8_t *copied;
};

static void replace(struct splicer *splicer, struct bytes old)
{
    buffer_append(splicer->out, splicer->copied, (size_t)(old.data - splicer->copied));
    splicer->copied = old.data + old.size;
}

// `expressions` are `count` constant expressions, one after another.
static void redirect_expressions(struct splicer *splicer, struct bytes expressions, uint32_t count)
{
    struct wasm_code code = wasm_code_of_expression(splicer->rewrite->module, expressions);
    code.depth *= count;
    for (struct wasm_instruction instruction; wasm_next(&code, &instruction);) {
        if (instruction.opcode != OP_REF_FUNC)
            continue;
        replace(splicer, instruction.bytes);
        emit_index(splicer->out, OP_REF_FUNC,
                   rewrite_target(splicer->rewrite, instruction.index, REWRITE_REFERENCES));
    }
}

static void redirect_element(struct splicer *splicer, const struct wasm_element *element)
{
    if (element->has_expressions) {
        redirect_expressions(splicer, element->items, element->count);
        return;
    }
    replace(splicer, element->items);
    for (uint32_t i = 0; i < element->count; i++)
        buffer_uleb(splicer->out,
                    rewrite_target(splicer->rewrite, element->functions[i], REWRITE_REFERENCES));
}

static void redirect_references(struct splicer *splicer, enum wasm_section_id id)
{
    const struct wasm_module *module = splicer->rewrite->module;
    for (size_t i = 0; id == SECTION_TABLE && i < module->tables.count; i++)
        redirect_expressions(splicer, module->tables.items[i].initial, 1);
    for (size_t i = 0; id == SECTION_GLOBAL && i < module->globals.count; i++)
        redirect_expressions(splicer, module->globals.items[i].initial, 1);
    for (size_t i = 0; id == SECTION_ELEMENT && i < module->elements.count; i++)
        redirect_element(splicer, &module->elements.items[i]);
}

static void replace_memories(struct splicer *splicer, struct bytes entries)
{
    const struct rewrite *rewrite = splicer->rewrite;
    replace(splicer, entries);
    for (size_t i = rewrite->module->imported[WASM_MEMORY]; i < rewrite->memories.count; i++)
        emit_limits(splicer->out, &rewrite->memories.items[i]);
}

// Writes a section that is a vector: the original's entries, if it has any, and then the added.
static void write_entries(const struct rewrite *rewrite, enum wasm_section_id id,
                          struct bytes original, struct buffer *out)
{
    struct cursor entries = cursor_of(original);
    size_t start = emit_section_start(out, id);
    buffer_uleb(out, cursor_uleb(&entries) + rewrite->added[id].count);
    struct splicer splicer = {rewrite, out, entries.at};
    if (plan_redirects(rewrite, REWRITE_REFERENCES)->count > 0)
        redirect_references(&splicer, id);
    if (id == SECTION_MEMORY && rewrite->memories.count > 0)
        replace_memories(&splicer, (struct bytes){entries.at, cursor_left(&entries)});
    replace(&splicer, (struct bytes){entries.end, 0});
    buffer_append(out, rewrite->added[id].entries.data, rewrite->added[id].entries.size);
    emit_section_end(out, start);
}

static struct bytes written_body(const struct slot *slot, struct buffer *body)
{
    const struct rewrite_function *written = slot->written;
    body->size = 0;
    declare_locals(body, bytes_of(""), written->locals.items, written->locals.count);
    if (slot->prologue)
        buffer_append(body, slot->prologue->data, slot->prologue->size);
    buffer_append(body, written->code.data, written->code.size);
    emit_op(body, OP_END);
    return buffer_bytes(body);
}

static void write_hints(const struct rewrite *rewrite, struct buffer *out)
{
    size_t start = emit_section_start(out, SECTION_CUSTOM);
    buffer_sized(out, bytes_of("metadata.code.branch_hint"));
    buffer_uleb(out, rewrite->hints.count);
    buffer_append(out, rewrite->hints.entries.data, rewrite->hints.entries.size);
    emit_section_end(out, start);
}

static bool write_code(const struct rewrite *rewrite, struct rewritten *result, struct error *error)
{
    struct buffer *out = &result->bytes;
    size_t imported = rewrite->module->imported[WASM_FUNCTION];
    size_t start = emit_section_start(out, SECTION_CODE);
    buffer_uleb(out, rewrite->slots.count - imported);
    for (uint32_t i = 0; i < imported; i++)
        vec_push(&result->functions, (struct rewrite_origin){0, i});

    struct cursor edited = cursor_of(buffer_bytes(&rewrite->edited));
    struct buffer scratch = {0};
    bool fits = true;
    for (size_t i = imported, span = 0; i < rewrite->slots.count && fits; i++) {
        const struct slot *slot = &rewrite->slots.items[i];
        struct bytes body =
            slot->written ? written_body(slot, &scratch) : cursor_bytes(&edited, slot->edited_size);
        fits = body.size <= WASM_MAX_BODY_SIZE ||
               fail(error, "function %zu would have %zu bytes, and engines take %d at most", i,
                    body.size, WASM_MAX_BODY_SIZE);
        buffer_uleb(out, body.size);
        vec_push(&result->functions, (struct rewrite_origin){(uint32_t)out->size, slot->original});
        for (size_t end = span + slot->span_count; span < end; span++)
            result->spans.items[span].rewritten += (uint32_t)out->size;
        buffer_append(out, body.data, body.size);
    }
    buffer_free(&scratch);
    emit_section_end(out, start);
    return fits;
}

static void write_start(const struct rewrite *rewrite, struct buffer *out)
{
    size_t start = emit_section_start(out, SECTION_START);
    buffer_uleb(out, rewrite_target(rewrite, rewrite->module->start, REWRITE_CALLS));
    emit_section_end(out, start);
}

// `original` is NULL where the module lacks the section.
static bool write_section(const struct rewrite *rewrite, enum wasm_section_id id,
                          const struct wasm_section *original, struct rewritten *result,
                          struct error *error)
{
    struct buffer *out = &result->bytes;
    bool may_refer = id == SECTION_TABLE || id == SECTION_GLOBAL || id == SECTION_ELEMENT;
    if (id == SECTION_CODE && rewrite->hints.count > 0)
        write_hints(rewrite, out);
    if (id == SECTION_CODE)
        return (!original && rewrite->added[SECTION_FUNCTION].count == 0) ||
               write_code(rewrite, result, error);
    if (id == SECTION_START) {
        if (original && !rewrite->defers_start)
            write_start(rewrite, out);
    } else if (rewrite->added[id].count > 0 || (original && may_refer)) {
        write_entries(rewrite, id, original ? original->payload : bytes_of(""), out);
    } else if (original) {
        buffer_append(out, original->whole.data, original->whole.size);
    }
    return true;
}

// These would now point at the wrong code.
static bool holds_offsets(struct bytes name)
{
    return bytes_start_with(name, ".debug_") || bytes_start_with(name, "metadata.code.") ||
           bytes_start_with(name, "reloc.") || bytes_are(name, "sourceMappingURL") ||
           bytes_are(name, "external_debug_info");
}

// Copies the custom sections from the `next`th section on, and stops at any other.
static size_t copy_customs(const struct wasm_module *module, size_t next, struct buffer *out)
{
    for (; next < module->sections.count; next++) {
        const struct wasm_section *section = &module->sections.items[next];
        if (section->id != SECTION_CUSTOM)
            break;
        if (!holds_offsets(section->name))
            buffer_append(out, section->whole.data, section->whole.size);
    }
    return next;
}

static bool write_sections(const struct rewrite *rewrite, struct rewritten *result,
                           struct error *error)
{
    const struct wasm_module *module = rewrite->module;
    struct buffer *out = &result->bytes;
    buffer_room(out, module->bytes.size + rewrite->edited.size / 2);
    buffer_append(out, WASM_HEADER, WASM_HEADER_SIZE);
    size_t next = copy_customs(module, 0, out);
    for (size_t rank = 0; rank < LENGTH_OF(WASM_SECTION_ORDER); rank++) {
        enum wasm_section_id id = WASM_SECTION_ORDER[rank];
        bool has = next < module->sections.count && module->sections.items[next].id == id;
        if (!write_section(rewrite, id, has ? &module->sections.items[next] : NULL, result, error))
            return false;
        if (has)
            next = copy_customs(module, next + 1, out);
    }
    for (size_t i = 0; i < rewrite->notes.count; i++) {
        const struct note *note = rewrite->notes.items[i];
        size_t start = emit_section_start(out, SECTION_CUSTOM);
        buffer_sized(out, bytes_of(note->name));
        buffer_append(out, note->contents.data, note->contents.size);
        emit_section_end(out, start);
    }
    return out->size <= WASM_MAX_MODULE_SIZE ||
           fail(error, "the result would have more than the 1 GiB that engines take");
}

// Adds what could not be known until every pass was done.
static void close_plan(struct rewrite *rewrite)
{
    for (size_t i = 0; i < rewrite->visitors.count; i++)
        if (rewrite->visitors.items[i].finish)
            rewrite->visitors.items[i].finish(rewrite->visitors.items[i].context);
    finish_hooks(rewrite);
    for (size_t i = 0; i < rewrite->tables.count; i++) {
        struct buffer *entry = plan_entry(rewrite, SECTION_TABLE);
        emit_value_type(entry, rewrite->tables.items[i].type);
        emit_limits(entry, &rewrite->tables.items[i].limits);
    }
    uint32_t start = rewrite->module->start;
    if (rewrite->defers_start && start != NO_INDEX)
        rewrite_export(rewrite, "start", WASM_FUNCTION,
                       rewrite_target(rewrite, start, REWRITE_CALLS));
}

bool rewrite_finish(struct rewrite *rewrite, struct rewritten *result, struct error *error)
{
    *result = (struct rewritten){0};
    if (edit_bodies(rewrite, result, error)) {
        close_plan(rewrite);
        if (write_sections(rewrite, result, error))
            return true;
    }
    rewritten_free(result);
    return false;
}

uint32_t rewritten_origin(const struct rewritten *rewritten, uint32_t offset)
{
    size_t low = 0;
    for (size_t high = rewritten->spans.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (rewritten->spans.items[middle].rewritten <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0)
        return 0;
    const struct rewrite_span *span = &rewritten->spans.items[low - 1];
    return MIN_OF(span->original + (offset - span->rewritten), span->limit);
}

void rewritten_free(struct rewritten *rewritten)
{
    buffer_free(&rewritten->bytes);
    vec_free(&rewritten->spans);
    vec_free(&rewritten->functions);
}
