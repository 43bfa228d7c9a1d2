// The leak report as JUnit XML: a test case for each leak and suspect, skipped unless it fails.
#include "base/text.h"
#include "symbols/place.h"
#include "viz/html/html.h"
#include "viz/leak/files.h"
#include "viz/leak/formats.h"
#include "viz/leak/wording.h"

static void write_details(FILE *stream, const struct leak_report *report, leak_printer *print,
                          size_t index, const struct leak_view *view)
{
    char *text = NULL;
    size_t size = 0;
    struct terminal terminal = {open_memstream(&text, &size), false};
    if (!terminal.stream)
        memory_exhausted(BUFSIZ);
    print(&terminal, report, index, view);
    if (fclose(terminal.stream) != 0)
        memory_exhausted(size);
    html_printf(stream, "%s", text);
    free(text);
}

static void write_file_attributes(FILE *stream, const struct frame *culprit, const char *root)
{
    char *uri = repository_uri(culprit, root);
    if (!uri)
        return;
    struct buffer path = {0};
    percent_decode(&path, bytes_of(uri + (string_starts_with(uri, "file://") ? 7 : 0)));
    html_printf(stream, " file=\"%s\" line=\"%u\"", buffer_string(&path), culprit->line);
    buffer_free(&path);
    free(uri);
}

// CI services follow a test by its name, so the name holds no size, rank or line number.
static void write_case(FILE *stream, const struct leak_report *report, const leak_list *leaks,
                       size_t index, const char *suite, const struct leak_view *view)
{
    const struct leak *leak = &leaks->items[index];
    const struct frame *culprit = leak_headline(leak);
    leak_printer *print = leaks == &report->suspects ? print_suspect : print_leak;
    html_printf(stream, "    <testcase classname=\"%s\" name=\"%s %s%s%s [%s]\"", suite,
                SPACE_WORDS[leak->space].label, leak_noun(leak), culprit ? " in " : "",
                culprit ? frame_name(culprit).text : "", leak->id);
    if (culprit)
        write_file_attributes(stream, culprit, view->source_root);
    if (leak_excuse(leak)) {
        html_printf(stream, ">\n      <skipped message=\"%s: %s\"/>\n", leak_excuse(leak),
                    leak_summary(leak).text);
    } else if (leak->verdict == VERDICT_UNDECIDED) {
        html_printf(stream, ">\n      <skipped message=\"undecided: %s. %s %s\">",
                    leak_summary(leak).text, leak->doubt, leak->remedy);
        write_details(stream, report, print, index, view);
        fputs("</skipped>\n", stream);
    } else {
        html_printf(stream, ">\n      <failure type=\"%s\" message=\"%s\">",
                    LEAK_SPACE_NAMES[leak->space], leak_summary(leak).text);
        write_details(stream, report, print, index, view);
        fputs("</failure>\n", stream);
    }
    fputs("    </testcase>\n", stream);
}

void write_leaks_junit(FILE *stream, const struct leak_report *report, const struct leak_view *view)
{
    const char *suite = report->script ? report->script
                        : report->url  ? report->url
                                       : "heap snapshots";
    size_t findings = report->leaks.count + report->suspects.count;
    size_t failures = leak_list_count(&report->leaks, VERDICT_FAILS) +
                      leak_list_count(&report->suspects, VERDICT_FAILS);
    size_t tests = findings + (failures == 0);
    html_printf(stream,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                "<testsuites name=\"wcause\" tests=\"%zu\" failures=\"%zu\" errors=\"0\">\n"
                "  <testsuite name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"0\" "
                "skipped=\"%zu\">\n",
                tests, failures, suite, tests, failures, findings - failures);
    for (size_t i = 0; i < report->leaks.count; i++)
        write_case(stream, report, &report->leaks, i, suite, view);
    for (size_t i = 0; i < report->suspects.count; i++)
        write_case(stream, report, &report->suspects, i, suite, view);
    if (failures == 0)
        html_printf(stream, "    <testcase classname=\"%s\" name=\"leak gate\"/>\n", suite);

    html_printf(stream, "    <system-out>%s.\n%s</system-out>\n    <system-err>",
                report_finding(report).text, report_gate(report).text);
    for (size_t i = 0; i < report->warnings.count; i++)
        html_printf(stream, "warning: %s\n", report->warnings.items[i]);
    fputs("</system-err>\n  </testsuite>\n</testsuites>\n", stream);
}
