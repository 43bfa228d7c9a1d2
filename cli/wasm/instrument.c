// wcause instrument
#include "cli/command.h"

static enum status run(const void *settings, struct words arguments, struct error *error)
{
    (void)settings;
    (void)arguments;
    error_set(error, "instrument is not built yet");
    return STATUS_FAILED;
}

const struct command INSTRUMENT_COMMAND = {"instrument", "", 0, 99, "", "", "", .run = run};
