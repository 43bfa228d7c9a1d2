// Shows the first bytes of a block as a person can read them.
#include "leak/linear/preview.h"

#include <inttypes.h>

#include "base/text.h"

// Shorter runs of printable bytes turn up in any data.
enum { SHORTEST_TEXT = 8, SHOWN_BYTES = 24 };

static bool is_printable(uint32_t code_point)
{
    return code_point == '\n' || code_point == '\t' || (code_point >= ' ' && code_point < 0x7f) ||
           (code_point >= 0xa0 && code_point != REPLACEMENT_CHARACTER);
}

// Empty if there is none. A block that starts with a short C string is text too.
static struct bytes longest_text(struct bytes bytes)
{
    struct bytes best = {bytes.data, 0};
    const uint8_t *start = bytes.data;
    for (struct cursor cursor = cursor_of(bytes); cursor_left(&cursor);) {
        if (!is_printable(utf8_next(&cursor)))
            start = cursor.at;
        else if ((size_t)(cursor.at - start) > best.size)
            best = (struct bytes){start, (size_t)(cursor.at - start)};
    }
    bool is_string = best.data == bytes.data && best.size > 4 && best.size < bytes.size &&
                     bytes.data[best.size] == 0;
    best.size = is_string || best.size >= SHORTEST_TEXT ? best.size : 0;
    return best;
}

uint64_t preview_worth(const struct block *block)
{
    if (!block || !block->preview.size)
        return 0;
    return (uint64_t)longest_text(block->preview).size << 40 | block->bytes;
}

const char *preview_text(const struct block *block, struct arena *arena)
{
    struct bytes bytes = block->preview;
    struct bytes text = longest_text(bytes);
    struct buffer shown = {0};
    if (text.size) {
        bool is_cut = text.data + text.size == bytes.data + bytes.size;
        buffer_printf(&shown, "\"%.*s%s\"", (int)text.size, (const char *)text.data,
                      is_cut ? "…" : "");
    }
    for (size_t i = 0; !text.size && i < MIN_OF(bytes.size, SHOWN_BYTES); i++)
        buffer_printf(&shown, "%s%02x", i && i % 4 == 0 ? " " : "", bytes.data[i]);
    buffer_printf(&shown, "%s in a block of %" PRIu64 " bytes",
                  !text.size && bytes.size > SHOWN_BYTES ? "…" : "", block->bytes);
    const char *result = arena_text(arena, buffer_bytes(&shown));
    buffer_free(&shown);
    return result;
}
