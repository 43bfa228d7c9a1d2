// Edits the original bodies: copies the original code, and lets visitors change it on the way.
#include "wasm/rewrite/plan.h"

struct scratch {
    size_t visitor;
    uint32_t type;
    uint32_t number;
    uint32_t local;
};

// The state of one body. The buffers serve all bodies in turn.
struct editor {
    struct rewrite_site site; // first, so that a site leads back here
    struct rewrite *rewrite;
    struct rewritten *result;
    struct wasm_opcode_set wanted; // by any visitor or redirect
    bool *visiting;                // for each visitor
    size_t visitor;                // the one that is running
    struct buffer out;             // the code, less the locals
    struct buffer before, instead, after, head;
    unsigned replacements;
    bool clashed;
    const uint8_t *copied; // the original is in `out` up to here
    uint32_t local_count;
    VEC(uint32_t) locals;
    VEC(struct scratch) scratches;
    VEC(uint32_t) hints; // offsets in `out`; from `placed_hints` on, in `after`
    size_t placed_hints;
};

struct buffer *rewrite_replace(struct rewrite_site *site)
{
    struct editor *editor = (struct editor *)site;
    editor->clashed |= editor->replacements++ > 0;
    return &editor->instead;
}

void rewrite_hint_seldom(struct rewrite_site *site)
{
    struct editor *editor = (struct editor *)site;
    vec_push(&editor->hints, (uint32_t)editor->after.size);
}

uint32_t rewrite_site_local(struct rewrite_site *site, uint32_t type)
{
    struct editor *editor = (struct editor *)site;
    vec_push(&editor->locals, type);
    return editor->local_count++;
}

uint32_t rewrite_scratch(struct rewrite_site *site, uint32_t type, uint32_t number)
{
    struct editor *editor = (struct editor *)site;
    for (size_t i = 0; i < editor->scratches.count; i++) {
        const struct scratch *scratch = &editor->scratches.items[i];
        if (scratch->type == type && scratch->number == number &&
            scratch->visitor == editor->visitor)
            return scratch->local;
    }
    uint32_t local = rewrite_site_local(site, type);
    vec_push(&editor->scratches, (struct scratch){editor->visitor, type, number, local});
    return local;
}

static void move_to(struct buffer *out, struct buffer *part)
{
    buffer_append(out, part->data, part->size);
    part->size = 0;
}

// Copies the original up to `at`, which is where the open span ends.
static void copy_until(struct editor *editor, const uint8_t *at)
{
    buffer_append(&editor->out, editor->copied, (size_t)(at - editor->copied));
    vec_last(&editor->result->spans).limit = wasm_offset(editor->rewrite->module, at);
}

// Opens a span, whose offset counts from the start of `out` until the body is placed.
static void resume_at(struct editor *editor, const uint8_t *at)
{
    uint32_t offset = wasm_offset(editor->rewrite->module, at);
    editor->copied = at;
    vec_push(&editor->result->spans,
             (struct rewrite_span){(uint32_t)editor->out.size, offset, offset});
}

static void redirect(struct editor *editor, const struct wasm_instruction *instruction)
{
    enum rewrite_use use = instruction->opcode == OP_REF_FUNC ? REWRITE_REFERENCES : REWRITE_CALLS;
    uint32_t target = rewrite_target(editor->rewrite, instruction->index, use);
    if (target != instruction->index)
        emit_index(rewrite_replace(&editor->site), instruction->opcode, target);
}

static void edit(struct editor *editor, const struct wasm_instruction *instruction)
{
    const struct rewrite *rewrite = editor->rewrite;
    editor->replacements = 0;
    for (editor->visitor = 0; editor->visitor < rewrite->visitors.count; editor->visitor++) {
        const struct rewrite_visitor *visitor = &rewrite->visitors.items[editor->visitor];
        if (visitor->opcodes.has[instruction->opcode] && editor->visiting[editor->visitor])
            visitor->visit(visitor->context, &editor->site);
    }
    if (!editor->replacements &&
        WASM_OPCODES[instruction->opcode].immediates == IMMEDIATES_FUNCTION)
        redirect(editor, instruction);
    if (!editor->replacements && editor->before.size == 0 && editor->after.size == 0)
        return;
    copy_until(editor, instruction->bytes.data);
    move_to(&editor->out, &editor->before);
    if (editor->replacements)
        move_to(&editor->out, &editor->instead);
    else
        buffer_append(&editor->out, instruction->bytes.data, instruction->bytes.size);
    for (; editor->placed_hints < editor->hints.count; editor->placed_hints++)
        editor->hints.items[editor->placed_hints] += (uint32_t)editor->out.size;
    move_to(&editor->out, &editor->after);
    resume_at(editor, instruction->bytes.data + instruction->bytes.size);
}

// Runs the visitors' entry code, and tells whether the instructions need a look.
static bool enter(struct editor *editor)
{
    const struct rewrite *rewrite = editor->rewrite;
    bool wanted = plan_redirects(rewrite, REWRITE_CALLS)->count > 0 ||
                  plan_redirects(rewrite, REWRITE_REFERENCES)->count > 0;
    editor->site.instruction = NULL;
    editor->site.depth = 1;
    for (editor->visitor = 0; editor->visitor < rewrite->visitors.count; editor->visitor++) {
        const struct rewrite_visitor *visitor = &rewrite->visitors.items[editor->visitor];
        bool visiting = !visitor->enter || visitor->enter(visitor->context, &editor->site);
        editor->visiting[editor->visitor] = visiting;
        wanted |= visiting;
    }
    move_to(&editor->out, &editor->before);
    return wanted;
}

void declare_locals(struct buffer *head, struct bytes original, const uint32_t *added, size_t count)
{
    struct cursor groups = cursor_of(original);
    buffer_uleb(head, cursor_uleb(&groups) + count);
    buffer_append(head, groups.at, cursor_left(&groups));
    for (size_t i = 0; i < count; i++) {
        buffer_byte(head, 1);
        emit_value_type(head, added[i]);
    }
}

static bool rewrite_original(struct editor *editor, uint32_t function, struct buffer *prologue,
                             struct error *error)
{
    struct bytes body = editor->rewrite->module->functions.items[function].body;
    struct wasm_code code = wasm_code_of(editor->rewrite->module, function);
    const uint8_t *first = code.cursor.at;
    editor->site.function = function;
    editor->local_count = code.local_count;
    editor->locals.count = editor->scratches.count = 0;

    // A frame that has run no instruction yet, as in a stack overflow, lies before the code.
    resume_at(editor, body.data);
    if (prologue) {
        // Offset 0 stands for code that has no place in the original.
        resume_at(editor, editor->rewrite->module->bytes.data);
        move_to(&editor->out, prologue);
        resume_at(editor, body.data);
    }
    bool wanted = enter(editor);
    resume_at(editor, first);
    if (wanted || code.cursor.failed) {
        struct wasm_instruction instruction;
        editor->site.instruction = &instruction;
        while (wasm_next_of(&code, &editor->wanted, &instruction)) {
            editor->site.depth = code.depth;
            edit(editor, &instruction);
        }
        editor->site.instruction = NULL;
        if (!wasm_code_check(&code, error))
            return false;
    }
    copy_until(editor, body.data + body.size);
    declare_locals(&editor->head, (struct bytes){body.data, (size_t)(first - body.data)},
                   editor->locals.items, editor->locals.count);
    if (editor->clashed)
        return fail(error, "two passes replace one instruction of function %u", function);
    return editor->local_count <= WASM_MAX_LOCALS ||
           fail(error, "function %u would have more locals than engines take", function);
}

static void write_hints(struct editor *editor, size_t function)
{
    enum { HINT_SIZE = 1, NOT_TAKEN = 0 };
    struct additions *hints = &editor->rewrite->hints;
    if (editor->hints.count == 0)
        return;
    hints->count++;
    buffer_uleb(&hints->entries, function);
    buffer_uleb(&hints->entries, editor->hints.count);
    for (size_t i = 0; i < editor->hints.count; i++) {
        buffer_uleb(&hints->entries, editor->head.size + editor->hints.items[i]);
        buffer_byte(&hints->entries, HINT_SIZE);
        buffer_byte(&hints->entries, NOT_TAKEN);
    }
    editor->hints.count = editor->placed_hints = 0;
}

// Moves the finished body to `edited`, and makes its spans count from its start.
static void keep(struct editor *editor, struct slot *slot, size_t first_span)
{
    struct rewritten *result = editor->result;
    for (size_t i = first_span + 1; i < result->spans.count; i++)
        result->spans.items[i].rewritten += (uint32_t)editor->head.size;
    slot->span_count = result->spans.count - first_span;
    slot->edited_size = editor->head.size + editor->out.size;
    move_to(&editor->rewrite->edited, &editor->head);
    move_to(&editor->rewrite->edited, &editor->out);
}

static void gather_wanted(struct editor *editor)
{
    const struct rewrite *rewrite = editor->rewrite;
    bool *wanted = editor->wanted.has;
    wanted[OP_CALL] = wanted[OP_RETURN_CALL] = plan_redirects(rewrite, REWRITE_CALLS)->count > 0;
    wanted[OP_REF_FUNC] = plan_redirects(rewrite, REWRITE_REFERENCES)->count > 0;
    for (size_t i = 0; i < rewrite->visitors.count; i++)
        for (size_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
            wanted[opcode] |= rewrite->visitors.items[i].opcodes.has[opcode];
}

static bool edit_each(struct editor *editor, struct error *error)
{
    struct rewrite *rewrite = editor->rewrite;
    for (size_t i = rewrite->module->imported[WASM_FUNCTION]; i < rewrite->slots.count; i++) {
        struct slot slot = rewrite->slots.items[i];
        size_t first_span = editor->result->spans.count;
        if (slot.written)
            continue;
        if (!rewrite_original(editor, slot.original, slot.prologue, error))
            return false;
        write_hints(editor, i);
        keep(editor, &rewrite->slots.items[i], first_span);
        if (rewrite->edited.size > WASM_MAX_MODULE_SIZE)
            return fail(error, "the code would have more than the 1 GiB that engines take");
    }
    return true;
}

bool edit_bodies(struct rewrite *rewrite, struct rewritten *result, struct error *error)
{
    struct editor editor = {
        .site = {.before = &editor.before, .after = &editor.after},
        .rewrite = rewrite,
        .result = result,
        .visiting = memory_new(rewrite->visitors.count, sizeof(bool)),
    };
    gather_wanted(&editor);
    bool done = edit_each(&editor, error);
    free(editor.visiting);
    buffer_free(&editor.out);
    buffer_free(&editor.before);
    buffer_free(&editor.instead);
    buffer_free(&editor.after);
    buffer_free(&editor.head);
    vec_free(&editor.locals);
    vec_free(&editor.scratches);
    vec_free(&editor.hints);
    return done;
}
