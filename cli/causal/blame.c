// wcause blame
#include "cli/command.h"

static enum status run(const void *settings, struct words arguments, struct error *error)
{
    (void)settings;
    (void)arguments;
    error_set(error, "blame is not built yet");
    return STATUS_FAILED;
}

const struct command BLAME_COMMAND = {"blame", "", 0, 99, "", "", "", .run = run};
