// Lists the given files by kind, and keeps account of which were used.
#include "symbols/given/files.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/compressed.h"
#include "base/file.h"
#include "base/text.h"
#include "wasm/module.h"

enum { MAX_FILES = 500000, MAX_DEPTH = 32, MAX_GIVEN_SIZE = INT32_MAX };

static const char CODE_EXTENSIONS[] =
    " c cc cpp cxx c++ h hh hpp hxx inc inl ipp tcc m mm rs go zig swift cs kt dart d nim odin "
    "js mjs cjs jsx ts mts cts tsx coffee elm res ml ";

static bool has_extension(struct bytes name, const char *list)
{
    size_t start = name.size;
    while (start && name.data[start - 1] != '.')
        start--;
    size_t size = name.size - start;
    for (const char *at = list; start && size && (at = strchr(at, ' ')) && *++at;)
        if (strcspn(at, " ") == size && strncasecmp(at, (const char *)name.data + start, size) == 0)
            return true;
    return false;
}

bool is_code_name(struct bytes name)
{
    return has_extension(name, CODE_EXTENSIONS);
}

static bool kind_by_name(const char *name, enum given_kind *kind)
{
    static const char *const EXTENSIONS[] = {
        [GIVEN_MODULE] = " wasm debug ",
        [GIVEN_SYMBOL_MAP] = " symbols ",
        [GIVEN_SOURCE_MAP] = " map ",
        [GIVEN_SOURCE] = " vue svelte astro ",
    };
    *kind = GIVEN_MODULE;
    if (string_ends_with(name, ".wasm.gz") || string_ends_with(name, ".wasm.br"))
        return true;
    for (; *kind < GIVEN_SOURCE; ++*kind)
        if (has_extension(bytes_of(name), EXTENSIONS[*kind]))
            return true;
    return is_code_name(bytes_of(name)) || has_extension(bytes_of(name), EXTENSIONS[GIVEN_SOURCE]);
}

static bool kind_by_start(const char *path, enum given_kind *kind)
{
    char start[16] = {0};
    FILE *stream = fopen(path, "rb");
    size_t size = stream ? fread(start, 1, sizeof start - 1, stream) : 0;
    if (stream)
        fclose(stream);
    size_t digits = strspn(start, "0123456789");
    *kind = size >= WASM_HEADER_SIZE && memcmp(start, WASM_HEADER, WASM_HEADER_SIZE) == 0
                ? GIVEN_MODULE
            : digits && start[digits] == ':' ? GIVEN_SYMBOL_MAP
            : *start == '{'                  ? GIVEN_SOURCE_MAP
                                             : GIVEN_SOURCE;
    return *kind != GIVEN_SOURCE;
}

struct listing {
    struct given_files *given;
    const char *root; // the real path of the folder that was named, with a slash at its end
    size_t prefix;    // the size of its path as it was written, likewise
};

// A link counts only if it leads to a file within the folder.
static void add_found(const struct listing *listing, const char *path, enum given_kind kind)
{
    struct given_files *given = listing->given;
    char *real = realpath(path, NULL);
    struct stat status;
    if (real && string_starts_with(real, listing->root) && stat(real, &status) == 0 &&
        S_ISREG(status.st_mode)) {
        const char *kept = arena_string(&given->arena, path);
        vec_push(&given->files,
                 (struct given_file){kind, kept, arena_string(&given->arena, real),
                                     kept + listing->prefix, false,
                                     (uint32_t)given->arguments.count - 1, status.st_mtime});
    }
    free(real);
}

static int is_listed(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && !string_equal(entry->d_name, "node_modules");
}

// `folder` ends in a slash. One within it that cannot be read is passed over.
static bool add_folder(const struct listing *listing, const char *folder, unsigned depth)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_listed, alphasort);
    for (int i = 0; i < count; i++) {
        char *path = string_format("%s%s", folder, entries[i]->d_name);
        struct stat status;
        enum given_kind kind;
        bool has_room = listing->given->files.count < MAX_FILES;
        if (has_room && lstat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            char *inner = string_format("%s/", path);
            if (depth < MAX_DEPTH)
                add_folder(listing, inner, depth + 1);
            free(inner);
        } else if (has_room && kind_by_name(entries[i]->d_name, &kind)) {
            add_found(listing, path, kind);
        }
        free(path);
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
    return count >= 0;
}

static const char *with_slash(struct arena *arena, const char *folder)
{
    return arena_format(arena, "%s%s", folder, string_ends_with(folder, "/") ? "" : "/");
}

static bool add_argument(struct given_files *given, const char *path, struct error *error)
{
    struct stat status;
    char *found = stat(path, &status) == 0 ? realpath(path, NULL) : NULL;
    if (!found)
        return fail(error, "cannot read %s: %s", path, strerror(errno));
    const char *real = arena_string(&given->arena, found);
    free(found);
    vec_push(&given->arguments, (struct given_argument){path, S_ISDIR(status.st_mode)});
    if (S_ISDIR(status.st_mode)) {
        const char *folder = with_slash(&given->arena, path);
        struct listing listing = {given, with_slash(&given->arena, real), strlen(folder)};
        if (!add_folder(&listing, folder, 0))
            return fail(error, "cannot read %s: %s", path, strerror(errno));
        return given->files.count < MAX_FILES ||
               fail(error, "%s has more than %d files of code\nName the folders in it that matter.",
                    path, MAX_FILES);
    }
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    enum given_kind kind;
    if (!S_ISREG(status.st_mode) ||
        !((!is_code_name(bytes_of(name)) && kind_by_start(real, &kind)) ||
          kind_by_name(name, &kind)))
        return fail(error, "%s is not a Wasm module, a symbol map, a source map or a source file",
                    path);
    vec_push(&given->files,
             (struct given_file){kind, path, real, name, true, (uint32_t)given->arguments.count - 1,
                                 status.st_mtime});
    return true;
}

struct given_files *given_open(const char *const *paths, size_t count, struct error *error)
{
    struct given_files *given = memory_new(1, sizeof *given);
    for (size_t i = 0; i < count; i++) {
        if (!add_argument(given, paths[i], error)) {
            given_free(given);
            return NULL;
        }
    }
    return given;
}

bool given_read(const struct given_file *file, struct buffer *contents, struct error *error)
{
    if (file->kind == GIVEN_MODULE)
        return compressed_read_module(file->real_path, MAX_GIVEN_SIZE, contents, error);
    if (file->kind == GIVEN_SOURCE_MAP)
        return file_read(file->real_path, MAX_GIVEN_SIZE, contents, error);
    return file_read_text(file->real_path, MAX_GIVEN_SIZE, contents, error);
}

bool given_read_neighbour(const struct given_file *map, const char *extension, const char *ending,
                          struct buffer *contents)
{
    if (!string_ends_with(map->real_path, extension))
        return false;
    int size = (int)(strlen(map->real_path) - strlen(extension));
    char *path = string_format("%.*s%s", size, map->real_path, ending);
    struct stat status;
    struct error unused;
    bool is_read = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                   file_read(path, MAX_GIVEN_SIZE, contents, &unused);
    free(path);
    return is_read;
}

void given_use(struct given_files *given, const struct given_file *file)
{
    for (size_t i = 0; i < given->files.count; i++)
        if (string_equal(given->files.items[i].real_path, file->real_path))
            given->arguments.items[given->files.items[i].argument].is_used = true;
}

void given_refuse(struct given_files *given, const struct given_file *file, const char *what,
                  const char *reason, struct trace *trace)
{
    struct given_argument *argument = &given->arguments.items[file->argument];
    const char *refusal = arena_format(&given->arena, "%s is not used for %s: %.*s", file->path,
                                       what, (int)strcspn(reason, "\n"), reason);
    if (trace)
        trace_warn(trace, "--symbols: %s", refusal);
    else if (file->is_named)
        argument->refusal = refusal;
    argument->is_told |= trace != NULL;
}

void given_warn_of_unused(const struct given_files *given, struct trace *trace)
{
    for (size_t i = 0; given && given->was_asked && i < given->arguments.count; i++) {
        const struct given_argument *argument = &given->arguments.items[i];
        if (argument->is_used || argument->is_told)
            continue;
        if (argument->refusal)
            trace_warn(trace, "--symbols: %s", argument->refusal);
        else
            trace_warn(trace,
                       "--symbols: %s was not used: %s no script, module or source file that a "
                       "frame is in",
                       argument->path, argument->is_folder ? "its files are for" : "it is for");
    }
}

void given_free(struct given_files *given)
{
    if (!given)
        return;
    vec_free(&given->arguments);
    vec_free(&given->files);
    arena_free(&given->arena);
    free(given);
}
