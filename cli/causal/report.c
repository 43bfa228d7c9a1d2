// wcause report
#include "cli/command.h"

static enum status run(const void *settings, struct words arguments, struct error *error)
{
    (void)settings;
    (void)arguments;
    error_set(error, "report is not built yet");
    return STATUS_FAILED;
}

const struct command REPORT_COMMAND = {"report", "", 0, 99, "", "", "", .run = run};
