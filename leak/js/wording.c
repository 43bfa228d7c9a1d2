// Names a leak after its root's role, and after the newest of its items.
#include "leak/js/wording.h"

#include "base/credentials.h"
#include "leak/js/members.h"
#include "leak/js/paths.h"

enum { MAX_HOLDERS = 12, MAX_CLIMB = 16 };

// Of the browser's own objects, only those that lead to a callback are.
static bool is_item(const struct owner *owner, const struct owner *parent)
{
    return owner->role != ROLE_BROWSER || (owner->items > 0 && parent->role == ROLE_BROWSER);
}

// The browser's objects are numbered apart from the engine's, so ids alone do not tell.
static bool is_newer(const struct owner *a, const struct owner *b)
{
    if ((a->flags ^ b->flags) & OWNER_OLD)
        return b->flags & OWNER_OLD;
    if ((a->role == ROLE_DOM) != (b->role == ROLE_DOM))
        return a->role == ROLE_DOM;
    return a->id > b->id;
}

struct wording wording_new(const struct finder *finder, const struct leak_roots *roots,
                           struct arena *arena)
{
    const struct owner *all = finder->owners.all.items;
    size_t count = finder->owners.all.count;
    struct wording wording = {finder, roots, arena, memory_new(count, sizeof(uint32_t)),
                              memory_new(count, sizeof(bool))};
    for (uint32_t i = (uint32_t)count; i-- > 1;) {
        uint32_t *newest = &wording.newest_child[all[i].parent];
        if (is_item(&all[i], &all[all[i].parent]) &&
            (*newest == 0 || is_newer(&all[i], &all[*newest])))
            *newest = i;
        wording.gains_detached[all[i].parent] |=
            wording.gains_detached[i] ||
            (all[i].role == ROLE_DETACHED && !(all[i].flags & OWNER_OLD));
    }
    return wording;
}

void wording_free(struct wording *wording)
{
    free(wording->newest_child);
    free(wording->gains_detached);
}

static const char *keep(const struct wording *wording, struct buffer *text)
{
    const char *kept = arena_text(wording->arena, buffer_bytes(text));
    buffer_free(text);
    return kept;
}

static const char *object_of(const struct wording *wording, uint32_t owner)
{
    struct buffer text = {0};
    path_object(&text, &wording->finder->owners, owner);
    return keep(wording, &text);
}

// Words, and after them the path to an owner.
static struct path_note path_after(const struct wording *wording, const char *words, uint32_t owner)
{
    struct buffer text = {0};
    mention_list mentions = {0};
    buffer_text(&text, words);
    path_to(&text, &wording->finder->owners, owner, &mentions);
    return path_note_take(&text, &mentions, wording->arena);
}

// Whether it is an object of the browser's that no script can see.
static bool is_internal(const struct owners *owners, uint32_t owner)
{
    const char *name = owner_name(owners, owner);
    return owners->all.items[owner].role == ROLE_BROWSER &&
           (strstr(name, "::") || strstr(name, "Internal") || string_ends_with(name, "Data") ||
            string_ends_with(name, "Controller") || string_starts_with(name, "Pending ") ||
            is_observable_array(name));
}

// The object for which the browser keeps a list; 0 if there is none.
static uint32_t served_by(const struct owners *owners, uint32_t owner)
{
    for (int i = 0; i < MAX_CLIMB && is_internal(owners, owner); i++)
        owner = owners->all.items[owner].parent;
    return is_internal(owners, owner) ? 0 : owner;
}

static struct path_note describe_callbacks(const struct wording *wording, uint32_t owner,
                                           struct leak *leak)
{
    static const struct {
        const char *in_name;
        const char *item;
        enum leak_space space;
    } KNOWN[] = {
        {"EventListener", "listener", SPACE_LISTENER},
        {"Timer", "timer", SPACE_JS},
        {"FrameCallback", "animation frame callback", SPACE_JS},
        {"MutationObserver", "MutationObserver", SPACE_JS},
    };
    const struct owners *owners = &wording->finder->owners;
    leak->item = NULL;
    for (uint32_t at = wording->newest_child[owner]; at != 0 && !leak->item;
         at = wording->newest_child[at]) {
        if (owners->all.items[at].role != ROLE_BROWSER)
            break;
        for (size_t i = 0; i < LENGTH_OF(KNOWN) && !leak->item; i++) {
            if (strstr(owner_name(owners, at), KNOWN[i].in_name)) {
                leak->item = KNOWN[i].item;
                leak->space = KNOWN[i].space;
            }
        }
        if (!leak->item && !is_internal(owners, at))
            leak->item = object_of(wording, at);
    }
    leak->item = leak->item ? leak->item : "callback";
    leak->title = arena_format(wording->arena, "%ss", leak->item);
    uint32_t target = served_by(owners, owner);
    if (target == 0) {
        const char *path = arena_format(wording->arena, "%s that the browser keeps", leak->title);
        return (struct path_note){path, path, ""};
    }
    uint32_t holder = owners->all.items[target].parent;
    if (owners->all.items[target].role == ROLE_BROWSER &&
        owners->all.items[holder].role == ROLE_HOST && !owner_is_global(owners, target))
        return path_after(wording,
                          arena_format(wording->arena, "%s on the %s of ", leak->title,
                                       object_of(wording, target)),
                          holder);
    return path_after(wording, arena_format(wording->arena, "%s on ", leak->title), target);
}

static struct path_note describe_children(const struct wording *wording, uint32_t owner,
                                          struct leak *leak)
{
    const struct owners *owners = &wording->finder->owners;
    bool frames = string_starts_with(owner_name(owners, wording->newest_child[owner]), "<iframe");
    leak->space = SPACE_DOM;
    leak->title = frames ? "frames" : "DOM children";
    leak->item = frames ? "frame" : "node";
    return path_after(wording, frames ? "frames in " : "children of ", owner);
}

static const char *title_of_object(const struct wording *wording, const struct leak_root *root)
{
    const struct owner *owner = &wording->finder->owners.all.items[root->owner];
    if (owner->role == ROLE_SCOPE || owner->role == ROLE_MODULE)
        return "closure variables";
    if (owner->role == ROLE_OBJECT && root->is_list)
        return "linked list";
    return object_of(wording, root->owner);
}

static void name_new_properties(const struct wording *wording, const struct leak_root *root,
                                struct path_note *note)
{
    enum { MAX_EXAMPLE = 60 };
    const struct point *points = root->series.points;
    struct new_properties found = members_new(
        wording->finder, root->owner, points[root->series.count - 1].items - points[0].items);
    bool is_global = owner_is_global(&wording->finder->owners, root->owner);
    const char *holder = arena_format(wording->arena, is_global ? "%s" : "(%s)", note->raw);
    if (found.example &&
        (strlen(found.example) > MAX_EXAMPLE || text_has_credentials(found.example)))
        found = (struct new_properties){0};
    note->path = found.stem_size ? arena_format(wording->arena, "%s.%.*s*", holder,
                                                (int)found.stem_size, found.example)
                                 : arena_format(wording->arena, "%s[*]", holder);
    note->title =
        arena_format(wording->arena, "properties of %s%s%s", note->raw,
                     found.example ? ", such as " : "", found.example ? found.example : "");
}

// No fix would remove a global object, an element or a scope, so the path goes on to what grows
// there.
static void name_members(const struct wording *wording, const struct leak_root *root,
                         struct path_note *note)
{
    const struct owners *owners = &wording->finder->owners;
    enum role role = owners->all.items[root->owner].role;
    bool has_variables = role == ROLE_SCOPE || role == ROLE_MODULE || role == ROLE_REALM;
    if (!has_variables && role != ROLE_DOM && !owner_is_global(owners, root->owner))
        return;
    if (!has_variables && root->judgement.gains_items) {
        name_new_properties(wording, root, note);
        return;
    }
    uint32_t member = members_growing(wording->finder, wording->roots, root);
    if (member == 0)
        return;
    const char *raw = note->raw;
    *note = path_after(wording, "", member);
    note->raw = raw;
    note->title = object_of(wording, member);
}

struct path_note wording_describe(const struct wording *wording, const struct leak_root *root,
                                  struct leak *leak)
{
    const struct owners *owners = &wording->finder->owners;
    enum role role = owners->all.items[root->owner].role;
    uint32_t newest = wording->newest_child[root->owner];
    leak->space = SPACE_JS;
    if (role == ROLE_BROWSER)
        return describe_callbacks(wording, root->owner, leak);
    if (role == ROLE_DOM && owners->all.items[newest].role == ROLE_DOM)
        return describe_children(wording, root->owner, leak);
    leak->title = title_of_object(wording, root);
    leak->item = "item";
    if (wording->gains_detached[root->owner])
        leak->title = arena_format(wording->arena, "%s holding detached DOM", leak->title);
    if (owners->all.items[newest].role == ROLE_DETACHED)
        leak->space = SPACE_DOM;
    struct path_note note = path_after(wording, "", root->owner);
    if (root->judgement.growth != GROWTH_BOUNDED)
        name_members(wording, root, &note);
    return note;
}

static const char *reference_to(const struct wording *wording, uint32_t owner)
{
    const struct owners *owners = &wording->finder->owners;
    enum role role = owners->all.items[owner].role;
    if (role == ROLE_SCOPE || role == ROLE_MODULE)
        return "scope";
    if (role == ROLE_DOM)
        return "contains";
    if (role == ROLE_BROWSER ||
        owners->all.items[owners->all.items[owner].parent].role == ROLE_BROWSER)
        return "the browser";
    struct buffer text = {0};
    path_step(&text, owners->snapshot, owners->places.items[owner].label);
    return keep(wording, &text);
}

// The browser's own objects, and the scopes within the one that has the variable, are left out.
static bool is_shown(const struct owners *owners, uint32_t owner, enum role below)
{
    enum role role = owners->all.items[owner].role;
    if (role == ROLE_SCOPE || role == ROLE_MODULE)
        return below != ROLE_SCOPE && below != ROLE_MODULE;
    return role != ROLE_BROWSER || owner_is_global(owners, owner);
}

void wording_holders(const struct wording *wording, uint32_t owner, struct leak *leak)
{
    const struct owners *owners = &wording->finder->owners;
    const struct owner *all = owners->all.items;
    struct leak_holder holders[MAX_HOLDERS];
    struct leak_holder *first = holders + MAX_HOLDERS - 1;
    *first = (struct leak_holder){reference_to(wording, owner), all[owner].role == ROLE_BROWSER
                                                                    ? leak->title
                                                                    : object_of(wording, owner)};
    for (uint32_t below = owner; first > holders && !owner_is_global(owners, below);
         below = all[below].parent) {
        uint32_t at = all[below].parent;
        if (at == 0 || all[at].role == ROLE_REALM)
            break;
        if (is_shown(owners, at, all[below].role))
            *--first = (struct leak_holder){reference_to(wording, at), object_of(wording, at)};
    }
    first->reference = "";
    leak->holder_count = (size_t)(holders + MAX_HOLDERS - first);
    leak->holders = arena_copy(wording->arena, first, leak->holder_count, sizeof *first);
}
