// Searches PATH for a browser, and builds its command line.
#include "collector/launch/browser.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/file.h"
#include "base/vec.h"

// Chromium makes a socket 46 bytes below TMPDIR, and a socket's path has 107 at most.
enum { LONGEST_TMPDIR = 58, LONGEST_LOG = 16 << 20, LOG_LINES = 4 };

static const char *const BROWSER_NAMES[] = {
    "chromium", "chromium-browser", "google-chrome",         "google-chrome-stable",
    "chrome",   "microsoft-edge",   "microsoft-edge-stable",
};

static const char *const FLAGS[] = {
    "--remote-debugging-pipe",
    "--keep-alive-for-test", // after its last window closes, we still fetch sources through it
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-popup-blocking", // a loop script's element.click() is no user gesture
    "--window-size=1280,900",
    "--password-store=basic",
    "--use-mock-keychain",
    // No traffic but the page's own.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-component-extensions-with-background-pages",
    "--disable-default-apps",
    "--disable-domain-reliability",
    "--disable-field-trial-config",
    "--disable-breakpad",
    "--disable-sync",
    "--disable-quic",
    "--no-pings",
    // A page runs the same whether or not its window is in front.
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
    "--disable-ipc-flooding-protection",
    "--disable-hang-monitor",
    // A page in this cache keeps its heap and its agent, and cannot be reached.
    "--disable-back-forward-cache",
};

// A sandboxed frame in a process of its own would not wait for the agent, and with RenderDocument
// DevTools leaves a document before it unloads. The other features call home, or start processes
// that no trace needs.
static const char UNWANTED_FEATURES[] =
    "RenderDocument,IsolateSandboxedIframes,"
    "Translate,MediaRouter,OptimizationHints,AutofillServerCommunication,"
    "NetworkTimeServiceQuerying,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton";

static bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static char *search_path(struct arena *arena, const char *name)
{
    if (strchr(name, '/'))
        return is_program(name) ? arena_string(arena, name) : NULL;
    for (const char *folders = getenv("PATH"); folders && *folders;) {
        int size = (int)strcspn(folders, ":");
        char *path = arena_format(arena, "%.*s/%s", size, folders, name);
        if (size && is_program(path))
            return path;
        folders += size + (folders[size] == ':');
    }
    return NULL;
}

static char *find_browser(struct arena *arena, const char *named, struct error *error)
{
    const char *origin = named ? "--browser" : "WCAUSE_BROWSER";
    if (!named)
        named = getenv("WCAUSE_BROWSER");
    if (named && *named) {
        char *path = search_path(arena, named);
        if (!path)
            error_set(error, "there is no browser at %s\nSet %s to a Chromium, Chrome or Edge.",
                      named, origin);
        return path;
    }
    for (size_t i = 0; i < LENGTH_OF(BROWSER_NAMES); i++) {
        char *path = search_path(arena, BROWSER_NAMES[i]);
        if (path)
            return path;
    }
    error_set(error, "found no browser: no Chromium, Chrome or Edge is on PATH\n"
                     "Install one (apt install chromium), or name one with --browser PATH.");
    return NULL;
}

static char **build_command(struct arena *arena, char *program,
                            const struct browser_settings *settings, const char *folder)
{
    VEC(const char *) words = {0};
    vec_push(&words, program);
    for (size_t i = 0; i < LENGTH_OF(FLAGS); i++)
        vec_push(&words, FLAGS[i]);
    if (settings->headless)
        vec_push(&words, "--headless");
    if (geteuid() == 0)
        vec_push(&words, "--no-sandbox"); // Chromium refuses to run as root otherwise
    const char *profile =
        settings->profile ? settings->profile : arena_format(arena, "%s/profile", folder);
    vec_push(&words, arena_format(arena, "--user-data-dir=%s", profile));

    // Of a repeated flag Chromium takes the last, so the user's lists join ours.
    const char *features = arena_format(arena, "--disable-features=%s", UNWANTED_FEATURES);
    const char *js_flags =
        arena_format(arena, "--js-flags=%s%s", settings->large_stack ? "--stack-size=2900 " : "",
                     settings->without_compaction ? "--no-compact " : "");
    for (size_t i = 0; i < settings->argument_count; i++) {
        const char *argument = settings->arguments[i];
        if (string_starts_with(argument, "--disable-features="))
            features = arena_format(arena, "%s,%s", features, strchr(argument, '=') + 1);
        else if (string_starts_with(argument, "--js-flags="))
            js_flags = arena_format(arena, "%s%s ", js_flags, strchr(argument, '=') + 1);
        else
            vec_push(&words, argument);
    }
    vec_push(&words, features);
    if (!string_ends_with(js_flags, "="))
        vec_push(&words, js_flags);
    vec_push(&words, "about:blank");
    vec_push(&words, NULL);
    char **command = arena_copy(arena, words.items, words.count, sizeof *command);
    vec_free(&words);
    return command;
}

static int start(struct watchdog_task *task, struct watchdog *watchdog, struct error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) {
        error_set(error, "cannot make a pipe to the browser: %s", strerror(errno));
        return -1;
    }
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    task->other_end = ends[0];
    task->channel = ends[1];
    bool started = watchdog_start(watchdog, task, error);
    close(ends[1]);
    if (!started)
        close(ends[0]);
    return started ? ends[0] : -1;
}

int browser_launch(const struct browser_settings *settings, const char *folder,
                   struct watchdog *watchdog, struct error *error)
{
    struct arena arena = {0};
    char *program = find_browser(&arena, settings->program, error);
    int channel = -1;
    if (program) {
        bool all_in_folder = strlen(folder) <= LONGEST_TMPDIR;
        struct watchdog_task task = {
            .folder = folder,
            .command = build_command(&arena, program, settings, folder),
            .temporary = all_in_folder ? folder : "/tmp",
            .log = arena_format(&arena, "%s/browser.log", folder),
            .gently = settings->profile || !all_in_folder,
        };
        channel = start(&task, watchdog, error);
    }
    arena_free(&arena);
    return channel;
}

void browser_explain(const char *folder, struct error *error)
{
    char *path = string_format("%s/browser.log", folder);
    struct buffer log = {0};
    struct error ignored;
    if (file_read(path, LONGEST_LOG, &log, &ignored)) {
        while (log.size && log.data[log.size - 1] == '\n')
            log.size--;
        const char *text = buffer_string(&log);
        size_t start = log.size;
        for (int lines = 0; start > 0 && (text[start - 1] != '\n' || ++lines < LOG_LINES);)
            start--;
        if (log.size)
            error_hint(error, "Its last output was:\n%.1000s", text + start);
    }
    buffer_free(&log);
    free(path);
}
