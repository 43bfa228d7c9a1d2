// A child process that outlives us just long enough to end the browser and delete the temporary
// folder, so that neither is left even after SIGKILL.
#pragma once

#include <sys/types.h>

#include "base/error.h"

struct watchdog_task {
    const char *folder;
    const char *profile;   // is deleted too; or NULL
    char *const *command;  // the program's path and arguments; NULL to run nothing
    const char *temporary; // its TMPDIR
    const char *log;       // gets its output
    int channel;           // becomes its descriptors 3 and 4
    int other_end;         // of the channel, which the watchdog must not hold open
    bool gently;           // let it end by itself first, as it does when the channel closes
};

struct watchdog {
    pid_t process;
    int lifeline;
};

// Call it before starting any thread.
bool watchdog_start(struct watchdog *watchdog, const struct watchdog_task *task,
                    struct error *error) MUST_CHECK;

// Returns when all is gone. Does nothing to a zeroed watchdog.
void watchdog_stop(struct watchdog *watchdog);

// Ends the command and deletes its profile, but leaves the folder for another. Gives the command's
// status as a shell would.
int watchdog_withdraw(struct watchdog *watchdog);
