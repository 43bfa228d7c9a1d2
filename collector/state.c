// What a session knows, and who listens to it.
#include "collector/state.h"

#include <stdarg.h>

const struct session_settings *session_settings(const struct session *session)
{
    return &session->settings;
}

struct target *session_tab(const struct session *session)
{
    return session->tab;
}

void session_borrow_tab(struct session *session, struct target *tab)
{
    session->tab = tab;
}

struct realm *session_page(const struct session *session)
{
    // A tab's main frame has the tab's id.
    for (size_t i = session->realms.count; session->tab && i-- > 0;) {
        struct realm *realm = session->realms.items[i];
        if (realm->alive && realm->frame_id && string_equal(realm->frame_id, session->tab->id))
            return realm;
    }
    return NULL;
}

struct target *session_target(const struct session *session, size_t index)
{
    return index < session->targets.count ? session->targets.items[index] : NULL;
}

struct realm *session_realm(const struct session *session, size_t index)
{
    return index < session->realms.count ? session->realms.items[index] : NULL;
}

struct realm *session_realm_with_key(const struct session *session, uint64_t key)
{
    for (size_t i = 0; i < session->realms.count; i++) {
        struct realm *realm = session->realms.items[i];
        if (realm->alive && realm->key == key)
            return realm;
    }
    return NULL;
}

bool target_has_documents(const struct target *target)
{
    return string_equal(target->type, "page") || string_equal(target->type, "iframe");
}

bool target_was_running(const struct target *target)
{
    return target->is_older && *target->url && !string_starts_with(target->url, "about:") &&
           !string_starts_with(target->url, "chrome");
}

void session_listen(struct session *session, const char *prefix, session_listener *listener,
                    void *data)
{
    vec_push(&session->listeners, (struct listener){prefix, listener, data});
}

void session_stop_listening(struct session *session, session_listener *listener, void *data)
{
    size_t kept = 0;
    for (size_t i = 0; i < session->listeners.count; i++) {
        struct listener other = session->listeners.items[i];
        if (other.listen != listener || other.data != data)
            session->listeners.items[kept++] = other;
    }
    session->listeners.count = kept;
}

void session_observe(struct session *session, record_observer *observer, void *data)
{
    vec_push(&session->intake.observers, (struct intake_observer){observer, data});
}

void session_stop_observing(struct session *session, record_observer *observer, void *data)
{
    size_t kept = 0;
    for (size_t i = 0; i < session->intake.observers.count; i++) {
        struct intake_observer other = session->intake.observers.items[i];
        if (other.observe != observer || other.data != data)
            session->intake.observers.items[kept++] = other;
    }
    session->intake.observers.count = kept;
}

void session_write(struct session *session, struct bytes records)
{
    intake_add_own(&session->intake, records);
}

void session_warn(struct session *session, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    struct buffer records = {0};
    warning_record_write(&records, (struct warning_record){buffer_bytes(&text)});
    session_write(session, buffer_bytes(&records));
    buffer_free(&records);
    buffer_free(&text);
}

const char *session_trace_path(const struct session *session)
{
    return session->settings.trace_path;
}
