// The three forms as files. They hold the user's data, as the trace does, so they are private too.
#include "cli/replay_files.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/file.h"
#include "cli/format.h"
#include "cli/messages.h"
#include "replay/build/forms.h"
#include "viz/units.h"
#include "wasm/proposals.h"

// Frees the contents.
static bool save_file(const char *path, struct buffer *contents, bool is_whole, struct error *error)
{
    bool ok = is_whole && file_write(path, buffer_bytes(contents), OUTPUT_PRIVATE, error);
    if (ok && !string_equal(path, "-"))
        say("Wrote %s (%s).", path, in_bytes((double)contents->size).text);
    buffer_free(contents);
    return ok;
}

static bool save_standalone(const struct host_script *script, const char *path, struct error *error)
{
    struct buffer module = {0};
    if (string_equal(path, "-") && isatty(STDOUT_FILENO))
        return fail(error, "a binary module would go to the terminal\nName a file with -o.");
    return save_file(path, &module, write_standalone(script, false, &module, error), error);
}

static bool save_javascript(const struct host_script *script, const char *path, struct error *error)
{
    struct buffer text = {0};
    return save_file(path, &text, write_javascript(script, &text, error), error);
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// -o names the loader, or only the stem of all three files.
static bool save_pair(const struct host_script *script, const char *path, struct error *error)
{
    if (string_equal(path, "-"))
        return fail(error, "a pair is three files\nName its loader with -o, such as replay.mjs.");
    const char *dot = strrchr(base_name(path), '.');
    int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    struct arena arena = {0};
    char *app = arena_format(&arena, "%.*s.app.wasm", stem, path);
    char *host = arena_format(&arena, "%.*s.host.wasm", stem, path);
    char *loader =
        arena_format(&arena, "%.*s%s", stem, path, string_ends_with(path, ".js") ? ".js" : ".mjs");
    struct pair pair = {base_name(app), base_name(host)};
    bool ok = write_pair(script, &pair, error);
    ok = save_file(app, &pair.app, ok, error);
    ok = save_file(host, &pair.host, ok, error);
    ok = save_file(loader, &pair.loader, ok, error);
    arena_free(&arena);
    return ok;
}

static const struct form {
    struct format format;
    const char *default_path;
    bool (*save)(const struct host_script *script, const char *path, struct error *error);
} FORMS[] = {
    {{"wasm", ".wasm "}, "replay.wasm", save_standalone},
    {{"js", ".js .mjs "}, "replay.mjs", save_javascript},
    {{"pair", ""}, "replay.mjs", save_pair},
};

static void explain_plan(const struct instance *instance, const struct plan *plan)
{
    const struct replay *replay = &instance->replay;
    uint64_t count = plan->end ? replay_number(replay, plan->end - 1) : 0;
    say("It replays %" PRIu64 " of the %s of instance %zu (%s).", count,
        in_count(replay->interactions, "interaction").text, instance->index, instance->name);
    if (plan->fatal)
        say("It ends in the trap of replay:%" PRIu64 ": %.*s",
            replay_number(replay, plan->fatal->call), (int)plan->fatal->message.size,
            (const char *)plan->fatal->message.data);
    if (plan->is_cut_short)
        say_warning("the replay cannot go on past that trap: the trace does not hold the state "
                    "that it left");
    if (plan->stepped_traps > 0)
        say("It steps over %s that the app outlived. To reproduce the first: --until "
            "replay:%" PRIu64,
            in_count(plan->stepped_traps, "trap").text,
            replay_number(replay, replay->traps.items[0].call));
    if (replay->is_unfinished && plan->end == replay->entries.count)
        say_warning("the recording ends inside a call from the host, which the replay leaves out");
}

static void explain_features(const struct host_script *script)
{
    uint32_t features;
    struct error ignored;
    if (script->throws && wasm_find_features(script->replay->module, &features, &ignored) &&
        !(features & (1u << FEATURE_EXCEPTIONS | 1u << FEATURE_LEGACY_EXCEPTIONS)))
        say_warning("the host threw exceptions through the app, so the replay needs an engine with "
                    "exception handling; --format js does not");
}

bool save_replay(struct instance *instance, const struct save_options *options, struct error *error)
{
    const struct form *form = format_choose(FORMS, options->format, options->output);
    struct plan plan;
    if (!instance_plan(instance, options->until, false, &plan, error))
        return false;
    if (form->save == save_standalone && instance_retype(instance))
        say_warning(
            "the app tests externrefs for null, and Wasm cannot make one, so in this replay "
            "they are funcrefs; --format js keeps them");
    struct host_script script;
    bool ok = (host_script_write(&script, &instance->replay, &plan, false, error) ||
               instance_fail(instance, error)) &&
              (form->save(&script, options->output ? options->output : form->default_path, error) ||
               fail_in(error, "cannot write the replay of %s", instance->name));
    if (ok)
        explain_plan(instance, &plan);
    if (ok && form->save != save_javascript)
        explain_features(&script);
    host_script_free(&script);
    return ok;
}
