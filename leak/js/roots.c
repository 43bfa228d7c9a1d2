// Groups the leak roots by path, weighs them, and finds their other paths (BLeak's FindLeakPaths).
#include "leak/js/roots.h"

#include <math.h>

#include "base/credentials.h"
#include "base/names.h"
#include "leak/fields.h"
#include "leak/js/leak_share.h"
#include "leak/js/paths.h"
#include "leak/js/wording.h"
#include "leak/thresholds.h"
#include "trace/records.h"

enum {
    MAX_PATHS = 5,
    // Of undecided roots, and of cleared ones, which are kept only as evidence.
    MOST_LESSER_ROOTS = 100,
};

struct entry {
    const struct leak_root *root;
    uint32_t leak;
    struct leak_weight weight;
};

struct survey {
    struct finder *finder;
    struct root_log *log;
    struct arena arena;
    struct wording wording;
    struct names paths;
    struct map leak_by_path;
    struct map leak_by_list;
    VEC(struct leak) leaks;
    VEC(struct entry) entries; // the worst first
};

static uint32_t node_of(const struct survey *survey, const struct entry *entry)
{
    return survey->finder->owners.places.items[entry->root->owner].node;
}

static double bytes_grown(const struct leak_root *root)
{
    return fmax(root->series.points[root->series.count - 1].bytes - root->series.points[0].bytes,
                0);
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

static uint32_t add_leak(struct survey *survey, const struct leak_root *root)
{
    struct leak leak = {0};
    struct path_note note = wording_describe(&survey->wording, root, &leak);
    const char *path = note.raw;
    uint32_t index = (uint32_t)survey->leaks.count;
    uint64_t list = list_of(&survey->finder->owners, root);
    index = MIN_OF(index, map_get(&survey->leak_by_list, list));
    // Listeners of different types have one path until their types are known.
    if (leak.space != SPACE_LISTENER)
        index = map_get_or_set(&survey->leak_by_path, names_intern(&survey->paths, bytes_of(path)),
                               index);
    if (list != 0)
        map_set(&survey->leak_by_list, list, index);
    if (index < survey->leaks.count)
        return index;

    leak.paths = arena_new(&survey->arena, MAX_PATHS, sizeof *leak.paths);
    leak.paths[leak.path_count++] = path;
    if (root->judgement.growth != GROWTH_BOUNDED)
        path_note_write(&note, &survey->log->records);
    wording_holders(&survey->wording, root->owner, &leak);
    vec_push(&survey->leaks, leak);
    return index;
}

// Leaks go from the top down, and the others by their growth.
static int compare_roots(const void *a, const void *b)
{
    const struct leak_root *left = a;
    const struct leak_root *right = b;
    if (judgement_is_worse(&left->judgement, &right->judgement))
        return -1;
    if (judgement_is_worse(&right->judgement, &left->judgement))
        return 1;
    if (left->judgement.growth != GROWTH_LEAK && bytes_grown(left) != bytes_grown(right))
        return bytes_grown(left) > bytes_grown(right) ? -1 : 1;
    return left->owner < right->owner ? -1 : 1;
}

// Gives the number of undecided roots that were left out. A root that shares its path with a worse
// one adds nothing.
static size_t add_entries(struct survey *survey, const struct leak_roots *roots)
{
    size_t counts[GROWTH_LEAK + 1] = {0};
    size_t first_of_kind = 0;
    for (size_t i = 0; i < roots->all.count; i++) {
        const struct leak_root *root = &roots->all.items[i];
        enum growth_kind growth = root->judgement.growth;
        first_of_kind = counts[growth]++ == 0 ? survey->leaks.count : first_of_kind;
        if (growth != GROWTH_LEAK && counts[growth] > MOST_LESSER_ROOTS)
            continue;
        uint32_t leak = add_leak(survey, root);
        if (leak >= first_of_kind)
            vec_push(&survey->entries, (struct entry){root, leak});
    }
    return counts[GROWTH_UNDECIDED] - MIN_OF(counts[GROWTH_UNDECIDED], MOST_LESSER_ROOTS);
}

static void add_path(struct survey *survey, struct leak *leak, uint32_t holder, uint32_t label)
{
    if (leak->path_count == MAX_PATHS)
        return;
    struct buffer text = {0};
    mention_list mentions = {0};
    path_through(&text, &survey->finder->owners, holder, label, &mentions);
    struct path_note note = path_note_take(&text, &mentions, &survey->arena);
    for (size_t i = 0; i < leak->path_count; i++)
        if (string_equal(leak->paths[i], note.raw))
            return;
    leak->paths[leak->path_count++] = note.raw;
    path_note_write(&note, &survey->log->records);
}

// The other names of each root: properties and variables that were not the shortest way to it.
static void add_other_paths(struct survey *survey)
{
    const struct owners *owners = &survey->finder->owners;
    const struct snapshot *snapshot = owners->snapshot;
    struct map entry_by_node = {0};
    bool *is_root = memory_new(snapshot->node_count, sizeof *is_root);
    for (uint32_t i = 0; i < survey->entries.count; i++) {
        uint32_t node = node_of(survey, &survey->entries.items[i]);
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
                &survey->entries.items[map_get(&entry_by_node, snapshot->targets[edge])];
            if (!owner_is_global(owners, entry->root->owner))
                add_path(survey, &survey->leaks.items[entry->leak], owner, snapshot->labels[edge]);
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

// What is no leak has no share in the leaks' objects.
static bool is_weighed(const struct survey *survey, const struct entry *entry)
{
    return entry->root->judgement.growth == GROWTH_LEAK &&
           can_be_freed(&survey->finder->owners, entry->root->owner);
}

static void weigh(struct survey *survey)
{
    struct finder *finder = survey->finder;
    VEC(uint32_t) nodes = {0};
    for (size_t i = 0; i < survey->entries.count; i++) {
        if (is_weighed(survey, &survey->entries.items[i]))
            vec_push(&nodes, node_of(survey, &survey->entries.items[i]));
    }
    struct leak_weight *weights = memory_new(nodes.count, sizeof *weights);
    if (nodes.count > 0) {
        cut_edges to_values = owners_cut_edges(&finder->owners, finder->snapshot.targets);
        struct heap_graph graph = snapshot_graph(&finder->snapshot);
        leak_share(&graph, nodes.items, nodes.count, weights);
        for (size_t i = 0; i < to_values.count; i++)
            finder->snapshot.targets[to_values.items[i].edge] = to_values.items[i].target;
        vec_free(&to_values);
    }

    const struct leak_weight *next = weights;
    for (size_t i = 0; i < survey->entries.count; i++) {
        struct entry *entry = &survey->entries.items[i];
        double grown = bytes_grown(entry->root);
        entry->weight =
            is_weighed(survey, entry) ? *next++ : (struct leak_weight){grown, (uint64_t)grown};
        if (entry->weight.share < grown * LEAST_SHARE)
            entry->weight.share = grown;
        survey->leaks.items[entry->leak].leak_share += entry->weight.share;
        survey->leaks.items[entry->leak].retained_size += entry->weight.retained;
    }
    free(weights);
    vec_free(&nodes);
}

static void write_heap(const struct finder *finder, const char *url, struct buffer *records)
{
    struct buffer points = {0};
    char *scrubbed = url_without_credentials(url);
    field_add_points(&points, &(struct series){finder->totals.items, finder->totals.count});
    js_heap_record_write(records,
                         (struct js_heap_record){bytes_of(scrubbed), buffer_bytes(&points)});
    free(scrubbed);
    buffer_free(&points);
}

static void write_root(const struct leak *leak, struct buffer *records)
{
    struct buffer texts = {0};
    struct buffer holders = {0};
    field_add_text(&texts, leak->title);
    field_add_text(&texts, leak->item);
    for (size_t i = 0; i < leak->path_count; i++)
        field_add_text(&texts, leak->paths[i]);
    for (size_t i = 0; i < leak->holder_count; i++) {
        field_add_text(&holders, leak->holders[i].reference);
        field_add_text(&holders, leak->holders[i].object);
    }
    js_root_record_write(
        records, (struct js_root_record){leak->space, buffer_bytes(&texts), buffer_bytes(&holders),
                                         (uint64_t)llround(leak->leak_share), leak->retained_size});
    buffer_free(&texts);
    buffer_free(&holders);
}

static void write_series(const struct series *series, uint32_t root, struct buffer *records)
{
    struct buffer points = {0};
    field_add_points(&points, series);
    js_series_record_write(
        records, (struct js_series_record){root, series->measures, buffer_bytes(&points)});
    buffer_free(&points);
}

static int compare_entries(const void *a, const void *b)
{
    const struct entry *left = a;
    const struct entry *right = b;
    if (left->root->judgement.growth != right->root->judgement.growth)
        return left->root->judgement.growth > right->root->judgement.growth ? -1 : 1;
    if (left->weight.share != right->weight.share)
        return left->weight.share > right->weight.share ? -1 : 1;
    return left->root->owner < right->root->owner ? -1 : 1;
}

static struct findings write_entries(struct survey *survey)
{
    struct root_log *log = survey->log;
    struct findings findings = {0};
    for (size_t i = 0; i < survey->leaks.count; i++)
        write_root(&survey->leaks.items[i], &log->records);
    vec_sort(&survey->entries, compare_entries);
    for (size_t i = 0; i < survey->entries.count; i++) {
        const struct entry *entry = &survey->entries.items[i];
        const struct judgement *judgement = &entry->root->judgement;
        write_series(&entry->root->series, log->root_count + entry->leak, &log->records);
        if (judgement->growth == GROWTH_BOUNDED)
            continue;
        bool gains_properties =
            judgement->gains_items && string_equal(survey->leaks.items[entry->leak].item, "item");
        vec_push(&findings.all, (struct finding){entry->root->owner, log->root_count + entry->leak,
                                                 gains_properties});
        findings.has_rare |= judgement->is_steady && !judgement->is_regular;
    }
    log->root_count += (uint32_t)survey->leaks.count;
    return findings;
}

struct findings roots_write(struct finder *finder, const char *url, const struct schedule *schedule,
                            struct root_log *log)
{
    struct survey survey = {finder, log};
    write_heap(finder, url, &log->records);
    struct leak_roots roots = growth_find_roots(&finder->growth, &finder->owners, schedule);
    vec_sort(&roots.all, compare_roots);
    survey.wording = wording_new(finder, &roots, &survey.arena);
    size_t left_out = add_entries(&survey, &roots);
    wording_free(&survey.wording);
    if (left_out > 0)
        warning_record_write(
            &log->records,
            (struct warning_record){bytes_of(arena_format(
                &survey.arena,
                "%zu more objects of %s show undecided growth than the %d that are listed",
                left_out, url, MOST_LESSER_ROOTS))});
    if (survey.entries.count > 0) {
        add_other_paths(&survey);
        weigh(&survey);
    }
    struct findings findings = write_entries(&survey);

    leak_roots_free(&roots);
    names_free(&survey.paths);
    map_free(&survey.leak_by_path);
    map_free(&survey.leak_by_list);
    vec_free(&survey.entries);
    vec_free(&survey.leaks);
    arena_free(&survey.arena);
    return findings;
}
