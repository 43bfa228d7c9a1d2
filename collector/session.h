// A browser with the agent in every page, frame and worker, and the trace that they write.
//
// All is on one thread. Browser events and records are handled whenever a function here waits, and
// every wait ends at the timeout, at Ctrl-C, or when the browser goes.
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "base/json_tree.h"
#include "collector/intake.h"
#include "collector/launch/browser.h"

struct session_settings {
    struct browser_settings browser;
    double timeout_seconds; // of any one wait
    bool isolate;           // serve local targets with COOP and COEP
    const char *trace_path; // NULL for a temporary file
    bool private_trace;
    bool with_network;         // record what the browser loads
    bool no_tab;               // with `attach`, open no tab of our own
    bool every_tab;            // with `attach`, trace the browser's other tabs too
    bool excuses_older;        // do not warn of each page that was running before we came
    bool is_attended;          // a person or another program answers the page's dialogs
    bool untraced;             // inject no agent
    const cJSON *agent_config; // members to add to the agent's configuration, or NULL
};

// What DevTools attaches to: a tab, a cross-site frame or a worker. Targets may share a JavaScript
// heap (see Runtime.getIsolateId). The session owns targets and realms, and keeps them to its end.
struct target {
    const char *type; // page, iframe, worker, shared_worker, service_worker, worklet
    char *url;
    char *id;
    char *session_id;
    struct target *parent;
    bool alive;
    bool awaits_agent;
    bool is_older; // than the session, and it has loaded no document since
};

bool target_has_documents(const struct target *target);

// Whether it is older, and not blank: it did things that the agent has not seen.
bool target_was_running(const struct target *target);

// A global object with an agent in it: one context of the trace.
struct realm {
    struct target *target;
    int execution_context; // Runtime.ExecutionContextId
    char *frame_id;        // NULL in a worker
    uint64_t key;          // of its context in the trace; 0 until its first records arrive
    bool alive;
};

struct session;

// Starts or joins a browser, with a blank tab. The caller calls session_free.
struct session *session_start(const struct session_settings *settings, struct error *error)
    MUST_CHECK;

// Navigates the tab to a URL, or to a file or folder, which it serves. A relative path is taken
// from `folder`, or from the working directory if that is NULL. Returns when the document has
// arrived.
bool session_open(struct session *session, const char *target, const char *folder,
                  struct error *error) MUST_CHECK;

// Whether the trace has its name: until a page has loaded, a failed run leaves no file.
bool session_has_opened(const struct session *session);

// Serves `bytes`, which must outlive the session, as NAME, with the media type of its extension.
// Gives its URL, which the session owns, or NULL. All such files share one origin.
const char *session_serve_bytes(struct session *session, const char *name, struct bytes bytes,
                                struct error *error) MUST_CHECK;

const struct session_settings *session_settings(const struct session *session);

// NULL under `no_tab`, until one is borrowed.
struct target *session_tab(const struct session *session);

// Under `no_tab`, makes another program's tab the session's. It is left open at the end.
void session_borrow_tab(struct session *session, struct target *tab);

// Detaches from a tab, which then counts as dead, with its frames and workers.
void session_leave(struct session *session, struct target *tab);

// The tab's main frame now; NULL between documents.
struct realm *session_page(const struct session *session);

// After a command to `page` has failed: whether that is because the tab has gone on to another
// document. Takes NULL.
bool session_has_left(struct session *session, const struct realm *page);

// Counted from 0 in order of birth, the dead too; NULL past the last.
struct target *session_target(const struct session *session, size_t index);
struct realm *session_realm(const struct session *session, size_t index);

// NULL if it has ended.
struct realm *session_realm_with_key(const struct session *session, uint64_t key);

// Sends a DevTools command and waits for its result, which the caller deletes. It takes over
// `parameters`, which may be NULL (see json_object). A NULL target is the browser.
cJSON *session_command(struct session *session, const struct target *target, const char *method,
                       cJSON *parameters, struct error *error) MUST_CHECK;

// The same, when only success matters.
bool session_do(struct session *session, const struct target *target, const char *method,
                cJSON *parameters, struct error *error) MUST_CHECK;

// Sends a command without waiting: the only way to send one from a listener.
void session_post(struct session *session, const struct target *target, const char *method,
                  cJSON *parameters);

// Listens for the DevTools events whose name starts with `prefix`, which must outlive the listener.
// `target` is NULL for the browser's own events.
typedef void session_listener(void *data, struct target *target, const char *method,
                              const cJSON *parameters);
void session_listen(struct session *session, const char *prefix, session_listener *listener,
                    void *data);
void session_stop_listening(struct session *session, session_listener *listener, void *data);

void session_observe(struct session *session, record_observer *observer, void *data);
void session_stop_observing(struct session *session, record_observer *observer, void *data);

// Evaluates JavaScript, awaits it, and gives its value, which the caller deletes.
cJSON *session_evaluate(struct session *session, const struct realm *realm, const char *expression,
                        struct error *error) MUST_CHECK;

// Evaluates `$wcause.call(name, argument)`: a handler that the agent registered. Takes over
// `argument`, which may be NULL.
cJSON *session_call(struct session *session, const struct realm *realm, const char *name,
                    cJSON *argument, struct error *error) MUST_CHECK;

// The same without waiting, for a handler that takes a number.
void session_post_call(struct session *session, const struct realm *realm, const char *name,
                       unsigned argument);

// Whether the target answers within `seconds`. A worker blocked in Atomics.wait does not.
bool session_responds(struct session *session, const struct target *target, double seconds);

// Sets the bound on each wait, and gives the one before.
double session_set_timeout(struct session *session, double seconds);

// Sets it unless the user has. 0 is no suggestion.
void session_suggest_timeout(struct session *session, double seconds);
double session_timeout(const struct session *session);

enum wait_result { WAIT_DONE, WAIT_TIMED_OUT, WAIT_INTERRUPTED, WAIT_CLOSED, WAIT_FAILED };

// Handles events until `is_done(data)`, for `seconds` at most. Fills `error` unless the result is
// WAIT_DONE or WAIT_TIMED_OUT. WAIT_CLOSED is an orderly end: the tab or browser was closed.
enum wait_result session_wait(struct session *session, bool (*is_done)(void *data), void *data,
                              double seconds, struct error *error) MUST_CHECK;

// Whether the browser can still be spoken to, and Ctrl-C has not been pressed.
bool session_is_usable(const struct session *session);

// Forgets Ctrl-C and a closed or crashed tab, so that the run can end in good order. Another Ctrl-C
// ends the waits again.
void session_wind_down(struct session *session);

// Handles events for this long.
bool session_sleep(struct session *session, double seconds, struct error *error) MUST_CHECK;

// Adds whole records to the collector's own context.
void session_write(struct session *session, struct bytes records);

// Adds a warning to the trace.
void session_warn(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

// Brings all that the agents hold into the trace file, which can then be read.
bool session_flush(struct session *session, struct error *error) MUST_CHECK;
const char *session_trace_path(const struct session *session);

// Appends a PNG of the tab.
bool session_screenshot(struct session *session, struct buffer *png, struct error *error)
    MUST_CHECK;

// Ends the trace as it stands.
bool session_end_trace(struct session *session, const char *reason, struct error *error) MUST_CHECK;

// Winds down, flushes, and ends the trace.
bool session_finish(struct session *session, const char *reason, struct error *error) MUST_CHECK;

// Ends the browser if we started it, and deletes temporary files. Takes NULL.
void session_free(struct session *session);
