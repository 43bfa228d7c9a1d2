// Reads a loop script, and wraps it for the page.
#include "collector/loop/script.h"

#include <stdlib.h>

#include "base/file.h"
#include "collector/inject.h"
#include "collector/loop/input.h"
#include "collector/reactor.h"

#define SCRIPT_URL RUNNER_URL "/loop-script"

enum { MAX_SCRIPT_SIZE = 16 << 20 };

extern const struct bytes loop_reader_asset, loop_runner_asset;

bool script_read(struct script *script, const char *path, struct error *error)
{
    struct buffer source = {0};
    bool ok = file_read_text(path, MAX_SCRIPT_SIZE, &source, error);
    *script = (struct script){.path = string_copy(path), .source = buffer_take(&source)};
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
    if (problem) {
        const char *message = json_string_at(problem, "exception.description");
        int line = (int)json_number_at(problem, "lineNumber") + 1;
        int column = (int)json_number_at(problem, "columnNumber") + 1;
        const char *text = script->source;
        int shown = 1;
        for (; shown < line && strchr(text, '\n') && strchr(text, '\n')[1]; shown++)
            text = strchr(text, '\n') + 1;
        if (shown < line)
            error_set(error, "%s:%d: SyntaxError: the file ends with a bracket still open",
                      script->path, shown);
        else if (line == 1) // whose columns count our wrapper
            error_set(error, "%s:1: %s", script->path, message);
        else
            error_set(error, "%s:%d:%d: %s", script->path, line, column, message);
        error_hint(error, "%.*s", (int)MIN_OF(strcspn(text, "\n"), 200), text);
    }
    bool ok = result && !problem;
    cJSON_Delete(result);
    return ok;
}

bool script_examine(struct script *script, struct session *session, struct error *error)
{
    cJSON *factory = ask_reader(session, "toFactory", script->source, error);
    bool ok = factory || fail_in(error, "%s", script->path);
    if (ok) {
        script->loader = string_format(RUNNER ".load(%s)\n//# sourceURL=" SCRIPT_URL,
                                       json_string_at(factory, ""));
        ok = check_syntax(script, session, script->loader, error);
    }
    cJSON_Delete(factory);
    script->settings = ok ? script_install(script, session, session_page(session), error) : NULL;
    return script->settings;
}

// Makes the stack of an error from the page name the script's file, and nothing of ours.
static void explain(const struct script *script, struct error *error)
{
    struct buffer message = {0};
    for (const char *rest = error->message; *rest;) {
        char *line = memory_copy(rest, strcspn(rest, "\n"));
        rest += strlen(line) + (rest[strlen(line)] == '\n');
        const char *place = strstr(line, SCRIPT_URL);
        const char *separator = message.size ? "\n" : "";
        if (place)
            buffer_printf(&message, "%s%.*s%s%s", separator, (int)(place - line), line,
                          script->path, place + strlen(SCRIPT_URL));
        else if (!string_starts_with(line, "    at ") ||
                 (!strstr(line, "wcause://") && !strstr(line, "<anonymous>")))
            buffer_printf(&message, "%s%s", separator, line);
        free(line);
    }
    error_set(error, "%s", buffer_string(&message));
    buffer_free(&message);
}

// Sends the input that the runner asks for, or gives it time, and asks again.
static cJSON *advance(struct session *session, const struct realm *page, const cJSON *progress,
                      unsigned tries, struct error *error)
{
    const cJSON *input = json_at(progress, "input");
    if (input ? !input_perform(session, input, error)
              : !session_sleep(session, poll_seconds(tries), error))
        return NULL;
    return session_evaluate(session, page, input ? RUNNER ".resume()" : RUNNER ".poll()", error);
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
            next = advance(session, page, progress, tries++, error);
        else
            error_set(error, "it did not end within %g s\nTo wait longer, raise --timeout.",
                      session_timeout(session));
        cJSON_Delete(progress);
        progress = next;
    }
    *threw = json_at(progress, "thrown");
    if (*threw) {
        error_set(error, "%s", json_string_at(progress, "thrown"));
        explain(script, error);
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
    if (!settings)
        error_prefix(error, "%s", script->path);
    cJSON_Delete(declared);
    free(declaration);
    free(call);
    return settings;
}

void script_free(struct script *script)
{
    free(script->path);
    free(script->source);
    free(script->loader);
    cJSON_Delete(script->settings);
}
