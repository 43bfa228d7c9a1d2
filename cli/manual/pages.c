// Manual pages, in roff.
#include "cli/help.h"
#include "cli/manual/manual.h"

// `line_break` stands for each line feed in the text.
static void write_roff(FILE *stream, const char *text, const char *line_break)
{
    bool in_code = false;
    fputs("\\&", stream);
    for (; *text; text++) {
        if (*text == '\n') {
            fprintf(stream, "\n%s\\&", line_break);
        } else if (*text == '`') {
            in_code = !in_code;
            fputs(in_code ? "\\fB" : "\\fR", stream);
        } else if (*text == '-') {
            fputs("\\-", stream);
        } else if (*text == '\\' || *text == '\'') {
            fputs(*text == '\\' ? "\\e" : "\\(aq", stream);
        } else {
            putc(*text, stream);
        }
    }
    putc('\n', stream);
}

static void write_head(FILE *stream, const char *suffix, const char *summary)
{
    const char *dash = *suffix ? "\\-" : "";
    fprintf(stream, ".TH wcause%s%s 1 \"\" \"wcause " WCAUSE_VERSION "\"\n.nh\n.ad l\n", dash,
            suffix);
    fprintf(stream, ".SH NAME\nwcause%s%s \\- ", dash, suffix);
    write_roff(stream, summary, "");
}

void write_overview_page(FILE *stream)
{
    write_head(stream, "", WCAUSE_SUMMARY);
    fputs(".SH SYNOPSIS\n.B wcause\nCOMMAND [OPTIONS]\n.SH DESCRIPTION\n", stream);
    write_roff(stream,
               "wcause traces a web app in a real browser, builds the happens-before graph of its "
               "events, finds its leaks in the JavaScript heap and in Wasm linear memory, and "
               "replays its Wasm alone. The app is not changed or rebuilt.\n"
               "Results go to standard output, and messages to standard error. `-o FILE` writes "
               "atomically, and `-` is standard input or output.",
               ".PP\n");
    fputs(".SH COMMANDS\n", stream);
    for (const struct command *const *command = COMMANDS; *command; command++) {
        fprintf(stream, ".TP\n.BR wcause\\-%s (1)\n", (*command)->name);
        write_roff(stream, (*command)->summary, "");
    }
    fputs(".SH EXIT STATUS\n"
          ".TP\n0\nDone, and clean.\n"
          ".TP\n1\nFindings: leaks, or a replay that diverges.\n"
          ".TP\n2\nCould not do the job.\n"
          ".SH ENVIRONMENT\n"
          ".TP\nWCAUSE_BROWSER\nThe browser to start, unless \\-\\-browser names one.\n"
          ".TP\nNO_COLOR\nIf set, no colour is used.\n"
          ".TP\nTMPDIR\nWhere the browser's profile and other temporary files go.\n",
          stream);
}

void write_command_page(FILE *stream, const struct command *command)
{
    write_head(stream, command->name, command->summary);
    fprintf(stream, ".SH SYNOPSIS\n.B wcause %s\n", command->name);
    write_roff(stream, command->arguments, "");
    fputs("[OPTIONS]\n.SH DESCRIPTION\n", stream);
    write_roff(stream, command->description, ".PP\n");
    fputs(".SH OPTIONS\n", stream);
    const struct option *option;
    for (size_t i = 0; (option = command_option(command, i, NULL)); i++) {
        char letter[8] = "";
        char usage[256];
        if (option->letter)
            snprintf(letter, sizeof letter, "`-%c`, ", option->letter);
        snprintf(usage, sizeof usage, "%s`--%s` %s", letter, option->name,
                 option->value ? option->value : "");
        fputs(".TP\n", stream);
        write_roff(stream, usage, "");
        write_roff(stream, option->help, ".IP\n");
    }
    fputs(".SH EXAMPLES\n.nf\n", stream);
    write_roff(stream, command->examples, "");
    fputs(".fi\n.SH SEE ALSO\n.BR wcause (1)\n", stream);
}
