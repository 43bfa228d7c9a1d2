// Chooses maps by name, and believes one only if it fits the code that ran.
#include "symbols/given/maps.h"

#include "base/text.h"
#include "base/url.h"
#include "symbols/place.h"

static const char EXTENSION[] = ".map";

// One that was named by itself needs more than this to be taken for code of another name.
enum { LEAST_MAPPINGS_OF_A_STRANGER = 20 };

static const char *name_of(const struct given_file *file)
{
    const char *slash = strrchr(file->path, '/');
    return slash ? slash + 1 : file->path;
}

static bool is_named_for(const struct given_file *file, struct mapped_code code)
{
    struct buffer name = {0};
    percent_decode(&name, url_file_name(code.url));
    buffer_text(&name, EXTENSION);
    bool is_same = bytes_are(buffer_bytes(&name), name_of(file));
    if (!is_same && code.link.size && !bytes_start_with(code.link, "data:")) {
        char *link = memory_copy(code.link.data, code.link.size);
        name.size = 0;
        percent_decode(&name, url_file_name(link));
        is_same = bytes_are(buffer_bytes(&name), name_of(file));
        free(link);
    }
    buffer_free(&name);
    return is_same;
}

// Up to the comment that names its map, which is often cut off before a script is shipped.
static struct bytes without_link(struct bytes script)
{
    for (struct bytes link; (link = source_map_link(script)).size;) {
        script.size = (size_t)(link.data - script.data);
        while (script.data[script.size - 1] != '#' && script.data[script.size - 1] != '@')
            script.size--;
        script.size -= strlen("//#");
    }
    return script;
}

// Space is left out, and an asterisk in a trace may hide any character of a credential.
static bool is_same_script(struct bytes ran, struct bytes built)
{
    struct cursor left = cursor_of(without_link(ran));
    struct cursor right = cursor_of(without_link(built));
    while (cursor_left(&left) || cursor_left(&right)) {
        int one = cursor_peek(&left);
        int other = cursor_peek(&right);
        if (one == other || (one == '*' && other >= 0)) {
            cursor_byte(&left);
            cursor_byte(&right);
        } else if (one == '\r' || (other < 0 && one <= ' ')) {
            cursor_byte(&left);
        } else if (other == '\r' || (one < 0 && other <= ' ')) {
            cursor_byte(&right);
        } else {
            return false;
        }
    }
    return true;
}

static bool check_neighbour(const struct given_file *map, struct mapped_code code,
                            struct error *error)
{
    struct buffer built = {0};
    bool fits = !given_read_neighbour(map, EXTENSION, "", &built) ||
                (code.module ? check_neighbouring_module(buffer_bytes(&built), code.module, error)
                             : is_same_script(code.script->text, buffer_bytes(&built)) ||
                                   fail(error, "it is from another build: the script beside it is "
                                               "not the one that ran"));
    buffer_free(&built);
    return fits;
}

static struct source_map *try_map(const struct given_file *file, struct mapped_code code,
                                  struct error *error)
{
    struct buffer json = {0};
    struct source_map *map = check_neighbour(file, code, error) && given_read(file, &json, error)
                                 ? source_map_parse(buffer_bytes(&json), error)
                                 : NULL;
    buffer_free(&json);
    bool fits = map && (code.module ? check_module_map(map, code.module, error)
                                    : check_script_map(map, code.script, error));
    if (fits && (is_named_for(file, code) || source_map_size(map) >= LEAST_MAPPINGS_OF_A_STRANGER ||
                 fail(error, "nothing shows that it is for this code")))
        return map;
    source_map_free(map);
    return NULL;
}

struct source_map *given_find_map(struct given_files *given, struct mapped_code code,
                                  struct trace *trace)
{
    const struct given_file *refused = NULL;
    struct error reason;
    given->was_asked = true;
    for (int is_akin = 1; is_akin >= 0; is_akin--) {
        for (size_t i = 0; i < given->files.count; i++) {
            const struct given_file *file = &given->files.items[i];
            if (file->kind != GIVEN_SOURCE_MAP || (!is_akin && !file->is_named) ||
                is_named_for(file, code) != is_akin)
                continue;
            struct error error;
            struct source_map *map = try_map(file, code, &error);
            if (map) {
                given_use(given, file);
                return map;
            }
            given_refuse(given, file, short_url(code.url).text, error.message, NULL);
            if (is_akin) {
                refused = file;
                reason = error;
            }
        }
    }
    if (refused)
        given_refuse(given, refused, short_url(code.url).text, reason.message, trace);
    return NULL;
}
