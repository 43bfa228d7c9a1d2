// The list of commands.
#include "cli/command.h"

extern const struct command RECORD_COMMAND, COLLECT_COMMAND, GRAPH_COMMAND, EVENTS_COMMAND,
    WHY_COMMAND, BLAME_COMMAND, LEAK_COMMAND, INIT_COMMAND, REPLAY_COMMAND, REPORT_COMMAND,
    INSPECT_COMMAND, INSTRUMENT_COMMAND;

const struct command *const COMMANDS[] = {
    &RECORD_COMMAND,  &COLLECT_COMMAND,    &GRAPH_COMMAND, &EVENTS_COMMAND, &WHY_COMMAND,
    &BLAME_COMMAND,   &REPORT_COMMAND,     &LEAK_COMMAND,  &INIT_COMMAND,   &REPLAY_COMMAND,
    &INSPECT_COMMAND, &INSTRUMENT_COMMAND, NULL,
};

const struct option *command_option(const struct command *command, size_t index, size_t *offset)
{
    for (size_t i = 0; i < MAX_OPTION_GROUPS && command->groups[i].options; i++) {
        for (const struct option *option = command->groups[i].options; option->name; option++) {
            if (index-- > 0)
                continue;
            if (offset)
                *offset = command->groups[i].offset + option->offset;
            return option;
        }
    }
    return NULL;
}
