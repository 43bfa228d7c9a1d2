// Weighs the leak roots, finds their paths (BLeak's FindLeakPaths), and adds them to the report.
#include "leak/js/verdict.h"

#include <math.h>

#include "base/names.h"
#include "leak/js/leak_share.h"
#include "leak/js/paths.h"
#include "leak/js/wording.h"

enum { MAX_PATHS = 5, MAX_DOUBTS = 3 };

struct entry {
    const struct leak_root *root;
    uint32_t leak;
    struct leak_weight weight;
};

struct verdict {
    struct finder *finder;
    struct leak_report *report;
    const char *context;
    struct wording wording;
    struct names paths;
    struct map leak_by_path;
    struct map leak_by_list;
    VEC(struct entry) entries;
};

static uint32_t node_of(const struct verdict *verdict, const struct entry *entry)
{
    return verdict->finder->owners.places.items[entry->root->owner].node;
}

// Those that are a round apart, which a report can draw.
static size_t even_measurements(const struct growth *growth)
{
    size_t count = 1;
    while (count < growth->rounds.count &&
           growth->rounds.items[count] == growth->rounds.items[count - 1] + 1)
        count++;
    return count;
}

// A list that is linked both ways has a root at each end, side by side in one object. Gives what
// such roots have in common, and 0 for any other.
static uint64_t list_of(const struct owners *owners, const struct leak_root *root)
{
    const struct owner *end = &owners->all.items[root->owner];
    bool is_end = root->is_list && owners->all.items[end->parent].role == ROLE_OBJECT &&
                  !owner_is_global(owners, end->parent);
    return is_end ? (uint64_t)end->parent << 16 | end->class_hash : 0;
}

static uint32_t add_leak(struct verdict *verdict, const struct leak_root *root)
{
    struct leak_report *report = verdict->report;
    struct leak leak = {.context = verdict->context};
    const char *path = wording_describe(&verdict->wording, root, &leak);
    uint32_t index = (uint32_t)report->leaks.count;
    uint64_t list = list_of(&verdict->finder->owners, root);
    index = MIN_OF(index, map_get(&verdict->leak_by_list, list));
    // Listeners of different types have one path until their types are known.
    if (leak.space != SPACE_LISTENER)
        index = map_get_or_set(&verdict->leak_by_path,
                               names_intern(&verdict->paths, bytes_of(path)), index);
    if (list != 0)
        map_set(&verdict->leak_by_list, list, index);
    if (index < report->leaks.count)
        return index;
    leak.paths = arena_new(&report->arena, MAX_PATHS, sizeof *leak.paths);
    leak.paths[leak.path_count++] = path;
    leak.measurement_count = even_measurements(&verdict->finder->growth);
    leak.bytes_by_round = arena_new(&report->arena, leak.measurement_count, sizeof(uint64_t));
    wording_holders(&verdict->wording, root->owner, &leak);
    vec_push(&report->leaks, leak);
    return index;
}

static void add_root(struct verdict *verdict, const struct leak_root *root)
{
    const struct growth *growth = &verdict->finder->growth;
    uint32_t index = add_leak(verdict, root);
    struct leak *leak = &verdict->report->leaks.items[index];
    leak->bytes_per_round += fmax(growth_rate(growth, root->bytes), 0);
    leak->items_per_round += root->gains_items ? growth_rate(growth, root->items) : 0;
    for (size_t at = 0; at < leak->measurement_count; at++)
        leak->bytes_by_round[at] += (uint64_t)fmax(root->bytes[at], 0);
    vec_push(&verdict->entries, (struct entry){root, index});
}

static void add_path(struct verdict *verdict, struct leak *leak, uint32_t holder, uint32_t label)
{
    if (leak->path_count == MAX_PATHS)
        return;
    struct buffer text = {0};
    path_through(&text, &verdict->finder->owners, holder, label);
    bool is_new = true;
    for (size_t i = 0; i < leak->path_count; i++)
        is_new = is_new && !string_equal(leak->paths[i], buffer_string(&text));
    if (is_new)
        leak->paths[leak->path_count++] = arena_text(&verdict->report->arena, buffer_bytes(&text));
    buffer_free(&text);
}

// The other names of each root: properties and variables that were not the shortest way to it.
static void add_other_paths(struct verdict *verdict)
{
    const struct owners *owners = &verdict->finder->owners;
    const struct snapshot *snapshot = owners->snapshot;
    struct map entry_by_node = {0};
    bool *is_root = memory_new(snapshot->node_count, sizeof *is_root);
    for (uint32_t i = 0; i < verdict->entries.count; i++) {
        uint32_t node = node_of(verdict, &verdict->entries.items[i]);
        is_root[node] = true;
        map_set(&entry_by_node, node, i);
    }
    for (uint32_t owner = 1; owner < owners->all.count; owner++) {
        // What a root's own items call it is no way to it.
        if (is_root[owners->places.items[owners->all.items[owner].parent].node])
            continue;
        FOR_EDGES(edge, snapshot, owners->places.items[owner].node)
        {
            enum reference_type type = label_type(snapshot->labels[edge]);
            if (!is_root[snapshot->targets[edge]] ||
                (type != REFERENCE_PROPERTY && type != REFERENCE_VARIABLE))
                continue;
            const struct entry *entry =
                &verdict->entries.items[map_get(&entry_by_node, snapshot->targets[edge])];
            if (!owner_is_global(owners, entry->root->owner))
                add_path(verdict, &verdict->report->leaks.items[entry->leak], owner,
                         snapshot->labels[edge]);
        }
    }
    free(is_root);
    map_free(&entry_by_node);
}

// A global object, a scope or a DOM node holds much of the app besides its leak, and no fix would
// free that.
static bool can_be_freed(const struct owners *owners, uint32_t owner)
{
    enum role role = owners->all.items[owner].role;
    return (role == ROLE_OBJECT || role == ROLE_STRING || role == ROLE_BROWSER) &&
           !owner_is_global(owners, owner);
}

static void weigh(struct verdict *verdict)
{
    // Below this part of its growth, a share says only that something else holds the items too.
    const double least_share = 1.0 / 16;
    struct finder *finder = verdict->finder;
    VEC(uint32_t) nodes = {0};
    for (size_t i = 0; i < verdict->entries.count; i++) {
        if (can_be_freed(&finder->owners, verdict->entries.items[i].root->owner))
            vec_push(&nodes, node_of(verdict, &verdict->entries.items[i]));
    }
    struct leak_weight *weights = memory_new(nodes.count, sizeof *weights);
    owners_cut_edges(&finder->owners, finder->snapshot.targets);
    struct heap_graph graph = snapshot_graph(&finder->snapshot);
    leak_share(&graph, nodes.items, nodes.count, weights);

    const struct leak_weight *next = weights;
    for (size_t i = 0; i < verdict->entries.count; i++) {
        struct entry *entry = &verdict->entries.items[i];
        const double *bytes = entry->root->bytes;
        double grown = fmax(bytes[finder->growth.rounds.count - 1] - bytes[0], 0);
        entry->weight = can_be_freed(&finder->owners, entry->root->owner)
                            ? *next++
                            : (struct leak_weight){grown, (uint64_t)grown};
        if (entry->weight.share < grown * least_share)
            entry->weight.share = grown;
        verdict->report->leaks.items[entry->leak].leak_share += entry->weight.share;
        verdict->report->leaks.items[entry->leak].retained_size += entry->weight.retained;
    }
    free(weights);
    vec_free(&nodes);
}

// Only growth that was given extra rounds, and neither stopped nor kept its pace, is worth a word.
static void warn_of_doubt(struct verdict *verdict, const struct leak_root *root)
{
    const struct growth *growth = &verdict->finder->growth;
    struct leak leak = {0};
    vec_push(&verdict->report->warnings,
             arena_format(&verdict->report->arena,
                          "%s was still growing after %u rounds, but unevenly or ever more slowly, "
                          "as a cache does; it is not counted as a leak",
                          wording_describe(&verdict->wording, root, &leak),
                          vec_last(&growth->rounds)));
}

static bool grew_twice_lately(const struct growth *growth, const struct leak_root *root)
{
    size_t last = growth->rounds.count - 1;
    return last >= 2 && root->bytes[last] > root->bytes[last - 1] &&
           root->bytes[last - 1] > root->bytes[last - 2];
}

static int compare_entries(const void *a, const void *b)
{
    const struct entry *left = a;
    const struct entry *right = b;
    if (left->weight.share != right->weight.share)
        return left->weight.share > right->weight.share ? -1 : 1;
    return left->root->owner < right->root->owner ? -1 : 1;
}

static void add_heap(const struct finder *finder, const char *context, struct leak_report *report)
{
    size_t count = even_measurements(&finder->growth);
    vec_push(&report->heaps,
             (struct leak_heap){
                 .name = context,
                 .space = SPACE_JS,
                 .tracked = true,
                 .bytes_by_round =
                     arena_copy(&report->arena, finder->heap_bytes.items, count, sizeof(uint64_t)),
                 .measurement_count = count,
             });
}

struct findings verdict_report(struct finder *finder, const char *context,
                               struct leak_report *report)
{
    struct verdict verdict = {finder, report, arena_string(&report->arena, context),
                              wording_new(finder, &report->arena)};
    add_heap(finder, verdict.context, report);
    struct leak_roots roots = growth_find_roots(&finder->growth, &finder->owners);
    size_t doubts = 0;
    for (size_t i = roots.all.count; i-- > 0;) {
        const struct leak_root *root = &roots.all.items[i];
        if (root->trend == TREND_GROWING)
            add_root(&verdict, root);
        else if (grew_twice_lately(&finder->growth, root) && doubts++ < MAX_DOUBTS)
            warn_of_doubt(&verdict, root);
    }
    wording_free(&verdict.wording);
    if (verdict.entries.count > 0) {
        add_other_paths(&verdict);
        weigh(&verdict);
    }

    struct findings findings = {0};
    vec_sort(&verdict.entries, compare_entries);
    for (size_t i = 0; i < verdict.entries.count; i++) {
        const struct entry *entry = &verdict.entries.items[i];
        vec_push(&findings.all, (struct finding){entry->root->owner, entry->leak});
    }
    leak_roots_free(&roots);
    names_free(&verdict.paths);
    map_free(&verdict.leak_by_path);
    map_free(&verdict.leak_by_list);
    vec_free(&verdict.entries);
    return findings;
}
