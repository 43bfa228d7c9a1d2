// wcause leak
#include "cli/command.h"

static enum status run(const void *settings, struct words arguments, struct error *error)
{
    (void)settings;
    (void)arguments;
    error_set(error, "leak is not built yet");
    return STATUS_FAILED;
}

const struct command LEAK_COMMAND = {"leak", "", 0, 99, "", "", "", .run = run};
