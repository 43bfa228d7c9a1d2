// Gathers steps, picks for each the fact that tells its state from the one before, and writes them.
#include "collector/recorder/steps.h"

#include "base/json_input.h"

// The functions that the recorder's code calls. A script gets those that it uses.
static const struct {
    const char *call;
    const char *definition;
} HELPERS[] = {
    {"shown(", "const shown = (selector) =>\n"
               "  find(selector)?.checkVisibility({ visibilityProperty: true }) ?? false;\n"},
    {"text(", "const text = (selector) => find(selector)?.textContent.trim();\n"},
    {"selectAll(", "function selectAll(selector) {\n"
                   "  find(selector).focus();\n"
                   "  find(selector).select();\n"
                   "}\n"},
    {"choose(", "function choose(selector, value) {\n"
                "  find(selector).value = value;\n"
                "  for (const type of ['input', 'change']) {\n"
                "    find(selector)?.dispatchEvent(new Event(type, { bubbles: true }));\n"
                "  }\n"
                "}\n"},
};

static const char FIND[] = "const find = (selector) => document.querySelector(selector);\n";
static const char FIND_DEEP[] =
    "// \" >>> \" steps into a shadow root or a frame.\n"
    "const inside = (node) => node?.shadowRoot ?? node?.contentDocument ?? node;\n"
    "const find = (selector) =>\n"
    "  selector.split(' >>> ').reduce((node, part) => inside(node)?.querySelector(part), "
    "document);\n";

static void describe_step(struct recorded_steps *recorded, const cJSON *message)
{
    struct recorded_step *step = &vec_last(&recorded->steps);
    step->name = arena_string(&recorded->arena, json_string_at(message, "name"));
    step->ready = arena_string(&recorded->arena, json_string_at(message, "ready"));
    step->code = arena_string(&recorded->arena, json_string_at(message, "code"));
}

static void add_step(struct recorded_steps *recorded, const cJSON *message)
{
    if (recorded->steps.count == 0) {
        recorded->width = (int)json_count_at(message, "width", INT16_MAX);
        recorded->height = (int)json_count_at(message, "height", INT16_MAX);
    }
    struct recorded_step step = {
        .before = {arena_copy(&recorded->arena, recorded->latest_facts.items,
                              recorded->latest_facts.count, sizeof(uint32_t)),
                   recorded->latest_facts.count},
    };
    vec_push(&recorded->steps, step);
    describe_step(recorded, message);
}

static void remove_last_step(struct recorded_steps *recorded)
{
    struct recorded_step step = vec_pop(&recorded->steps);
    buffer_free(&step.typed);
    buffer_free(&step.paths);
}

// The step that stays keeps the state in which it began.
static void amend_steps(struct recorded_steps *recorded, const cJSON *message)
{
    size_t count = json_count_at(message, "count", UINT32_MAX);
    if (count == 0 || count > recorded->steps.count - recorded->setup_count)
        return;
    while (--count)
        remove_last_step(recorded);
    describe_step(recorded, message);
}

void recorded_step_add_path(struct recorded_step *step, const char *path)
{
    cJSON *value = cJSON_CreateString(path);
    char *literal = cJSON_PrintUnformatted(value);
    buffer_printf(&step->paths, "%s%s", step->paths.size ? ", " : "", literal);
    free(literal);
    cJSON_Delete(value);
}

void recorded_steps_add(struct recorded_steps *recorded, const cJSON *message)
{
    const char *kind = json_string_at(message, "kind");
    if (recorded->done)
        return;
    if (json_at(message, "facts"))
        recorded->latest_facts.count = 0;
    for (const cJSON *fact = json_first_at(message, "facts"); fact; fact = fact->next)
        vec_push(&recorded->latest_facts,
                 names_intern(&recorded->facts, bytes_of(json_string_at(fact, ""))));

    if (string_equal(kind, "action"))
        add_step(recorded, message);
    if (string_equal(kind, "amend"))
        amend_steps(recorded, message);
    if (recorded->steps.count)
        buffer_text(&vec_last(&recorded->steps).typed, json_string_at(message, "typed"));
    if (string_equal(kind, "warning"))
        names_intern(&recorded->warnings, bytes_of(json_string_at(message, "warning")));
    if (string_equal(kind, "restart"))
        recorded->setup_count = recorded->steps.count;
    recorded->reloaded = recorded->steps.count > recorded->setup_count &&
                         (recorded->reloaded || string_equal(kind, "loaded"));
    recorded->done = string_equal(kind, "done");
}

static bool holds(struct page_state state, uint32_t fact)
{
    for (size_t i = 0; i < state.count; i++)
        if (state.facts[i] == fact)
            return true;
    return false;
}

// The best fact that holds in both `state` and `again`, and not in `other`; or NO_INDEX.
static uint32_t telling_fact(struct page_state state, struct page_state again,
                             struct page_state other)
{
    for (size_t i = 0; i < state.count; i++)
        if (!holds(other, state.facts[i]) && holds(again, state.facts[i]))
            return state.facts[i];
    return NO_INDEX;
}

static struct page_state last_state(const struct recorded_steps *recorded)
{
    return (struct page_state){recorded->latest_facts.items, recorded->latest_facts.count};
}

// The loop's first state is met twice: when the page has loaded, and after the last step.
static void write_check(const struct recorded_steps *recorded, size_t index, struct buffer *script)
{
    const struct recorded_step *step = &recorded->steps.items[index];
    bool begins_loop = index == recorded->setup_count;
    struct page_state again = begins_loop ? last_state(recorded) : step->before;
    struct page_state before = {0};
    if (begins_loop || index > 0)
        before = begins_loop ? vec_last(&recorded->steps).before : step[-1].before;

    uint32_t come = telling_fact(step->before, again, before);
    uint32_t gone = NO_INDEX;
    for (size_t i = 0; come == NO_INDEX && gone == NO_INDEX && i < before.count; i++)
        if (!holds(step->before, before.facts[i]) && !holds(again, before.facts[i]) &&
            string_starts_with(names_text(&recorded->facts, before.facts[i]), "shown("))
            gone = before.facts[i];

    uint32_t chosen = come == NO_INDEX ? gone : come;
    const char *fact = chosen == NO_INDEX ? "" : names_text(&recorded->facts, chosen);
    if (string_equal(fact, step->ready))
        fact = "";
    buffer_printf(script, "    check: () => %s%s%s%s,\n", *fact && come == NO_INDEX ? "!" : "",
                  fact, *fact && *step->ready ? " && " : "",
                  *fact || *step->ready ? step->ready : "true");
}

static void write_steps(struct recorded_steps *recorded, const char *phase, size_t first,
                        size_t end, struct buffer *script)
{
    if (first == end)
        return;
    buffer_printf(script, "\nexports.%s = [\n", phase);
    for (size_t i = first; i < end; i++) {
        struct recorded_step *step = &recorded->steps.items[i];
        buffer_printf(script, "  {\n    name: %s,\n", step->name);
        write_check(recorded, i, script);
        buffer_text(script, "    async next() {\n");
        const char *mark = strchr(step->code, PATHS_MARK);
        if (mark)
            buffer_printf(script, "      %.*s[%s]%s\n", (int)(mark - step->code), step->code,
                          buffer_string(&step->paths), mark + 1);
        else if (*step->code)
            buffer_printf(script, "      %s\n", step->code);
        if (step->typed.size)
            buffer_printf(script, "      await wcause.type('%s');\n", buffer_string(&step->typed));
        buffer_text(script, "    },\n  },\n");
    }
    buffer_text(script, "];\n");
}

static void add_warnings(struct recorded_steps *recorded)
{
    const struct recorded_step *first = &recorded->steps.items[recorded->setup_count];
    struct page_state last = last_state(recorded);
    uint32_t ready = names_find(&recorded->facts, bytes_of(first->ready));
    bool lost_first =
        first->before.count &&
        string_starts_with(names_text(&recorded->facts, first->before.facts[0]), "find(") &&
        !holds(last, first->before.facts[0]);
    if (lost_first || (holds(first->before, ready) && !holds(last, ready)))
        names_intern(&recorded->warnings,
                     bytes_of("the page did not end in the state that it began "
                              "in, so the loop may not go round twice"));
    if (recorded->reloaded)
        names_intern(&recorded->warnings,
                     bytes_of("the round trip loads a new document, which starts "
                              "a new heap: such a loop cannot show growth"));
}

void recorded_steps_write(struct recorded_steps *recorded, const char *url, struct buffer *script)
{
    struct buffer steps = {0};
    write_steps(recorded, "setup", 0, recorded->setup_count, &steps);
    write_steps(recorded, "loop", recorded->setup_count, recorded->steps.count, &steps);
    const char *code = buffer_string(&steps);

    cJSON *value = cJSON_CreateString(url);
    char *literal = cJSON_PrintUnformatted(value);
    buffer_printf(script,
                  "// A round trip for `wcause leak`. Each step waits until `check` holds, then "
                  "runs `next`.\nexports.url = %s;\n",
                  literal);
    if (recorded->width && recorded->height)
        buffer_printf(script, "exports.viewport = { width: %d, height: %d };\n", recorded->width,
                      recorded->height);
    buffer_printf(script, "\n%s", strstr(code, " >>> ") ? FIND_DEEP : FIND);
    for (size_t i = 0; i < LENGTH_OF(HELPERS); i++)
        if (strstr(code, HELPERS[i].call))
            buffer_text(script, HELPERS[i].definition);
    buffer_text(script, code);
    add_warnings(recorded);
    free(literal);
    cJSON_Delete(value);
    buffer_free(&steps);
}

void recorded_steps_free(struct recorded_steps *recorded)
{
    while (recorded->steps.count)
        remove_last_step(recorded);
    vec_free(&recorded->steps);
    vec_free(&recorded->latest_facts);
    names_free(&recorded->facts);
    names_free(&recorded->warnings);
    arena_free(&recorded->arena);
}
