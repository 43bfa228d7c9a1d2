// What is known of toolchains and their bindings goes into the advice here.
#include "leak/advice.h"

#include "base/text.h"
#include "base/url.h"
#include "leak/bindings.h"
#include "leak/runtime_advice.h"
#include "leak/variables.h"
#include "symbols/library.h"
#include "symbols/place.h"
#include "symbols/python.h"
#include "symbols/source/lines.h"

static const char *const SHARED_PTR_MARKS[] = {"make_shared",        "allocate_shared",
                                               "shared_ptr_emplace", "shared_ptr_pointer",
                                               ">::shared_ptr",      NULL};
static const char *const RC_MARKS[] = {"rc::Rc", "sync::Arc", NULL};

struct adviser {
    struct leak *leak;
    struct arena *arena;
    const struct binding *binding; // of the module that it leaks in, or NULL
};

static struct leak_stack *stack_with(const struct leak *leak, enum stack_role role)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        if (leak->stacks[i].role == role)
            return &leak->stacks[i];
    }
    return NULL;
}

static struct leak_stack *root_stack(const struct leak *leak)
{
    struct leak_stack *root = stack_with(leak, ROLE_ROOT);
    return root ? root : stack_with(leak, ROLE_ROOT_OF_ITSELF);
}

static bool has_mark(struct stack stack, const char *const *marks)
{
    for (size_t i = 0; i < stack.count; i++) {
        for (const char *const *mark = marks; stack.frames[i].library && *mark; mark++) {
            if (strstr(stack.frames[i].function, *mark))
                return true;
        }
    }
    return false;
}

// The innermost frame of the app's, in Wasm or in JavaScript; or NULL.
static const struct frame *app_frame(struct stack stack, bool in_wasm)
{
    for (size_t i = 0; i < stack.count; i++) {
        if (!stack.frames[i].library && !stack.frames[i].module == !in_wasm &&
            !is_python_frame(&stack.frames[i]))
            return &stack.frames[i];
    }
    return NULL;
}

// A stack that never reaches the app is no better than the usual one. Nor is one that has lost the
// app's Wasm frames.
static void lead_with(struct leak *leak, struct leak_stack *stack)
{
    const struct frame *culprit = stack ? stack_culprit(stack->stack) : NULL;
    bool needs_wasm = runtime_loses_frames(leak) && app_frame(leak_main_stack(leak)->stack, true);
    if (culprit && !culprit->library && (culprit->module || !needs_wasm)) {
        stack->leads = true;
        leak->headline = culprit;
    }
}

static bool advise_on_cycle(const struct adviser *adviser)
{
    struct leak *leak = adviser->leak;
    enum stack_role role = stack_with(leak, ROLE_ON_CYCLE) ? ROLE_ON_CYCLE : ROLE_ROOT_OF_ITSELF;
    for (size_t i = 0; leak->hold == HOLD_NONE && i < leak->stack_count; i++) {
        struct leak_stack *stack = &leak->stacks[i];
        bool is_rust = has_mark(stack->stack, RC_MARKS);
        if (stack->role != role || (!is_rust && !has_mark(stack->stack, SHARED_PTR_MARKS)))
            continue;
        stack->role = ROLE_ON_CYCLE;
        lead_with(leak, stack);
        leak->title = is_rust ? "a cycle of Rc, which nothing else points to"
                              : "a cycle of shared_ptr, which nothing else points to";
        leak->advice = arena_format(adviser->arena,
                                    "Its members keep one another alive. Make one of the links a "
                                    "%s, or clear it before the last outside reference goes.",
                                    is_rust ? "Weak" : "weak_ptr");
        return true;
    }
    return false;
}

static bool is_new_expression(const struct frame *frame)
{
    struct bytes line = excerpt_line(frame->source, frame->line);
    size_t caret = line.size ? frame->source->caret : 0;
    return caret > 0 && caret <= line.size &&
           bytes_start_with((struct bytes){line.data + caret - 1, line.size - caret + 1}, "new ");
}

// A library that wraps its glue has a clean-up of its own.
static bool calls_glue_itself(struct stack stack)
{
    const char *glue = NULL;
    for (size_t i = 0; i < stack.count; i++) {
        const struct frame *frame = &stack.frames[i];
        if (frame->module || !*frame->url || is_python_frame(frame))
            continue;
        if (!frame->library)
            return true;
        if (glue && !string_equal(glue, frame->url))
            return false;
        glue = frame->url;
    }
    return false;
}

// Whether the structure is surely an object that was handed to JavaScript.
static bool is_bound_object(const struct adviser *adviser, const struct leak_stack *root)
{
    const struct frame *call = app_frame(root->stack, false);
    const struct binding *binding = adviser->binding;
    bool is_made_by_binding =
        !app_frame(root->stack, true) && app_frame(leak_main_stack(adviser->leak)->stack, true);
    bool is_wrapped =
        adviser->leak->hold == HOLD_WRAPPERS && strstr(adviser->leak->paths[0], "ptr");
    return call && (is_wrapped || is_new_expression(call) || is_made_by_binding ||
                    has_mark(root->stack, binding->marks));
}

static bool advise_on_binding(const struct adviser *adviser)
{
    struct leak *leak = adviser->leak;
    const struct binding *binding = adviser->binding;
    struct leak_stack *root = root_stack(leak);
    root = root ? root : leak->stacks;
    if (!binding || leak->hold == HOLD_MEMORY || !calls_glue_itself(root->stack))
        return false;
    if (is_bound_object(adviser, root)) {
        root->leads = true;
        leak->headline = app_frame(root->stack, false);
        leak->advice = arena_format(adviser->arena,
                                    "Call %s on the object that this gives, once it is done with: "
                                    "garbage collection does not free %s object.",
                                    binding->release, binding->name);
    } else if (!app_frame(leak_main_stack(leak)->stack, true)) {
        leak->advice = arena_format(adviser->arena,
                                    "If this call gives an object, call %s on it once it is done "
                                    "with: garbage collection does not free %s object.",
                                    binding->release, binding->name);
    }
    return leak->advice;
}

static void advise_on_blocks(const struct adviser *adviser)
{
    struct leak *leak = adviser->leak;
    if (advise_on_cycle(adviser) || advise_on_binding(adviser))
        return;
    if (leak->hold == HOLD_MEMORY) {
        struct leak_stack *container = stack_with(leak, ROLE_CONTAINER);
        lead_with(leak, container ? container : root_stack(leak));
    }
    bool is_own_code = app_frame(leak_main_stack(leak)->stack, true);
    if (leak->hold == HOLD_MEMORY && is_own_code)
        leak->advice =
            "Remove what this adds once it is done with, or give the collection a limit.";
    else if (leak->hold == HOLD_NONE && is_own_code && stack_with(leak, ROLE_ON_CYCLE))
        leak->advice = "These blocks point to one another in a cycle. Free them together; or, if "
                       "they count their references, make one of the links weak.";
}

// The package in a URL, or else its file.
static const char *package_of(const char *url, struct arena *arena)
{
    struct bytes path = url_in_packages(url);
    if (!path.size)
        return arena_text(arena, url_file_name(url));
    const char *start = (const char *)path.data;
    size_t size = strcspn(start, "/");
    size += *start == '@' && start[size] ? 1 + strcspn(start + size + 1, "/") : 0;
    return arena_text(arena, (struct bytes){path.data, MIN_OF(size, path.size)});
}

// The library whose code makes it grow: the one that the app called. NULL for the app's own code.
static const char *library_of(const struct leak_stack *lead, struct arena *arena)
{
    struct stack stack = lead->stack;
    const char *url = NULL;
    for (size_t i = 0; i < stack.count; i++) {
        if (is_python_frame(&stack.frames[i]))
            continue;
        if (!stack.frames[i].library)
            break;
        if (!stack.frames[i].module && is_library_url(stack.frames[i].url))
            url = stack.frames[i].url;
    }
    url = url ? url : stack.count > 0 && stack.frames[0].library ? lead->library_url : NULL;
    return url ? package_of(url, arena) : NULL;
}

static const char *advice_on_library(const struct leak *leak, struct arena *arena)
{
    const struct frame *headline = leak_headline(leak);
    if (headline->library)
        return arena_format(arena,
                            "No call of the app's was seen to lead here, so %s seems to leak this "
                            "by itself. Look for a later release, or put the leak in a baseline.",
                            leak->library);
    if (leak->space == SPACE_STACK)
        return arena_format(arena,
                            "%s does not restore its stack pointer after this call. Look for a "
                            "later release; until then, save and restore it around the call "
                            "(stackSave and stackRestore in Emscripten).",
                            leak->library);
    if (leak->is_library_fault)
        return arena_format(
            arena,
            "%s loses these blocks by itself, unless this call returns something that must be "
            "freed. Look for a later release, or put the leak in a baseline.",
            leak->library);
    return arena_format(arena,
                        "This grows inside %s. Undo the call when the view closes, with the "
                        "library's own clean-up, such as dispose(), destroy(), close() or free(). "
                        "If the app already does, the leak is the library's own.",
                        leak->library);
}

// A stack of a library's alone may still have been asked for by the app.
static void lead_with_asker(struct leak *leak)
{
    for (size_t i = 0; leak_headline(leak)->library && i < leak->stack_count; i++) {
        const struct frame *asker = stack_culprit(leak->stacks[i].asker);
        if (asker && !asker->library) {
            leak->stacks[i].leads = true;
            leak->headline = asker;
        }
    }
}

static void advise_on_stacks(struct leak *leak, struct bindings *bindings, struct arena *arena)
{
    lead_with_asker(leak);
    if (leak->hold >= HOLD_NONE)
        advise_on_blocks(
            &(struct adviser){leak, arena, binding_of(bindings, leak->stacks[0].stack)});
    leak->library = library_of(leak_lead_stack(leak), arena);
    leak->is_library_fault =
        leak->library &&
        (leak_headline(leak)->library || leak->space == SPACE_STACK || leak->hold == HOLD_FREED ||
         (leak->hold == HOLD_NONE && !leak->advice && line_drops_result(leak_headline(leak))));
    if (leak->library && leak->space != SPACE_TABLE &&
        (!leak->advice || leak->space == SPACE_RESOURCE))
        leak->advice = advice_on_library(leak, arena);
}

static void advise_on_all(leak_list *leaks, struct bindings *bindings, struct arena *arena)
{
    for (size_t i = 0; i < leaks->count; i++) {
        struct leak *leak = &leaks->items[i];
        if (leak_culprit(leak))
            advise_on_stacks(leak, bindings, arena);
        runtime_advice_add(leak);
    }
}

void advice_add(struct leak_report *report, const struct trace *trace)
{
    struct bindings bindings = {trace};
    advise_on_all(&report->leaks, &bindings, &report->arena);
    advise_on_all(&report->suspects, &bindings, &report->arena);
    bindings_free(&bindings);
}
