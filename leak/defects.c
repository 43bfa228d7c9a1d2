// Two leaks are one defect only on evidence: one call of the app makes both grow, the two lines
// work on one object, or one holds the other. Without that they stay apart.
#include "leak/defects.h"

#include <inttypes.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/text.h"
#include "leak/identity.h"
#include "leak/variables.h"
#include "symbols/place.h"

enum {
    // Each is compared with each. Those that rank lower are defects of their own.
    MOST_COMPARED = 512,
    // A longer line is minified, and holds many calls.
    LONGEST_WRITTEN_LINE = 200,
    // Two frames with no name are in one function if their lines are this near.
    ANONYMOUS_LINES = 12,
};

struct entry {
    struct leak *leak;
    VEC(const struct frame *) calls; // the app's frames, from the headline outwards
    uint32_t parent;
};

typedef VEC(struct entry) entries;

static uint32_t root_of(const entries *all, uint32_t at)
{
    while (all->items[at].parent != at)
        at = all->items[at].parent;
    return at;
}

static void join(entries *all, uint32_t a, uint32_t b)
{
    a = root_of(all, a);
    b = root_of(all, b);
    all->items[MAX_OF(a, b)].parent = MIN_OF(a, b);
}

static void add_calls(struct entry *entry, struct stack stack, const struct frame *headline)
{
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        // What resumed a goroutine did not call the code in it.
        if (entry->calls.count > 0 && string_equal(frame->function, "wasm_pc_f_loop"))
            return;
        if (entry->calls.count > 0 ? !frame->library : frame == headline)
            vec_push(&entry->calls, frame);
    }
}

static void add_entries(entries *all, leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++) {
        struct entry entry = {&leaks->items[i], .parent = (uint32_t)all->count};
        const struct frame *headline = leak_headline(entry.leak);
        if (headline && !headline->library) {
            add_calls(&entry, leak_lead_stack(entry.leak)->stack, headline);
            add_calls(&entry, leak_lead_stack(entry.leak)->asker, headline);
        }
        vec_push(all, entry);
    }
}

// An async function stands at its call until the callee first waits, and then at its `await`.
static bool is_same_line(const struct frame *a, const struct frame *b)
{
    if (!a->line || !b->line)
        return a->module && b->module && a->offset == b->offset &&
               string_equal(a->module, b->module);
    return a->line == b->line && string_equal(a->url, b->url) &&
           (a->column == b->column || MAX_OF(a->column, b->column) <= LONGEST_WRITTEN_LINE);
}

static bool is_same_function(const struct frame *a, const struct frame *b)
{
    return string_equal(a->url, b->url) && string_equal(a->function, b->function) &&
           (*a->function || MAX_OF(a->line, b->line) - MIN_OF(a->line, b->line) <= ANONYMOUS_LINES);
}

// A stack loses its outer frames once a function on it has waited.
static bool have_same_callers(const struct entry *a, const struct entry *b, size_t depth)
{
    for (size_t i = 1; i < a->calls.count && depth + i < b->calls.count; i++) {
        if (!is_same_line(a->calls.items[i], b->calls.items[depth + i]))
            return false;
    }
    return true;
}

// The app's own collection, as in `list.push(make())`. One of a library's may serve many defects.
static bool is_own_holder(const struct leak *leak)
{
    return leak->space <= SPACE_LISTENER && !leak->library;
}

// Whether the line that makes `a` grow also leads to `b`, or works on the same object as one that
// does.
static bool shares_call(const struct entry *a, const struct entry *b)
{
    for (size_t depth = 0; a->calls.count > 0 && depth < b->calls.count; depth++) {
        const struct frame *own = a->calls.items[0];
        const struct frame *other = b->calls.items[depth];
        if ((depth > 0 && !is_own_holder(a->leak)) || !have_same_callers(a, b, depth))
            continue;
        if (is_same_line(own, other) ||
            (is_same_function(own, other) && lines_share_object(own, other)))
            return true;
    }
    return false;
}

// A path reads "VARIABLE in SCOPE", and may go on with " → " into linear memory.
static struct bytes scope_of(const char *path)
{
    const char *end = strstr(path, " → ");
    const char *scope = strstr(path, " in ");
    end = end ? end : path + strlen(path);
    scope = scope && scope < end ? scope : end;
    return (struct bytes){(const uint8_t *)scope, (size_t)(end - scope)};
}

static bool is_path_within(const char *inner, const char *outer)
{
    size_t size = (size_t)((const char *)scope_of(outer).data - outer);
    return size > 0 && strncmp(inner, outer, size) == 0 && inner[size] == '[' &&
           bytes_equal(scope_of(inner), scope_of(outer));
}

// Whether the items of the app's collection `a` are what holds `b`.
static bool holds(const struct entry *a, const struct entry *b)
{
    if (!is_own_holder(a->leak) || !a->calls.count || !b->leak->path_count)
        return false;
    for (size_t i = 0; i < a->leak->path_count; i++) {
        if (is_path_within(b->leak->paths[0], a->leak->paths[i]))
            return true;
    }
    return false;
}

// The books that a library keeps of its objects grow with them, often in steps too rare for a
// stack.
static bool is_kept_for(const struct entry *a, const struct entry *b)
{
    if (a->calls.count || !b->leak->library || !string_equal(a->leak->context, b->leak->context))
        return false;
    if (a->leak->library || !a->leak->path_count || !b->leak->path_count)
        return a->leak->library && string_equal(a->leak->library, b->leak->library);
    struct bytes scope = scope_of(a->leak->paths[0]);
    return !a->leak->stack_count && scope.size > 0 && a->leak->items_per_round == 0 &&
           bytes_equal(scope, scope_of(b->leak->paths[0]));
}

// A library sizes its buffers by the number of its objects, in whichever call next needs them.
static bool follows_in_size(const struct entry *a, const struct entry *b)
{
    const struct leak *x = a->leak;
    const struct leak *y = b->leak;
    return x->library && y->library && x->hold == HOLD_MEMORY && y->hold == HOLD_MEMORY &&
           x->items_per_round == 0 && x->bytes_per_round < y->bytes_per_round &&
           x->holder_count > 0 && y->holder_count > 0 && string_equal(x->library, y->library) &&
           string_equal(x->holders[0].object, y->holders[0].object);
}

static bool share_runtime(const struct leak *a, const struct leak *b)
{
    return a->runtime && b->runtime && string_equal(a->runtime, b->runtime) &&
           string_equal(a->context, b->context);
}

// A runtime's glue keeps its books in several tables, which grow in step.
static bool are_glue_tables(const struct leak *a, const struct leak *b)
{
    return share_runtime(a, b) && a->space <= SPACE_DOM && b->space <= SPACE_DOM;
}

// Go keeps books in its own heap too, with none of the app's Go code on the stack. And an object
// that nothing points to stays only because it shares its slot with a tiny one that is kept.
static bool is_runtime_book(const struct entry *entry)
{
    bool is_from_own_wasm = entry->calls.count > 0 && entry->calls.items[0]->module;
    return entry->leak->space <= SPACE_DOM ||
           (string_equal(entry->leak->runtime, "Go") &&
            (!is_from_own_wasm || entry->leak->hold == HOLD_NONE));
}

static bool passes(const struct entry *entry, const struct frame *frame)
{
    for (size_t i = 0; i < entry->calls.count; i++) {
        const struct frame *call = entry->calls.items[i];
        if (frame->module ? is_same_function(frame, call) : is_same_line(frame, call))
            return true;
    }
    return false;
}

// The books of a runtime have their entries for those of its objects that stay. Short-lived ones
// add to them too, so the most frequent stack tells no more than another.
static bool is_book_for(const struct entry *a, const struct entry *b)
{
    if (!share_runtime(a->leak, b->leak) || !is_runtime_book(a) || is_runtime_book(b))
        return false;
    bool has_own_wasm = false;
    for (size_t i = 0; i < a->leak->stack_count; i++) {
        const struct frame *culprit = stack_culprit(a->leak->stacks[i].stack);
        if (!culprit || culprit->library || !culprit->module)
            continue;
        if (passes(b, culprit))
            return true;
        has_own_wasm = true;
    }
    return !has_own_wasm && (a->calls.count == 0 || passes(b, a->calls.items[0]));
}

static void join_all(entries *all)
{
    uint32_t count = (uint32_t)MIN_OF(all->count, MOST_COMPARED);
    for (uint32_t a = 0; a < count; a++) {
        for (uint32_t b = 0; b < count; b++) {
            const struct entry *x = &all->items[a];
            const struct entry *y = &all->items[b];
            if (are_glue_tables(x->leak, y->leak) ||
                (x->leak->is_library_fault == y->leak->is_library_fault &&
                 (shares_call(x, y) || holds(x, y) || follows_in_size(x, y))))
                join(all, a, b);
        }
    }
    for (uint32_t a = 0; a < count; a++) {
        uint32_t found = NO_INDEX;
        bool is_unique = true;
        for (uint32_t b = 0; b < count; b++) {
            const struct entry *x = &all->items[a];
            const struct entry *y = &all->items[b];
            if (!y->calls.count || !(is_kept_for(x, y) || is_book_for(x, y)))
                continue;
            is_unique &= found == NO_INDEX || root_of(all, b) == found;
            found = root_of(all, b);
        }
        if (found != NO_INDEX && is_unique)
            join(all, a, found);
    }
}

// Emscripten's addFunction makes a tiny instance for each slot, and JavaScript's heap shows the
// slot as the table's. All else is led by what ranks first, of the leaks that have a line of the
// app's.
static bool leads_rather(const struct entry *entry, const struct entry *lead)
{
    const struct leak *old = lead->leak;
    if (entry->leak->doubt && !old->doubt)
        return false;
    if (!lead->calls.count || !entry->calls.count)
        return entry->calls.count > 0;
    bool is_view = (old->space == SPACE_JS && old->title && string_equal(old->title, "Table")) ||
                   (old->space == SPACE_INSTANCE && old->bytes_per_round == 0);
    return (entry->leak->space == SPACE_TABLE && is_view) ||
           (entry->leak->space == SPACE_RESOURCE && old->space == SPACE_JS);
}

// It comes from the line alone, so that it does not depend on which of the leaks is the largest.
static const char *new_id(const struct leak *lead, struct map *uses, struct arena *arena)
{
    const struct frame *headline = leak_headline(lead);
    uint64_t hash = hash_bytes(bytes_of(headline ? headline->function : lead->id));
    if (headline)
        hash = hash_combine(hash_combine(hash, identity_of_file(headline)),
                            identity_of_line(headline));
    uint32_t repeats = map_get_or_set(uses, hash, 0);
    map_set(uses, hash, repeats + 1);
    return arena_format(arena, "%0*" PRIx64, LEAK_ID_LENGTH,
                        hash_combine(hash, repeats) >> (64 - 4 * LEAK_ID_LENGTH));
}

void defects_find(struct leak_report *report)
{
    entries all = {0};
    add_entries(&all, &report->leaks);
    add_entries(&all, &report->suspects);
    join_all(&all);

    uint32_t *leads = memory_new(all.count, sizeof *leads);
    for (uint32_t i = 0; i < all.count; i++) {
        uint32_t root = root_of(&all, i);
        if (root == i || leads_rather(&all.items[i], &all.items[leads[root]]))
            leads[root] = i;
    }
    struct map uses = {0};
    for (uint32_t i = 0; i < all.count; i++) {
        uint32_t root = root_of(&all, i);
        struct leak *leak = all.items[i].leak;
        leak->leads_defect = leads[root] == i;
        leak->defect = root == i ? new_id(all.items[leads[i]].leak, &uses, &report->arena)
                                 : all.items[root].leak->defect;
    }
    for (size_t i = 0; i < all.count; i++)
        vec_free(&all.items[i].calls);
    map_free(&uses);
    free(leads);
    vec_free(&all);
}
