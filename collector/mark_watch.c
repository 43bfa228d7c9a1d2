// Follows each context's strings just far enough to know one mark.
#include "collector/mark_watch.h"

void mark_watch_observe(void *data, uint64_t key, struct record *record)
{
    struct mark_watch *watch = data;
    if (record->type == RECORD_STRING) {
        uint32_t id = map_get_or_set(&watch->strings_by_key, key, 0) + 1;
        map_set(&watch->strings_by_key, key, id);
        if (bytes_are(string_record_read(&record->payload).text, watch->name))
            map_set(&watch->name_by_key, key, id);
    } else if (record->type == RECORD_MARK) {
        watch->seen |= mark_record_read(&record->payload).name == map_get(&watch->name_by_key, key);
    }
}

void mark_watch_free(struct mark_watch *watch)
{
    map_free(&watch->strings_by_key);
    map_free(&watch->name_by_key);
}
