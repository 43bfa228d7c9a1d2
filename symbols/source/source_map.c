// Decodes a source map into one sorted array of mappings, and searches it.
#include "symbols/source/source_map.h"

#include "base/cursor.h"
#include "base/json_input.h"
#include "base/map.h"
#include "base/text.h"
#include "base/url.h"
#include "base/vec.h"

struct mapping {
    uint64_t position; // the generated line above the generated column
    uint32_t file;     // NO_INDEX where the code has no origin
    uint32_t line;
    uint32_t column;
    uint32_t name; // or NO_INDEX
};

struct mapped_file {
    const char *root;
    const char *path; // NULL if the map does not say
    const char *content;
    bool ignored;
};

struct source_map {
    cJSON *tree; // holds the strings
    VEC(struct mapping) mappings;
    VEC(struct mapped_file) files;
    VEC(const char *) names;
    struct error fault; // the first in its mappings; its message is empty if there is none
};

// Where a section of an index map begins in the generated code.
struct offset {
    int64_t line;
    int64_t column;
};

enum field { GENERATED_COLUMN, FILE_INDEX, ORIGINAL_LINE, ORIGINAL_COLUMN, NAME_INDEX, FIELDS };

struct decoder {
    struct source_map *map;
    struct cursor cursor;
    struct offset line_start;
    size_t first_file;
    size_t first_name;
    int64_t fields[FIELDS]; // each segment holds differences from the one before
};

static int digit_value(int digit)
{
    if (digit >= 'A' && digit <= 'Z')
        return digit - 'A';
    if (digit >= 'a' && digit <= 'z')
        return digit - 'a' + 26;
    if (digit >= '0' && digit <= '9')
        return digit - '0' + 52;
    return digit == '+' ? 62 : digit == '/' ? 63 : -1;
}

static int64_t read_vlq(struct cursor *cursor)
{
    uint64_t bits = 0;
    for (unsigned shift = 0; digit_value(cursor_peek(cursor)) >= 0;) {
        unsigned digit = (unsigned)digit_value(cursor_byte(cursor));
        bits |= (uint64_t)(digit & 31) << shift;
        if (bits > UINT32_MAX)
            break;
        if (digit < 32)
            return bits & 1 ? -(int64_t)(bits >> 1) : (int64_t)(bits >> 1);
        shift = MIN_OF(shift + 5, 35);
    }
    cursor_fail(cursor);
    return 0;
}

static bool at_separator(const struct cursor *cursor)
{
    int next = cursor_peek(cursor);
    return next < 0 || next == ',' || next == ';';
}

static bool within(int64_t value, size_t limit)
{
    return value >= 0 && (uint64_t)value < limit;
}

// A segment that makes no sense still moves the fields on, as it does in a browser.
static bool decode_segment(struct decoder *decoder)
{
    struct source_map *map = decoder->map;
    int64_t *fields = decoder->fields;
    size_t count = 0;
    for (; !decoder->cursor.failed && !at_separator(&decoder->cursor); count++) {
        int64_t difference = read_vlq(&decoder->cursor);
        if (count < FIELDS)
            fields[count] += difference;
    }
    int64_t column = decoder->line_start.column + fields[GENERATED_COLUMN];
    if (fields[GENERATED_COLUMN] < 0 || column >= INT32_MAX || decoder->line_start.line > INT32_MAX)
        return false;
    struct mapping mapping = {(uint64_t)decoder->line_start.line << 32 | (uint64_t)column, NO_INDEX,
                              .name = NO_INDEX};
    bool has_origin = !decoder->cursor.failed && count > ORIGINAL_COLUMN && count <= FIELDS &&
                      within(fields[FILE_INDEX], map->files.count - decoder->first_file);
    // Compilers write line -1 for code that they made up.
    if (has_origin && within(fields[ORIGINAL_LINE], INT32_MAX) &&
        fields[ORIGINAL_COLUMN] < INT32_MAX) {
        mapping.file = (uint32_t)(decoder->first_file + (size_t)fields[FILE_INDEX]);
        mapping.line = (uint32_t)fields[ORIGINAL_LINE];
        mapping.column = (uint32_t)MAX_OF(fields[ORIGINAL_COLUMN], 0);
    }
    if (count > NAME_INDEX && within(fields[NAME_INDEX], map->names.count - decoder->first_name))
        mapping.name = (uint32_t)(decoder->first_name + (size_t)fields[NAME_INDEX]);
    // Where even its column is unknown, it only ends the segment before it.
    mapping.position += decoder->cursor.failed && count == 1;
    vec_push(&map->mappings, mapping);
    return has_origin || (count == 1 && !decoder->cursor.failed);
}

// Each segment counts from the one before, so none can be believed after one that cannot be read.
static bool decode_mappings(struct decoder *decoder, struct error *error)
{
    struct cursor *cursor = &decoder->cursor;
    struct error *fault = &decoder->map->fault;
    while (cursor_left(cursor) && !cursor->failed) {
        size_t start = cursor_offset(cursor);
        if (!at_separator(cursor)) {
            if (decoder->map->mappings.count == SOURCE_MAP_MAX_MAPPINGS)
                return fail(error, "it has more than %d mappings", SOURCE_MAP_MAX_MAPPINGS);
            if (!decode_segment(decoder) && (!*fault->message || cursor->failed))
                error_set(fault, "its \"mappings\" are malformed at character %zu, so %s left out",
                          start, cursor->failed ? "all from there on are" : "that one is");
        } else if (cursor_byte(cursor) == ';') {
            decoder->line_start = (struct offset){decoder->line_start.line + 1, 0};
            decoder->fields[GENERATED_COLUMN] = 0;
        }
    }
    return true;
}

static void add_files(struct source_map *map, const cJSON *section)
{
    size_t first = map->files.count;
    const char *root = json_string_at(section, "sourceRoot");
    const cJSON *content = json_first_at(section, "sourcesContent");
    for (const cJSON *path = json_first_at(section, "sources"); path; path = path->next) {
        vec_push(&map->files, (struct mapped_file){root, cJSON_GetStringValue(path),
                                                   cJSON_GetStringValue(content)});
        content = content ? content->next : NULL;
    }
    const char *list = json_at(section, "ignoreList") ? "ignoreList" : "x_google_ignoreList";
    for (const cJSON *item = json_first_at(section, list); item; item = item->next)
        if (cJSON_IsNumber(item) && within(item->valueint, map->files.count - first))
            map->files.items[first + (size_t)item->valueint].ignored = true;
}

static bool add_section(struct source_map *map, const cJSON *section, struct offset offset,
                        unsigned depth, struct error *error);

static bool add_sections(struct source_map *map, const cJSON *index, struct offset offset,
                         unsigned depth, struct error *error)
{
    if (depth == SOURCE_MAP_MAX_NESTING)
        return fail(error, "its sections are nested more than %d deep", SOURCE_MAP_MAX_NESTING);
    for (const cJSON *section = json_first_at(index, "sections"); section;
         section = section->next) {
        int64_t line = (int64_t)json_count_at(section, "offset.line", INT32_MAX);
        int64_t column = (int64_t)json_count_at(section, "offset.column", INT32_MAX);
        struct offset start = {offset.line + line, line ? column : offset.column + column};
        if (!add_section(map, json_at(section, "map"), start, depth + 1, error))
            return false;
    }
    return true;
}

static bool add_section(struct source_map *map, const cJSON *section, struct offset offset,
                        unsigned depth, struct error *error)
{
    if (json_number_at(section, "version") != 3)
        return fail(error, "%s is not a source map of version 3", depth ? "a section" : "it");
    if (cJSON_IsArray(json_at(section, "sections")))
        return add_sections(map, section, offset, depth, error);
    if (!cJSON_IsString(json_at(section, "mappings")))
        return fail(error, "it has no \"mappings\"");

    struct decoder decoder = {map, cursor_of(bytes_of(json_string_at(section, "mappings"))), offset,
                              map->files.count, map->names.count};
    add_files(map, section);
    for (const cJSON *name = json_first_at(section, "names"); name; name = name->next)
        vec_push(&map->names, cJSON_GetStringValue(name));
    return decode_mappings(&decoder, error);
}

static int compare_positions(const void *a, const void *b)
{
    uint64_t left = ((const struct mapping *)a)->position;
    uint64_t right = ((const struct mapping *)b)->position;
    return (left > right) - (left < right);
}

static void sort_mappings(struct source_map *map)
{
    size_t sorted = 1;
    while (sorted < map->mappings.count &&
           map->mappings.items[sorted - 1].position <= map->mappings.items[sorted].position)
        sorted++;
    if (sorted < map->mappings.count)
        vec_sort(&map->mappings, compare_positions);
}

// A server may put this line in front of a map, so that no page can run it as a script.
static struct bytes without_guard_line(struct bytes json)
{
    const uint8_t *end = bytes_start_with(json, ")]}'") ? memchr(json.data, '\n', json.size) : NULL;
    return end ? (struct bytes){end, json.size - (size_t)(end - json.data)} : json;
}

// In any encoding that an editor or a shell may have saved it in. cJSON ends a string at a NUL, so
// each that is escaped becomes U+2400, the symbol for one.
static cJSON *parse_json(struct bytes saved, struct error *error)
{
    static const char NUL[] = "\\u0000";
    struct buffer text = {0};
    if (!text_decode(saved, &text, error)) {
        buffer_free(&text);
        return NULL;
    }
    for (size_t at = 0; at < text.size; at++) {
        if (text.data[at] != '\\')
            continue;
        if (bytes_start_with((struct bytes){text.data + at, text.size - at}, NUL))
            memcpy(text.data + at, "\\u2400", sizeof NUL - 1);
        at++;
    }
    cJSON *tree = json_parse(without_guard_line(buffer_bytes(&text)), error);
    buffer_free(&text);
    return tree;
}

struct source_map *source_map_parse(struct bytes json, struct error *error)
{
    if (json.size > SOURCE_MAP_MAX_SIZE) {
        error_set(error, "it is larger than %d MiB", SOURCE_MAP_MAX_SIZE >> 20);
        return NULL;
    }
    struct source_map *map = memory_new(1, sizeof *map);
    map->tree = parse_json(json, error);
    if (!map->tree || !add_section(map, map->tree, (struct offset){0}, 0, error)) {
        source_map_free(map);
        return NULL;
    }
    sort_mappings(map);
    return map;
}

static size_t count_up_to(const struct source_map *map, uint64_t position)
{
    size_t after = 0;
    for (size_t end = map->mappings.count; after < end;) {
        size_t middle = after + (end - after) / 2;
        if (map->mappings.items[middle].position <= position)
            after = middle + 1;
        else
            end = middle;
    }
    return after;
}

bool source_map_next(const struct source_map *map, uint32_t line, uint32_t *column)
{
    uint64_t position = (uint64_t)line << 32 | *column;
    size_t next = position ? count_up_to(map, position - 1) : 0;
    if (next == map->mappings.count || map->mappings.items[next].position >> 32 != line)
        return false;
    *column = (uint32_t)map->mappings.items[next].position;
    return true;
}

bool source_map_next_line(const struct source_map *map, uint32_t *line)
{
    size_t next = *line ? count_up_to(map, ((uint64_t)*line << 32) - 1) : 0;
    if (next < map->mappings.count)
        *line = (uint32_t)(map->mappings.items[next].position >> 32);
    return next < map->mappings.count;
}

size_t source_map_size(const struct source_map *map)
{
    return map->mappings.count;
}

const char *source_map_fault(const struct source_map *map)
{
    return map->fault.message;
}

const char *source_map_debug_id(const struct source_map *map)
{
    return json_string_at(map->tree, json_at(map->tree, "debugId") ? "debugId" : "debug_id");
}

bool source_map_find(const struct source_map *map, uint32_t line, uint32_t column,
                     struct origin *origin)
{
    uint64_t position = (uint64_t)line << 32 | column;
    size_t after = count_up_to(map, position);
    if (after == 0)
        return false;
    const struct mapping *found = &map->mappings.items[after - 1];
    if (found->position >> 32 != line || found->file == NO_INDEX)
        return false;
    const struct mapped_file *file = &map->files.items[found->file];
    *origin = (struct origin){file->root,    file->path,  file->content,
                              file->ignored, found->line, found->column};
    if (found->position == position && found->name != NO_INDEX)
        origin->name = map->names.items[found->name];
    return file->path != NULL;
}

void source_map_free(struct source_map *map)
{
    if (!map)
        return;
    cJSON_Delete(map->tree);
    vec_free(&map->mappings);
    vec_free(&map->files);
    vec_free(&map->names);
    free(map);
}

char *origin_url(const struct origin *origin, const char *map_url)
{
    bool rooted = *origin->root && !url_split(origin->path).scheme.size;
    bool needs_slash = rooted && !string_ends_with(origin->root, "/");
    char *path =
        string_format("%s%s%s", rooted ? origin->root : "", needs_slash ? "/" : "", origin->path);
    char *url = url_resolve(map_url, path);
    free(path);
    return url;
}
