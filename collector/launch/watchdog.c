// The watchdog process: it starts the browser, and cleans up when its lifeline to us breaks.
#include "collector/launch/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "base/temp_files.h"

enum { PATIENCE_MS = 5000, POLL_MS = 5, CHANNEL_IN = 3, CHANNEL_OUT = 4 };
enum { NOT_STARTED = 127, SIGNALLED = 128 };

static void run_command(const struct watchdog_task *task)
{
    setpgid(0, 0);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    int log = open(task->log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    int channel = fcntl(task->channel, F_DUPFD_CLOEXEC, CHANNEL_OUT + 1);
    dup2(channel, CHANNEL_IN);
    dup2(channel, CHANNEL_OUT);
    setenv("TMPDIR", task->temporary, 1);
    setenv("BREAKPAD_DUMP_LOCATION", task->folder, 1);
    execv(task->command[0], task->command);
    perror(task->command[0]);
    _exit(NOT_STARTED);
}

// Whether the browser ended. It stays a zombie, so that its process group's id is not reused.
static bool has_ended(pid_t browser)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)browser, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

static int end_browser(pid_t browser, bool gently)
{
    int result = 0;
    for (int waited = 0; gently && waited < PATIENCE_MS && !has_ended(browser); waited += POLL_MS)
        poll(NULL, 0, POLL_MS);
    kill(-browser, SIGKILL);
    // Its crash handler has left the group, and ends when it sees the browser gone.
    for (int waited = 0; waited < PATIENCE_MS;) {
        int status;
        pid_t ended = waitpid(-1, &status, WNOHANG);
        if (ended < 0)
            break;
        if (ended == browser)
            result = WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status);
        if (ended == 0) {
            poll(NULL, 0, POLL_MS);
            waited += POLL_MS;
        }
    }
    return result;
}

static void detach(void)
{
    setsid();
    signal(SIGTERM, SIG_IGN);
    int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    for (int standard = STDIN_FILENO; standard <= STDERR_FILENO; standard++)
        dup2(nothing, standard);
#ifdef __linux__
    prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
}

static _Noreturn void keep(const struct watchdog_task *task, int lifeline)
{
    detach();
    pid_t browser = -1;
    if (task->command) {
        close(task->other_end);
        browser = fork();
        if (browser == 0)
            run_command(task);
        setpgid(browser, browser);
        close(task->channel);
    }
    char is_withdrawn = 0;
    while (read(lifeline, &is_withdrawn, 1) < 0 && errno == EINTR)
        continue;
    int status = browser > 0 ? end_browser(browser, task->gently) : NOT_STARTED;
    if (task->profile)
        temp_files_remove(task->profile);
    if (!is_withdrawn)
        temp_files_remove(task->folder);
    _exit(status);
}

bool watchdog_start(struct watchdog *watchdog, const struct watchdog_task *task,
                    struct error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return fail(error, "cannot make a pipe: %s", strerror(errno));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    pid_t process = fork();
    if (process == 0) {
        close(ends[1]);
        keep(task, ends[0]);
    }
    if (process < 0) {
        error_set(error, "cannot start a process: %s", strerror(errno));
        close(ends[1]);
    } else {
        *watchdog = (struct watchdog){process, ends[1]};
    }
    close(ends[0]);
    return process > 0;
}

static int cut_lifeline(struct watchdog *watchdog)
{
    int status = 0;
    close(watchdog->lifeline);
    while (waitpid(watchdog->process, &status, 0) < 0 && errno == EINTR)
        continue;
    watchdog->process = 0;
    return WEXITSTATUS(status);
}

void watchdog_stop(struct watchdog *watchdog)
{
    if (watchdog->process)
        cut_lifeline(watchdog);
}

int watchdog_withdraw(struct watchdog *watchdog)
{
    while (write(watchdog->lifeline, "w", 1) < 0 && errno == EINTR)
        continue;
    return cut_lifeline(watchdog);
}
