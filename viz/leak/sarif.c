// The leak report as SARIF 2.1.0, for code scanning: a rule a space, a result a leak or suspect.
#include "base/buffer.h"
#include "symbols/place.h"
#include "viz/json.h"
#include "viz/leak/formats.h"
#include "viz/leak/sarif_places.h"
#include "viz/leak/wording.h"

enum { MAX_STACKS = 20 };

// SARIF reads square brackets as links and braces as placeholders, unless they are escaped.
static void write_message(struct json *json, const char *key, const char *text)
{
    struct buffer plain = {0};
    for (const char *at = text; *at; at++) {
        if (strchr("[]\\{}", *at))
            buffer_byte(&plain, *at == '{' || *at == '}' ? (uint8_t)*at : '\\');
        buffer_byte(&plain, (uint8_t)*at);
    }
    json_open_object(json, key);
    json_text(json, "text", buffer_bytes(&plain));
    json_close_object(json);
    buffer_free(&plain);
}

static void write_rule_id(struct json *json, const char *key, size_t space)
{
    char *id = string_format("%s-leak", LEAK_SPACE_NAMES[space]);
    json_string(json, key, id);
    free(id);
}

static void write_tool(struct json *json)
{
    json_open_object(json, "tool");
    json_open_object(json, "driver");
    json_string(json, "name", "wcause");
    json_string(json, "semanticVersion", WCAUSE_VERSION);
    json_open_array(json, "rules");
    for (size_t space = 0; space < LENGTH_OF(SPACE_WORDS); space++) {
        char *brief = string_format("Memory leak %s", SPACE_WORDS[space].where);
        char *full = string_format("Memory %s grows each time the app returns to the same state.",
                                   SPACE_WORDS[space].where);
        json_open_object(json, NULL);
        write_rule_id(json, "id", space);
        write_message(json, "shortDescription", brief);
        write_message(json, "fullDescription", full);
        write_message(json, "help", SPACE_WORDS[space].advice);
        json_close_object(json);
        free(brief);
        free(full);
    }
    json_close_array(json);
    json_close_object(json);
    json_close_object(json);
}

static void write_physical_location(struct json *json, struct sarif_place place)
{
    json_open_object(json, "physicalLocation");
    json_open_object(json, "artifactLocation");
    json_string(json, "uri", place.uri);
    json_close_object(json);
    json_open_object(json, "region");
    json_integer(json, "startLine", place.frame ? place.frame->line : 1);
    if (place.frame && place.frame->column)
        json_integer(json, "startColumn", place.frame->column);
    json_close_object(json);
    json_close_object(json);
}

// Uses up the place. `message` may be NULL.
static void write_location(struct json *json, const char *key, struct sarif_place place,
                           const char *message)
{
    json_open_object(json, key);
    if (place.uri)
        write_physical_location(json, place);
    if (place.frame) {
        json_open_array(json, "logicalLocations");
        json_open_object(json, NULL);
        json_string(json, "name", frame_name(place.frame).text);
        json_string(json, "kind", "function");
        json_close_object(json);
        json_close_array(json);
    }
    if (message)
        write_message(json, "message", message);
    json_close_object(json);
    free(place.uri);
}

static void write_stack_title(struct json *json, const struct stack_group *group, size_t number)
{
    struct buffer message = {0};
    buffer_printf(&message, "Stack %zu: %s", number, group_weight(group).text);
    for (size_t i = 0; i < group->stack.cause_count; i++)
        buffer_printf(&message, "%s%s", i ? " → " : ", after ", cause_step(&group->stack, i).text);
    write_message(json, "message", buffer_string(&message));
    buffer_free(&message);
}

static void write_stack(struct json *json, const struct stack_group *group, size_t number,
                        const char *root)
{
    json_open_object(json, NULL);
    write_stack_title(json, group, number);
    json_open_array(json, "frames");
    for (size_t i = 0; i < group->stack.stack.count; i++) {
        const struct frame *frame = &group->stack.stack.frames[i];
        json_open_object(json, NULL);
        write_location(json, "location", sarif_place_of_frame(frame, root), NULL);
        if (frame->module)
            json_string(json, "module", frame->module);
        json_close_object(json);
    }
    json_close_array(json);
    json_close_object(json);
}

// A flow is a stack in the order of its calls, and has only the frames that are in a file.
static void write_flow(struct json *json, const struct stack_group *group, size_t number,
                       const char *root)
{
    json_open_object(json, NULL);
    write_stack_title(json, group, number);
    json_open_array(json, "threadFlows");
    json_open_object(json, NULL);
    json_open_array(json, "locations");
    for (size_t i = group->stack.stack.count; i-- > 0;) {
        struct sarif_place place = sarif_place_of_frame(&group->stack.stack.frames[i], root);
        if (!place.uri)
            continue;
        json_open_object(json, NULL);
        write_location(json, "location", place, frame_name(place.frame).text);
        json_close_object(json);
    }
    json_close_array(json);
    json_close_object(json);
    json_close_array(json);
    json_close_object(json);
}

// GitHub shows `codeFlows` and not `stacks`, which other viewers prefer.
static void write_stacks(struct json *json, const struct leak *leak, const char *root)
{
    stack_groups groups = group_stacks(leak, false);
    size_t count = MIN_OF(groups.count, MAX_STACKS);
    json_open_array(json, "stacks");
    for (size_t i = 0; i < count; i++)
        write_stack(json, &groups.items[i], i + 1, root);
    json_close_array(json);
    json_open_array(json, "codeFlows");
    for (size_t i = 0; i < count; i++) {
        struct sarif_place any = sarif_place_of_stack(groups.items[i].stack.stack, root);
        if (any.uri)
            write_flow(json, &groups.items[i], i + 1, root);
        free(any.uri);
    }
    json_close_array(json);
    vec_free(&groups);
}

// GitHub takes no notice of `suppressions`, and would open an alert for such a leak.
static bool is_left_out(const struct leak *leak)
{
    return leak->verdict == VERDICT_KNOWN || leak->verdict == VERDICT_IGNORED;
}

static void write_finding(struct json *json, const struct leak *leak)
{
    struct buffer message = {0};
    buffer_printf(&message, "%s %s.", leak->doubt ? "May leak" : "Leaks", leak_summary(leak).text);
    if (leak->path_count && leak_headline(leak))
        buffer_printf(&message, " Path: %s.", leak->paths[0]);
    if (leak->change != CHANGE_NONE)
        buffer_printf(&message, " %s", leak_since_baseline(leak).text);
    if (leak_excuse(leak))
        buffer_printf(&message, " It passes: %s.", leak_excuse(leak));
    if (leak->doubt)
        buffer_printf(&message, " %s %s", leak->doubt, leak->remedy);
    write_message(json, "message", buffer_string(&message));
    buffer_free(&message);
}

static void write_result(struct json *json, const struct leak_report *report,
                         const struct leak *leak, size_t rank, const char *root)
{
    if (is_left_out(leak))
        return;
    json_open_object(json, NULL);
    write_rule_id(json, "ruleId", leak->space);
    json_integer(json, "ruleIndex", leak->space);
    json_string(json, "level", leak->verdict == VERDICT_FAILS ? "error" : "note");
    write_finding(json, leak);
    json_open_array(json, "locations");
    write_location(json, NULL, sarif_place_of_leak(report, leak, root), NULL);
    json_close_array(json);

    // GitHub reads only the second. A hash of the line would join the leaks that share a line.
    json_open_object(json, "partialFingerprints");
    json_string(json, "leakId/v1", leak->id);
    json_string(json, "primaryLocationLineHash", leak->id);
    json_close_object(json);
    write_stacks(json, leak, root);

    json_open_object(json, "properties");
    json_integer(json, "rank", (int64_t)rank);
    if (leak->doubt)
        json_bool(json, "suspect", true);
    json_integer(json, "bytesPerRound", (int64_t)leak->bytes_per_round);
    json_integer(json, "retainedSize", (int64_t)leak->retained_size);
    json_close_object(json);
    json_close_object(json);
}

static void write_notification(struct json *json, const char *level, const char *text)
{
    json_open_object(json, NULL);
    json_string(json, "level", level);
    write_message(json, "message", text);
    json_close_object(json);
}

static void mention_left_out(struct json *json, const leak_list *leaks)
{
    for (size_t i = 0; i < leaks->count; i++) {
        const struct leak *leak = &leaks->items[i];
        if (!is_left_out(leak))
            continue;
        char *text = string_format("Left out %s, %s: %s.", leak->id, leak_excuse(leak),
                                   leak_summary(leak).text);
        write_notification(json, "note", text);
        free(text);
    }
}

static void write_invocation(struct json *json, const struct leak_report *report)
{
    json_open_array(json, "invocations");
    json_open_object(json, NULL);
    json_bool(json, "executionSuccessful", true);
    json_open_array(json, "toolExecutionNotifications");
    for (size_t i = 0; i < report->warnings.count; i++)
        write_notification(json, "warning", report->warnings.items[i]);
    mention_left_out(json, &report->leaks);
    mention_left_out(json, &report->suspects);
    json_close_array(json);
    json_close_object(json);
    json_close_array(json);
}

void write_leaks_sarif(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    struct json json = {stream, .line_depth = 5};
    json_open_object(&json, NULL);
    json_string(&json, "$schema", "https://json.schemastore.org/sarif-2.1.0.json");
    json_string(&json, "version", "2.1.0");
    json_open_array(&json, "runs");
    json_open_object(&json, NULL);
    write_tool(&json);
    write_invocation(&json, report);
    json_string(&json, "columnKind", "utf16CodeUnits");
    json_open_array(&json, "results");
    for (size_t i = 0; i < report->leaks.count; i++)
        write_result(&json, report, &report->leaks.items[i], i + 1, view->source_root);
    for (size_t i = 0; i < report->suspects.count; i++)
        write_result(&json, report, &report->suspects.items[i], i + 1, view->source_root);
    json_close_array(&json);
    json_close_object(&json);
    json_close_array(&json);
    json_close_object(&json);
}
