// The leak report as JSON. It holds all that any format shows, and leak/saved.c reads it back.
#include "viz/json.h"

#include <math.h>

#include "base/names.h"
#include "base/text.h"
#include "leak/measurements.h"
#include "leak/saved.h"
#include "viz/leak/formats.h"

static void write_rate(struct json *json, const char *key, double value)
{
    json_real(json, key, round(value * 100) / 100);
}

static void write_optional(struct json *json, const char *key, const char *text)
{
    if (text)
        json_string(json, key, text);
}

static void write_strings(struct json *json, const char *key, const char *const *texts,
                          size_t count)
{
    json_open_array(json, key);
    for (size_t i = 0; i < count; i++)
        json_string(json, NULL, texts[i]);
    json_close_array(json);
}

// `bytes_by_round` promises values that are a round apart, so it ends where they are not.
static void write_measurements(struct json *json, struct measurements measurements,
                               const uint64_t *memory_bytes)
{
    unsigned line_depth = json->line_depth;
    size_t even_count = measurements_even_count(measurements);
    json_open_array(json, "bytes_by_round");
    json->line_depth = 0;
    for (size_t i = 0; i < even_count; i++)
        json_integer(json, NULL, (int64_t)measurements.bytes[i]);
    json_close_array(json);
    json->line_depth = line_depth;

    json_open_array(json, "measurements");
    json->line_depth = 0;
    for (size_t i = 0; i < measurements.count; i++) {
        json_open_object(json, NULL);
        json_integer(json, "round", measurements_round(measurements, i));
        json_integer(json, "bytes", (int64_t)measurements.bytes[i]);
        if (memory_bytes)
            json_integer(json, "memory_bytes", (int64_t)memory_bytes[i]);
        json_close_object(json);
    }
    json_close_array(json);
    json->line_depth = line_depth;
}

static void write_pair(struct json *json, const char *key, const char *text, const char *other_key,
                       const char *other_text)
{
    json_open_object(json, NULL);
    json_string(json, key, text);
    json_string(json, other_key, other_text);
    json_close_object(json);
}

static void write_stack(struct json *json, const struct leak_stack *stack)
{
    json_open_object(json, NULL);
    json_integer(json, "count", (int64_t)stack->count);
    if (stack->bytes)
        json_integer(json, "bytes", (int64_t)stack->bytes);
    write_optional(json, "action", stack->action);
    if (stack->leads)
        json_bool(json, "leads", true);
    if (stack->role == ROLE_ON_CYCLE)
        json_bool(json, "on_cycle", true);
    if (stack->asker.count)
        json_integer(json, "asked_from", (int64_t)stack->stack.count);
    struct arena arena = {0};
    json_stack(json, "frames", leak_stack_joined(stack, &arena));
    arena_free(&arena);
    json_open_array(json, "cause");
    for (size_t i = 0; i < stack->cause_count; i++)
        write_pair(json, "kind", stack->cause[i].kind, "label", stack->cause[i].label);
    json_close_array(json);
    json_close_object(json);
}

static void write_parts(struct json *json, const struct leak *leak)
{
    json_open_array(json, "parts");
    for (size_t i = 0; i < leak->part_count; i++) {
        const struct leak_part *part = &leak->parts[i];
        json_open_object(json, NULL);
        write_optional(json, "title", part->title);
        write_optional(json, "path", part->path);
        write_optional(json, "raw_title", part->raw_title);
        write_optional(json, "raw_path", part->raw_path);
        if (part->site)
            json_frame(json, "site", part->site);
        write_rate(json, "bytes_per_round", part->bytes_per_round);
        if (part->is_new)
            json_bool(json, "new", true);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_verdict(struct json *json, const struct leak *leak)
{
    json_string(json, "verdict", LEAK_VERDICT_NAMES[leak->verdict]);
    if (leak->change != CHANGE_NONE)
        json_string(json, "since_baseline", LEAK_CHANGE_NAMES[leak->change]);
    if (leak->change == CHANGE_GROWN)
        write_rate(json, "baseline_bytes_per_round", leak->baseline_bytes_per_round);
    write_optional(json, "doubt", leak->doubt);
    write_optional(json, "remedy", leak->remedy);
}

static void write_leak(struct json *json, const struct leak_report *report, const struct leak *leak,
                       size_t rank)
{
    json_open_object(json, NULL);
    json_integer(json, "rank", (int64_t)rank);
    json_string(json, "id", leak->id);
    write_optional(json, "defect", leak->defect);
    if (leak->leads_defect)
        json_bool(json, "leads_defect", true);
    json_string(json, "space", LEAK_SPACE_NAMES[leak->space]);
    write_verdict(json, leak);
    write_optional(json, "title", leak->title);
    write_optional(json, "context", leak->context);
    write_strings(json, "paths", leak->paths, leak->path_count);
    if (leak->raw_path_count)
        write_strings(json, "raw_paths", leak->raw_paths, leak->raw_path_count);
    write_rate(json, "bytes_per_round", leak->bytes_per_round);
    write_rate(json, "items_per_round", leak->items_per_round);
    write_optional(json, "item", leak->item);
    write_rate(json, "leak_share", leak->leak_share);
    json_integer(json, "retained_size", (int64_t)leak->retained_size);
    write_measurements(json, measurements_of_leak(report, leak), NULL);
    if (leak->rounds_left)
        json_integer(json, "rounds_left", (int64_t)leak->rounds_left);
    write_optional(json, "preview", leak->preview);
    write_optional(json, "note", leak->note);
    write_optional(json, "advice", leak->advice);
    write_optional(json, "library", leak->library);
    if (leak->is_library_fault)
        json_bool(json, "library_fault", true);
    if (leak_headline(leak))
        json_frame(json, "culprit", leak_headline(leak));
    if (leak->part_count)
        write_parts(json, leak);

    json_open_array(json, "holders");
    for (size_t i = 0; i < leak->holder_count; i++)
        write_pair(json, "reference", leak->holders[i].reference, "object",
                   leak->holders[i].object);
    json_close_array(json);
    json_open_array(json, "stacks");
    for (size_t i = 0; i < leak->stack_count; i++)
        write_stack(json, &leak->stacks[i]);
    json_close_array(json);
    json_close_object(json);
}

static void write_list(struct json *json, const char *key, const struct leak_report *report,
                       const leak_list *leaks)
{
    json_open_array(json, key);
    for (size_t i = 0; i < leaks->count; i++)
        write_leak(json, report, &leaks->items[i], i + 1);
    json_close_array(json);
}

static void write_heaps(struct json *json, const struct leak_report *report)
{
    json_open_array(json, "heaps");
    for (size_t i = 0; i < report->heaps.count; i++) {
        const struct leak_heap *heap = &report->heaps.items[i];
        json_open_object(json, NULL);
        json_string(json, "name", heap->name);
        json_string(json, "space", LEAK_SPACE_NAMES[heap->space]);
        json_bool(json, "tracked", heap->tracked);
        write_measurements(json, measurements_of_heap(report, heap), heap->memory_bytes);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_source(struct json *json, const struct frame *frame, struct names *written)
{
    if (!frame || !frame->source)
        return;
    char *place = string_format("%u:%u:%s", frame->line, frame->column, frame->url);
    size_t before = written->texts.count;
    if (names_intern(written, bytes_of(place)) == before) {
        json_open_object(json, NULL);
        json_string(json, "url", frame->url);
        json_integer(json, "line", frame->line);
        json_integer(json, "column", frame->column);
        json_integer(json, "first_line", frame->source->first_line);
        json_integer(json, "caret", frame->source->caret);
        json_string(json, "text", frame->source->text);
        json_close_object(json);
    }
    free(place);
}

static void write_sources_of(struct json *json, const leak_list *leaks, struct names *written)
{
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        for (size_t j = 0; j < leak->stack_count; j++) {
            const struct leak_stack *stack = &leak->stacks[j];
            for (size_t k = 0; k < stack->stack.count; k++)
                write_source(json, &stack->stack.frames[k], written);
            for (size_t k = 0; k < stack->asker.count; k++)
                write_source(json, &stack->asker.frames[k], written);
        }
        for (size_t j = 0; j < leak->part_count; j++)
            write_source(json, leak->parts[j].site, written);
    }
}

// Many stacks pass through one place, so its source stands once, apart from them.
static void write_sources(struct json *json, const struct leak_report *report)
{
    struct names written = {0};
    json_open_array(json, "sources");
    write_sources_of(json, &report->leaks, &written);
    write_sources_of(json, &report->suspects, &written);
    json_close_array(json);
    names_free(&written);
}

static void write_states(struct json *json, const struct leak_report *report)
{
    json_open_array(json, "states");
    for (size_t i = 0; i < report->states.count; i++) {
        struct buffer png = {0};
        base64_encode(&png, report->states.items[i].screenshot);
        write_pair(json, "name", report->states.items[i].name, "screenshot", buffer_string(&png));
        buffer_free(&png);
    }
    json_close_array(json);
}

void write_leaks_json(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    (void)view;
    struct json json = {stream, .line_depth = 4};
    json_open_object(&json, NULL);
    json_integer(&json, "version", LEAK_JSON_VERSION);
    write_optional(&json, "url", report->url);
    write_optional(&json, "script", report->script);
    write_optional(&json, "round", report->round);
    json_integer(&json, "rounds", report->rounds);
    if (report->extra_rounds)
        json_integer(&json, "extra_rounds", report->extra_rounds);
    json_bool(&json, "passed", !leak_report_first_failing(report));
    if (report->budget > 0)
        json_real(&json, "budget", report->budget);
    if (report->tolerance > 0)
        json_real(&json, "tolerance", report->tolerance);
    if (report->strict)
        json_bool(&json, "strict", true);
    if (report->fixed_count)
        json_integer(&json, "fixed", (int64_t)report->fixed_count);
    write_strings(&json, "warnings", report->warnings.items, report->warnings.count);
    write_list(&json, "leaks", report, &report->leaks);
    write_list(&json, "suspects", report, &report->suspects);

    json.line_depth = 2;
    write_heaps(&json, report);
    write_sources(&json, report);
    write_states(&json, report);
    json_close_object(&json);
}
