// Reads a loop script, and wraps it for the page.
#include "collector/loop/script.h"

#include <stdlib.h>

#include "base/file.h"
#include "collector/inject.h"
#include "collector/loop/input.h"
#include "collector/loop/places.h"
#include "collector/loop/upload.h"
#include "collector/reactor.h"

enum { MAX_SCRIPT_SIZE = 16 << 20 };

extern const struct bytes loop_reader_asset, loop_runner_asset;

bool script_read(struct script *script, const char *path, struct error *error)
{
    struct buffer source = {0};
    bool ok = file_read_text(path, MAX_SCRIPT_SIZE, &source, error);
    const char *slash = strrchr(path, '/');
    *script = (struct script){
        .path = string_copy(path),
        .folder = memory_copy(path, slash ? (size_t)(slash - path) + 1 : 0),
        .source = buffer_take(&source),
    };
    return ok;
}

// An expression that calls a function of a bundle.
static char *bundle_call(struct bytes bundle, const char *function, const char *argument)
{
    return string_format("(() => {%s;return bundle.%s(%s);})()", (const char *)bundle.data,
                         function, argument);
}

static cJSON *ask_reader(struct session *session, const char *function, const char *text,
                         struct error *error)
{
    cJSON *string = cJSON_CreateString(text);
    char *argument = cJSON_PrintUnformatted(string);
    char *call = bundle_call(loop_reader_asset, function, argument);
    char *expression = string_format("%s\n//# sourceURL=" RUNNER_URL, call);
    cJSON *value = session_evaluate(session, session_page(session), expression, error);
    free(expression);
    free(call);
    free(argument);
    cJSON_Delete(string);
    return value;
}

// Only the compiler's own report has the place of a syntax error.
static bool check_syntax(const struct script *script, struct session *session, const char *code,
                         struct error *error)
{
    cJSON *result = session_command(
        session, session_tab(session), "Runtime.compileScript",
        json_object("s:expression s:sourceURL b:persistScript", code, "", false), error);
    const cJSON *problem = json_at(result, "exceptionDetails");
    if (problem)
        places_describe_syntax_error(script, json_string_at(problem, "exception.description"),
                                     (unsigned)json_number_at(problem, "lineNumber") + 1,
                                     (unsigned)json_number_at(problem, "columnNumber") + 1, error);
    bool ok = result && !problem;
    cJSON_Delete(result);
    return ok;
}

static cJSON *read_bundled(struct script *script, struct session *session, struct error *error)
{
    if (!bundle_make(&script->bundle, session, script->path, script->folder, script->source, error))
        return NULL;
    return ask_reader(session, "readBundle", script->bundle.code, error);
}

// Gives the text of a function that runs the script. Only a script that needs esbuild gets it.
static cJSON *read_factory(struct script *script, struct session *session, struct error *error)
{
    if (bundle_needs_compiling(script->path))
        return read_bundled(script, session, error);

    // What looks like a call of require may be in a comment, or may never run.
    cJSON *answer = ask_reader(session, "mayRequire", script->source, error);
    bool may_require = cJSON_IsTrue(answer);
    cJSON_Delete(answer);
    cJSON *factory = may_require ? read_bundled(script, session, error) : NULL;
    if (factory)
        return factory;
    if (may_require)
        script->why_unbundled = string_copy(error->message);

    factory = ask_reader(session, "readScript", script->source, error);
    if (cJSON_IsString(factory))
        return factory;
    if (factory) {
        cJSON_Delete(factory);
        return read_bundled(script, session, error);
    }
    if (may_require && strstr(error->message, "require is not defined"))
        error_set(error, "%s", script->why_unbundled);
    else
        error_prefix(error, "%s", script->path);
    places_rewrite_stack(script, error);
    return NULL;
}

static bool is_playwright_test(const struct script *script)
{
    static const char *const signs[] = {"playwright/test", "wcause/playwright", "async ({ page",
                                        "async ({page"};
    for (size_t i = 0; i < LENGTH_OF(signs); i++)
        if (strstr(script->source, signs[i]))
            return !strstr(script->source, "next(") && !strstr(script->source, "next:");
    return false;
}

bool script_examine(struct script *script, struct session *session, struct error *error)
{
    cJSON *factory = read_factory(script, session, error);
    if (factory) {
        script->loader = string_format(RUNNER ".load(%s)\n//# sourceURL=" SCRIPT_URL,
                                       json_string_at(factory, ""));
        if (check_syntax(script, session, script->loader, error))
            script->settings = script_install(script, session, session_page(session), error);
    }
    cJSON_Delete(factory);
    if (!script->settings && is_playwright_test(script)) {
        error_set(error, "%s is a Playwright test, not a loop script", script->path);
        error_hint(error, "To look for leaks from it, import `test` from 'wcause/playwright', and "
                          "run it with Playwright: see docs/playwright.md.");
    }
    return script->settings;
}

static bool send_input(const struct script *script, struct session *session,
                       const struct realm *page, const cJSON *progress, struct error *error)
{
    const cJSON *input = json_at(progress, "input");
    if (json_at(input, "files") ? upload_perform(script, session, page, input, error)
                                : input_perform(session, input, error))
        return true;
    error_prefix(error, "%s", json_string_at(progress, "call"));
    const char *frames = json_string_at(progress, "frames");
    error_hint(error, "%s", frames + (*frames == '\n'));
    places_rewrite_stack(script, error);
    return false;
}

// Sends the input that the runner asks for, or gives it time, and asks again.
static cJSON *advance(const struct script *script, struct session *session,
                      const struct realm *page, const cJSON *progress, unsigned tries,
                      struct error *error)
{
    if (json_at(progress, "input") ? !send_input(script, session, page, progress, error)
                                   : !session_sleep(session, poll_seconds(tries), error))
        return NULL;
    return session_evaluate(session, page, RUNNER ".poll()", error);
}

cJSON *script_run(const struct script *script, struct session *session, const struct realm *page,
                  const char *call, bool *threw, struct error *error)
{
    double deadline = clock_now() + session_timeout(session);
    cJSON *progress = session_evaluate(session, page, call, error);
    unsigned tries = 0;
    while (progress && !json_at(progress, "value") && !json_at(progress, "thrown")) {
        cJSON *next = NULL;
        if (clock_now() < deadline)
            next = advance(script, session, page, progress, tries++, error);
        else
            error_set(error, "it did not end within %g s\nTo wait longer, raise --timeout.",
                      session_timeout(session));
        cJSON_Delete(progress);
        progress = next;
    }
    *threw = json_at(progress, "thrown");
    if (script->why_unbundled && json_bool_at(progress, "wantsModule")) {
        error_set(error, "%s", script->why_unbundled);
    } else if (*threw) {
        error_set(error, "%s", json_string_at(progress, "thrown"));
        places_rewrite_stack(script, error);
    }
    cJSON *value = cJSON_DetachItemFromObject(progress, "value");
    cJSON_Delete(progress);
    return value;
}

// DevTools compiles the script, since a page's Content-Security-Policy may forbid eval.
cJSON *script_install(const struct script *script, struct session *session,
                      const struct realm *page, struct error *error)
{
    char *call = bundle_call(loop_runner_asset, "createRunner",
                             "typeof " AGENT " === 'object' ? " AGENT " : undefined");
    char *declaration = string_format("const " RUNNER " = %s;\n//# sourceURL=" RUNNER_URL, call);
    cJSON *declared = session_evaluate(session, page, declaration, error);
    bool threw;
    cJSON *settings =
        declared ? script_run(script, session, page, script->loader, &threw, error) : NULL;
    if (!settings && !string_starts_with(error->message, script->path))
        error_prefix(error, "%s", script->path);
    cJSON_Delete(declared);
    free(declaration);
    free(call);
    return settings;
}

void script_free(struct script *script)
{
    free(script->path);
    free(script->folder);
    free(script->source);
    bundle_free(&script->bundle);
    free(script->why_unbundled);
    free(script->loader);
    cJSON_Delete(script->settings);
}
