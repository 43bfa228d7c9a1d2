// A build step: prints the manual page or completion script that its argument names.
#include "base/bytes.h"
#include "cli/manual/manual.h"

static bool write_named(const char *name)
{
    for (const struct command *const *command = COMMANDS; *command; command++) {
        if (string_equal(name, (*command)->name)) {
            write_command_page(stdout, *command);
            return true;
        }
    }
    if (string_equal(name, "overview"))
        write_overview_page(stdout);
    else if (string_equal(name, "bash"))
        write_bash_completion(stdout);
    else if (string_equal(name, "zsh"))
        write_zsh_completion(stdout);
    else
        return false;
    return true;
}

int main(int argc, char **argv)
{
    if (argc == 2 && write_named(argv[1]))
        return fflush(stdout) == 0 ? STATUS_CLEAN : STATUS_FAILED;
    fputs("usage: manual overview|bash|zsh|COMMAND\n", stderr);
    return STATUS_FAILED;
}
