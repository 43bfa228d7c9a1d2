// Reads the values of the numbers that owners hold.
#include "leak/js/number_holders.h"

#include "leak/js/paths.h"

static bool whole_value(const struct snapshot *snapshot, uint32_t node, uint64_t *value)
{
    if (snapshot->types[node] != NODE_NUMBER)
        return false;
    const char *text =
        snapshot_name(snapshot, snapshot_follow(snapshot, node, REFERENCE_INTERNAL, "value"));
    char *end;
    *value = strtoull(text, &end, 10);
    return text[0] >= '0' && text[0] <= '9' && *end == '\0';
}

void number_holders_find(const struct snapshot *snapshot,
                         bool (*wanted)(void *data, uint64_t value),
                         void (*found)(void *data, uint64_t value, const char *path), void *data)
{
    struct owners owners;
    owners_build(&owners, snapshot, 0);
    struct buffer path = {0};
    for (uint32_t owner = 1; owner < owners.all.count; owner++) {
        FOR_EDGES(edge, snapshot, owners.places.items[owner].node)
        {
            enum reference_type type = label_type(snapshot->labels[edge]);
            uint64_t value;
            if ((type != REFERENCE_PROPERTY && type != REFERENCE_VARIABLE &&
                 type != REFERENCE_ELEMENT) ||
                !whole_value(snapshot, snapshot->targets[edge], &value) || !wanted(data, value))
                continue;
            path.size = 0;
            path_through(&path, &owners, owner, snapshot->labels[edge]);
            found(data, value, buffer_string(&path));
        }
    }
    buffer_free(&path);
    owners_free(&owners);
}
