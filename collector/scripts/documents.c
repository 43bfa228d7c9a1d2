// Compares a document with the scripts that ran in it, or makes one up around them.
#include "collector/scripts/documents.h"

#include "base/text.h"

// The parser of HTML drops carriage returns.
static bool starts_with_script(struct cursor html, struct bytes script)
{
    for (size_t i = 0; i < script.size; i++) {
        while (cursor_peek(&html) == '\r')
            cursor_byte(&html);
        if (cursor_peek(&html) != script.data[i])
            return false;
        cursor_byte(&html);
    }
    return true;
}

static bool is_in_last_tag(struct bytes html, const uint8_t *end, struct bytes script)
{
    enum { LONGEST_TAG = 4096 };
    for (size_t at = (size_t)(end - html.data), left = LONGEST_TAG; at > 0 && left > 0;
         at--, left--)
        if (starts_with_script(cursor_of((struct bytes){html.data + at, html.size - at}), script))
            return html.data[at - 1] != '>';
    return false;
}

struct writing_place {
    uint32_t line;
    uint32_t column; // in UTF-16 units
};

static void take_character(struct cursor *text, struct writing_place *place)
{
    uint32_t character = utf8_next(text);
    place->line += character == '\n';
    place->column = character == '\n' ? 0 : place->column + (character > 0xffff ? 2 : 1);
}

static bool is_before(struct writing_place place, uint32_t line, uint32_t column)
{
    return place.line < line || (place.line == line && place.column < column);
}

bool document_holds_scripts(struct bytes html, const struct shelved *entry)
{
    size_t mark_size = bytes_start_with(html, "\xef\xbb\xbf") ? 3 : 0;
    struct cursor cursor = cursor_of(html);
    cursor_bytes(&cursor, mark_size);
    struct writing_place place = {0};
    for (size_t i = 0; i < entry->scripts.count; i++) {
        const struct embedded *script = &entry->scripts.items[i];
        while (cursor_left(&cursor) && is_before(place, script->line, script->column))
            take_character(&cursor, &place);
        // An attribute such as onclick is a script too, but has the position of the end of its tag.
        struct bytes text = buffer_bytes(&script->text);
        if (!starts_with_script(cursor, text) && !is_in_last_tag(html, cursor.at, text))
            return false;
    }
    return true;
}

static void append(struct buffer *html, struct bytes text, struct writing_place *place)
{
    buffer_append(html, text.data, text.size);
    for (struct cursor cursor = cursor_of(text); cursor_left(&cursor);)
        take_character(&cursor, place);
}

void document_of_scripts(struct buffer *html, const struct shelved *entry)
{
    static const char OPEN[] = "<script>";
    const uint32_t open_size = sizeof OPEN - 1;
    struct writing_place place = {0};
    for (size_t i = 0; i < entry->scripts.count; i++) {
        const struct embedded *script = &entry->scripts.items[i];
        uint32_t column = script->column - MIN_OF(script->column, open_size);
        if (is_before((struct writing_place){script->line, column}, place.line, place.column))
            continue;
        while (is_before(place, script->line, column))
            append(html, bytes_of(place.line < script->line ? "\n" : " "), &place);
        append(html, bytes_of(OPEN + open_size - (script->column - column)), &place);
        append(html, buffer_bytes(&script->text), &place);
        append(html, bytes_of("</script>"), &place);
    }
}

bool is_after_scripts(const struct shelved *entry, uint64_t line)
{
    if (!entry->scripts.count)
        return true;
    const struct embedded *last = &vec_last(&entry->scripts);
    uint64_t end = last->line + 1;
    for (size_t i = 0; i < last->text.size; i++)
        end += last->text.data[i] == '\n';
    return line > end;
}
