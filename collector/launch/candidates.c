// Searches PATH, the folders of macOS applications and Playwright's cache for browsers.
#include "collector/launch/candidates.h"

#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/file.h"

static const char *const NAMES_ON_PATH[] = {
    "chromium", "chromium-browser", "google-chrome",         "google-chrome-stable",
    "chrome",   "microsoft-edge",   "microsoft-edge-stable",
};

static const char *const APPLICATIONS[] = {"Chromium", "Google Chrome", "Microsoft Edge"};

// Below Playwright's cache. The number after the first dash is the revision.
static const struct {
    const char *pattern;
    bool has_window;
} PLAYWRIGHT_BUILDS[] = {
    {"chromium-*/chrome-linux*/chrome", true},
    {"chromium-*/chrome-mac*/*.app/Contents/MacOS/*", true},
    {"chromium_headless_shell-*/chrome-*/*headless?shell", false},
};

struct search {
    struct arena *arena;
    candidate_list *found;
    bool headless;
};

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static void offer(struct search *search, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || access(path, X_OK) != 0)
        return;
    for (size_t i = 0; i < search->found->count; i++) {
        if (file_is_same(search->found->items[i], path))
            return;
    }
    vec_push(search->found, arena_string(search->arena, path));
}

static void search_path(struct search *search, const char *name)
{
    for (const char *folders = variable("PATH"); folders && *folders;) {
        int size = (int)strcspn(folders, ":");
        if (size)
            offer(search, arena_format(search->arena, "%.*s/%s", size, folders, name));
        folders += size + (folders[size] == ':');
    }
}

static void search_applications(struct search *search, const char *parent)
{
    for (size_t i = 0; i < LENGTH_OF(APPLICATIONS); i++)
        offer(search, arena_format(search->arena, "%s/Applications/%s.app/Contents/MacOS/%s",
                                   parent, APPLICATIONS[i], APPLICATIONS[i]));
}

// The two paths first differ in their revisions, if those differ.
static int newest_first(const void *left, const void *right)
{
    const char *a = *(const char *const *)left;
    const char *b = *(const char *const *)right;
    for (; *a && *a == *b; a++)
        b++;
    size_t digits_a = strspn(a, "0123456789");
    size_t digits_b = strspn(b, "0123456789");
    return digits_a != digits_b ? (digits_a > digits_b ? -1 : 1) : strcmp(b, a);
}

static void search_builds(struct search *search, const char *cache, const char *builds)
{
    struct buffer pattern = {0};
    for (const char *at = cache; *at; at++)
        buffer_printf(&pattern, "%s%c", strchr("*?[\\", *at) ? "\\" : "", *at);
    buffer_printf(&pattern, "/%s", builds);
    glob_t matches = {0};
    if (glob(buffer_string(&pattern), GLOB_NOSORT, NULL, &matches) == 0) {
        qsort(matches.gl_pathv, matches.gl_pathc, sizeof *matches.gl_pathv, newest_first);
        for (size_t i = 0; i < matches.gl_pathc; i++)
            offer(search, matches.gl_pathv[i]);
    }
    globfree(&matches);
    buffer_free(&pattern);
}

static void search_cache(struct search *search, const char *parent, const char *name)
{
    for (size_t i = 0; parent && i < LENGTH_OF(PLAYWRIGHT_BUILDS); i++) {
        if (search->headless || PLAYWRIGHT_BUILDS[i].has_window)
            search_builds(search, arena_format(search->arena, "%s%s", parent, name),
                          PLAYWRIGHT_BUILDS[i].pattern);
    }
}

static void search_playwright(struct search *search)
{
    const char *chosen = variable("PLAYWRIGHT_BROWSERS_PATH");
    if (chosen && string_equal(chosen, "0"))
        chosen = "node_modules/playwright-core/.local-browsers";
    search_cache(search, chosen, "");
    search_cache(search, variable("XDG_CACHE_HOME"), "/ms-playwright");
    search_cache(search, variable("HOME"), "/.cache/ms-playwright");
    search_cache(search, variable("HOME"), "/Library/Caches/ms-playwright");
}

bool candidates_find(const char *named, bool headless, struct arena *arena, candidate_list *found,
                     struct error *error)
{
    struct search search = {arena, found, headless};
    const char *origin = named ? "--browser" : "WCAUSE_BROWSER";
    if (!named)
        named = variable("WCAUSE_BROWSER");
    if (named && *named) {
        (strchr(named, '/') ? offer : search_path)(&search, named);
        found->count = MIN_OF(found->count, 1);
        return found->count ||
               fail(error, "there is no browser at %s\nSet %s to a Chromium, Chrome or Edge.",
                    named, origin);
    }
    for (size_t i = 0; i < LENGTH_OF(NAMES_ON_PATH); i++)
        search_path(&search, NAMES_ON_PATH[i]);
    search_applications(&search, "");
    if (variable("HOME"))
        search_applications(&search, variable("HOME"));
    search_playwright(&search);
    return found->count ||
           fail(error, "found no browser: no Chromium, Chrome or Edge is on PATH, in /Applications "
                       "or in Playwright's cache\n"
                       "Install one (apt install chromium, or npx playwright install chromium), or "
                       "name one with --browser PATH.");
}
