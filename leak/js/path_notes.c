// Takes a note on a path to and from its record.
#include "leak/js/path_notes.h"

#include "leak/fields.h"

enum { MOST_MENTIONS = 64 };

struct path_note path_note_take(struct buffer *text, mention_list *mentions, struct arena *arena)
{
    const char *path = arena_text(arena, buffer_bytes(text));
    if (mentions->count > 0 && vec_last(mentions).kind == MENTION_SCOPE)
        vec_last(mentions).name = path + vec_last(mentions).offset;
    struct path_note note = {
        path, path, "", arena_copy(arena, mentions->items, mentions->count, sizeof *note.mentions),
        mentions->count};
    buffer_free(text);
    vec_free(mentions);
    return note;
}

void path_note_write(const struct path_note *note, struct buffer *records)
{
    if (note->mention_count == 0 && string_equal(note->raw, note->path))
        return;
    struct buffer texts = {0};
    struct buffer mentions = {0};
    field_add_text(&texts, note->raw);
    field_add_text(&texts, note->path);
    field_add_text(&texts, note->title);
    for (size_t i = 0; i < note->mention_count; i++) {
        const struct mention *mention = &note->mentions[i];
        const uint32_t numbers[] = {mention->kind,   mention->offset, mention->line,
                                    mention->column, mention->start,  mention->end};
        field_add_text(&mentions, mention->name);
        field_add_text(&mentions, mention->url);
        for (size_t k = 0; k < LENGTH_OF(numbers); k++)
            buffer_uleb(&mentions, numbers[k]);
    }
    path_note_record_write(
        records, (struct path_note_record){buffer_bytes(&texts), buffer_bytes(&mentions)});
    buffer_free(&texts);
    buffer_free(&mentions);
}

static bool read_mention(struct cursor *field, const char *path, struct mention *mention,
                         struct arena *arena)
{
    mention->name = field_text(field, arena);
    mention->url = field_text(field, arena);
    uint64_t kind = cursor_uleb(field);
    uint32_t *const numbers[] = {&mention->offset, &mention->line, &mention->column,
                                 &mention->start, &mention->end};
    for (size_t i = 0; i < LENGTH_OF(numbers); i++)
        *numbers[i] = (uint32_t)cursor_uleb(field);
    mention->kind = (enum mention_kind)MIN_OF(kind, MENTION_KIND_COUNT);
    return !field->failed && kind < MENTION_KIND_COUNT && mention->offset < strlen(path) &&
           string_starts_with(path + mention->offset, mention->name);
}

struct path_note path_note_read(struct path_note_record record, struct arena *arena)
{
    struct cursor texts = cursor_of(record.texts);
    struct path_note note = {.raw = field_text(&texts, arena)};
    note.path = field_text(&texts, arena);
    note.title = field_text(&texts, arena);
    struct mention mentions[MOST_MENTIONS] = {0};
    struct cursor field = cursor_of(record.mentions);
    while (cursor_left(&field) && note.mention_count < MOST_MENTIONS &&
           read_mention(&field, note.path, &mentions[note.mention_count], arena))
        note.mention_count++;
    note.mentions = arena_copy(arena, mentions, note.mention_count, sizeof *mentions);
    return note;
}
