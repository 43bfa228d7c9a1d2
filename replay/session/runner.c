// Drives runner.ts.
#include "replay/session/runner.h"

#include <inttypes.h>

#include "base/text.h"
#include "replay/build/forms.h"

extern const struct bytes replay_runner_asset;

// A replay takes about as long as the app's Wasm did.
enum { SUGGESTED_TIMEOUT_SECONDS = 600 };

bool write_checked(struct instance *instance, const struct plan *plan, struct buffer *module,
                   uint32_t *last_checkpoint, struct error *error)
{
    struct host_script script;
    instance_retype(instance);
    bool ok = host_script_write(&script, &instance->replay, plan, true, error) &&
              write_standalone(&script, true, module, error);
    *last_checkpoint = script.last_checkpoint;
    host_script_free(&script);
    return ok || instance_fail(instance, error);
}

static cJSON *evaluate(struct runner *runner, const char *expression, struct error *error)
{
    const struct realm *page = session_page(runner->session);
    if (page)
        return session_evaluate(runner->session, page, expression, error);
    error_set(error, "the page in which replays run has gone");
    return NULL;
}

static bool start_browser(struct runner *runner, struct error *error)
{
    struct session_settings settings = *runner->browser;
    settings.untraced = true;
    runner->session = session_start(&settings, error);
    if (!runner->session)
        return false;
    const char *url =
        session_serve_bytes(runner->session, "replay.html", bytes_of("<!doctype html>"), error);
    if (!url || !session_open(runner->session, url, NULL, error))
        return false;
    session_suggest_timeout(runner->session, SUGGESTED_TIMEOUT_SECONDS);
    char *script = string_format("%.*s;0", (int)replay_runner_asset.size,
                                 (const char *)replay_runner_asset.data);
    cJSON *result = evaluate(runner, script, error);
    bool ok = result != NULL;
    cJSON_Delete(result);
    free(script);
    return ok;
}

bool runner_load(struct runner *runner, struct buffer *module, struct error *error)
{
    vec_push(&runner->modules, *module);
    *module = (struct buffer){0};
    if (!runner->session && !start_browser(runner, error))
        return false;
    char *name = string_format("replay%zu.wasm", runner->modules.count);
    runner->url = session_serve_bytes(runner->session, name,
                                      buffer_bytes(&vec_last(&runner->modules)), error);
    free(name);
    return runner->url != NULL;
}

cJSON *runner_ask(struct runner *runner, struct error *error, const char *format, ...)
{
    struct buffer expression = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_text(&expression, "bundle.");
    buffer_vprintf(&expression, format, arguments);
    va_end(arguments);
    cJSON *result = evaluate(runner, buffer_string(&expression), error);
    buffer_free(&expression);
    return result;
}

int64_t json_bits_at(const cJSON *json, const char *path)
{
    return strtoll(json_string_at(json, path), NULL, 10);
}

bool runner_run(struct runner *runner, int64_t stop, struct outcome *outcome, struct error *error)
{
    cJSON *json = runner_ask(runner, error, "run('%s', '%" PRId64 "')", runner->url, stop);
    outcome_free(outcome);
    *outcome = (struct outcome){json,
                                json_bool_at(json, "failed"),
                                json_string_at(json, "message"),
                                json_bits_at(json, "entry"),
                                json_bits_at(json, "operand"),
                                json_bits_at(json, "expected"),
                                json_bits_at(json, "actual"),
                                json_bits_at(json, "writes")};
    return json || fail_in(error, "the browser could not run the replay");
}

bool outcome_is_faithful(const struct outcome *outcome, const struct plan *plan,
                         uint32_t last_checkpoint)
{
    return outcome->expected == outcome->actual && (uint32_t)outcome->entry == last_checkpoint &&
           outcome->failed == (plan->fatal || plan->stops_in_call);
}

bool runner_replay(struct runner *runner, struct instance *instance, const struct plan *plan,
                   struct outcome *outcome, bool *is_faithful, struct error *error)
{
    struct buffer module = {0};
    uint32_t last_checkpoint;
    bool ok = write_checked(instance, plan, &module, &last_checkpoint, error) &&
              runner_load(runner, &module, error) && runner_run(runner, 0, outcome, error);
    buffer_free(&module);
    *is_faithful = ok && outcome_is_faithful(outcome, plan, last_checkpoint);
    return ok;
}

bool runner_memory_size(struct runner *runner, uint32_t memory, uint64_t *size, struct error *error)
{
    cJSON *result = runner_ask(runner, error, "memorySize(%u)", memory);
    if (!result)
        return false;
    *size = (uint64_t)result->valuedouble;
    cJSON_Delete(result);
    return true;
}

bool runner_read(struct runner *runner, uint32_t memory, uint64_t start, size_t size,
                 struct buffer *bytes, struct error *error)
{
    cJSON *result = runner_ask(runner, error, "memory(%u, %" PRIu64 ", %zu)", memory, start, size);
    if (!result)
        return false;
    bytes->size = 0;
    bool ok = cJSON_IsString(result) && base64_decode(bytes, bytes_of(result->valuestring));
    if (bytes->size == 0)
        memset(buffer_room(bytes, size), 0, size);
    ok &= bytes->size == 0 || bytes->size == size;
    bytes->size = ok ? size : 0;
    cJSON_Delete(result);
    return ok || fail(error, "the browser did not send the memory that was asked for");
}

void outcome_free(struct outcome *outcome)
{
    cJSON_Delete(outcome->json);
    *outcome = (struct outcome){0};
}

void runner_free(struct runner *runner)
{
    session_free(runner->session);
    for (size_t i = 0; i < runner->modules.count; i++)
        buffer_free(&runner->modules.items[i]);
    vec_free(&runner->modules);
}
