// Lays out help from the command tables.
#include "cli/help.h"

#include <string.h>

enum { WIDTH = 100, HELP_COLUMN = 28 };

// Continues a line that has reached column `indent`.
static void print_wrapped(FILE *stream, const char *text, int indent)
{
    int column = indent;
    while (*text) {
        int size = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + size > WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", size, text);
        text += size;
        if (*text == '\n' && text[1]) {
            fprintf(stream, "\n\n%*s", indent, "");
            column = indent;
        }
        text += *text != '\0';
    }
    putc('\n', stream);
}

static void print_option(FILE *stream, const struct option *option)
{
    int column =
        option->letter ? fprintf(stream, "  -%c, ", option->letter) : fprintf(stream, "  ");
    column += fprintf(stream, "--%s", option->name);
    if (option->value)
        column += fprintf(stream, " %s", option->value);
    if (column + 2 > HELP_COLUMN) {
        putc('\n', stream);
        column = 0;
    }
    fprintf(stream, "%*s", HELP_COLUMN - column, "");
    print_wrapped(stream, option->help, HELP_COLUMN);
}

void help_overview(FILE *stream)
{
    fputs("wcause: " WCAUSE_SUMMARY "\n\nUsage: wcause COMMAND [OPTIONS]\n\nCommands:\n", stream);
    for (const struct command *const *command = COMMANDS; *command; command++)
        fprintf(stream, "  %-12s%s\n", (*command)->name, (*command)->summary);
    fputs("\nExamples:\n"
          "  wcause record http://localhost:8000 -o trace.bin\n"
          "  wcause graph trace.bin | dot -Tsvg > graph.svg\n"
          "  wcause leak loop.js\n\n"
          "Exit status: 0 done and clean, 1 findings, 2 could not do the job.\n"
          "Every command takes --help. wcause --version prints the version.\n",
          stream);
}

void help_command(FILE *stream, const struct command *command)
{
    fprintf(stream, "%s\n\nUsage: wcause %s %s%s[OPTIONS]\n\n", command->summary, command->name,
            command->arguments, *command->arguments ? " " : "");
    print_wrapped(stream, command->description, 0);
    fputs("\nOptions:\n", stream);
    const struct option *option;
    for (size_t i = 0; (option = command_option(command, i, NULL)); i++)
        print_option(stream, option);
    fputs("\nExamples:\n", stream);
    for (const char *line = command->examples; *line;) {
        int size = (int)strcspn(line, "\n");
        fprintf(stream, "  %.*s\n", size, line);
        line += size + (line[size] == '\n');
    }
}
