// Completions for bash and zsh.
#include "base/bytes.h"
#include "cli/manual/manual.h"

enum completion { COMPLETE_NOTHING, COMPLETE_CHOICE, COMPLETE_FILE, COMPLETE_FOLDER };

static enum completion completion_of(const struct option *option)
{
    if (strchr(option->value, '|'))
        return COMPLETE_CHOICE;
    if (string_equal(option->value, "DIR"))
        return COMPLETE_FOLDER;
    static const char *const files[] = {"FILE", "PATH", "TARGET", "LIST"};
    for (size_t i = 0; i < LENGTH_OF(files); i++) {
        if (string_equal(option->value, files[i]))
            return COMPLETE_FILE;
    }
    return COMPLETE_NOTHING;
}

static void write_choices(FILE *stream, const char *choices)
{
    for (; *choices; choices++)
        putc(*choices == '|' ? ' ' : *choices, stream);
}

static void write_bash_value(FILE *stream, const struct command *command,
                             const struct option *option)
{
    fprintf(stream, "    '%s --%s'", command->name, option->name);
    if (option->letter)
        fprintf(stream, " | '%s -%c'", command->name, option->letter);
    enum completion completion = completion_of(option);
    if (completion == COMPLETE_CHOICE) {
        fputs(") how=(-W '", stream);
        write_choices(stream, option->value);
        fputs("') ;;\n", stream);
    } else if (completion == COMPLETE_NOTHING) {
        fputs(") return ;;\n", stream);
    } else {
        fprintf(stream, ") how=(-%c) ;;\n", completion == COMPLETE_FILE ? 'f' : 'd');
    }
}

static void write_bash_command(FILE *stream, const struct command *command)
{
    const struct option *option;
    for (size_t i = 0; (option = command_option(command, i, NULL)); i++) {
        if (option->value)
            write_bash_value(stream, command, option);
    }
    fprintf(stream, "    '%s '*) [[ $word != -* ]] || how=(-W '--help", command->name);
    for (size_t i = 0; (option = command_option(command, i, NULL)); i++)
        fprintf(stream, " --%s", option->name);
    fputs("') ;;\n", stream);
}

void write_bash_completion(FILE *stream)
{
    fputs("_wcause() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} how=(-f)\n"
          "    case ${COMP_WORDS[1]}\\ ${COMP_WORDS[COMP_CWORD - 1]} in\n",
          stream);
    for (const struct command *const *command = COMMANDS; *command; command++)
        write_bash_command(stream, *command);
    fputs("    esac\n    ((COMP_CWORD > 1)) || how=(-W '--help --version", stream);
    for (const struct command *const *command = COMMANDS; *command; command++)
        fprintf(stream, " %s", (*command)->name);
    fputs("')\n"
          "    local IFS=$' \\n'\n"
          "    mapfile -t COMPREPLY < <(compgen \"${how[@]}\" -- \"$word\")\n"
          "}\n"
          "complete -o filenames -F _wcause wcause\n",
          stream);
}

// The first sentence, for use inside single quotes and an _arguments specification.
static void write_zsh_text(FILE *stream, const char *text)
{
    for (; *text && *text != '\n' && !(*text == '.' && (!text[1] || text[1] == ' ')); text++) {
        if (strchr("[]:\\", *text))
            putc('\\', stream);
        if (*text == '\'')
            fputs("'\\''", stream);
        else
            putc(*text, stream);
    }
}

static void write_zsh_option(FILE *stream, const struct option *option, const char *spelling)
{
    fprintf(stream, "        '%s%s[", option->type == OPTION_LIST ? "*" : "", spelling);
    write_zsh_text(stream, option->help);
    putc(']', stream);
    if (option->value) {
        static const char *const actions[] = {" ", "(", "_files", "_files -/"};
        enum completion completion = completion_of(option);
        fprintf(stream, ":%s:%s", option->name, actions[completion]);
        if (completion == COMPLETE_CHOICE) {
            write_choices(stream, option->value);
            putc(')', stream);
        }
    }
    fputs("' \\\n", stream);
}

static void write_zsh_command(FILE *stream, const struct command *command)
{
    fprintf(stream, "%s)\n    _arguments '--help[Show help]' \\\n", command->name);
    const struct option *option;
    for (size_t i = 0; (option = command_option(command, i, NULL)); i++) {
        char spelling[64];
        snprintf(spelling, sizeof spelling, "--%s%s", option->name, option->value ? "=" : "");
        write_zsh_option(stream, option, spelling);
        if (option->letter)
            write_zsh_option(stream, option, (const char[]){'-', option->letter, '\0'});
    }
    fputs("        '*:file:_files'\n    ;;\n", stream);
}

void write_zsh_completion(FILE *stream)
{
    fputs("#compdef wcause\n\nif ((CURRENT == 2)); then\n    local -a choices=(\n", stream);
    for (const struct command *const *command = COMMANDS; *command; command++) {
        fprintf(stream, "        '%s:", (*command)->name);
        write_zsh_text(stream, (*command)->summary);
        fputs("'\n", stream);
    }
    fputs("    )\n    _describe command choices\n    return\nfi\n\n"
          "shift words\n((CURRENT--))\ncase $words[1] in\n",
          stream);
    for (const struct command *const *command = COMMANDS; *command; command++)
        write_zsh_command(stream, *command);
    fputs("esac\n", stream);
}
