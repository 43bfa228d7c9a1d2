// Recognises a snap, and makes a folder in its part of the home folder.
#include "collector/launch/snap.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

enum { LONGEST_WRAPPER = 64 << 10, PARENTS = 3 };

static const char NAME_BYTES[] = "abcdefghijklmnopqrstuvwxyz0123456789-_";

static const char *name_after(const char *text, const char *mark, struct arena *arena)
{
    const char *at = text ? strstr(text, mark) : NULL;
    size_t size = at ? strspn(at + strlen(mark), NAME_BYTES) : 0;
    return size ? arena_format(arena, "%.*s", (int)size, at + strlen(mark)) : NULL;
}

// Ubuntu's chromium-browser is a script that runs /snap/bin/chromium.
static const char *name_in_wrapper(const char *program, struct arena *arena)
{
    struct buffer text = {0};
    struct error ignored;
    const char *name = NULL;
    if (file_read(program, LONGEST_WRAPPER, &text, &ignored) &&
        string_starts_with(buffer_string(&text), "#!")) {
        name = name_after(buffer_string(&text), "/snap/bin/", arena);
        name = name ? name : name_after(buffer_string(&text), "snap run ", arena);
    }
    buffer_free(&text);
    return name;
}

static const char *snap_name(const char *program, struct arena *arena)
{
    char target[1024] = "";
    const char *name = name_after(program, "/snap/bin/", arena);
    if (!name && readlink(program, target, sizeof target - 1) > 0)
        name = name_after(target, "/snap/bin/", arena);
    return name ? name : name_in_wrapper(program, arena);
}

const char *snap_new_folder(const char *program, struct arena *arena)
{
    const char *name = snap_name(program, arena);
    const char *path = getenv("HOME");
    if (!name || !path || !*path)
        return NULL;
    const char *const parents[PARENTS] = {"snap", name, "common"};
    for (size_t i = 0; i < PARENTS; i++) {
        path = arena_format(arena, "%s/%s", path, parents[i]);
        mkdir(path, 0700);
    }
    return mkdtemp(arena_format(arena, "%s/wcause-XXXXXX", path));
}

void snap_remove_parents(const char *folder)
{
    char *path = string_copy(folder);
    for (int i = 0; i < PARENTS; i++) {
        *strrchr(path, '/') = '\0';
        rmdir(path);
    }
    free(path);
}
