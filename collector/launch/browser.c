// Builds a browser's command line, and tries each browser until one starts.
#include "collector/launch/browser.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/vec.h"
#include "collector/launch/candidates.h"
#include "collector/launch/greeting.h"
#include "collector/launch/reasons.h"
#include "collector/launch/snap.h"

// Chromium makes a socket 46 bytes below TMPDIR, and a socket's path has 107 at most.
enum { LONGEST_TMPDIR = 58, DEFAULT_SECONDS = 60 };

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

static char **build_command(struct arena *arena, const char *program,
                            const struct browser_settings *settings, const char *profile)
{
    VEC(const char *) words = {0};
    vec_push(&words, program);
    for (size_t i = 0; i < LENGTH_OF(FLAGS); i++)
        vec_push(&words, FLAGS[i]);
    if (settings->headless)
        vec_push(&words, "--headless");
    if (geteuid() == 0)
        vec_push(&words, "--no-sandbox"); // Chromium refuses to run as root otherwise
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

struct launch {
    const struct browser_settings *settings;
    const char *folder;
    struct watchdog *watchdog;
    struct arena arena;

    // Of the browsers that have failed.
    struct buffer reasons;
    struct buffer advice;
};

static struct watchdog_task plan(struct launch *launch, const char *program,
                                 const char *snap_folder)
{
    const char *kept = launch->settings->profile;
    const char *fresh =
        snap_folder ? snap_folder : arena_format(&launch->arena, "%s/profile", launch->folder);
    bool all_in_folder = !snap_folder && strlen(launch->folder) <= LONGEST_TMPDIR;
    return (struct watchdog_task){
        .folder = launch->folder,
        .profile = fresh,
        .command = build_command(&launch->arena, program, launch->settings, kept ? kept : fresh),
        .temporary = all_in_folder ? launch->folder : "/tmp",
        .log = arena_format(&launch->arena, "%s/browser.log", launch->folder),
        .gently = kept || !all_in_folder,
    };
}

// Leaves `channel` at -1 if this browser does not start. Fails if no other should be tried.
static bool try_browser(struct launch *launch, const char *program, int *channel,
                        struct error *error)
{
    double seconds = launch->settings->timeout_seconds;
    seconds = seconds > 0 ? seconds : DEFAULT_SECONDS;
    const char *snap_folder = snap_new_folder(program, &launch->arena);
    struct watchdog_task task = plan(launch, program, snap_folder);
    *channel = start(&task, launch->watchdog, error);
    if (*channel < 0) {
        rmdir(task.profile);
        return false;
    }
    enum greeting greeting = greet_browser(*channel, seconds);
    if (greeting == GREETING_ANSWERED)
        return true;

    close(*channel);
    *channel = -1;
    struct failure failure = {program, task.log, watchdog_withdraw(launch->watchdog),
                              greeting == GREETING_TIMED_OUT ? seconds : 0};
    if (snap_folder)
        snap_remove_parents(snap_folder);
    reasons_add(&failure, &launch->reasons, &launch->advice);
    return greeting != GREETING_INTERRUPTED || fail(error, "interrupted");
}

static void explain_failures(struct launch *launch, size_t count, struct error *error)
{
    const char *heading = count == 1 ? "the browser did not start" : "no browser would start";
    int room = (int)(sizeof error->message - strlen(heading) - launch->advice.size - 1);
    error_set(error, "%s%.*s%s", heading, room, buffer_string(&launch->reasons),
              buffer_string(&launch->advice));
}

int browser_launch(const struct browser_settings *settings, const char *folder,
                   struct watchdog *watchdog, struct error *error)
{
    struct launch launch = {settings, folder, watchdog};
    candidate_list programs = {0};
    int channel = -1;
    bool good =
        candidates_find(settings->program, settings->headless, &launch.arena, &programs, error);
    for (size_t i = 0; good && channel < 0 && i < programs.count; i++)
        good = try_browser(&launch, programs.items[i], &channel, error);
    if (good && channel < 0)
        explain_failures(&launch, programs.count, error);
    vec_free(&programs);
    buffer_free(&launch.reasons);
    buffer_free(&launch.advice);
    arena_free(&launch.arena);
    return channel;
}

void browser_explain(const char *folder, struct error *error)
{
    char *path = string_format("%s/browser.log", folder);
    struct buffer lines = {0};
    reasons_quote_log(path, "", &lines);
    if (lines.size)
        error_hint(error, "Its last output was:%s", buffer_string(&lines));
    buffer_free(&lines);
    free(path);
}
