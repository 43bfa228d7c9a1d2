// Looks through a browser's output for the known ways to fail.
#include "collector/launch/reasons.h"

#include "base/file.h"

enum { LONGEST_LOG = 16 << 20, LOG_LINES = 4, LONGEST_LINE = 200, SIGNALLED = 128 };

#define SNAP_ADVICE                                                                                \
    "Install a browser that is no snap, such as Chrome, or: npx playwright install chromium"
#define SANDBOX_ADVICE                                                                             \
    "Install Chrome, whose package sets one up, or on Debian chromium-sandbox. For a page that "   \
    "you trust, "                                                                                  \
    "--browser-arg --no-sandbox does without."
#define LIBRARY_ADVICE "Install its libraries: npx playwright install-deps chromium"
#define DISPLAY_ADVICE "There is no display here: run headless (record --headless)."
#define PROFILE_ADVICE "Close any other browser that uses this profile."

static const char OTHER_ADVICE[] =
    "It must be Chromium, Chrome or Edge; for Firefox, use wcause collect.";

static const struct known_failure {
    const char *mark; // in its output
    const char *reason;
    const char *advice;
} KNOWN[] = {
    {"snap to be installed", "is a stub for a snap that is not installed", SNAP_ADVICE},
    {"snap install ", "is a stub for a snap that is not installed", SNAP_ADVICE},
    {"is not a snap cgroup", "is a snap, which cannot run here", SNAP_ADVICE},
    {"snap-confine", "is a snap, which cannot run here", SNAP_ADVICE},
    {"No usable sandbox", "has no usable sandbox", SANDBOX_ADVICE},
    {"SUID sandbox helper binary", "has no usable sandbox", SANDBOX_ADVICE},
    {"Failed to move to new namespace", "has no usable sandbox", SANDBOX_ADVICE},
    {"error while loading shared libraries", "lacks a library", LIBRARY_ADVICE},
    {"Missing X server", "found no display", DISPLAY_ADVICE},
    {"cannot open display", "found no display", DISPLAY_ADVICE},
    {"Failed to connect to Wayland", "found no display", DISPLAY_ADVICE},
    {"ProcessSingleton", "could not lock its profile", PROFILE_ADVICE},
    {"profile appears to be in use", "could not lock its profile", PROFILE_ADVICE},
    {"in existing browser session", "could not lock its profile", PROFILE_ADVICE},
    {"remote debugging is disallowed", "may not be debugged, by this machine's policy",
     "Use a browser that the policy does not cover: npx playwright install chromium"},
};

static void read_log(const char *log, struct buffer *output)
{
    struct error ignored;
    if (!file_read(log, LONGEST_LOG, output, &ignored))
        output->size = 0;
    while (output->size && output->data[output->size - 1] == '\n')
        output->size--;
}

static void quote_line(const char *line, const char *indent, struct buffer *text)
{
    size_t size = strcspn(line, "\n");
    buffer_printf(text, "\n%s%.*s%s", indent, (int)MIN_OF(size, LONGEST_LINE), line,
                  size > LONGEST_LINE ? "…" : "");
}

// From the start of the line that `at` is in, without the prefix of Chromium's log.
static void quote_around(const char *output, const char *at, struct buffer *text)
{
    const char *line = at;
    while (line > output && line[-1] != '\n')
        line--;
    const char *prefix_end = *line == '[' ? strstr(line, "] ") : NULL;
    quote_line(prefix_end && prefix_end < at + strcspn(at, "\n") ? prefix_end + 2 : line, "  ",
               text);
}

static void quote_end(const char *output, const char *indent, struct buffer *text)
{
    const char *line = output + strlen(output);
    for (int lines = 0; line > output && (line[-1] != '\n' || ++lines < LOG_LINES);)
        line--;
    while (*line) {
        quote_line(line, indent, text);
        line += strcspn(line, "\n");
        line += *line == '\n';
    }
}

void reasons_quote_log(const char *log, const char *indent, struct buffer *text)
{
    struct buffer output = {0};
    read_log(log, &output);
    quote_end(buffer_string(&output), indent, text);
    buffer_free(&output);
}

static void describe_end(const struct failure *failure, const char *output, struct buffer *reasons)
{
    if (failure->waited > 0)
        buffer_printf(reasons, "did not answer within %g s", failure->waited);
    else if (failure->status > SIGNALLED)
        buffer_printf(reasons, "was ended by signal %d", failure->status - SIGNALLED);
    else
        buffer_printf(reasons, "ended with status %d", failure->status);
    buffer_text(reasons, *output ? ":" : ".");
    // A stack trace follows a fatal error, and would be all that the last lines show.
    const char *fatal = strstr(output, ":FATAL:");
    if (fatal)
        quote_around(output, fatal, reasons);
    else
        quote_end(output, "  ", reasons);
}

void reasons_add(const struct failure *failure, struct buffer *reasons, struct buffer *advice)
{
    struct buffer log = {0};
    read_log(failure->log, &log);
    const char *output = buffer_string(&log);
    const struct known_failure *known = KNOWN;
    while (known < KNOWN + LENGTH_OF(KNOWN) && !strstr(output, known->mark))
        known++;

    const char *remedy = OTHER_ADVICE;
    buffer_printf(reasons, "\n%s ", failure->program);
    if (known < KNOWN + LENGTH_OF(KNOWN)) {
        buffer_printf(reasons, "%s:", known->reason);
        quote_around(output, strstr(output, known->mark), reasons);
        remedy = known->advice;
    } else {
        describe_end(failure, output, reasons);
    }
    if (!strstr(buffer_string(advice), remedy))
        buffer_printf(advice, "\n%s", remedy);
    buffer_free(&log);
}
