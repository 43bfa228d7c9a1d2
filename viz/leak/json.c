// The leak report as JSON. It holds all that any format shows, and leak/saved.c reads it back.
#include "viz/json.h"

#include <math.h>

#include "base/names.h"
#include "base/text.h"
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

static void write_series(struct json *json, const uint64_t *bytes, size_t count)
{
    unsigned line_depth = json->line_depth;
    json_open_array(json, "bytes_by_round");
    json->line_depth = 0;
    for (size_t i = 0; bytes && i < count; i++)
        json_integer(json, NULL, (int64_t)bytes[i]);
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
    json_stack(json, "frames", stack->stack);
    json_open_array(json, "cause");
    for (size_t i = 0; i < stack->cause_count; i++)
        write_pair(json, "kind", stack->cause[i].kind, "label", stack->cause[i].label);
    json_close_array(json);
    json_close_object(json);
}

static void write_leak(struct json *json, const struct leak *leak, size_t rank)
{
    json_open_object(json, NULL);
    json_integer(json, "rank", (int64_t)rank);
    json_string(json, "id", leak->id);
    json_string(json, "space", LEAK_SPACE_NAMES[leak->space]);
    json_string(json, "verdict", LEAK_VERDICT_NAMES[leak->verdict]);
    write_optional(json, "title", leak->title);
    write_optional(json, "context", leak->context);
    write_strings(json, "paths", leak->paths, leak->path_count);
    write_rate(json, "bytes_per_round", leak->bytes_per_round);
    write_rate(json, "items_per_round", leak->items_per_round);
    write_optional(json, "item", leak->item);
    write_rate(json, "leak_share", leak->leak_share);
    json_integer(json, "retained_size", (int64_t)leak->retained_size);
    write_series(json, leak->bytes_by_round, leak->measurement_count);
    write_optional(json, "preview", leak->preview);
    write_optional(json, "note", leak->note);
    if (leak_culprit(leak))
        json_frame(json, "culprit", leak_culprit(leak));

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

static void write_heaps(struct json *json, const struct leak_report *report)
{
    json_open_array(json, "heaps");
    for (size_t i = 0; i < report->heaps.count; i++) {
        const struct leak_heap *heap = &report->heaps.items[i];
        json_open_object(json, NULL);
        json_string(json, "name", heap->name);
        json_string(json, "space", LEAK_SPACE_NAMES[heap->space]);
        json_bool(json, "tracked", heap->tracked);
        write_series(json, heap->bytes_by_round, heap->measurement_count);
        json_close_object(json);
    }
    json_close_array(json);
}

static void write_source(struct json *json, const struct frame *frame, struct names *written)
{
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

// Many stacks pass through one place, so its source stands once, apart from them.
static void write_sources(struct json *json, const struct leak_report *report)
{
    struct names written = {0};
    json_open_array(json, "sources");
    for (size_t i = 0; i < report->leaks.count; i++) {
        const struct leak *leak = &report->leaks.items[i];
        for (size_t j = 0; j < leak->stack_count; j++) {
            struct stack stack = leak->stacks[j].stack;
            for (size_t k = 0; k < stack.count; k++)
                if (stack.frames[k].source)
                    write_source(json, &stack.frames[k], &written);
        }
    }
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
    json_integer(&json, "rounds", report->rounds);
    if (report->extra_rounds)
        json_integer(&json, "extra_rounds", report->extra_rounds);
    json_bool(&json, "passed", leak_report_count(report, VERDICT_FAILS) == 0);
    if (report->budget > 0)
        json_real(&json, "budget", report->budget);
    if (report->fixed_count)
        json_integer(&json, "fixed", (int64_t)report->fixed_count);
    write_strings(&json, "warnings", report->warnings.items, report->warnings.count);
    json_open_array(&json, "leaks");
    for (size_t i = 0; i < report->leaks.count; i++)
        write_leak(&json, &report->leaks.items[i], i + 1);
    json_close_array(&json);

    json.line_depth = 2;
    write_heaps(&json, report);
    write_sources(&json, report);
    write_states(&json, report);
    json_close_object(&json);
}
