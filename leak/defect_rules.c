// Two leaks are one defect only on evidence: one call of the app makes both grow, the two lines
// work on one object, or one holds the other. Without that they stay apart.
#include "leak/defect_rules.h"

#include <math.h>

#include "base/text.h"
#include "leak/runtime_advice.h"
#include "leak/variables.h"
#include "symbols/library.h"
#include "symbols/place.h"

// Two frames with no name are in one function if their lines are this near.
enum { ANONYMOUS_LINES = 12 };

// Two collections grow in step if their items a round differ by less than this part.
static const double IN_STEP = 0.05;

static void add_calls(struct defect_entry *entry, struct stack stack, const struct frame *headline)
{
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (entry->calls.count > 0 && runtime_resumes_at(frame))
            return;
        if (entry->calls.count > 0 ? !frame->library : frame == headline)
            vec_push(&entry->calls, frame);
    }
}

struct defect_entry defect_entry_of(struct leak *leak)
{
    struct defect_entry entry = {leak};
    const struct frame *headline = leak_headline(leak);
    if (headline && !headline->library) {
        add_calls(&entry, leak_lead_stack(leak)->stack, headline);
        add_calls(&entry, leak_lead_stack(leak)->asker, headline);
    }
    return entry;
}

// An async function stands at its call until the callee first waits, and then at its `await`.
static bool is_same_line(const struct frame *a, const struct frame *b)
{
    if (!a->line || !b->line)
        return a->module && b->module && a->offset == b->offset &&
               string_equal(a->module, b->module);
    return a->line == b->line && string_equal(a->url, b->url) &&
           (a->column == b->column || !(is_in_minified_line(a) || is_in_minified_line(b)));
}

static bool is_same_function(const struct frame *a, const struct frame *b)
{
    return string_equal(a->url, b->url) && string_equal(a->function, b->function) &&
           (*a->function || MAX_OF(a->line, b->line) - MIN_OF(a->line, b->line) <= ANONYMOUS_LINES);
}

// A stack loses its outer frames once a function on it has waited.
static bool have_same_callers(const struct defect_entry *a, const struct defect_entry *b,
                              size_t depth)
{
    for (size_t i = 1; i < a->calls.count && depth + i < b->calls.count; i++) {
        if (!is_same_line(a->calls.items[i], b->calls.items[depth + i]))
            return false;
    }
    return true;
}

// The app's own collection, as in `list.push(make())`. One of a library's, or of a runtime's glue,
// may serve many defects.
static bool is_own_holder(const struct leak *leak)
{
    return leak->space <= SPACE_LISTENER && !leak->library && !leak->runtime;
}

// Whether the line that makes `a` grow also leads to `b`, or works on the same object as one that
// does.
static bool shares_call(const struct defect_entry *a, const struct defect_entry *b)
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

// The call of the app's that gets what the headline makes, where helpers only return it.
static size_t depth_of_receiver(const struct defect_entry *entry)
{
    size_t depth = 0;
    while (depth + 1 < entry->calls.count && line_returns_call(entry->calls.items[depth]))
        depth++;
    return depth;
}

static bool share_library(const struct leak *a, const struct leak *b)
{
    return a->library && b->library && string_equal(a->library, b->library);
}

// Whether the app gets a library's object from the call that makes `a` grow, and hands it back in
// the call that makes `b` grow. Outside a JavaScript heap, what that gives needs its own release.
static bool is_given_to(const struct defect_entry *a, const struct defect_entry *b)
{
    if (!a->calls.count || !b->calls.count || !share_library(a->leak, b->leak) ||
        b->leak->space > SPACE_LISTENER)
        return false;
    const struct frame *receiver = a->calls.items[depth_of_receiver(a)];
    for (size_t depth = 0; depth <= depth_of_receiver(b); depth++) {
        const struct frame *user = b->calls.items[depth];
        if (is_same_function(receiver, user) && receiver->line < user->line &&
            lines_share_object(receiver, user))
            return true;
    }
    return false;
}

// A saved result may have none.
static bool share_context(const struct leak *a, const struct leak *b)
{
    return a->context && b->context && string_equal(a->context, b->context);
}

// Whether one object holds both, by the same way from the roots.
static bool share_holder(const struct leak *a, const struct leak *b)
{
    if (a->holder_count != b->holder_count || a->holder_count < 3 || !share_context(a, b))
        return false;
    for (size_t i = 0; i + 1 < a->holder_count; i++) {
        if (!string_equal(a->holders[i].reference, b->holders[i].reference) ||
            !string_equal(a->holders[i].object, b->holders[i].object))
            return false;
    }
    return true;
}

// An object may keep two tables with the same keys. One of mere numbers allocates nothing, and so
// can be without a stack.
static bool grows_beside(const struct defect_entry *a, const struct defect_entry *b)
{
    const struct leak *x = a->leak;
    const struct leak *y = b->leak;
    return !x->stack_count && y->library && share_holder(x, y) &&
           fabs(x->items_per_round - y->items_per_round) < IN_STEP * y->items_per_round;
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
static bool holds(const struct defect_entry *a, const struct defect_entry *b)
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
static bool is_kept_for(const struct defect_entry *a, const struct defect_entry *b)
{
    if (a->calls.count || !b->leak->library || !share_context(a->leak, b->leak))
        return false;
    if (a->leak->library || !a->leak->path_count || !b->leak->path_count)
        return share_library(a->leak, b->leak);
    struct bytes scope = scope_of(a->leak->paths[0]);
    return !a->leak->stack_count && scope.size > 0 && a->leak->items_per_round == 0 &&
           bytes_equal(scope, scope_of(b->leak->paths[0]));
}

// A library sizes its buffers by the number of its objects, in whichever call next needs them.
static bool follows_in_size(const struct defect_entry *a, const struct defect_entry *b)
{
    const struct leak *x = a->leak;
    const struct leak *y = b->leak;
    return share_library(x, y) && x->hold == HOLD_MEMORY && y->hold == HOLD_MEMORY &&
           x->items_per_round == 0 && x->bytes_per_round < y->bytes_per_round &&
           x->holder_count > 0 && y->holder_count > 0 &&
           string_equal(x->holders[0].object, y->holders[0].object);
}

static bool share_runtime(const struct leak *a, const struct leak *b)
{
    return a->runtime && b->runtime && string_equal(a->runtime, b->runtime) && share_context(a, b);
}

// A runtime's glue keeps its books in several tables, which grow in step.
static bool are_glue_tables(const struct leak *a, const struct leak *b)
{
    return share_runtime(a, b) && a->space <= SPACE_DOM && b->space <= SPACE_DOM;
}

static bool is_runtime_book(const struct defect_entry *entry)
{
    bool is_from_own_wasm = entry->calls.count > 0 && entry->calls.items[0]->module;
    return entry->leak->space <= SPACE_DOM ||
           runtime_keeps_for_itself(entry->leak, is_from_own_wasm);
}

static bool passes(const struct defect_entry *entry, const struct frame *frame)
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
static bool is_book_for(const struct defect_entry *a, const struct defect_entry *b)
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

bool are_one_defect(const struct defect_entry *a, const struct defect_entry *b)
{
    return are_glue_tables(a->leak, b->leak) || grows_beside(a, b) ||
           (a->leak->is_library_fault == b->leak->is_library_fault &&
            (shares_call(a, b) || is_given_to(a, b) || holds(a, b) || follows_in_size(a, b)));
}

bool may_serve(const struct defect_entry *a, const struct defect_entry *b)
{
    return b->calls.count > 0 && (is_kept_for(a, b) || is_book_for(a, b));
}
