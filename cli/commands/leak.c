// wcause leak
#include "leak/js/files.h"
#include "leak/run/live.h"

#define AT(field) offsetof(struct leak_settings, field)

static const struct option OPTIONS[] = {
    {"url", OPTION_TEXT, AT(url), "TARGET",
     "Open this URL, HTML file or folder in place of the script's `url`."},
    {"rounds", OPTION_COUNT, AT(rounds), "N",
     "Rounds with a snapshot, at least 3. Default: the script's `iterations`, or 8."},
    {"extra-rounds", OPTION_INDEX, AT(extra_rounds), "N",
     "The most rounds to add, to see whether growth stops. Default: 121."},
    {"headed", OPTION_FLAG, AT(headed), NULL, "Show the browser's window."},
    {"keep-snapshots", OPTION_TEXT, AT(keep_folder), "DIR",
     "Save each round's heap snapshots in DIR. DevTools opens them."},
    {"snapshots", OPTION_FLAG, AT(from_snapshots), NULL,
     "Analyse .heapsnapshot files, oldest first, in place of a run."},
    {NULL},
};

static bool check_arguments(const struct leak_settings *settings, struct words arguments,
                            struct error *error)
{
    if (settings->output.saved)
        return arguments.count == 0 ||
               fail(error, "a saved result takes the place of %s", arguments.items[0]);
    if (settings->from_snapshots && (settings->url || settings->rounds || settings->keep_folder))
        return fail(error,
                    "--url, --rounds and --keep-snapshots are for a live run, not for --snapshots");
    if (settings->from_snapshots)
        return arguments.count >= 2 ||
               fail(error, "--snapshots needs at least two files, and better three, taken in the "
                           "same state of the app");
    bool is_snapshot = arguments.count > 0 && strstr(arguments.items[0], ".heapsnapshot");
    if (arguments.count == 1 && !is_snapshot)
        return true;
    error_set(error, "leak takes one loop script");
    error_hint(error, is_snapshot ? "Put --snapshots before heap snapshots."
                                  : "`wcause init TARGET` writes one for you.");
    return false;
}

static enum status run(const void *data, struct words arguments, struct error *error)
{
    const struct leak_settings *settings = data;
    struct leak_output *output = check_arguments(settings, arguments, error)
                                     ? leak_output_open(&settings->output, error)
                                     : NULL;
    if (!output)
        return STATUS_FAILED;
    enum status status = settings->output.saved ? leak_output_write_saved(output, error)
                         : settings->from_snapshots
                             ? files_run(arguments, output, error)
                             : live_run(settings, arguments.items[0], output, error);
    leak_output_free(output);
    return status;
}

const struct command LEAK_COMMAND = {
    .name = "leak",
    .arguments = "LOOP.js | --snapshots A B C...",
    .most_arguments = SIZE_MAX,
    .summary = "Find, rank and explain leaks in JavaScript and in Wasm",
    .description =
        "Drives the app round the loop that the script describes, and reports what grows in every "
        "round: in JavaScript heaps, the DOM, listener lists and linear memories, of the page, its "
        "frames and its workers. Each leak comes with its size, the stacks that made it grow, and "
        "their causes.\n"
        "The exit status is 1 if there are leaks.",
    .examples = "wcause leak loop.js\n"
                "wcause leak loop.js --url http://localhost:5173/ -o leaks.html\n"
                "wcause leak --snapshots 1.heapsnapshot 2.heapsnapshot 3.heapsnapshot",
    .settings_size = sizeof(struct leak_settings),
    .groups = {{OPTIONS, 0},
               {LEAK_OUTPUT_OPTIONS, AT(output)},
               {ALLOCATOR_OPTIONS, AT(allocator)},
               {BROWSER_OPTIONS, AT(browser)}},
    .run = run,
};
