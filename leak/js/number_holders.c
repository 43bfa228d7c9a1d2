// Reads the values of the numbers that owners hold.
#include "leak/js/number_holders.h"

#include "leak/js/paths.h"

enum { EMPTY_STORE_BYTES = 16 };

static bool read_whole(const char *text, uint64_t *value)
{
    if (text[0] < '0' || text[0] > '9')
        return false;
    char *end;
    *value = strtoull(text, &end, 10);
    return *end == '\0';
}

static bool whole_value(const struct snapshot *snapshot, uint32_t node, uint64_t *value)
{
    return snapshot->types[node] == NODE_NUMBER &&
           read_whole(snapshot_name(snapshot,
                                    snapshot_follow(snapshot, node, REFERENCE_INTERNAL, "value")),
                      value);
}

static void search_owner(const struct owners *owners, uint32_t owner, struct number_search search)
{
    const struct snapshot *snapshot = owners->snapshot;
    FOR_EDGES(edge, snapshot, owners->places.items[owner].node)
    {
        uint32_t label = snapshot->labels[edge];
        enum reference_type type = label_type(label);
        if (type == REFERENCE_ELEMENT && search.is_wanted(search.data, label_value(label)))
            search.found(search.data, label_value(label), "");
        uint64_t value;
        if ((type != REFERENCE_PROPERTY && type != REFERENCE_VARIABLE &&
             type != REFERENCE_ELEMENT) ||
            !whole_value(snapshot, snapshot->targets[edge], &value) ||
            !search.is_wanted(search.data, value))
            continue;
        struct buffer path = {0};
        path_through(&path, owners, owner, label, NULL);
        search.found(search.data, value, buffer_string(&path));
        buffer_free(&path);
    }
}

// A view of a linear memory is scanned with that, and one that has lost its bytes holds nothing.
static bool hides_words(const struct owners *owners, uint32_t owner)
{
    const struct snapshot *snapshot = owners->snapshot;
    const char *name = owner_name(owners, owner);
    if (owners->all.items[owner].role != ROLE_OBJECT ||
        !(string_ends_with(name, "nt32Array") || string_ends_with(name, "64Array")))
        return false;
    uint32_t node = owners->places.items[owner].node;
    uint32_t buffer = snapshot_follow(snapshot, node, REFERENCE_INTERNAL, "buffer");
    uint32_t bytes = snapshot_follow(snapshot, buffer, REFERENCE_INTERNAL, "backing_store");
    if (bytes != 0)
        return owners->kinds.of_node[bytes] != KIND_IGNORED;
    // A small array has its bytes in the JavaScript heap.
    return buffer != 0 &&
           snapshot->sizes[snapshot_follow(snapshot, node, REFERENCE_INTERNAL, "elements")] >
               EMPTY_STORE_BYTES;
}

bool number_holders_find(const struct snapshot *snapshot, struct number_search search)
{
    // A number's value is a string of the snapshot too.
    for (uint32_t i = 0; i < snapshot->string_starts.count; i++) {
        uint64_t value;
        if (read_whole(snapshot_string(snapshot, i), &value) &&
            search.is_wanted(search.data, value))
            search.found(search.data, value, "");
    }
    struct owners owners;
    owners_build(&owners, snapshot, 0);
    bool is_whole = true;
    for (uint32_t owner = 1; owner < owners.all.count; owner++) {
        search_owner(&owners, owner, search);
        is_whole = is_whole && !hides_words(&owners, owner);
    }
    owners_free(&owners);
    return is_whole;
}
