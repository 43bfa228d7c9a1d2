// Opens a recorded instance.
#include "replay/session/instance.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>

#include "replay/build/forms.h"

// An app that instantiates its module again goes on with the newer instance, however short its log.
static size_t main_instance(const struct recording *all, size_t count)
{
    size_t chosen = 0;
    for (size_t i = 1; i < count; i++)
        if (all[i].log.size > all[chosen].log.size)
            chosen = i;
    for (size_t i = 0; i < count; i++)
        if (all[i].context == all[chosen].context && all[i].module == all[chosen].module &&
            all[i].last_call > all[chosen].last_call)
            chosen = i;
    return chosen;
}

bool choose_instance(const struct replay_query *query, size_t *index, struct error *error)
{
    size_t count = query->recordings.instances.count;
    if (!recordings_check(&query->recordings, error))
        return false;
    if (query->options->instance >= 0) {
        *index = (size_t)query->options->instance;
        return *index < count || fail(error,
                                      "there is no instance %zu: they count from 0 to %zu\n"
                                      "See them with: wcause replay TRACE --list",
                                      *index, count - 1);
    }
    *index = main_instance(query->recordings.instances.items, count);
    return true;
}

bool instance_fail(const struct instance *instance, struct error *error)
{
    return fail_in(error, "instance %zu (%s) cannot be replayed", instance->index, instance->name);
}

static bool read_instance(struct instance *instance, struct error *error)
{
    const struct trace *trace = &instance->query->graph->trace;
    const struct recording *recording = instance->recording;
    if (recording->stop_reason)
        return fail(error, "%s", recording->stop_reason);
    const struct trace_module *module = trace_module(trace, recording->context, recording->module);
    struct bytes bytes = module ? trace_module_bytes(trace, module->hash) : (struct bytes){0};
    if (!bytes.data)
        return fail(error, "the trace does not hold its module");
    buffer_append(&instance->bytes, bytes.data, bytes.size);
    return wasm_module_parse(&instance->module, buffer_bytes(&instance->bytes), error) &&
           replay_read(&instance->replay, &instance->module, buffer_bytes(&recording->log), error);
}

bool instance_open(struct instance *instance, const struct replay_query *query, size_t index,
                   struct error *error)
{
    const struct recording *recording = &query->recordings.instances.items[index];
    *instance =
        (struct instance){query, recording, index, recording_name(recording, &query->graph->trace)};
    return read_instance(instance, error) || instance_fail(instance, error);
}

bool instance_open_chosen(struct instance *instance, const struct replay_query *query,
                          struct error *error)
{
    size_t index;
    *instance = (struct instance){0};
    return choose_instance(query, &index, error) && instance_open(instance, query, index, error);
}

bool instance_retype(struct instance *instance)
{
    if (!needs_retyping(&instance->replay))
        return false;
    retype_externrefs(&instance->module, &instance->bytes);
    instance->replay.has_host_objects = false;
    return true;
}

void instance_close(struct instance *instance)
{
    replay_free(&instance->replay);
    wasm_module_free(&instance->module);
    buffer_free(&instance->bytes);
}

uint32_t instance_event(const struct instance *instance, size_t entry)
{
    const struct graph *graph = instance->query->graph;
    return graph_find(graph, graph->trace.contexts.items[instance->recording->context].key,
                      instance->replay.entries.items[entry].event);
}

const char *parse_number(const char *text, uint64_t *number)
{
    bool is_hex = text[0] == '0' && tolower((unsigned char)text[1]) == 'x';
    char *end;
    errno = 0;
    *number = strtoull(text, &end, is_hex ? 16 : 10);
    return isdigit((unsigned char)text[0]) && errno == 0 ? end : NULL;
}

bool instance_find(const struct instance *instance, const char *text, size_t *entry,
                   struct error *error)
{
    const struct replay *replay = &instance->replay;
    uint64_t number;
    const char *rest = parse_number(strchr(text, ':') + 1, &number);
    if (!rest || *rest || number == 0 || number > replay->interactions) {
        error_set(error,
                  "there is no %s: instance %zu (%s) has %" PRIu64 " interactions, from replay:1",
                  text, instance->index, instance->name, replay->interactions);
        error_hint(error, "List them with: wcause events TRACE --interactions");
        return false;
    }
    for (*entry = 0; (number -= is_interaction(&replay->entries.items[*entry])) > 0;)
        ++*entry;
    return true;
}
