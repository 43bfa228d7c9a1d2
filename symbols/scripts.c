// Follows a frame from generated code to the original, and names its function there.
#include "symbols/scripts.h"

#include "base/url.h"
#include "symbols/library.h"
#include "symbols/place.h"
#include "symbols/source/callbacks.h"
#include "symbols/source/document.h"
#include "symbols/source/functions.h"
#include "symbols/source/loaders.h"
#include "symbols/source_files.h"

struct script {
    struct lines lines; // empty if it could not be loaded
    struct tokens tokens;
    const struct linked_map *map;
    const struct given_file *given; // where a source file came from, or NULL
    bool is_minified;
    enum loader loader;
    bool loader_sought;
    bool tokens_made;
    bool map_sought;
};

// True if the file is new, and has yet to be given its text.
static bool find_file(struct scripts *scripts, const char *key, struct script **file)
{
    uint32_t index = names_intern(&scripts->keys, bytes_of(key));
    bool is_new = index == scripts->files.count;
    if (is_new)
        vec_push(&scripts->files, memory_new(1, sizeof **file));
    *file = scripts->files.items[index];
    return is_new;
}

static struct script *running_script(struct scripts *scripts, const char *url)
{
    struct script *script;
    struct bytes text;
    if (find_file(scripts, url, &script) &&
        resources_load_script(&scripts->resources, url, &text) &&
        !(is_javascript_or_typescript(url) && is_page_instead(text, url))) {
        script->lines = lines_of(text);
        script->is_minified =
            !is_html(script->lines.text) && is_minified_script(text, script->lines.starts.count);
    }
    return script;
}

static struct script *source_file(struct scripts *scripts, const char *url,
                                  struct provenance provenance)
{
    // What the user's own module led to is not for a page's module to show.
    char *key = string_format("%s %s", provenance.is_trusted ? "trusted" : "source", url);
    struct script *file;
    if (find_file(scripts, key, &file)) {
        struct source_file source = source_file_load(&scripts->resources, url, provenance);
        file->lines = lines_of(source.text);
        file->given = source.given;
    }
    free(key);
    return file;
}

// A given file that lacks one frame's place is not believed for the frames after it.
static void add_excerpt(struct scripts *scripts, struct script *file, struct frame *frame,
                        struct arena *arena)
{
    if (file->given &&
        !source_file_has_place(&scripts->resources, file->given, &file->lines, frame)) {
        lines_free(&file->lines);
        tokens_free(&file->tokens);
        *file = (struct script){0};
    }
    frame->source = lines_excerpt(&file->lines, frame, arena);
}

// A text that has no URL of its own is known by its address.
static struct script *held_text(struct scripts *scripts, const uint8_t *start, size_t size)
{
    char *key = string_format("%p", (const void *)start);
    struct script *file;
    if (find_file(scripts, key, &file))
        file->lines = lines_of((struct bytes){start, size});
    free(key);
    return file;
}

// Each script in a document has a map of its own, whose positions count from the script's start.
static struct script *script_within(struct scripts *scripts, struct script *file,
                                    struct position *position)
{
    struct bytes text = file->lines.text;
    if (!is_html(text))
        return file;
    size_t offset = lines_offset(&file->lines, *position);
    struct bytes part = embedded_script(text, offset);
    struct script *script = held_text(scripts, part.data, part.size);
    if (part.data)
        *position = lines_position(&script->lines, offset - (size_t)(part.data - text.data));
    return script;
}

static struct source_map *load_linked(struct scripts *scripts, const char *map_url,
                                      struct error *error)
{
    struct bytes json;
    if (!resources_load(&scripts->resources, map_url, &json, error))
        return NULL;
    if (!is_html(json))
        return source_map_parse(json, error);
    error_set(error, "the server answers with a page of HTML");
    return NULL;
}

// A given map comes first. The linked one is loaded all the same, so that a trace has it.
const struct linked_map *scripts_load_map(struct scripts *scripts, struct mapped_code code)
{
    struct trace *trace = scripts->resources.trace;
    struct given_files *given = scripts->resources.fetcher.given;
    char *reference = memory_copy(code.link.data, code.link.size);
    char *map_url = url_resolve(code.url, reference);
    struct error error;
    struct source_map *map = code.link.size ? load_linked(scripts, map_url, &error) : NULL;
    struct source_map *given_map = given ? given_find_map(given, code, trace) : NULL;
    if (given_map) {
        source_map_free(map);
        map = given_map;
    }
    // Packages often point to maps that they do not ship.
    bool is_news = !is_library_url(code.url);
    if (is_news && !map && code.link.size)
        trace_warn(trace, "%s is shown without its source map, %s: %.*s", short_url(code.url).text,
                   short_url(map_url).text, (int)strcspn(error.message, "\n"), error.message);
    if (is_news && map && *source_map_fault(map))
        trace_warn(trace, "the source map of %s is faulty: %s", short_url(code.url).text,
                   source_map_fault(map));
    struct linked_map *linked = map ? memory_new(1, sizeof *linked) : NULL;
    if (linked) {
        *linked = (struct linked_map){
            map, string_copy(url_has_scheme(map_url, "data:") ? code.url : map_url)};
        vec_push(&scripts->maps, linked);
    }
    free(reference);
    free(map_url);
    return linked;
}

static const struct tokens *tokens_in(struct script *script)
{
    if (!script->tokens_made)
        script->tokens = tokens_of(script->lines.text);
    script->tokens_made = true;
    return &script->tokens;
}

const struct tokens *scripts_tokens(struct scripts *scripts, const char *url)
{
    return tokens_in(running_script(scripts, url));
}

static struct bytes function_at(struct script *script, struct position position)
{
    return enclosing_function(tokens_in(script), lines_offset(&script->lines, position));
}

bool is_javascript_or_typescript(const char *url)
{
    static const char *const EXTENSIONS[] = {".js", ".mjs", ".cjs", ".jsx",
                                             ".ts", ".mts", ".cts", ".tsx"};
    struct bytes name = url_file_name(url);
    for (size_t i = 0; i < LENGTH_OF(EXTENSIONS); i++) {
        size_t size = strlen(EXTENSIONS[i]);
        if (name.size > size &&
            bytes_are((struct bytes){name.data + name.size - size, size}, EXTENSIONS[i]))
            return true;
    }
    return false;
}

// The name that the map gives to the head of the generated function; empty if it gives none.
static struct bytes mapped_name(struct script *generated, const struct linked_map *map,
                                struct position position)
{
    struct bytes name = function_at(generated, position);
    if (!name.size)
        return name;
    struct position head =
        lines_position(&generated->lines, (size_t)(name.data - generated->lines.text.data));
    struct origin origin;
    bool named = source_map_find(map->map, head.line, head.column, &origin) && origin.name;
    return bytes_of(named ? origin.name : "");
}

static struct script *original_file(struct scripts *scripts, const struct origin *origin,
                                    const char *url, const char *generated_url)
{
    // A dev server serves compiled code under the URL of its source.
    const char *content =
        !origin->content && string_equal(url, generated_url) ? "" : origin->content;
    return content ? held_text(scripts, (const uint8_t *)content, strlen(content))
                   : source_file(scripts, url, (struct provenance){0});
}

// Moves the frame to its origin, and gives the original file. NULL if the map does not cover it.
static struct script *move_to_origin(struct scripts *scripts, const struct linked_map *map,
                                     struct position position, struct frame *frame,
                                     struct arena *arena)
{
    struct origin origin;
    if (!source_map_find(map->map, position.line, position.column, &origin))
        return NULL;
    char *url = origin_url(&origin, map->base_url);
    struct script *original = original_file(scripts, &origin, url, frame->url);
    frame->url = arena_string(arena, url);
    frame->line = origin.line + 1;
    frame->column = origin.column + 1;
    frame->library |= origin.ignored || is_library_url(url);
    add_excerpt(scripts, original, frame, arena);
    free(url);
    return original;
}

static const struct linked_map *map_of(struct scripts *scripts, struct script *script,
                                       const char *url)
{
    if (!script->map_sought && script->lines.text.size)
        script->map =
            scripts_load_map(scripts, (struct mapped_code){url, source_map_link(script->lines.text),
                                                           &script->lines});
    script->map_sought = true;
    return script->map;
}

struct script_view scripts_running(struct scripts *scripts, const char *url,
                                   struct position position)
{
    struct script *script = script_within(scripts, running_script(scripts, url), &position);
    return (struct script_view){&script->lines, tokens_in(script), map_of(scripts, script, url),
                                script->is_minified};
}

struct script_view scripts_original(struct scripts *scripts, const struct origin *origin,
                                    const char *url, const char *generated_url)
{
    struct script *script = original_file(scripts, origin, url, generated_url);
    return (struct script_view){&script->lines, tokens_in(script)};
}

static enum loader loader_in(struct script *script, const char *url)
{
    if (!script->loader_sought)
        script->loader = loader_of(script->lines.text, url);
    script->loader_sought = true;
    return script->loader;
}

static void mark_glue(struct script *script, struct position position, struct frame *frame)
{
    enum loader loader = loader_in(script, frame->url);
    frame->glue |= loader == LOADER_GO
                       ? is_in_go_class(tokens_in(script), lines_offset(&script->lines, position))
                       : loader != LOADER_NONE;
    frame->library |= frame->glue;
}

static void add_label(struct script *script, struct position position, struct frame *frame,
                      struct arena *arena)
{
    const char *label =
        function_label(tokens_in(script), lines_offset(&script->lines, position), arena);
    frame->label = label && *label && !string_equal(label, frame->function) ? label : NULL;
}

// The original text comes first, since it still has the functions that a minifier inlined.
static void name_by_origin(struct script *script, struct position position, struct script *original,
                           struct frame *frame, struct arena *arena)
{
    struct position origin = {frame->line - 1, frame->column - 1};
    bool is_readable = is_javascript_or_typescript(frame->url);
    struct bytes name = is_readable ? function_at(original, origin) : (struct bytes){0};
    if (!name.size)
        name = mapped_name(script, script->map, position);
    if (name.size)
        frame->function = arena_text(arena, name);
    if (is_readable) {
        add_label(original, origin, frame, arena);
        mark_glue(original, origin, frame);
    }
}

// webpack's "eval" builds run what its loaders made of a file under the name of the file itself.
static void mark_compiled(struct scripts *scripts, struct frame *frame, struct arena *arena)
{
    struct bytes url = url_without_query(frame->url);
    char *plain = memory_copy(url.data, url.size);
    char *normal = url_resolve("", plain);
    frame->url = arena_format(arena, "%s" COMPILED_MARK, normal);
    if (!frame->library)
        trace_warn(scripts->resources.trace,
                   "the lines of files marked" COMPILED_MARK " are those of webpack's output, not "
                   "of the source; build with devtool: 'eval-source-map' or 'source-map'");
    free(plain);
    free(normal);
}

void scripts_resolve_javascript(struct scripts *scripts, struct frame *frame, struct arena *arena)
{
    frame->library = !frame->line || !*frame->url || is_library_url(frame->url);
    if (!frame->line || !*frame->url)
        return;
    struct script *file = running_script(scripts, frame->url);
    struct position position = {frame->line - 1, frame->column ? frame->column - 1 : 0};
    struct script *script = script_within(scripts, file, &position);
    const struct linked_map *map = map_of(scripts, script, frame->url);
    if (loader_in(script, frame->url) == LOADER_RUNTIME || !map)
        mark_glue(script, position, frame);
    struct script *original = map ? move_to_origin(scripts, map, position, frame, arena) : NULL;
    if (original) {
        name_by_origin(script, position, original, frame, arena);
        return;
    }
    frame->library |= file->is_minified && !map;
    frame->source = lines_excerpt(&file->lines, frame, arena);
    // V8 gives this name to any anonymous function in code from eval.
    bool is_anonymous = !*frame->function || string_equal(frame->function, "eval");
    if (is_anonymous && !file->is_minified)
        add_label(script, position, frame, arena);
    if (url_is_webpack(frame->url))
        mark_compiled(scripts, frame, arena);
}

void scripts_resolve_wasm(struct scripts *scripts, const struct linked_map *map,
                          struct frame *frame, struct arena *arena)
{
    bool was_library = frame->library;
    frame->library = false;
    if (!map || !move_to_origin(scripts, map, (struct position){0, frame->offset}, frame, arena))
        frame->library = was_library;
}

void scripts_add_source(struct scripts *scripts, struct frame *frame, struct provenance provenance,
                        struct arena *arena)
{
    add_excerpt(scripts, source_file(scripts, frame->url, provenance), frame, arena);
}

void scripts_free(struct scripts *scripts)
{
    for (size_t i = 0; i < scripts->files.count; i++) {
        lines_free(&scripts->files.items[i]->lines);
        tokens_free(&scripts->files.items[i]->tokens);
        free(scripts->files.items[i]);
    }
    for (size_t i = 0; i < scripts->maps.count; i++) {
        source_map_free(scripts->maps.items[i]->map);
        free(scripts->maps.items[i]->base_url);
        free(scripts->maps.items[i]);
    }
    vec_free(&scripts->files);
    vec_free(&scripts->maps);
    names_free(&scripts->keys);
    resources_free(&scripts->resources);
}
