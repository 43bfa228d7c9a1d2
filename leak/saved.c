// Copies a JSON tree into a leak report. Keys that it does not know are passed over.
#include "leak/saved.h"

#include <math.h>

#include "base/hash.h"
#include "base/json_input.h"
#include "base/map.h"
#include "base/text.h"

struct reader {
    struct leak_report *report;
    struct arena *arena;
    VEC(struct excerpt) excerpts;
    struct map excerpt_by_place;
};

static const char *text_at(struct reader *reader, const cJSON *value, const char *key)
{
    return arena_string(reader->arena, json_string_at(value, key));
}

static const char *optional_text_at(struct reader *reader, const cJSON *value, const char *key)
{
    return cJSON_IsString(json_at(value, key)) ? text_at(reader, value, key) : NULL;
}

static uint32_t small_at(const cJSON *value, const char *key)
{
    return (uint32_t)json_count_at(value, key, INT32_MAX);
}

static uint64_t large_at(const cJSON *value, const char *key)
{
    return json_count_at(value, key, UINT64_C(1) << 53);
}

static double real_at(const cJSON *value, const char *key)
{
    return fmax(fmin(json_number_at(value, key), 1e15), -1e15);
}

// The index of the text at `key` among `names`, or `count`.
static size_t choice_at(const cJSON *value, const char *key, const char *const *names, size_t count)
{
    size_t index = 0;
    while (index < count && !string_equal(names[index], json_string_at(value, key)))
        index++;
    return index;
}

typedef void item_reader(struct reader *reader, const cJSON *value, void *item);

static void *read_array(struct reader *reader, const cJSON *first, item_reader *read, size_t size,
                        size_t *count)
{
    *count = 0;
    for (const cJSON *value = first; value; value = value->next)
        ++*count;
    char *items = *count ? arena_new(reader->arena, *count, size) : NULL;
    char *item = items;
    for (const cJSON *value = first; value; value = value->next, item += size)
        read(reader, value, item);
    return items;
}

#define READ_ARRAY(reader, value, key, read, items, count)                                         \
    ((items) = read_array(reader, json_first_at(value, key), read, sizeof *(items), &(count)))

static uint64_t hash_place(const cJSON *value)
{
    uint64_t hash = hash_bytes(bytes_of(json_string_at(value, "url")));
    return hash_combine(hash_combine(hash, small_at(value, "line")), small_at(value, "column"));
}

static void read_sources(struct reader *reader, const cJSON *root)
{
    for (const cJSON *value = json_first_at(root, "sources"); value; value = value->next) {
        map_set(&reader->excerpt_by_place, hash_place(value), (uint32_t)reader->excerpts.count);
        struct excerpt excerpt = {text_at(reader, value, "text"), small_at(value, "first_line"),
                                  small_at(value, "caret")};
        vec_push(&reader->excerpts, excerpt);
    }
}

static void read_frame(struct reader *reader, const cJSON *value, void *item)
{
    uint32_t excerpt = map_get(&reader->excerpt_by_place, hash_place(value));
    struct frame *frame = item;
    *frame = (struct frame){
        .function = text_at(reader, value, "function"),
        .url = text_at(reader, value, "url"),
        .line = small_at(value, "line"),
        .column = small_at(value, "column"),
        .module = optional_text_at(reader, value, "module"),
        .index = small_at(value, "index"),
        .offset = small_at(value, "offset"),
        .glue = json_bool_at(value, "glue"),
        .label = optional_text_at(reader, value, "label"),
        .library = json_bool_at(value, "library"),
    };
    if (excerpt < reader->excerpts.count)
        frame->source =
            arena_copy(reader->arena, &reader->excerpts.items[excerpt], 1, sizeof *frame->source);
}

static void read_cause(struct reader *reader, const cJSON *value, void *item)
{
    *(struct leak_cause *)item = (struct leak_cause){.kind = text_at(reader, value, "kind"),
                                                     .label = text_at(reader, value, "label")};
}

static void read_stack(struct reader *reader, const cJSON *value, void *item)
{
    struct leak_stack *stack = item;
    stack->count = large_at(value, "count");
    stack->action = optional_text_at(reader, value, "action");
    stack->bytes = large_at(value, "bytes");
    READ_ARRAY(reader, value, "frames", read_frame, stack->stack.frames, stack->stack.count);
    size_t own = small_at(value, "asked_from");
    if (own > 0 && own < stack->stack.count) {
        stack->asker = (struct stack){stack->stack.frames + own, stack->stack.count - own};
        stack->stack.count = own;
    }
    stack->leads = json_bool_at(value, "leads");
    stack->role = json_bool_at(value, "on_cycle") ? ROLE_ON_CYCLE : ROLE_NONE;
    READ_ARRAY(reader, value, "cause", read_cause, stack->cause, stack->cause_count);
}

static void read_holder(struct reader *reader, const cJSON *value, void *item)
{
    *(struct leak_holder *)item =
        (struct leak_holder){text_at(reader, value, "reference"), text_at(reader, value, "object")};
}

static void read_text(struct reader *reader, const cJSON *value, void *item)
{
    *(const char **)item = text_at(reader, value, "");
}

static void read_size(struct reader *reader, const cJSON *value, void *item)
{
    (void)reader;
    *(uint64_t *)item = large_at(value, "");
}

static struct frame *optional_frame_at(struct reader *reader, const cJSON *value, const char *key)
{
    if (!cJSON_IsObject(json_at(value, key)))
        return NULL;
    struct frame *frame = arena_new(reader->arena, 1, sizeof *frame);
    read_frame(reader, json_at(value, key), frame);
    return frame;
}

static void read_part(struct reader *reader, const cJSON *value, void *item)
{
    struct frame *site = optional_frame_at(reader, value, "site");
    *(struct leak_part *)item =
        (struct leak_part){optional_text_at(reader, value, "title"),
                           optional_text_at(reader, value, "path"),
                           site,
                           real_at(value, "bytes_per_round"),
                           json_bool_at(value, "new"),
                           .raw_title = optional_text_at(reader, value, "raw_title"),
                           .raw_path = optional_text_at(reader, value, "raw_path")};
}

// Gives their count. Those whose rounds do not ascend are passed over.
static size_t read_measurements(struct reader *reader, const cJSON *value, uint64_t **bytes,
                                unsigned **rounds)
{
    size_t count = 0;
    const cJSON *first = json_first_at(value, "measurements");
    if (!first) {
        READ_ARRAY(reader, value, "bytes_by_round", read_size, *bytes, count);
        return count;
    }
    size_t most = (size_t)cJSON_GetArraySize(json_at(value, "measurements"));
    *bytes = arena_new(reader->arena, most, sizeof **bytes);
    *rounds = arena_new(reader->arena, most, sizeof **rounds);
    for (const cJSON *item = first; item; item = item->next) {
        (*bytes)[count] = large_at(item, "bytes");
        (*rounds)[count] = small_at(item, "round");
        count += count == 0 || (*rounds)[count] > (*rounds)[count - 1];
    }
    return count;
}

// A verdict that is unknown, or not for its kind, excuses nothing.
static void read_verdict(struct reader *reader, const cJSON *value, struct leak *leak)
{
    size_t verdict = choice_at(value, "verdict", LEAK_VERDICT_NAMES, VERDICT_UNDECIDED);
    size_t change =
        choice_at(value, "since_baseline", LEAK_CHANGE_NAMES, LENGTH_OF(LEAK_CHANGE_NAMES));
    if (verdict == VERDICT_UNDECIDED && (!leak->doubt || reader->report->strict))
        verdict = VERDICT_FAILS;
    leak->verdict = (enum leak_verdict)verdict;
    leak->change = change < LENGTH_OF(LEAK_CHANGE_NAMES) ? (enum leak_change)change : CHANGE_NONE;
    leak->baseline_bytes_per_round = real_at(value, "baseline_bytes_per_round");
}

static bool add_leak(struct reader *reader, const cJSON *value, leak_list *list,
                     struct error *error)
{
    size_t space = choice_at(value, "space", LEAK_SPACE_NAMES, LENGTH_OF(LEAK_SPACE_NAMES));
    if (!*json_string_at(value, "id"))
        return fail(error, "it has no \"id\"");
    if (space == LENGTH_OF(LEAK_SPACE_NAMES))
        return fail(error, "its \"space\", \"%.80s\", is unknown", json_string_at(value, "space"));
    if (!cJSON_IsNumber(json_at(value, "bytes_per_round")))
        return fail(error, "its \"bytes_per_round\" is not a number");

    struct leak leak = {
        .id = text_at(reader, value, "id"),
        .defect = optional_text_at(reader, value, "defect"),
        .leads_defect = json_bool_at(value, "leads_defect"),
        .space = (enum leak_space)space,
        .title = optional_text_at(reader, value, "title"),
        .context = optional_text_at(reader, value, "context"),
        .bytes_per_round = real_at(value, "bytes_per_round"),
        .items_per_round = real_at(value, "items_per_round"),
        .item = optional_text_at(reader, value, "item"),
        .leak_share = real_at(value, "leak_share"),
        .retained_size = large_at(value, "retained_size"),
        .rounds_left = large_at(value, "rounds_left"),
        .preview = optional_text_at(reader, value, "preview"),
        .note = optional_text_at(reader, value, "note"),
        .library = optional_text_at(reader, value, "library"),
        .is_library_fault = json_bool_at(value, "library_fault"),
        .advice = optional_text_at(reader, value, "advice"),
    };
    if (list == &reader->report->suspects) {
        leak.doubt = text_at(reader, value, "doubt");
        leak.remedy = text_at(reader, value, "remedy");
    }
    read_verdict(reader, value, &leak);
    READ_ARRAY(reader, value, "paths", read_text, leak.paths, leak.path_count);
    READ_ARRAY(reader, value, "raw_paths", read_text, leak.raw_paths, leak.raw_path_count);
    READ_ARRAY(reader, value, "holders", read_holder, leak.holders, leak.holder_count);
    READ_ARRAY(reader, value, "stacks", read_stack, leak.stacks, leak.stack_count);
    READ_ARRAY(reader, value, "parts", read_part, leak.parts, leak.part_count);
    if (leak.defect && leak.stack_count > 0)
        leak.headline = optional_frame_at(reader, value, "culprit");
    leak.measurement_count =
        read_measurements(reader, value, &leak.bytes_by_round, &leak.measured_rounds);
    vec_push(list, leak);
    return true;
}

static bool add_leaks(struct reader *reader, const cJSON *first, const char *noun, leak_list *list,
                      struct error *error)
{
    size_t rank = 1;
    for (const cJSON *value = first; value; value = value->next, rank++) {
        if (list->count == SAVED_MAX_LEAKS)
            return fail(error, "it has more than %d %ss", SAVED_MAX_LEAKS, noun);
        if (!add_leak(reader, value, list, error))
            return fail_in(error, "%s %zu", noun, rank);
    }
    return true;
}

static void read_memory_size(struct reader *reader, const cJSON *value, void *item)
{
    (void)reader;
    *(uint64_t *)item = large_at(value, "memory_bytes");
}

static void add_heap(struct reader *reader, const cJSON *value)
{
    bool linear = string_equal(json_string_at(value, "space"), LEAK_SPACE_NAMES[SPACE_WASM]);
    struct leak_heap heap = {text_at(reader, value, "name"), linear ? SPACE_WASM : SPACE_JS,
                             json_bool_at(value, "tracked")};
    heap.measurement_count =
        read_measurements(reader, value, &heap.bytes_by_round, &heap.measured_rounds);
    size_t count = 0;
    READ_ARRAY(reader, value, "measurements", read_memory_size, heap.memory_bytes, count);
    if (count != heap.measurement_count ||
        !json_at(json_first_at(value, "measurements"), "memory_bytes"))
        heap.memory_bytes = NULL;
    vec_push(&reader->report->heaps, heap);
}

static void add_state(struct reader *reader, const cJSON *value)
{
    struct leak_state state = {text_at(reader, value, "name")};
    struct buffer png = {0};
    if (base64_decode(&png, bytes_of(json_string_at(value, "screenshot"))) && png.size)
        state.screenshot =
            (struct bytes){arena_copy(reader->arena, png.data, png.size, 1), png.size};
    buffer_free(&png);
    vec_push(&reader->report->states, state);
}

static bool read_report(struct reader *reader, const cJSON *root, struct error *error)
{
    struct leak_report *report = reader->report;
    if (!cJSON_IsArray(json_at(root, "leaks")) || !cJSON_IsNumber(json_at(root, "version")))
        return fail(error, "it has no \"version\" and \"leaks\"");
    if (json_number_at(root, "version") != LEAK_JSON_VERSION)
        return fail(error, "it has version %g, and this wcause reads version %d",
                    json_number_at(root, "version"), LEAK_JSON_VERSION);

    report->url = optional_text_at(reader, root, "url");
    report->script = optional_text_at(reader, root, "script");
    report->round = optional_text_at(reader, root, "round");
    report->rounds = small_at(root, "rounds");
    report->extra_rounds = small_at(root, "extra_rounds");
    report->budget = real_at(root, "budget");
    report->tolerance = real_at(root, "tolerance");
    report->strict = json_bool_at(root, "strict");
    report->fixed_count = small_at(root, "fixed");
    read_sources(reader, root);
    if (!add_leaks(reader, json_first_at(root, "leaks"), "leak", &report->leaks, error) ||
        !add_leaks(reader, json_first_at(root, "suspects"), "suspect", &report->suspects, error))
        return false;
    for (const cJSON *value = json_first_at(root, "heaps"); value; value = value->next)
        add_heap(reader, value);
    for (const cJSON *value = json_first_at(root, "states"); value; value = value->next)
        add_state(reader, value);
    for (const cJSON *value = json_first_at(root, "warnings"); value; value = value->next)
        vec_push(&report->warnings, text_at(reader, value, ""));
    return true;
}

bool leak_report_read(struct leak_report *report, struct bytes json, struct error *error)
{
    cJSON *root = json_parse(json, error);
    struct reader reader = {report, &report->arena};
    bool read = root && read_report(&reader, root, error);
    vec_free(&reader.excerpts);
    map_free(&reader.excerpt_by_place);
    cJSON_Delete(root);
    return read;
}
