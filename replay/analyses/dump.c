// Shows a replay's globals and memory at one moment.
#include "replay/analyses/dump.h"

#include <inttypes.h>

#include "replay/analyses/verify.h"
#include "replay/build/describe.h"
#include "viz/terminal.h"

enum { ROW_BYTES = 16, CHUNK_BYTES = 4 << 20 };

bool parse_dump_range(const char *text, struct dump_range *range, struct error *error)
{
    *range = (struct dump_range){string_equal(text, "all")};
    const char *rest = parse_number(text, &range->start);
    rest = rest && *rest == ':' ? parse_number(rest + 1, &range->size) : NULL;
    return range->is_all || (rest && !*rest) ||
           fail(error, "--dump takes ADDRESS:LENGTH, such as 0x400:64, or all; not \"%s\"", text);
}

static void print_line(struct buffer *line, enum style style)
{
    struct terminal terminal = terminal_of(stdout);
    terminal_quote(&terminal, style, buffer_string(line));
    putchar('\n');
    buffer_free(line);
}

static bool print_globals(struct runner *runner, const struct describer *describer,
                          struct error *error)
{
    const struct wasm_module *module = describer->replay->module;
    cJSON *values = runner_ask(runner, error, "globals(%zu)", module->globals.count);
    if (!values)
        return false;
    const cJSON *bits = values->child;
    for (uint32_t i = 0; i < module->globals.count && bits; i++, bits = bits->next) {
        struct buffer line = {0};
        describe_item(describer, WASM_GLOBAL, i, &line);
        buffer_text(&line, " = ");
        describe_value(describer,
                       (struct value){json_bits_at(bits, "low"), json_bits_at(bits, "high")},
                       module->globals.items[i].type, &line);
        print_line(&line, STYLE_PLAIN);
    }
    cJSON_Delete(values);
    return true;
}

static void print_row(uint64_t address, struct bytes row)
{
    static const char DIGITS[] = "0123456789abcdef";
    char hex[3 * ROW_BYTES + 1] = "";
    char text[ROW_BYTES + 1] = "";
    for (size_t i = 0; i < row.size; i++) {
        uint8_t byte = row.data[i];
        hex[3 * i] = DIGITS[byte >> 4];
        hex[3 * i + 1] = DIGITS[byte & 15];
        hex[3 * i + 2] = ' ';
        text[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '.');
    }
    printf("%08" PRIx64 "  %-*s |%s|\n", address, 3 * ROW_BYTES, hex, text);
}

// In a whole memory, one "*" stands for a run of rows that are all zeros.
static bool print_rows(struct runner *runner, uint32_t memory, struct dump_range range,
                       struct error *error)
{
    static const uint8_t ZEROS[ROW_BYTES];
    struct buffer chunk = {0};
    bool was_blank = false;
    bool ok = true;
    for (uint64_t done = 0; done < range.size && ok; done += CHUNK_BYTES) {
        ok = runner_read(runner, memory, range.start + done, MIN_OF(CHUNK_BYTES, range.size - done),
                         &chunk, error);
        for (size_t at = 0; at < chunk.size && ok; at += ROW_BYTES) {
            struct bytes row = {chunk.data + at, MIN_OF(ROW_BYTES, chunk.size - at)};
            bool is_blank = range.is_all && memcmp(row.data, ZEROS, row.size) == 0;
            if (!is_blank)
                print_row(range.start + done + at, row);
            else if (!was_blank)
                puts("*");
            was_blank = is_blank;
        }
    }
    buffer_free(&chunk);
    return ok;
}

static bool print_memory(struct runner *runner, const struct describer *describer, uint32_t memory,
                         struct dump_range range, struct error *error)
{
    uint64_t size;
    if (!runner_memory_size(runner, memory, &size, error))
        return false;
    if (range.is_all)
        range.size = size;
    if (range.start > size || range.size > size - range.start)
        return fail(error, "the range ends past the memory, which then had 0x%" PRIx64 " bytes",
                    size);
    struct buffer line = {0};
    describe_item(describer, WASM_MEMORY, memory, &line);
    buffer_printf(&line, ", 0x%" PRIx64 " bytes:", size);
    print_line(&line, STYLE_STRONG);
    return print_rows(runner, memory, range, error);
}

static void print_moment(const struct instance *instance, const struct plan *plan)
{
    const struct replay *replay = &instance->replay;
    struct buffer line = {0};
    uint64_t done = plan->end ? replay_number(replay, plan->end - 1) : 0;
    buffer_printf(&line, "instance %zu (%s) ", instance->index, instance->name);
    if (plan->fatal)
        buffer_printf(&line, "at the trap in replay:%" PRIu64,
                      replay_number(replay, plan->fatal->call));
    else if (done > 0)
        buffer_printf(&line, "after replay:%" PRIu64, done);
    else
        buffer_text(&line, "before its first interaction");
    print_line(&line, STYLE_STRONG);
}

bool dump_state(struct instance *instance, struct runner *runner, const char *until,
                struct dump_range range, struct error *error)
{
    size_t memories = instance->module.memories.count;
    if (memories == 0 && !range.is_all)
        return fail(error, "%s has no memory\nSee its globals with --dump all.", instance->name);
    struct plan plan;
    struct outcome outcome = {0};
    bool is_faithful;
    struct describer describer = describer_of(&instance->replay);
    bool ok = instance_plan(instance, until, true, &plan, error) &&
              runner_replay(runner, instance, &plan, &outcome, &is_faithful, error) &&
              (is_faithful || fail_diverged(instance, &plan, &outcome, error));
    if (ok)
        print_moment(instance, &plan);
    ok = ok && print_globals(runner, &describer, error);
    for (uint32_t i = 0; ok && i < (range.is_all ? memories : 1); i++)
        ok = print_memory(runner, &describer, i, range, error);
    outcome_free(&outcome);
    describer_free(&describer);
    return ok;
}
