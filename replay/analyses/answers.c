// Answers questions about host interactions.
#include "replay/analyses/answers.h"
#include "replay/build/describe.h"

struct answer instance_answer(const struct instance *instance, size_t index, uint64_t number,
                              const char *text)
{
    const struct entry *entry = &instance->replay.entries.items[index];
    struct answer answer = {number, instance_event(instance, index), interaction_kind(entry), text};
    if (entry->is_late)
        answer.doubt =
            "the write was first seen in this event, but an earlier one may have made it: "
            "the memory was not compared after each";
    return answer;
}

bool query_interaction(struct replay_query *query, const char *text, struct answer *answer,
                       struct error *error)
{
    struct instance instance;
    size_t entry;
    bool ok = instance_open_chosen(&instance, query, error) &&
              instance_find(&instance, text, &entry, error);
    if (ok) {
        struct describer describer = describer_of(&instance.replay);
        struct buffer words = {0};
        describe_interaction(&describer, entry, &words);
        *answer = instance_answer(&instance, entry, replay_number(&instance.replay, entry),
                                  arena_text(&query->arena, buffer_bytes(&words)));
        buffer_free(&words);
        describer_free(&describer);
    }
    instance_close(&instance);
    return ok;
}

static void visit_interactions(const struct instance *instance, answer_visitor *visit, void *data)
{
    const struct replay *replay = &instance->replay;
    struct describer describer = describer_of(replay);
    struct buffer words = {0};
    uint64_t number = 0;
    for (size_t i = 0; i < replay->entries.count; i++) {
        if (!is_interaction(&replay->entries.items[i]))
            continue;
        words.size = 0;
        describe_interaction(&describer, i, &words);
        struct answer answer = instance_answer(instance, i, ++number, buffer_string(&words));
        visit(data, &answer);
    }
    buffer_free(&words);
    describer_free(&describer);
}

bool query_interactions(struct replay_query *query, answer_visitor *visit, void *data,
                        struct error *error)
{
    struct instance instance;
    bool ok = instance_open_chosen(&instance, query, error);
    if (ok)
        visit_interactions(&instance, visit, data);
    instance_close(&instance);
    return ok;
}
