// Picks the command, runs it, and turns its result into an exit status.
#include <cjson/cJSON.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "base/temp_files.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/nearest.h"
#include "cli/options.h"

static void out_of_memory(size_t wanted)
{
    fprintf(stderr, "wcause: out of memory, asking for %zu bytes more\n", wanted);
    exit(STATUS_FAILED);
}

static void *allocate_json(size_t size)
{
    return memory_resize(NULL, size, 1);
}

static void prepare_process(void)
{
    // A closed pipe or a file-size limit must be an error that we can clean up after.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    memory_on_exhaustion(out_of_memory);
    cJSON_InitHooks(&(cJSON_Hooks){allocate_json, free});
    atexit(temp_files_sweep);
}

static const struct command *find_command(const char *name, struct error *error)
{
    struct nearest nearest = {.typed = name};
    for (const struct command *const *command = COMMANDS; *command; command++) {
        if (string_equal((*command)->name, name))
            return *command;
        nearest_offer(&nearest, (*command)->name);
    }
    nearest_offer(&nearest, "--help");
    nearest_offer(&nearest, "--version");
    error_set(error, "there is no command '%s'", name);
    if (nearest.best)
        error_hint(error, "Did you mean %s?", nearest.best);
    else
        error_hint(error, "See: wcause --help");
    return NULL;
}

static enum status run_command(const char *name, struct words words, struct error *error)
{
    const struct command *command = find_command(name, error);
    struct invocation invocation = {0};
    enum status status = STATUS_CLEAN;
    if (!command || !options_parse(command, words, &invocation, error))
        status = STATUS_FAILED;
    else if (invocation.wants_help)
        help_command(stdout, command);
    else
        status = command->run(invocation.settings, invocation.arguments, error);
    arena_free(&invocation.arena);
    return status;
}

static enum status run(const char *first, struct words rest, struct error *error)
{
    bool is_help =
        string_equal(first, "help") || string_equal(first, "--help") || string_equal(first, "-h");
    if (is_help && rest.count > 0)
        return run_command(rest.items[0], (struct words){(const char *[]){"--help"}, 1}, error);
    if (is_help)
        help_overview(stdout);
    else if (string_equal(first, "--version"))
        puts("wcause " WCAUSE_VERSION);
    else
        return run_command(first, rest, error);
    return STATUS_CLEAN;
}

int main(int argc, char **argv)
{
    prepare_process();
    if (argc < 2) {
        help_overview(stderr);
        return STATUS_FAILED;
    }
    struct error error = {0};
    enum status status = run(argv[1], (struct words){(const char **)argv + 2, argc - 2U}, &error);
    end_progress();
    if (status != STATUS_FAILED && (fflush(stdout) != 0 || ferror(stdout))) {
        error_set(&error, "cannot write standard output: %s", strerror(errno));
        status = STATUS_FAILED;
    }
    // A reader that has had enough, as `head` has, needs no message.
    bool reader_left = ferror(stdout) && string_ends_with(error.message, strerror(EPIPE));
    if (status == STATUS_FAILED && !reader_left)
        say_error(&error);
    return (int)status;
}
