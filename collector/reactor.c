// Wraps the libwebsockets context.
#include "collector/reactor.h"

#include <fcntl.h>
#include <signal.h>
#include <time.h>

// Without a bound, libwebsockets sizes its tables by RLIMIT_NOFILE, which can be a billion.
enum { MAX_CONNECTIONS = 1000, SERVICE_BUFFER = 128 * 1024, MAX_HEADERS = 32 * 1024 };

// A signal that comes just before poll() is noticed after this long.
#define LONGEST_TURN 0.1

// Signals that come within this many seconds count as one.
#define SAME_INTERRUPT 0.25

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction former_actions[LENGTH_OF(STOP_SIGNALS)];
static volatile sig_atomic_t interrupts;

static void count_interrupt(int signal)
{
    (void)signal;
    // npx passes on a Ctrl-C that the terminal has sent to us too. It is no second one.
    static double last = -SAME_INTERRUPT;
    double now = clock_now();
    if (now - last >= SAME_INTERRUPT)
        interrupts++;
    last = now;
}

static void catch_stop_signals(void)
{
    struct sigaction action = {.sa_handler = count_interrupt, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < LENGTH_OF(STOP_SIGNALS); i++) {
        sigaction(STOP_SIGNALS[i], &action, &former_actions[i]);
        // Under nohup, a hang-up must not end the run.
        if (STOP_SIGNALS[i] == SIGHUP && former_actions[i].sa_handler == SIG_IGN)
            sigaction(SIGHUP, &former_actions[i], NULL);
    }
}

bool reactor_start(struct reactor *reactor, struct error *error)
{
    lws_set_log_level(0, NULL);
    struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .gid = -1,
        .uid = -1,
        .options = LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .fd_limit_per_thread = MAX_CONNECTIONS,
        .pt_serv_buf_size = SERVICE_BUFFER,
        .max_http_header_data2 = MAX_HEADERS,
    };
    *reactor = (struct reactor){lws_create_context(&info), .interrupts_seen = interrupts};
    if (!reactor->context)
        return fail(error,
                    "cannot start the event loop\nRaise the limit on open files (ulimit -n).");
    catch_stop_signals();
    return true;
}

struct lws_vhost *reactor_add(struct reactor *reactor, const struct lws_protocols *protocols,
                              bool is_server, struct error *error)
{
    struct lws_context_creation_info info = {
        .port = is_server ? CONTEXT_PORT_NO_LISTEN_SERVER : CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .vhost_name = protocols->name,
        .http_proxy_address = "", // DevTools is not to be reached through $http_proxy
    };
    struct lws_vhost *vhost = lws_create_vhost(reactor->context, &info);
    if (!vhost)
        error_set(error, "cannot set up %s connections", protocols->name);
    return vhost;
}

struct lws *reactor_watch(struct lws_vhost *vhost, int descriptor, const char *protocol)
{
    fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
    lws_sock_file_fd_type file = {.filefd = descriptor};
    return lws_adopt_descriptor_vhost(vhost, LWS_ADOPT_RAW_FILE_DESC, file, protocol, NULL);
}

// lws_service runs due alarms before it polls, and would then sleep on: so wake it.
static void wake(lws_sorted_usec_list_t *alarm)
{
    lws_cancel_service(lws_container_of(alarm, struct reactor, alarm)->context);
}

void reactor_turn(struct reactor *reactor, double seconds)
{
    lws_usec_t delay = (lws_usec_t)(MIN_OF(seconds, LONGEST_TURN) * LWS_US_PER_SEC);
    lws_sul_schedule(reactor->context, 0, &reactor->alarm, wake, MAX_OF(delay, LWS_US_PER_MS));
    lws_service(reactor->context, 0);
}

bool reactor_is_interrupted(const struct reactor *reactor)
{
    return interrupts != reactor->interrupts_seen;
}

void reactor_acknowledge(struct reactor *reactor)
{
    reactor->interrupts_seen = interrupts;
}

void reactor_stop(struct reactor *reactor)
{
    if (!reactor->context)
        return;
    lws_sul_cancel(&reactor->alarm);
    lws_context_destroy(reactor->context);
    reactor->context = NULL;
    for (size_t i = 0; i < LENGTH_OF(STOP_SIGNALS); i++)
        sigaction(STOP_SIGNALS[i], &former_actions[i], NULL);
}

double clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
