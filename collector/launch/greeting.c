// One exchange of the DevTools protocol, before the event loop runs.
#include "collector/launch/greeting.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "base/compiler.h"
#include "collector/reactor.h"

enum { POLL_MS = 100 };

static const char QUESTION[] = "{\"id\":1,\"method\":\"Browser.getVersion\"}";
static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int signal)
{
    (void)signal;
    is_interrupted = 1;
}

static enum greeting await_answer(int channel, double deadline)
{
    while (!is_interrupted && clock_now() < deadline) {
        if (poll(&(struct pollfd){channel, POLLIN}, 1, POLL_MS) <= 0)
            continue;
        char byte;
        ssize_t size = read(channel, &byte, 1);
        if (size == 0 || (size < 0 && errno != EINTR))
            return GREETING_CLOSED;
        if (size > 0 && byte == '\0')
            return GREETING_ANSWERED;
    }
    return GREETING_TIMED_OUT;
}

enum greeting greet_browser(int channel, double seconds)
{
    // Ctrl-C must be an error, so that the caller deletes the files that it has begun.
    struct sigaction former[LENGTH_OF(STOP_SIGNALS)];
    is_interrupted = 0;
    for (size_t i = 0; i < LENGTH_OF(STOP_SIGNALS); i++) {
        sigaction(STOP_SIGNALS[i], NULL, &former[i]);
        if (STOP_SIGNALS[i] != SIGHUP || former[i].sa_handler != SIG_IGN)
            sigaction(STOP_SIGNALS[i], &(struct sigaction){.sa_handler = note_interrupt}, NULL);
    }
    enum greeting result = write(channel, QUESTION, sizeof QUESTION) == sizeof QUESTION
                               ? await_answer(channel, clock_now() + seconds)
                               : GREETING_CLOSED;
    for (size_t i = 0; i < LENGTH_OF(STOP_SIGNALS); i++)
        sigaction(STOP_SIGNALS[i], &former[i], NULL);
    return is_interrupted ? GREETING_INTERRUPTED : result;
}
