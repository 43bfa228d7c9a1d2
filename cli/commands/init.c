// wcause init: records one round trip through an app, and writes the loop script for it.
#include <unistd.h>

#include "base/credentials.h"
#include "base/file.h"
#include "base/url.h"
#include "cli/browser_options.h"
#include "cli/messages.h"
#include "collector/recorder/recorder.h"
#include "viz/units.h"

static const char DEFAULT_PATH[] = "loop.js";

struct settings {
    const char *path;
    struct browser_options browser;
};

// Canonical, or NULL.
static char *folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    char *folder = string_format("%.*s.", slash ? (int)(slash - path) + 1 : 0, path);
    char *real = realpath(folder, NULL);
    free(folder);
    return real;
}

// A script's `url` is taken from the script's folder, and the target from the working directory.
static char *url_for_script(const char *target, const char *path)
{
    size_t size = url_is_absolute(target) ? 0 : url_without_query(target).size;
    size = access(target, F_OK) == 0 ? strlen(target) : size;
    char *name = memory_copy(target, size);
    char *real = realpath(name, NULL);
    char *base = folder_of(path);
    char *url;
    if (real && base) {
        // Naming its folder makes that the root of the site, as it was while recording.
        if (string_ends_with(real, "/index.html"))
            *strrchr(real, '/') = '\0';
        size_t shared = strlen(base);
        bool within = string_starts_with(real, base) && (!real[shared] || real[shared] == '/');
        const char *file = !within ? real : real[shared] ? real + shared + 1 : "index.html";
        url = string_format("%s%s", file, target + size);
    } else {
        url = url_without_credentials(target);
    }
    free(name);
    free(real);
    free(base);
    return url;
}

static bool save(struct recorded_steps *recorded, const char *target, const char *path,
                 struct output *output, struct error *error)
{
    struct buffer script = {0};
    char *url = url_for_script(target, path);
    recorded_steps_write(recorded, url, &script);
    fputs(buffer_string(&script), output->stream);
    free(url);
    buffer_free(&script);
    if (!output_commit(output, error))
        return false;
    say_warnings(&recorded->warnings);
    if (!string_equal(path, "-"))
        say("Wrote %s, with %s in its loop. Next: wcause leak %s", path,
            in_count(recorded->steps.count - recorded->setup_count, "step").text, path);
    return true;
}

static enum status run_init(const void *data, struct words arguments, struct error *error)
{
    const struct settings *settings = data;
    const char *path = settings->path ? settings->path : DEFAULT_PATH;
    if (!settings->path && access(path, F_OK) == 0) {
        error_set(error, "%s is there already", path);
        error_hint(error, "Name another file with -o, or replace it with -o %s.", path);
        return STATUS_FAILED;
    }
    struct output output = {0};
    if (!output_open(&output, path, OUTPUT_SHARED, error))
        return STATUS_FAILED;

    struct session_settings wanted = browser_options_settings(&settings->browser, false);
    wanted.untraced = true;
    wanted.is_attended = true;
    char *folder = folder_of(path);
    struct recorder recorder = {.folder = folder, .tell = say_line};
    struct session *session = session_start(&wanted, error);
    bool saved = session && recorder_run(&recorder, session, arguments.items[0], error) &&
                 save(&recorder.steps, arguments.items[0], path, &output, error);
    session_free(session);
    free(folder);
    output_discard(&output);
    recorded_steps_free(&recorder.steps);
    return saved ? STATUS_CLEAN : STATUS_FAILED;
}

static const struct option OPTIONS[] = {
    {"output", OPTION_TEXT, offsetof(struct settings, path), "FILE",
     "Write the script to FILE. Default: loop.js.", 'o'},
    {0},
};

const struct command INIT_COMMAND = {
    .name = "init",
    .arguments = "TARGET",
    .least_arguments = 1,
    .most_arguments = 1,
    .summary = "Write a loop script from your own clicks and keys",
    .description =
        "Opens TARGET, which is a URL, an HTML file or a folder. Go through the app and back to "
        "where you began; then press Done, close the window or press Ctrl-C. Each click, drag, "
        "turn of the wheel, upload, key, "
        "run of typing, and hover that shows something becomes a step, with a check for the state "
        "that it was made in.\n"
        "To log in or get to a view first, do so and press \"Start the loop here\": the steps "
        "until "
        "then become the script's setup. Passwords are not recorded.",
    .examples = "wcause init http://localhost:8000\n"
                "wcause init dist -o editor.loop.js",
    .settings_size = sizeof(struct settings),
    .groups = {{OPTIONS}, {BROWSER_OPTIONS, offsetof(struct settings, browser)}},
    .run = run_init,
};
